"""Checking a whole result: each record, then what the records of one front say about each other."""

import itertools
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from passdsl.dsl.cases import at_case, case_key, drop_places, each_case, targets
from passdsl.dsl.scenario import Scenario
from passdsl.models.access.registry import scheme_of
from passdsl.models.objectives.registry import objective_of
from passdsl.models.proofs.audit import GIVEN, TOLERANCE, Audit, makes_claim
from passdsl.models.system import System
from passdsl.results.result import Limit, Point, Result, Status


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
    same_samples = result.versions.get("numpy") == np.__version__
    for case in each_case(scenario):
        plain = at_case(scenario, case)
        for system_key in scenario.systems:
            system = System.of(plain, system_key)
            for scheme_key in scenario.schemes:
                front = fronts.pop((case_key(case), system_key, scheme_key), [])
                records = [record for _, record in front]
                audit = Audit(
                    plain, system, scheme_of(system, scheme_key), records, same_samples, bool(result.reference)
                )
                where = " ".join([system_key, scheme_key, *(f"{name}={value}" for name, value in case.items())])
                found += [f"{place} ({where}): {fault}" for place, record in front for fault in audit.faults(record)]
                found += [f"{where}: {fault}" for fault in _front_faults(audit)]
    found += [f"{place}: the scenario does not ask for it." for front in fronts.values() for place, _ in front]
    if result.drops_xy_m != drop_places(scenario):
        found.append("drops_xy_m: these are not the users that the seed gives.")
    return found


def unproved(result: Result) -> int:
    """How many points and limits state a bound, or that they are infeasible, with no certificate to derive it from."""
    records: tuple[Point | Limit, ...] = (*result.points, *result.limits, *result.reference)
    return sum(record.certificate is None and makes_claim(record) for record in records)


def _front_faults(audit: Audit) -> Iterator[str]:
    every = [record for record in audit.records if isinstance(record, Point)]
    given, solved_here = ([p for p in every if (p.method == GIVEN) == kind] for kind in (True, False))
    limits = [record for record in audit.records if isinstance(record, Limit)]
    yield from _listing_faults(audit.scenario, solved_here, given)
    if len(limits) > 1 or (not limits and any(point.status != Status.FAILED for point in every)):
        yield f"it has {len(limits)} limits, and should have one."
    reached = [audit.floor_met_w(record) for record in (*solved_here, *limits)]
    richest = max([*reached, *map(audit.floor_met_w, given)], default=-np.inf)
    for limit in limits:
        if audit.system.eu_count and (limit.energy_bound_w or 0) < richest:
            yield f"energy_bound_w is {limit.energy_bound_w}, under what a design harvests."
    for point in every:
        if point.status == Status.INFEASIBLE and (point.energy_floor_w or 0) <= richest:
            yield f"the floor of {point.energy_floor_w} W is called infeasible, and a design meets it."
    if audit.has_certificates and audit.scenario.study.confidence is None:
        for point in solved_here:
            if point.status == Status.NOT_FOUND and (point.energy_floor_w or 0) <= max(reached):
                yield f"the floor of {point.energy_floor_w} W is called not_found, and a stored design meets it."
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
