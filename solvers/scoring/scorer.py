"""Scoring: the scenario is solved as usual, and each given placement is set beside the point found for it.

A bound holds for every placement, so a given point takes its bound and certificate from that reference.
"""

import inspect
import os
from contextlib import nullcontext, suppress
from functools import partial
from pathlib import Path

from attrs import evolve

from passdsl.dsl.cases import each_case
from passdsl.dsl.declarations.baseline_systems import PINCHING
from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError, Problem
from passdsl.files import PathLike
from passdsl.results.result import Result
from passdsl.solvers.runtime.driver import Progress, Tally, assembled, check_scenario, solve_cases
from passdsl.solvers.runtime.failure import Failure
from passdsl.solvers.runtime.one_case import Solved
from passdsl.solvers.runtime.run_folder import RunFolder, differ_in_drops_only, solved_cases
from passdsl.solvers.runtime.workers import Workers
from passdsl.solvers.scoring.design_table import DesignTable
from passdsl.solvers.scoring.grading import Given, Graded, all_failed, grade_case
from passdsl.solvers.scoring.placements import DesignFunction, Place, checked
from passdsl.solvers.scoring.requests import as_scored, asked_of, requests_of


def score(
    scenario: Scenario,
    place: Place | PathLike,
    *,
    against: Result | PathLike | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    ipopt: PathLike | None = None,
    out: PathLike | None = None,
    progress: Progress | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Result:
    """Grade an algorithm's placements against the bound and against the scenario's method.

    `place(case, scheme, floor)` gets a case's scenario, a scheme's key and the floor as a power (ρ under
    `WeightedSum`), and returns positions as `Evaluate` takes them. It is called in this process, in the order of the
    points. `place` may also be the path of a table or a MAT-file, which is read with `encoding` and `sheet`.

    The points have the method "given", and `Result.reference` holds what the scenario's method found for each. That
    takes one solve, but for the cases in `against`: a result of this scenario, or its path. The other arguments are
    those of `solve`, and `progress` counts twice: for solving, and for scoring.
    A placement that is missing, illegal or short of its floor gives a point with its cause.
    """
    check_scenario(scenario, "score")
    workers, kept = Workers.checked(jobs, scheduler, ipopt), {}
    scenario = as_scored(scenario)
    designs = _designs(scenario, place, encoding, sheet)
    if against is not None:
        kept = solved_cases(_result_of(scenario, against))
    folder = None if out is None else RunFolder(Path(out), scenario, scoring=True)
    with folder.held() if folder else nullcontext():
        solved = solve_cases(scenario, workers, (folder.kept() if folder else {}) | kept, folder, progress)
        result = _scored(scenario, solved, designs, workers, progress)
        if folder:
            folder.finish(result)
    return result


def _designs(
    scenario: Scenario, place: Place | PathLike, encoding: str | None, sheet: str | None
) -> DesignFunction | DesignTable:
    if isinstance(place, str | os.PathLike):
        return DesignTable(Path(place), scenario, encoding, sheet)
    wanted = "Give a function of (case, scheme, floor), or the path of a table."
    if not callable(place):
        raise InputError(f"score() was given a {type(place).__name__}. {wanted}")
    try:
        with suppress(ValueError):  # some built-in functions have no signature
            inspect.signature(place).bind(scenario, "", 0)
    except TypeError as error:
        raise InputError(f"The function cannot be called with three arguments ({error}). {wanted}") from error
    return DesignFunction(place)


def _result_of(scenario: Scenario, against: Result | PathLike) -> Result:
    file = None
    if not isinstance(against, Result):
        path = Path(against)
        file, against = str(path), Result.load(path / "result.json" if path.is_dir() else path)
    if not differ_in_drops_only(scenario, against.scenario):
        message = "The result to compare against is of a different scenario, method or seed."
        raise InputError(Problem(f"{message} Give one of this scenario, or leave it out.", file))
    return against


def _scored(
    scenario: Scenario,
    solved: list[Solved],
    designs: DesignFunction | DesignTable,
    workers: Workers,
    progress: Progress | None,
) -> Result:
    total = sum(point.system == PINCHING for points, _ in solved for point in points)
    # Each point is counted twice: when its placement is fetched, which may be slow, and when it is graded.
    tally = Tally(0, 2 * total, progress and (lambda done, _: progress(done // 2, total)))
    cases, given = list(each_case(scenario)), list[Given]()
    for fronts in requests_of(scenario, (map(asked_of, points) for points, _ in solved)):
        given.append(
            {
                scheme: [
                    (request.target, checked(placement, request)) for request, placement in designs.placements(front)
                ]
                for scheme, front in fronts.items()
            }
        )
        tally.finish(sum(map(len, fronts.values())))
    designs.announce_unused()
    tasks = {
        index: partial(grade_case, scenario, case, solved[index][0], given[index]) for index, case in enumerate(cases)
    }
    graded: dict[int, Graded] = {}
    for index, outcome in workers.run(tasks, tally.tick):
        graded[index] = all_failed(solved[index][0], outcome) if isinstance(outcome, Failure) else outcome
        tally.finish(len(graded[index][1]))
    result = assembled(scenario, [(graded[index][0], limits) for index, (_, limits) in enumerate(solved)])
    return evolve(result, reference=tuple(point for index in tasks for point in graded[index][1]))
