"""The points of one case, for given placements."""

import itertools
from collections.abc import Sequence

from attrs import evolve

from passdsl.dsl.cases import Case, at_case
from passdsl.dsl.declarations.access_schemes import SCHEME_KINDS
from passdsl.dsl.declarations.base import replaced
from passdsl.dsl.declarations.baseline_systems import PINCHING
from passdsl.dsl.scenario import Scenario
from passdsl.results.result import GIVEN, Point, Status
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.runtime.failure import Failure
from passdsl.solvers.runtime.one_case import given_point, solve_case
from passdsl.solvers.runtime.workers import Tick
from passdsl.solvers.scoring.placements import Fault, Placement
from passdsl.solvers.scoring.requests import asked_of
from passdsl.units import W

Given = dict[str, list[tuple[float, Placement | Fault]]]
"""For each scheme, each floor or ρ with its placement."""
Graded = tuple[tuple[Point, ...], tuple[Point, ...]]
"""A case's points, and the reference of each that is given."""

# What a point keeps of its reference when it has no design: what was asked, and what is proved of every design.
_ASKED = ("system", "scheme", "case", "energy_floor_w", "rho")
_PROVED = ("certificate", "objective_bound_bps_hz", "transmit_power_bound_w", "weighted_sum_bound_per_m")


def grade_case(
    scenario: Scenario, case: Case, solved: tuple[Point, ...], given: Given, ipopt: Ipopt, tick: Tick
) -> Graded:
    plain, points, references = at_case(scenario, case), list[Point](), list[Point]()
    for (system, scheme), found in itertools.groupby(solved, lambda point: (point.system, point.scheme)):
        front = list(found)
        if system != PINCHING:
            points += front
            continue
        floors_w = [target for target, _ in given[scheme]]
        if floors_w and floors_w != [asked_of(point)[-1] for point in front]:
            front = _solved_at(floors_w, scenario, case, scheme, ipopt)
        references += front
        # A case that failed before it chose its floors was asked for no placement.
        placements: Sequence[Placement | Fault | None] = [each for _, each in given[scheme]] or [None] * len(front)
        for reference, placement in zip(front, placements, strict=True):
            points.append(_graded(plain, placement, reference, ipopt))
            tick()
    return tuple(points), tuple(references)


def _solved_at(floors_w: list[float], scenario: Scenario, case: Case, scheme: str, ipopt: Ipopt) -> list[Point]:
    """One front again, at floors that the user chose in place of the solver's."""
    study = replaced(scenario.study, points=None, floors=tuple(W(floors_w)))
    alone = replaced(scenario, study=study, access=(SCHEME_KINDS[scheme](),), baselines=())
    return list(solve_case(alone, case, ipopt, lambda: None)[0])


def _graded(plain: Scenario, placement: Placement | Fault | None, reference: Point, ipopt: Ipopt) -> Point:
    if placement is None or reference.status == Status.FAILED:
        return _without_design(reference, Status.FAILED, reference.message)
    if isinstance(placement, Fault):
        point = _without_design(reference, Status.NOT_FOUND, placement.message)
        point = evolve(point, placement_fault=placement.kind)
    else:
        point = given_point(plain, reference.case, placement, reference, ipopt)
    if point.status != Status.NOT_FOUND or reference.status != Status.INFEASIBLE:
        return point
    if point.placement_fault in ("missing", "short"):  # nobody could have done better
        return evolve(reference, method=GIVEN)
    message = f"{point.message} {reference.message}"
    return evolve(reference, method=GIVEN, message=message, placement_fault=point.placement_fault)


def _without_design(reference: Point, status: Status, message: str | None) -> Point:
    kept = [*_ASKED]
    if status != Status.FAILED:
        kept += [*_PROVED, *["rate_bound_bps_hz"] * (reference.rho is None)]  # under ρ it is tied to the design
    return Point(**{name: getattr(reference, name) for name in kept}, method=GIVEN, status=status, message=message)


def all_failed(solved: tuple[Point, ...], failure: Failure) -> Graded:
    points = (_without_design(p, Status.FAILED, failure.message) if p.system == PINCHING else p for p in solved)
    return tuple(points), tuple(point for point in solved if point.system == PINCHING)
