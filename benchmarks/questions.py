"""The other questions beside the max-min rate: how near their answers are to the bounds, and what they cost.

Each is made from a max-min point and its rate, so that all questions are about the same rooms.
"""

import math
import time
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from benchmarks.problems import Rows, drawn_points, energy_bound_w, known_points
from passdsl import LeastPower, MeasuredHarvester, ParetoFront, Point, Scenario
from passdsl.dsl.cases import targets
from passdsl.solvers import solve
from passdsl.units import W

_POWER_ALLOWED = 10  # times the max-min point's, so that `LeastPower` can miss it on either side
_WEIGHTS = (1, 2, 1.5)  # of the IUs in turn
# A rectifier, in units of the input that the weakest EU can get: it turns on at a tenth, and is best near 1.
_INPUTS, _EFFICIENCIES = np.array([0.1, 0.2, 0.5, 1, 2, 5]), np.array([0.1, 0.25, 0.42, 0.5, 0.48, 0.3])


def _floor_w(scenario: Scenario) -> float:
    return targets(scenario)[0] or 0.0


def _with_ius(scenario: Scenario, weights: tuple[float, ...] = (1,), min_rate: float = 0, **study: Any) -> Scenario:
    ius = [
        attrs.evolve(user, weight=weights[k % len(weights)], min_rate=min_rate)
        for k, user in enumerate(scenario.info_users)
    ]
    return attrs.evolve(scenario, users=[*ius, *scenario.energy_users], study=attrs.evolve(scenario.study, **study))


def _at_the_same_share(plain: Scenario, changed: Scenario) -> Scenario:
    """The floor keeps its share of the bound on energy."""
    floor_w = _floor_w(plain) * energy_bound_w(changed) / energy_bound_w(plain)
    return attrs.evolve(changed, study=attrs.evolve(changed.study, floors=[W(floor_w)]))


def least_power(scenario: Scenario, rate: float) -> Scenario:
    ius = [attrs.evolve(user, min_rate=rate) for user in scenario.info_users]
    eus = [attrs.evolve(user, min_energy=W(_floor_w(scenario))) for user in scenario.energy_users]
    radio = attrs.evolve(scenario.radio, power=W(_POWER_ALLOWED * scenario.radio.power.watts))
    return attrs.evolve(scenario, users=[*ius, *eus], radio=radio, study=LeastPower())


def energy_sum(scenario: Scenario, rate: float) -> Scenario:
    study = ParetoFront(floors=[W(_floor_w(scenario))], energy="sum")
    return _at_the_same_share(scenario, attrs.evolve(scenario, study=study))


def measured(scenario: Scenario, rate: float) -> Scenario:
    inputs_w = _INPUTS * energy_bound_w(scenario) / _EFFICIENCIES.max()
    harvester = MeasuredHarvester(W(inputs_w), W(inputs_w * _EFFICIENCIES))
    eus = [attrs.evolve(user, harvester=harvester) for user in scenario.energy_users]
    return _at_the_same_share(scenario, attrs.evolve(scenario, users=[*scenario.info_users, *eus]))


QUESTIONS: dict[str, Callable[[Scenario, float], Scenario]] = {
    "Max-min rate": lambda scenario, _: scenario,
    "with weights": lambda scenario, _: _with_ius(scenario, _WEIGHTS),
    "with a floor on the sum": energy_sum,
    "with measured harvesters": measured,
    "Sum rate": lambda scenario, _: _with_ius(scenario, rate="sum"),
    "with `min_rate`": lambda scenario, rate: _with_ius(scenario, min_rate=rate / 2, rate="sum"),
    "with `min_rate` and weights": lambda scenario, rate: _with_ius(scenario, _WEIGHTS, rate / 2, rate="sum"),
    "Least power": least_power,
}


def timed(scenario: Scenario) -> tuple[Point, float]:
    """In seconds of the processor."""
    start = time.process_time()
    (point,) = solve(scenario).points
    return point, time.process_time() - start


def gap(point: Point) -> float:
    """Of a solved point: in bit/s/Hz, or for a least power as a share of it."""
    if point.transmit_power_w and point.transmit_power_bound_w:
        return 1 - point.transmit_power_bound_w / point.transmit_power_w
    return (point.objective_bound_bps_hz or math.inf) - (point.objective_bps_hz or 0)


def _spread(values: list[float], form: str) -> str:
    return " / ".join(format(value, form) for value in (np.median(values), max(values, key=abs)))


def _table(pairs: list[tuple[Scenario, float]]) -> Rows:
    """The questions take turns at each point, so that all see the same load on the machine."""
    runs = [[timed(ask(scenario, rate)) for ask in QUESTIONS.values()] for scenario, rate in pairs]
    max_min_seconds = np.mean([each[0][1] for each in runs])
    for name, answers in zip(QUESTIONS, zip(*runs, strict=True), strict=True):
        points, seconds = zip(*answers, strict=True)
        gaps = [gap(point) for point in points if point.status == "solved"]
        powers = [
            point.transmit_power_w / scenario.radio.power.watts - 1
            for point, (scenario, _) in zip(points, pairs, strict=True)
            if point.transmit_power_w
        ]
        yield {
            "": name,
            "solved": f"{len(gaps)} of {len(points)}",
            "gap: median / worst": _spread(gaps, ".2%" if powers else ".4f"),
            "over the original power: median / worst": _spread(powers, "+.2%") if powers else "",
            "seconds per point": f"{np.mean(seconds):.2f}",
            "times a max-min point": f"{np.mean(seconds) / max_min_seconds:.1f}",
        }


def reference_pairs() -> list[tuple[Scenario, float]]:
    return [(scenario, known["best_known_rate_bps_hz"]) for scenario, known in known_points()]


def drawn_pairs(drops: int = 4, seed: int = 12) -> list[tuple[Scenario, float]]:
    """Each with the rate that we find for it."""
    rates = ((scenario, timed(scenario)[0].min_rate_bps_hz) for scenario in drawn_points(drops, seed))
    return [(scenario, rate) for scenario, rate in rates if rate]


def reference() -> Rows:
    pairs = reference_pairs()
    timed(pairs[0][0])  # the libraries load on first use
    return _table(pairs)


def drawn() -> Rows:
    return _table(drawn_pairs())
