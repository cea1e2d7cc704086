"""Solving a whole scenario."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from pathlib import Path

import casadi
import clarabel
import numpy
import pyomo.version
from attrs import evolve

from passdsl.dsl.cases import Case, at_case, case_key, count_points, drop_places, each_case, targets
from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError
from passdsl.files import PathLike
from passdsl.models.proofs.verification import CERTIFIED, unproved
from passdsl.results.result import Point, Result, Status
from passdsl.solvers.runtime.failure import Failure
from passdsl.solvers.runtime.one_case import Solved, solve_case
from passdsl.solvers.runtime.run_folder import RunFolder
from passdsl.solvers.runtime.workers import Workers
from passdsl.version import VERSION

Progress = Callable[[int, int], None]
"""It is given the number of points that are done, and their total."""


def solve(
    scenario: Scenario,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    ipopt: PathLike | None = None,
    out: PathLike | None = None,
    progress: Progress | None = None,
) -> Result:
    """Solve every case. The result is the same for any `jobs` (-1 for all cores) or Dask `scheduler`.

    `ipopt` is an executable to use instead of the built-in Ipopt. In the folder `out`, each finished case is kept at
    once, a broken run goes on, more drops may be added, and result.json is written. `progress` gets the points done
    and their total. Raises `InputError` for bad arguments. A solver that fails gives `failed` points.
    """
    check_scenario(scenario, "solve")
    workers = Workers.checked(jobs, scheduler, ipopt)
    folder = None if out is None else RunFolder(Path(out), scenario)
    with folder.held() if folder else nullcontext():
        result = assembled(scenario, solve_cases(scenario, workers, folder.kept() if folder else {}, folder, progress))
        if folder:
            folder.finish(result)
    return result


def check_scenario(scenario: object, caller: str) -> None:
    if not isinstance(scenario, Scenario):
        raise InputError(f"{caller}() was given a {type(scenario).__name__}. Give a Scenario, or passdsl.load(path).")


def solve_cases(
    scenario: Scenario, workers: Workers, kept: dict[str, Solved], folder: RunFolder | None, progress: Progress | None
) -> list[Solved]:
    """Every case in order. Those that are `kept`, by their `case_key`, are not solved again."""
    cases = list(each_case(scenario))
    done = {index: kept[key] for index, key in enumerate(map(case_key, cases)) if key in kept}
    tally = Tally(sum(len(points) for points, _ in done.values()), count_points(scenario), progress)
    tasks = {index: partial(solve_case, scenario, case) for index, case in enumerate(cases) if index not in done}
    for index, outcome in workers.run(tasks, tally.tick):
        done[index] = failed_case(scenario, cases[index], outcome) if isinstance(outcome, Failure) else outcome
        if folder:
            folder.keep(index, done[index])
        tally.finish(len(done[index][0]))
    return [done[index] for index in range(len(cases))]


def assembled(scenario: Scenario, solved: list[Solved]) -> Result:
    libraries = {"casadi": casadi, "clarabel": clarabel, "numpy": numpy, "pyomo": pyomo.version}
    result = Result(
        scenario=scenario,
        points=tuple(point for points, _ in solved for point in points),
        limits=tuple(limit for _, limits in solved for limit in limits),
        drops_xy_m=drop_places(scenario),
        versions={"passdsl": VERSION} | {name: library.__version__ for name, library in libraries.items()},
    )
    return result if unproved(result) else evolve(result, versions=result.versions | CERTIFIED)


class Tally:
    """Counts the points of the finished cases, and of the case under way, for a `Progress`."""

    def __init__(self, done: int, total: int, progress: Progress | None) -> None:
        self._done, self._under_way, self._total, self._progress = done, 0, total, progress
        self._report()

    def tick(self) -> None:
        self._under_way += 1
        self._report()

    def finish(self, points: int) -> None:
        self._done, self._under_way = self._done + points, 0
        self._report()

    def _report(self) -> None:
        if self._progress:
            self._progress(min(self._done + self._under_way, self._total), self._total)


def failed_case(scenario: Scenario, case: Case, failure: Failure) -> Solved:
    plain = at_case(scenario, case)
    labels = {"method": plain.method.key, "case": case, "status": Status.FAILED, "message": failure.message}
    points = tuple(
        Point(**labels | {"system": system, "scheme": scheme, plain.study.target_key: value})  # type: ignore[arg-type]
        for system in scenario.systems
        for scheme in scenario.schemes
        for value in targets(plain)
    )
    return points, ()
