"""Solving a whole scenario."""

import os
import shutil
from collections.abc import Callable
from contextlib import nullcontext
from importlib.metadata import version
from pathlib import Path

from passdsl.dsl.cases import Case, drop_places, each_case, points_per_case, targets
from passdsl.dsl.declarations.studies import WeightedSum
from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError
from passdsl.files import PathLike
from passdsl.results.result import Point, Result, Status
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.runtime import workers
from passdsl.solvers.runtime.one_case import Solved
from passdsl.solvers.runtime.run_folder import RunFolder
from passdsl.version import VERSION


def solve(
    scenario: Scenario,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    ipopt: PathLike | None = None,
    out: PathLike | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Result:
    """Solve every case. The result is the same for any `jobs` (-1 for all cores) or Dask `scheduler`.

    `ipopt` is an executable to use instead of the built-in Ipopt. In the folder `out`, each finished case is kept at
    once, a broken run goes on, and result.json is written. `progress` gets the points done and their total.
    Raises `InputError` for bad arguments. A solver that fails gives `failed` points.
    """
    _check(scenario, jobs, scheduler)
    solver = Ipopt(None if ipopt is None else _executable(ipopt, remote=scheduler is not None))
    every, each = list(each_case(scenario)), points_per_case(scenario)
    store = None if out is None else RunFolder(Path(out), scenario)
    with store.held() if store else nullcontext():
        done = store.kept() if store else {}
        left = {index: case for index, case in enumerate(every) if index not in done}
        under_way = 0

        def report(more: int = 1) -> None:
            nonlocal under_way
            under_way = min(under_way + more, each) if more else 0
            if progress:
                progress(len(done) * each + under_way, len(every) * each)

        report(0)
        if scheduler is not None and left:
            finished = workers.on_cluster(scenario, solver, left, scheduler)
        elif jobs != 1 and len(left) > 1:
            finished = workers.on_processes(scenario, solver, left, min(len(left), _workers(jobs)))
        else:
            finished = workers.here(scenario, solver, left, report)
        for index, outcome in finished:
            done[index] = _failed(scenario, every[index], outcome) if isinstance(outcome, str) else outcome
            if store and all(point.status != Status.FAILED for point in done[index][0]):
                store.keep(index, done[index])
            report(0)
        result = _assembled(scenario, [done[index] for index in range(len(every))])
        if store:
            store.finish(result)
    return result


def _check(scenario: Scenario, jobs: int, scheduler: str | None) -> None:
    if not isinstance(scenario, Scenario):
        raise InputError(f"solve() was given a {type(scenario).__name__}. Give a Scenario, or passdsl.load(path).")
    if jobs < 1 and jobs != -1:
        raise InputError(f"jobs is {jobs}. Give a number of processes, or -1 for one on each core.")
    if jobs != 1 and scheduler is not None:
        raise InputError("Both jobs and a scheduler are given. Keep one: a cluster has its own workers.")


def _workers(jobs: int) -> int:
    from joblib import cpu_count

    return jobs if jobs > 0 else int(cpu_count())


def _executable(path: PathLike, remote: bool) -> str:
    """On a cluster the path is the workers' to find."""
    if found := shutil.which(os.path.abspath(path)) or shutil.which(path):
        return os.path.abspath(found)
    if remote:
        return os.fspath(path)
    raise InputError(f"{os.fspath(path)} is not an executable. Give the path of ipopt, or use the built-in one.")


def _failed(scenario: Scenario, case: Case, message: str) -> Solved:
    target = "rho" if isinstance(scenario.study, WeightedSum) else "energy_floor_w"
    labels = {"method": scenario.method.key, "case": case, "status": Status.FAILED, "message": message}
    points = tuple(
        Point(**labels | {"system": system, "scheme": scheme, target: value})  # type: ignore[arg-type]
        for system in scenario.systems
        for scheme in scenario.schemes
        for value in targets(scenario)
    )
    return points, ()


def _assembled(scenario: Scenario, solved: list[Solved]) -> Result:
    return Result(
        scenario=scenario,
        points=tuple(point for points, _ in solved for point in points),
        limits=tuple(limit for _, limits in solved for limit in limits),
        drops_xy_m=drop_places(scenario),
        versions={"passdsl": VERSION} | {name: version(name) for name in ("casadi", "clarabel", "numpy", "pyomo")},
    )
