"""How good the designs and the bounds are."""

import math
import time
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import attrs
import numpy as np

from benchmarks.evolution import evolved_rate
from benchmarks.problems import Rows, drawn_points, energy_bound_w, known_points
from passdsl import (
    FDMA,
    TDMA,
    LogisticHarvester,
    Paper,
    ParetoFront,
    Point,
    ProportionalCoupling,
    Refined,
    Scenario,
    Waveguide,
    load,
)
from passdsl.dsl.cases import targets
from passdsl.solvers import solve
from passdsl.solvers.search import one_guide
from passdsl.solvers.search.refined.rounds import RefinedSearch
from passdsl.units import W, uW


def _run(scenarios: list[Scenario], **changes: Any) -> tuple[list[Point], list[float]]:
    """Each point is solved alone, so none gains from its neighbours."""
    points, seconds = [], []
    for scenario in scenarios:
        start = time.perf_counter()
        points += solve(attrs.evolve(scenario, **changes)).points
        seconds.append(time.perf_counter() - start)
    return points, seconds


def _spread(values: list[float]) -> str:
    return f"{round(float(np.median(values)), 4) + 0:.4f} / {max(values):.4f}" if values else "-"


def _row(name: str, rates: list[float], seconds: list[float], **above: list[float]) -> dict[str, str]:
    """For each list of higher figures: how far the solved points are under it."""
    row = {"": name, "solved": f"{sum(rate > 0 for rate in rates)} of {len(rates)}"}
    for title, tops in above.items():
        shortfalls = [top - rate for top, rate in zip(tops, rates, strict=True) if rate > 0]
        row[f"under the {title.replace('_', ' ')}: median / worst"] = _spread(shortfalls)
    return row | {"seconds per point": f"{np.mean(seconds):.2f}"}


def _rates(points: list[Point]) -> list[float]:
    return [point.min_rate_bps_hz or -math.inf for point in points]


def _bounds(points: list[Point]) -> list[float]:
    return [point.rate_bound_bps_hz or math.inf for point in points]


def _reference() -> tuple[list[Scenario], list[float]]:
    pairs = known_points()
    return [scenario for scenario, _ in pairs], [known["best_known_rate_bps_hz"] for _, known in pairs]


def methods() -> Rows:
    scenarios, best = _reference()
    points, seconds = _run(scenarios)
    row = partial(_row, best_known=best, bound=_bounds(points))
    yield row("Refined", _rates(points), seconds)
    for seed in (1, 2):
        others, times = _run(scenarios, seed=seed)
        yield row(f"Refined, seed {seed}", _rates(others), times)
    paper, times = _run(scenarios, method=Paper())
    yield row("Paper", _rates(paper), times)
    budgets = [10 * each for each in seconds]
    yield row("Differential evolution", list(map(evolved_rate, scenarios, budgets)), budgets)


def stages() -> Rows:
    scenarios, best = _reference()
    for name, kept, method in (
        ("All three", ("gather", "align", "polish"), Refined()),
        ("No swarm: starts from the relaxation alone", ("gather", "align", "polish"), Refined(particles=1, steps=1)),
        ("No gathering: random starts", ("align", "polish"), Refined()),
        ("No alignment", ("gather", "polish"), Refined()),
        ("No polish", ("gather", "align"), Refined()),
    ):
        with mock.patch.dict(one_guide.BY_METHOD, refined=partial(RefinedSearch, stages=kept)):
            points, seconds = _run(scenarios, method=method)
        yield _row(name, _rates(points), seconds, best_known=best)


def drawn() -> Rows:
    scenarios = drawn_points(drops=12, seed=2026)
    points, seconds = _run(scenarios)
    yield _row("Refined", _rates(points), seconds, bound=_bounds(points))


def hardware() -> Rows:
    """The reference points under each model. Each floor keeps its share of the bound on energy."""

    def guide(**fields: Any) -> Any:
        return lambda scenario: attrs.evolve(scenario, waveguide=attrs.evolve(scenario.waveguide, **fields))

    def logistic(scenario: Scenario) -> Scenario:
        harvester = LogisticHarvester(uW(2), 1.5e6, uW(1))
        harvesting = [attrs.evolve(user, harvester=harvester) for user in scenario.energy_users]
        return attrs.evolve(scenario, users=[*scenario.info_users, *harvesting])

    for name, change in {
        "Ideal": guide(),
        "Loss of 0.08 dB/m": guide(loss_db_per_m=0.08),
        "Coupling fraction 0.3": guide(coupling=ProportionalCoupling(0.3)),
        "Keep out of -2 to 2 m": guide(keep_out=[(-2, 2)]),
        "Logistic harvester": logistic,
    }.items():
        scenarios = []
        for ideal in _reference()[0]:
            floor_w = (targets(ideal)[0] or 0) * energy_bound_w(real := change(ideal)) / energy_bound_w(ideal)
            scenarios.append(attrs.evolve(real, study=ParetoFront(floors=[W(floor_w)])))
        points, seconds = _run(scenarios)
        yield _row(name, _rates(points), seconds, bound=_bounds(points))


def wide_gaps() -> Rows:
    """The five widest gaps of a front. What a much longer search gains at those floors was the search's shortfall."""
    shipped = load(Path(__file__).parent.parent / "scenarios" / "two_iu_two_eu.py")
    for name, guide, access in (
        ("As shipped, FDMA", Waveguide(), FDMA()),
        ("40 antennas, FDMA", Waveguide(antennas=40), FDMA()),
        ("40 antennas, TDMA", Waveguide(antennas=40), TDMA()),
        ("0.08 dB/m, TDMA", Waveguide(loss_db_per_m=0.08), TDMA()),
    ):
        scenario = attrs.evolve(shipped, waveguide=guide, access=[access])
        front = solve(scenario).points
        widest = [front[index] for index in np.argsort(np.subtract(_rates(front), _bounds(front)))[:5]]
        alone = [attrs.evolve(scenario, study=ParetoFront(floors=[W(p.energy_floor_w or 0)])) for p in widest]
        longer = [_rates(_run(alone, method=Refined(restarts=64), seed=seed)[0]) for seed in range(3)]
        rates, best = np.array(_rates(widest)), np.max([_rates(widest), *longer], 0)
        parts = {
            "gap": _bounds(widest) - rates,
            "shortfall, at least": best - rates,
            "slack, at most": _bounds(widest) - best,
        }
        yield {"": name} | {f"{title}: median / worst": _spread(part.tolist()) for title, part in parts.items()}
