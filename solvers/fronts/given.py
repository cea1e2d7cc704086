"""Points for placements that users give: that of `Evaluate`, and those that are scored."""

from typing import Any

from attrs import evolve

from passdsl.dsl.cases import Case, targets
from passdsl.dsl.scenario import Scenario
from passdsl.models.access.registry import scheme_of
from passdsl.models.arrays import Floats
from passdsl.models.design import Design, Malformed
from passdsl.models.objectives.attainment import Attainment
from passdsl.models.objectives.max_min_rate import MaxMinRate
from passdsl.models.objectives.registry import objective_of
from passdsl.models.recording import solved_fields
from passdsl.models.requirements import Demands
from passdsl.models.system import System
from passdsl.models.transmitters.base import Placement
from passdsl.results.result import GIVEN, Point, Status
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.errors import SolverError
from passdsl.solvers.fronts.recorder import Recorder
from passdsl.solvers.fronts.shortfall import Shortfall
from passdsl.solvers.search.goal import Goal, Incumbent
from passdsl.solvers.search.registry import search_for

_BOUNDS = ("objective_bound_bps_hz", "transmit_power_bound_w", "weighted_sum_bound_per_m")


def evaluated(recorder: Recorder) -> Point:
    """It is infeasible if this placement is proved to be, and then its bound still holds for the others."""
    scenario, front = recorder.scenario, recorder.front
    floor_w, placement = targets(scenario)[0] or 0.0, scenario.given_placement
    assert placement is not None
    attempt, settings = front.bounded(floor_w), front.system.transmitter.given(placement, front.slots)
    goal, fields = attempt.goal, recorder.claims(attempt, floor_w)
    try:
        if not attempt.infeasible:  # rounding could pass a harvest at its saturation, which is proved out of reach
            attempt.incumbent.try_settings(settings)
        if attempt.design is not None:
            return evolve(recorder.point(attempt, floor_w), energy_price_bps_hz_per_w=None)
        proof = goal.refutation(settings)
        fields |= _short(scenario, goal, settings)
    except SolverError as error:
        if attempt.infeasible:
            return recorder.point(attempt, floor_w)
        return Point(**fields, status=Status.FAILED, message=str(error))
    if attempt.infeasible:
        return Point(**fields, status=Status.INFEASIBLE)
    if not goal.scheme.refutes(goal.objective, settings, proof):
        fields["message"] = f"{fields['message'].replace('at most ', '')} Better shares are not ruled out."
        return Point(**fields, status=Status.NOT_FOUND)
    return Point(
        **fields | {"certificate": fields.get("certificate", {}) | {"placement": proof}}, status=Status.INFEASIBLE
    )


def _short(scenario: Scenario, goal: Goal, settings: Floats) -> dict[str, Any]:
    """What the placement gives, under the shares that meet the largest part of what is asked."""

    def nearest(asked: Demands) -> Design:
        return evolve(goal, objective=Attainment(goal.system, asked=asked)).settle(settings)

    user, message = Shortfall(scenario, goal.objective).of_placement(nearest)
    return {"limiting_energy_user": user, "message": message}


def given_point(scenario: Scenario, case: Case, placement: Placement, reference: Point, ipopt: Ipopt) -> Point:
    """A placement under its best shares, with the target and the bound of a point that was solved for this case."""
    system, target_key = System.of(scenario, reference.system), scenario.study.target_key
    scheme, target = scheme_of(system, reference.scheme), getattr(reference, target_key)
    objective, solved_as = objective_of(scenario, system, target), scheme_of(system, scheme.solved_as(system.iu_count))
    goal = search_for(system, scenario.method, ipopt).goal(objective, solved_as)
    certificate = {
        key: proof for key, proof in (reference.certificate or {}).items() if key in ("bound", "beyond_limit")
    }
    fields = {key: getattr(reference, key) for key in ("system", "scheme", target_key, *_BOUNDS)}
    fields |= {"method": GIVEN, "case": case, "certificate": certificate or None}
    fields["rate_bound_bps_hz"] = reference.rate_bound_bps_hz if reference.rho is None else None
    incumbent = Incumbent(goal)
    try:
        incumbent.try_settings(settings := system.transmitter.given(placement, goal.slots))
        if incumbent.design is None or reference.status == Status.INFEASIBLE:
            return Point(**fields | _short(scenario, goal, settings), status=Status.NOT_FOUND, placement_fault="short")
    except Malformed as error:
        return Point(
            **fields,
            status=Status.NOT_FOUND,
            placement_fault="illegal",
            message=f"This placement is not allowed: {error}",
        )
    except SolverError as error:
        return Point(**fields, status=Status.FAILED, message=str(error))
    if reference.rho is not None:  # its bound on the rate is for designs that harvest as much as it does
        bound = evolve(goal, objective=MaxMinRate(system, incumbent.design.floor_met_w)).bound()
        fields |= {"rate_bound_bps_hz": bound.value, "certificate": certificate | {"rate": bound.certificate}}
    return Point(**fields | solved_fields(scenario, case, objective, scheme, scheme.adopted(system, incumbent.design)))
