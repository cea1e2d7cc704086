"""The folder of a run: each finished case is kept at once, so that a broken run can go on and drops can be added."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from passdsl.dsl.cases import case_key
from passdsl.dsl.declarations.users import RandomUsers
from passdsl.dsl.plain_data import to_data
from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError, Problem
from passdsl.files import replacing, writing
from passdsl.results.json_form import from_record, to_record
from passdsl.results.result import FORMAT, GIVEN, Limit, Point, Result, Status
from passdsl.solvers.runtime.one_case import Solved


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def drops_of(scenario: Scenario) -> int:
    return scenario.users.drops if isinstance(scenario.users, RandomUsers) else 0


def differ_in_drops_only(scenario: Scenario, other: Scenario) -> bool:
    """Also true of equal scenarios. A drop's answer does not depend on how many drops there are."""
    if isinstance(other.users, RandomUsers) and 0 < drops_of(scenario) != drops_of(other):
        data = to_data(other)
        data["users"]["drops"] = drops_of(scenario)
        return bool(data == to_data(scenario))
    return scenario == other


def solved_cases(result: Result) -> dict[str, Solved]:
    """The cases of a result in which nothing failed, by their `case_key`. Of a scored result: as they were solved."""
    points, limits = defaultdict[str, list[Point]](list), defaultdict[str, list[Limit]](list)
    references = iter(result.reference)
    for point in result.points:
        points[case_key(point.case)].append(next(references, point) if point.method == GIVEN else point)
    for limit in result.limits:
        limits[case_key(limit.case)].append(limit)
    fronts = len(result.scenario.systems) * len(result.scenario.schemes)
    # A sweep that repeats a value has several cases under one key, and they are solved again.
    whole = (key for key in points if len(limits[key]) == fronts and not _any_failed(points[key]))
    return {key: (tuple(points[key]), tuple(limits[key])) for key in whole}


def _any_failed(points: tuple[Point, ...] | list[Point]) -> bool:
    return any(point.status == Status.FAILED for point in points)


class RunFolder:
    """A record in `cases/` is a line of JSON, then a line with its SHA-256. It names its scenario by a digest too.

    A whole record is never moved or rewritten, and result.json is replaced in one step. So the run can be killed at
    any moment, also after `drops` was raised and the cases' indices have shifted.
    """

    def __init__(self, folder: Path, scenario: Scenario, scoring: bool = False) -> None:
        self._folder, self._scenario, self._scoring = folder, scenario, scoring
        self._cases, self._result = folder / "cases", folder / "result.json"
        self._identity = _digest(json.dumps(to_data(scenario), sort_keys=True).encode())
        self._whole_records: set[Path] = set()

    @contextmanager
    def held(self) -> Iterator[None]:
        """Have the folder to ourselves. The operating system frees the lock if the process is killed."""
        from filelock import FileLock, Timeout  # it imports asyncio, which a run without a folder can do without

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

    def _foreign(self) -> InputError:
        raised = " Only `drops` may change, upwards." if drops_of(self._scenario) else ""
        return self._refusal(f"This folder holds results of a different scenario, method or seed.{raised} Choose")

    def kept(self) -> dict[str, Solved]:
        """The finished cases, by their `case_key`. Raises `InputError` if the folder is another scenario's."""
        found, identities = {}, set()
        for path in self._cases.glob("*.record"):
            with writing(self._folder):
                line, _, checksum = path.read_bytes().partition(b"\n")
            if checksum.strip() != _digest(line).encode():
                continue
            data = json.loads(line)
            if data["format"] > FORMAT:
                raise self._refusal("This folder was written by a newer passdsl. Upgrade, or choose")
            identities.add(data["scenario"])
            self._whole_records.add(path)
            points = tuple(from_record(Point, point, "point") for point in data["points"])
            found[case_key(points[0].case)] = points, tuple(from_record(Limit, x, "limit") for x in data["limits"])
        earlier = self._earlier_result(replaceable=bool(found))
        if not self._all_ours(identities):
            raise self._foreign()
        return (solved_cases(earlier) if earlier else {}) | found

    def _earlier_result(self, replaceable: bool) -> Result | None:
        """It stands in for the records, which users may delete once a run has finished."""
        if not self._result.exists():
            return None
        try:
            earlier = Result.load(self._result)
        except InputError as error:
            if replaceable:
                return None
            raise self._refusal("Its result.json is not a readable result. Move it, or choose") from error
        if not differ_in_drops_only(self._scenario, earlier.scenario):
            raise self._foreign()
        if (drops := drops_of(earlier.scenario)) > drops_of(self._scenario):
            raise self._refusal(f"This folder holds {drops} drops. Ask for at least as many, or choose")
        if earlier.reference and not self._scoring:
            raise self._refusal("This folder holds a score, which would be overwritten. Choose")
        if self._scoring and not earlier.reference:
            raise self._refusal("This folder holds a solved result. Give it as --against, and for the score choose")
        return earlier

    def _all_ours(self, identities: set[str]) -> bool:
        """Whether each digest is that of this scenario, with as many drops or fewer."""
        unknown, data = identities - {self._identity}, to_data(self._scenario)
        for drops in range(1, drops_of(self._scenario)):
            if not unknown:
                break
            data["users"]["drops"] = drops
            unknown.discard(_digest(json.dumps(data, sort_keys=True).encode()))
        return not unknown

    def keep(self, index: int, solved: Solved) -> None:
        """A case with a failed point is not kept, so the next run tries it again."""
        if _any_failed(solved[0]):
            return
        points, limits = ([to_record(record) for record in records] for records in solved)
        data = {"format": FORMAT, "scenario": self._identity, "index": index, "points": points, "limits": limits}
        line, path = json.dumps(data, allow_nan=False).encode(), self._cases / f"{index}.record"
        if path in self._whole_records:  # another case had this index when there were fewer drops
            path = self._cases / f"{index}-of-{drops_of(self._scenario)}-drops.record"
        with self._resumable(), replacing(path) as stream:
            stream.write(line + b"\n" + _digest(line).encode() + b"\n")

    def finish(self, result: Result) -> None:
        with self._resumable():
            result.save(self._result)

    @contextmanager
    def _resumable(self) -> Iterator[None]:
        with writing(self._folder, "The finished cases are kept. Make room, and run the same command again."):
            yield
