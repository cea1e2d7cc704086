"""Checking a whole result: each record, then what the records of one front say about each other."""

import contextlib
import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from passdsl.dsl.cases import at_case, case_key, drop_places, each_case, targets
from passdsl.dsl.declarations.baseline_systems import PINCHING
from passdsl.dsl.scenario import Scenario
from passdsl.models.access.registry import scheme_of
from passdsl.models.design import Malformed
from passdsl.models.objectives.registry import objective_of
from passdsl.models.proofs.audit import TOLERANCE, Audit, makes_claim
from passdsl.models.system import System
from passdsl.results.result import GIVEN, Limit, Point, Result, Status

CERTIFIED = {"certificates": "1"}
"""Among a result's `versions`, this says that every claim was stored with its certificate."""

# Keys that came with the certificates. A point that has one of them cannot be older than those.
_NEWER_KEYS = (
    "certificate",
    "objective_bps_hz",
    "objective_bound_bps_hz",
    "transmit_power_w",
    "transmit_power_bound_w",
)


def verify(result: Result) -> list[str]:
    """A sentence for each figure that does not follow from its design, each constraint that is broken, and each bound
    or status that does not follow from its certificate.

    Release 0.1 stored no certificates. Its bounds are only checked against the stored designs: see `unproved`.
    """
    scenario, found = result.scenario, []
    fronts: dict[tuple[str, str, str], list[tuple[str, Point | Limit]]] = defaultdict(list)
    for kind in ("points", "limits", "reference"):
        for index, record in enumerate(getattr(result, kind)):
            fronts[case_key(record.case), record.system, record.scheme].append((f"{kind}[{index}]", record))
    same_samples, scored = result.versions.get("numpy") == np.__version__, bool(result.reference)
    all_certified, certified_cases = CERTIFIED.keys() <= result.versions.keys(), _certified_cases(result)
    for case in each_case(scenario):
        plain, certified = at_case(scenario, case), all_certified or case_key(case) in certified_cases
        for system_key in scenario.systems:
            system, audits = System.of(plain, system_key), {}
            for scheme_key in scenario.schemes:
                front = fronts.pop((case_key(case), system_key, scheme_key), [])
                where = " ".join([system_key, scheme_key, *(f"{name}={value}" for name, value in case.items())])
                records = [record for _, record in front]
                audit = audits[where] = Audit(
                    plain, system, scheme_of(system, scheme_key), records, same_samples, certified
                )
                for place, record in front:
                    faults = itertools.chain(_method_faults(plain, place, record, scored), audit.faults(record))
                    found += [f"{place} ({where}): {fault}" for fault in faults]
                found += [f"{where}: {fault}" for fault in _front_faults(audit)]
            # With a confidence, a design that meets a floor may still not do. A scored front may be solved apart.
            for where, audit in audits.items() if certified and not scored and plain.study.confidence is None else ():
                found += [f"{where}: {fault}" for fault in _not_found_faults(audit, audits.values())]
    found += [f"{place}: the scenario does not ask for it." for front in fronts.values() for place, _ in front]
    if result.drops_xy_m != drop_places(scenario):
        found.append("drops_xy_m: these are not the users that the seed gives.")
    return found


def unproved(result: Result) -> int:
    """How many points and limits state a bound, or that they are infeasible, with no certificate to derive it from."""
    records: tuple[Point | Limit, ...] = (*result.points, *result.limits, *result.reference)
    return sum(record.certificate is None and makes_claim(record) for record in records)


def _certified_cases(result: Result) -> set[str]:
    """A run that release 0.1 began holds cases of both kinds. Given points are new, whatever their reference."""
    records: tuple[Point | Limit, ...] = (*result.points, *result.limits)
    return {
        case_key(record.case)
        for record in records
        if record.method != GIVEN and any(getattr(record, key, None) is not None for key in _NEWER_KEYS)
    }


def _method_faults(scenario: Scenario, place: str, record: Point | Limit, scored: bool) -> Iterator[str]:
    """In a scored result, the points on the guides are given, and the references are the method's own for them."""
    on_guides = record.system == PINCHING
    method = GIVEN if scored and on_guides and place.startswith("points") else scenario.method.key
    if record.method != method:
        yield f"method is {record.method}, and should be {method}."
    if place.startswith("reference") and not on_guides:
        yield "a baseline has no reference."


