"""Several guides: how good the designs and the bounds are, and the field's usual method beside them."""

import math
import time

import attrs
import numpy as np

from benchmarks import guides_usual
from benchmarks.guides_problems import drawn, known_points, peer_cases, peer_scenario
from benchmarks.problems import Rows
from passdsl import RSMA, TDMA, ParetoFront, Point, Scenario
from passdsl.dsl.cases import targets
from passdsl.models.access.sdma import SDMA
from passdsl.models.objectives.max_min_rate import MaxMinRate
from passdsl.models.system import System
from passdsl.solvers import solve
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.search.registry import search_for
from passdsl.units import W

_SHARES = (0, 0.4, 0.75)  # of the largest floor; the reference points of each system are at these
_USUAL_TIME = 5  # times ours on the same point
# Guides, antennas on each, IUs and EUs.
_DRAWN = ((2, 4, 2, 1), (2, 6, 2, 2), (3, 4, 2, 2), (3, 4, 3, 1), (4, 4, 2, 3), (4, 6, 3, 2))
_FIRST_SEED = 2027


def _timed(scenario: Scenario) -> tuple[Point, float]:
    start = time.process_time()
    (point,) = solve(scenario).points
    return point, time.process_time() - start


def _spread(values: np.ndarray) -> str:
    values = values[np.isfinite(values)]
    return f"{round(float(np.median(values)), 3) + 0:.3f} / {values.max():.3f}" if len(values) else "-"


def _by_floor(name: str, rates: list[float], seconds: list[float], **above: list[float]) -> Rows:
    """A row for each share of the largest floor. The points of a system are in the order of those shares."""
    for index, share in enumerate(_SHARES):
        own = slice(index, None, len(_SHARES))
        found = np.array(rates[own])
        row = {"": name, "floor": str(share), "solved": f"{np.isfinite(found).sum()} of {len(found)}"}
        for title, tops in above.items():
            row[f"under the {title.replace('_', ' ')}: median / worst"] = _spread(np.array(tops[own]) - found)
        yield row | {"seconds per point": f"{np.mean(seconds[own]):.1f}"}


def _solved(scenarios: list[Scenario]) -> tuple[list[float], list[float], list[float]]:
    """The rates, the bounds and the seconds."""
    points, seconds = zip(*map(_timed, scenarios), strict=True)
    rates = [point.min_rate_bps_hz or -math.inf for point in points]
    return rates, [point.rate_bound_bps_hz or math.inf for point in points], list(seconds)


def _usual_rate(scenario: Scenario, cost: guides_usual.Cost, seconds: float) -> tuple[float, float]:
    system, start = System.of(scenario), time.process_time()
    goal = search_for(system, scenario.method, Ipopt()).goal(MaxMinRate(system, targets(scenario)[0] or 0), SDMA)
    return guides_usual.best_rate(goal, cost, seconds, np.random.default_rng(0)), time.process_time() - start


def reference() -> Rows:
    scenarios = [scenario for scenario, _ in known_points()]
    best = [known["best_known_rate_bps_hz"] for _, known in known_points()]
    rates, bounds, seconds = _solved(scenarios)
    yield from _by_floor("Refined", rates, seconds, best_known=best, bound=bounds)
    for name, cost in (("Usual, precoders held", guides_usual.held), ("Usual, zero forcing", guides_usual.zero_forced)):
        runs = [_usual_rate(each, cost, _USUAL_TIME * ours) for each, ours in zip(scenarios, seconds, strict=True)]
        theirs, spent = map(list, zip(*runs, strict=True))
        yield from _by_floor(name, theirs, spent, best_known=best, bound=bounds)


def drawn_rooms() -> Rows:
    """Every scheme at the same floors: shares of the largest that SDMA was found to meet."""
    scenarios = []
    for seed, sizes in enumerate(_DRAWN, _FIRST_SEED):
        room = drawn(*sizes, seed=seed, study=ParetoFront(points=2))
        top_w = solve(room).limits[0].max_energy_w or 0
        scenarios += [attrs.evolve(room, study=ParetoFront(floors=[W(share * top_w)])) for share in _SHARES]
    for access in (scenarios[0].access, [RSMA()], [TDMA()]):
        rates, bounds, seconds = _solved([attrs.evolve(scenario, access=access) for scenario in scenarios])
        yield from _by_floor(access[0].key.upper(), rates, seconds, bound=bounds)


def peers() -> Rows:
    """Each group's optimiser on its own instance, with the answer that it gave."""
    for case in peer_cases("optimiser"):
        point, theirs = _timed(peer_scenario(case))[0], case["expected"]
        if "power_w" in theirs:
            what = "least power (W)"
            figures = theirs["power_w"], point.transmit_power_w, point.transmit_power_bound_w
        else:
            key = "sum_rate_bps_hz" if "sum_rate_bps_hz" in theirs else "min_rate_bps_hz"
            what, figures = key[:3] + " rate", (theirs[key], point.objective_bps_hz, point.objective_bound_bps_hz)
        cells = {title: f"{value:.4g}" for title, value in zip(("theirs", "ours", "bound"), figures, strict=True)}
        yield {"": case["name"], "objective": what} | cells
