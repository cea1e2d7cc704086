"""Each study, as the goals that it poses to the fronts of one system."""

from collections.abc import Callable, Iterable

import numpy as np
from attrs import evolve

from passdsl.dsl.cases import targets
from passdsl.dsl.declarations.studies import Evaluate, LeastPower, ParetoFront, WeightedSum
from passdsl.dsl.seeds import seed_for
from passdsl.models.objectives.max_min_rate import MaxMinRate
from passdsl.results.result import Point
from passdsl.solvers.fronts.confidence import Confidence
from passdsl.solvers.fronts.floor_choice import where_it_bends
from passdsl.solvers.fronts.front import Attempt, Front, hand_down
from passdsl.solvers.fronts.given import evaluated
from passdsl.solvers.fronts.recorder import Recorder

Tick = Callable[[], None]

# Of the largest floor. Above this the energy users fix every phase, and the information users' rate is left to chance.
_LAST_FLOOR = 0.99
_MOST_PASSES = 4  # of designs between the schemes; a second seldom changes anything


def run(recorders: list[Recorder], tick: Tick) -> list[Point]:
    """The points of one system, by scheme."""
    return _STUDIES[recorders[0].scenario.study.key](recorders, tick)


def _at_floors(recorders: list[Recorder], tick: Tick) -> list[Point]:
    owners = {recorder.front: recorder for recorder in recorders}  # schemes may share a front
    confidences = {front: _confidence(owner) for front, owner in owners.items()}
    floors = {front: _trace(owner, confidences[front], tick) for front, owner in owners.items()}
    assured = {front: _assured(confidences[front], floors[front]) for front in owners}
    for _ in range(_MOST_PASSES):
        if not sum(front.reconcile() for front in owners):
            break

    def point(recorder: Recorder, floor_w: float) -> Point:
        nominal = recorder.front.attempts[floor_w]
        if confidences[recorder.front] is None or nominal.design is None:
            return recorder.point(nominal, floor_w)
        attempt = assured[recorder.front][floor_w]
        return recorder.point(Attempt(attempt.incumbent, nominal.bound, failure=attempt.failure), floor_w, nominal)

    return [point(recorder, floor_w) for recorder in recorders for floor_w in floors[recorder.front]]


def _trace(recorder: Recorder, confidence: Confidence | None, tick: Tick) -> list[float]:
    """Solve the front at each of its floors, and return those in the order of the result."""
    given, floors = [floor_w for floor_w in targets(recorder.scenario) if floor_w is not None], []
    for floor_w in sorted(given) or _chosen_floors(recorder.front, len(targets(recorder.scenario)), confidence):
        recorder.front.at(floor_w)
        floors.append(floor_w)
        tick()
    return given or sorted(floors)


def _assured(confidence: Confidence | None, floors: list[float]) -> dict[float, Attempt]:
    attempts = {floor_w: confidence.at(floor_w) for floor_w in sorted(set(floors))} if confidence else {}
    hand_down(list(attempts.values()))
    return attempts


def _confidence(recorder: Recorder) -> Confidence | None:
    probability, system = recorder.scenario.study.confidence, recorder.front.system
    if probability is None or not system.eu_count or not system.transmitter.deviation_m.any():
        return None
    return Confidence(recorder.front, probability, seed_for(recorder.scenario, recorder.case, "confidence"))


def _chosen_floors(front: Front, count: int, confidence: Confidence | None) -> Iterable[float]:
    top = front.reach()
    if top.design is None and not top.failure and (lowest := front.at(0.0).design):  # the minimums are hard to meet
        front.searched(top, [lowest])
    if top.design is None or (top_w := confidence.assured_w(top.design) if confidence else top.design.floor_met_w) <= 0:
        return np.linspace(0, max(front.ceiling_w, 0), count).tolist()  # type: ignore[no-any-return]
    return where_it_bends(front, top_w if top.optimal else _LAST_FLOOR * top_w, count)


def _at_weights(recorders: list[Recorder], tick: Tick) -> list[Point]:
    rhos = [rho for rho in targets(recorders[0].scenario) if rho is not None]
    attempts = {front: _weighted(front, rhos, tick) for front in dict.fromkeys(each.front for each in recorders)}
    return [_weighted_point(each, *pair) for each in recorders for pair in zip(rhos, attempts[each.front], strict=True)]


def _weighted(front: Front, rhos: list[float], tick: Tick) -> list[Attempt]:
    attempts: list[Attempt] = []
    for rho in rhos:
        last = [attempt.design for attempt in attempts[-1:] if attempt.design]
        attempts.append(front.searched(front.bounded(rho), last, front.hints(rho)))
        tick()
    if front.search.shares_work:  # then no point dominates another
        designs = [attempt.design for attempt in attempts if attempt.design]
        for attempt in attempts:
            if attempt.design:
                attempt.offer(max(designs, key=attempt.goal.objective.value))
    return attempts


def _weighted_point(recorder: Recorder, rho: float, attempt: Attempt) -> Point:
    """With a bound on the rate of any design that harvests as much."""
    point, front = recorder.point(attempt, rho), recorder.front
    if attempt.design is None:
        return point
    bound = front.goal(MaxMinRate(front.system, attempt.design.floor_met_w)).bound()
    return evolve(
        point, rate_bound_bps_hz=bound.value, certificate=(point.certificate or {}) | {"rate": bound.certificate}
    )


def _at_placement(recorders: list[Recorder], tick: Tick) -> list[Point]:
    """A baseline has no placement, and does its best at the same floor."""
    if not recorders[0].front.system.transmitter.pinching:
        return _at_floors(recorders, tick)
    points = []
    for recorder in recorders:
        points.append(evaluated(recorder))
        tick()
    return points


_STUDIES: dict[str, Callable[[list[Recorder], Tick], list[Point]]] = {
    ParetoFront.key: _at_floors,
    LeastPower.key: _at_floors,
    WeightedSum.key: _at_weights,
    Evaluate.key: _at_placement,
}
