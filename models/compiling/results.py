"""A result for points that came from users' models."""

from collections.abc import Iterable
from typing import Any

from attrs import evolve

from passdsl.dsl.cases import at_case, case_key
from passdsl.dsl.declarations.access_schemes import SCHEME_KINDS
from passdsl.dsl.declarations.base import replaced
from passdsl.dsl.declarations.baseline_systems import PINCHING
from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError
from passdsl.models.access.registry import scheme_of
from passdsl.models.objectives.registry import objective_of
from passdsl.models.proofs.verification import verify
from passdsl.models.recording import solved_fields
from passdsl.models.system import System
from passdsl.results.result import GIVEN, Point, Record, Result
from passdsl.units import W


def result_from(points: Point | Iterable[Point], against: Result) -> Result:
    """A result that can be saved, reported and verified, for points of `point_from` or `solve_model`.

    `against` is the result that the models were compiled at. As in a scored result, its points become the
    `reference`, so a report shows what the added constraints cost. The points are either one for every point of its
    pinching antennas, or of one case, with the same floors under each scheme. Raises `InputError`.
    """
    listed = list(points) if isinstance(points, Iterable) else [points]
    if not listed or not all(isinstance(point, Point) and point.method == GIVEN for point in listed):
        raise InputError("Give one or more points of point_from or solve_model.")
    if not isinstance(against, Result):
        raise InputError(f"`against` is a {type(against).__name__}. Give the result that the models were compiled at.")
    given = {_key(point): point for point in listed}
    found = [point for point in against.reference or against.points if point.system == PINCHING]
    if len(given) < len(listed):
        raise InputError("Two of the points are of the same case, scheme and floor. Make a result for each.")
    if not given.keys() <= set(map(_key, found)):
        raise InputError("The result has no point at the case, scheme and floor of one of these.")
    reference = tuple(point for point in found if _key(point) in given)
    if len(reference) == len(found):
        result = evolve(against, points=tuple(given.get(_key(p), p) for p in against.points), reference=reference)
    else:
        result = _narrowed(against, [given[_key(point)] for point in reference], reference)
    if faults := verify(result):
        raise InputError(f"The points do not belong with this result: {faults[0]}")
    return result


def _key(point: Point) -> tuple[Any, ...]:
    return case_key(point.case), point.system, point.scheme, point.energy_floor_w, point.rho


def _narrowed(whole: Result, points: list[Point], reference: tuple[Point, ...]) -> Result:
    """With a scenario that asks for just these points."""
    case, targets = points[0].case, dict[str, list[float]]()
    plain = at_case(whole.scenario, case)
    for point in points:
        targets.setdefault(point.scheme, []).append(getattr(point, plain.study.target_key))
    asked, *others = targets.values()
    if any(point.case != case for point in points) or any(other != asked for other in others):
        raise InputError("Give points of one case, at the same floors under each scheme, or one for every point.")
    # A study takes those of these fields that it has.
    study = replaced(plain.study, points=None, floors=tuple(W(asked)), rhos=tuple(asked))
    scenario = replaced(plain, study=study, access=tuple(SCHEME_KINDS[key]() for key in targets), baselines=())

    def is_kept(record: Record) -> bool:
        return record.case == case and record.system == PINCHING and record.scheme in targets

    return Result(
        scenario=scenario,
        points=tuple(_caseless(scenario, point) for point in points),
        limits=tuple(evolve(limit, case={}) for limit in whole.limits if is_kept(limit)),
        versions=whole.versions,
        reference=tuple(_caseless(scenario, point) for point in reference),
    )


def _caseless(scenario: Scenario, point: Point) -> Point:
    """The samples of placement error are drawn for a case, so they are drawn again."""
    if point.placement_error is None:
        return evolve(point, case={})
    system = System.of(scenario)
    scheme = scheme_of(system, point.scheme)
    objective = objective_of(scenario, system, getattr(point, scenario.study.target_key))
    return evolve(point, case={}, **solved_fields(scenario, {}, objective, scheme, scheme.design_of(objective, point)))
