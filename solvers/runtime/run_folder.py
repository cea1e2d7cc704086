"""The folder of a run: each finished case is kept at once, so that a broken run can go on."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from passdsl.dsl.plain_data import to_data
from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError, Problem
from passdsl.files import replacing, writing
from passdsl.results.json_form import from_record, to_record
from passdsl.results.result import FORMAT, Limit, Point, Result
from passdsl.solvers.runtime.one_case import Solved


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


class RunFolder:
    """`cases/N.record` is a line of JSON, then a line with its SHA-256. It names its scenario by a digest too."""

    def __init__(self, folder: Path, scenario: Scenario) -> None:
        self._folder, self._scenario = folder, scenario
        self._cases, self._result = folder / "cases", folder / "result.json"
        self._identity = _digest(json.dumps(to_data(scenario), sort_keys=True).encode())

    @contextmanager
    def held(self) -> Iterator[None]:
        """Have the folder to ourselves. The operating system frees the lock if the process is killed."""
        lock = FileLock(self._folder / ".lock", blocking=False)
        with writing(self._folder):
            self._cases.mkdir(parents=True, exist_ok=True)
            try:
                lock.acquire()
            except Timeout as error:
                raise self._refusal("Another run is using this folder. Wait for it, or choose") from error
        try:
            with writing(self._folder):
                for folder in (self._folder, self._cases):
                    with replacing(folder / ".probe") as stream:
                        stream.write(b"\n")
                    (folder / ".probe").unlink()
                for draft in self._cases.glob(".*.tmp"):
                    draft.unlink()
            yield
        finally:
            lock.release()

    def _refusal(self, cause: str) -> InputError:
        return InputError(Problem(f"{cause} another folder. Nothing here was changed.", str(self._folder)))

    def kept(self) -> dict[int, Solved]:
        """The whole records, by the index of their case. Raises `InputError` if the folder is another scenario's."""
        other = self._refusal("This folder holds results of a different scenario, method or seed. Choose")
        found = {}
        for path in self._cases.glob("*.record"):
            with writing(self._folder):
                line, _, checksum = path.read_bytes().partition(b"\n")
            if checksum.strip() != _digest(line).encode():
                continue
            data = json.loads(line)
            if data["format"] > FORMAT:
                raise self._refusal("This folder was written by a newer passdsl. Upgrade, or choose")
            if data["scenario"] != self._identity:
                raise other
            points = tuple(from_record(Point, point, "point") for point in data["points"])
            found[data["index"]] = points, tuple(from_record(Limit, limit, "limit") for limit in data["limits"])
        if self._result.exists():
            try:
                earlier = Result.load(self._result).scenario
            except InputError as error:
                if not found:
                    raise self._refusal("Its result.json is not a readable result. Move it, or choose") from error
            else:
                if earlier != self._scenario:
                    raise other
        return found

    def keep(self, index: int, solved: Solved) -> None:
        points, limits = ([to_record(record) for record in records] for records in solved)
        data = {"format": FORMAT, "scenario": self._identity, "index": index, "points": points, "limits": limits}
        line = json.dumps(data, allow_nan=False).encode()
        with self._resumable(), replacing(self._cases / f"{index}.record") as stream:
            stream.write(line + b"\n" + _digest(line).encode() + b"\n")

    def finish(self, result: Result) -> None:
        with self._resumable():
            result.save(self._result)

    @contextmanager
    def _resumable(self) -> Iterator[None]:
        with writing(self._folder, "The finished cases are kept. Make room, and run the same command again."):
            yield