def _not_found_faults(audit: Audit, schemes: Iterable[Audit]) -> Iterator[str]:
    """That nothing was found claims little, but the result must not itself hold a design or a proof for the point."""
    limits = [record for record in audit.records if isinstance(record, Limit)]
    for point in _points(audit, Status.NOT_FOUND):
        floor_w = point.energy_floor_w or 0
        verdict = f"the floor of {floor_w} W is called not_found, and"
        if any(limit.energy_bound_w is not None and floor_w > limit.energy_bound_w > 0 for limit in limits):
            yield f"{verdict} its limit proves it infeasible."
        elif floor_w <= max(map(audit.floor_met_w, audit.records)):
            yield f"{verdict} a stored design meets it."
        elif _can_be_served(audit, point, schemes):
            yield f"{verdict} a stored placement meets it."


def _can_be_served(audit: Audit, point: Point, schemes: Iterable[Audit]) -> bool:
    """By the study's own placement, or by one that the search had from another scheme at the same floor."""
    placements = [] if audit.given is None else [audit.given]
    for other in schemes if audit.scenario.method.shares_work else ():
        alike = (each for each in _points(other, Status.SOLVED) if each.energy_floor_w == point.energy_floor_w)
        placements += [design.settings for design in map(other.design, alike) if design]
    slots = audit.scheme.slots(audit.system.iu_count)
    fitting = (np.repeat(rows, slots // len(rows), 0) for rows in placements if len(rows) in (1, slots))
    with contextlib.suppress(Malformed):  # already listed as a fault of the point
        return any(audit.solved_as.serves(audit.objective(point), settings) for settings in fitting)
    return False


def _points(audit: Audit, status: Status) -> list[Point]:
    return [record for record in audit.records if isinstance(record, Point) and record.status == status]


def _front_faults(audit: Audit) -> Iterator[str]:
    every = [record for record in audit.records if isinstance(record, Point)]
    given, solved_here = ([p for p in every if (p.method == GIVEN) == kind] for kind in (True, False))
    limits = [record for record in audit.records if isinstance(record, Limit)]
    yield from _listing_faults(audit.scenario, solved_here, given)
    if len(limits) > 1 or (not limits and any(point.status != Status.FAILED for point in every)):
        yield f"it has {len(limits)} limits, and should have one."
    richest = max(map(audit.floor_met_w, audit.records), default=-np.inf)
    for limit in limits:
        if audit.system.eu_count and (limit.energy_bound_w or 0) < richest:
            yield f"energy_bound_w is {limit.energy_bound_w}, under what a design harvests."
    for point in every:
        if point.status == Status.INFEASIBLE and (point.energy_floor_w or 0) <= richest:
            yield f"the floor of {point.energy_floor_w} W is called infeasible, and a design meets it."
    yield from _order_faults(audit, solved_here)


def _listing_faults(scenario: Scenario, points: list[Point], given: list[Point]) -> Iterator[str]:
    """A scored front has the user's floors wherever the study leaves them open."""
    asked, (listed, scored) = (
        targets(scenario),
        ([getattr(point, scenario.study.target_key) for point in each] for each in (points, given)),
    )
    if given and scored != listed:
        yield f"its given points are at {scored}, and their references at {listed}."
    elif len(listed) != len(asked) and not (given and None in asked):
        yield f"it has {len(listed)} points, and the study asks for {len(asked)}."
    elif None not in asked and listed != asked:
        yield f"its points are at {listed}, and the study asks for {asked}."


def _order_faults(audit: Audit, points: list[Point]) -> Iterator[str]:
    """A design that meets one floor meets all below it, so a front never rises."""
    objective = objective_of(audit.scenario, audit.system, 0.0)
    floored = [point for point in points if point.energy_floor_w is not None]
    values = sorted(
        (p.energy_floor_w or 0, objective.value(design)) for p in floored if (design := audit.design(p)) is not None
    )
    for (low_w, at_low), (high_w, at_high) in itertools.pairwise(values):
        if low_w < high_w and at_high > at_low * (1 + TOLERANCE):
            yield f"the rate rises between the floors of {low_w} and {high_w} W."
