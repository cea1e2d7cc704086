"""Each study, as the goals that it poses to the fronts of one system."""

from collections.abc import Callable, Iterable

import numpy as np

from passdsl.dsl.cases import targets
from passdsl.dsl.declarations.studies import Evaluate, ParetoFront, WeightedSum
from passdsl.dsl.seeds import seed_for
from passdsl.results.result import Point
from passdsl.solvers.fronts.confidence import Confidence
from passdsl.solvers.fronts.floor_choice import where_it_bends
from passdsl.solvers.fronts.front import Attempt, Front, hand_down
from passdsl.solvers.fronts.recorder import Recorder
from passdsl.solvers.search.goals import EnergyGoal, WeightedGoal, rate_goal
from passdsl.solvers.search.incumbent import Incumbent

Tick = Callable[[], None]

# Of the largest floor. Above this the energy users fix every phase, and the information users' rate is left to chance.
_LAST_FLOOR = 0.99


def run(recorders: list[Recorder], tick: Tick) -> list[Point]:
    """The points of one system, by scheme."""
    study = recorders[0].scenario.study
    if isinstance(study, WeightedSum):
        attempts = _weighted(recorders[0].front, study.rhos, tick)
        return [_weighted_point(each, *pair) for each in recorders for pair in zip(study.rhos, attempts, strict=True)]
    if isinstance(study, Evaluate):
        return [_evaluated(recorder, study, tick) for recorder in recorders]
    return _pareto(recorders, study, tick)


def _pareto(recorders: list[Recorder], study: ParetoFront, tick: Tick) -> list[Point]:
    owners = {recorder.front: recorder for recorder in recorders}  # with fewer than two IUs, schemes share a front
    confidences = {front: _confidence(owner, study) for front, owner in owners.items()}
    floors = {front: _trace(owner, study, confidences[front], tick) for front, owner in owners.items()}
    assured = {front: _assured(confidences[front], floors[front]) for front in owners}
    for front in owners:
        front.reconcile()

    def point(recorder: Recorder, floor_w: float) -> Point:
        nominal = recorder.front.attempts[floor_w]
        if confidences[recorder.front] is None:
            return recorder.point(nominal, floor_w)
        return recorder.point(assured[recorder.front][floor_w], floor_w, nominal)

    return [point(recorder, floor_w) for recorder in recorders for floor_w in floors[recorder.front]]


def _trace(recorder: Recorder, study: ParetoFront, confidence: Confidence | None, tick: Tick) -> list[float]:
    """Solve the front at each of its floors, and return those in the order of the result."""
    floors = []
    for floor_w in _floors(recorder, study, confidence):
        recorder.front.at(floor_w)
        floors.append(floor_w)
        tick()
    return [floor.watts for floor in study.floors] if study.floors else sorted(floors)


def _assured(confidence: Confidence | None, floors: list[float]) -> dict[float, Attempt]:
    attempts = {floor_w: confidence.at(floor_w) for floor_w in sorted(set(floors))} if confidence else {}
    hand_down(list(attempts.values()))
    return attempts


def _confidence(recorder: Recorder, study: ParetoFront) -> Confidence | None:
    if study.confidence is None or recorder.system_key != "pass" or not recorder.front.system.eu_count:
        return None
    seed = seed_for(recorder.scenario, recorder.case, "confidence")
    return Confidence(recorder.front, recorder.scenario.waveguide.placement_error, study.confidence, seed)


def _floors(recorder: Recorder, study: ParetoFront, confidence: Confidence | None) -> Iterable[float]:
    if given := [floor_w for floor_w in targets(recorder.scenario) if floor_w is not None]:
        return sorted(given)
    front = recorder.front
    if (top := front.reach().design) is None:  # a solver failed, so only the bound says where the front may end
        return np.linspace(0, front.ceiling_w, study.size).tolist()  # type: ignore[no-any-return]
    top_w = confidence.assured_w(top) if confidence else top.energy
    return where_it_bends(front, top_w if front.reach().incumbent.proved else _LAST_FLOOR * top_w, study.size)


def _weighted(front: Front, rhos: tuple[float, ...], tick: Tick) -> list[Attempt]:
    attempts: list[Attempt] = []
    for rho in rhos:
        goal = WeightedGoal(front.system, front.scheme, rho)
        last = [attempt.design.settings for attempt in attempts[-1:] if attempt.design]
        attempts.append(front.attempt(goal, goal.bound(front.hull), [*front.hints(rho), *last]))
        tick()
    if front.search.shares_work:  # then no point dominates another
        designs = [attempt.design for attempt in attempts if attempt.design]
        gains = np.array([design.gains[:, 0] for design in designs]).T
        for rho, attempt in zip(rhos, attempts, strict=True):
            if attempt.design:
                attempt.offer(designs[front.system.weighted_sum(gains, rho).argmax()])
    return attempts


def _weighted_point(recorder: Recorder, rho: float, attempt: Attempt) -> Point:
    front, value, rate_bound = recorder.front, None, None
    if attempt.design:
        value = attempt.incumbent.value
        rate_bound = rate_goal(front.system, front.scheme, attempt.design.energy).bound(front.hull).value
    return recorder.point(
        attempt,
        None,
        rho=rho,
        weighted_sum_per_m=value,
        weighted_sum_bound_per_m=attempt.bound,
        rate_bound_bps_hz=rate_bound,
    )


def _evaluated(recorder: Recorder, study: Evaluate, tick: Tick) -> Point:
    """The given placement. A baseline has none, and does its best at the same floor."""
    front, floor_w = recorder.front, study.floor.watts if study.floor else 0.0
    tick()
    if recorder.system_key != "pass":
        return recorder.point(front.at(floor_w), floor_w)
    system, settings = front.system, np.sort(np.repeat(study.positions, front.slots // len(study.positions), 0))
    attempt = Attempt(Incumbent(rate_goal(system, front.scheme, floor_w), proved=True))
    attempt.incumbent.try_settings(settings)
    if attempt.design is None:
        richest = Attempt(Incumbent(EnergyGoal(system, front.scheme)))
        richest.incumbent.try_settings(settings)
        return recorder.point(attempt, floor_w, richest)
    if system.iu_count:
        attempt.bound = attempt.incumbent.goal.bound(front.hull).value
    return recorder.point(attempt, floor_w)
