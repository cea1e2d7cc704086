"""Every question from end to end, against a search of all placements of one or two antennas."""

import attrs
import numpy as np
import pytest

from benchmarks.questions import QUESTIONS, least_power, reference_pairs
from passdsl import TDMA, AnalogArray, ParetoFront, SingleAntenna, load
from tests import exhaustive
from tests.questions import STUDIES, random_question, value_and_bound, with_floors
from tests.support import ROOT, solved

STEPS = {"pass": {1: 161, 2: 81}, "analog_array": {1: 1, 2: 49}, "single_antenna": {1: 1, 2: 1}}
SHORTFALL = 2e-3  # a search stops within its threshold of the bound, or when it stops gaining


def against_brute_force(scenario):
    """For each point and each limit: its name, our value, the best on a grid, and our bound."""
    antennas = scenario.waveguide.antennas
    grids = {key: exhaustive.everything_received_w(scenario, key, STEPS[key][antennas]) for key in scenario.systems}
    richest = exhaustive.Question(scenario, largest_floor=True)
    top_w = max(richest.best("fdma", grids["pass"]), 0)
    result = solved(with_floors(scenario, 0.3 * top_w, 0.9 * top_w))
    for point in result.points:
        best = exhaustive.Question(scenario, point.energy_floor_w).best(point.scheme, grids[point.system])
        value, bound = value_and_bound(scenario, point)
        yield repr(point), value, best, bound
    for limit in result.limits:
        best = richest.best(limit.scheme, grids[limit.system])
        yield repr(limit), best if limit.max_energy_w is None else limit.max_energy_w, best, limit.energy_bound_w


@pytest.mark.parametrize("antennas", [1, 2])
@pytest.mark.parametrize(("seed", "study"), list(enumerate(STUDIES)))
def test_brute_force_lies_between_our_value_and_our_bound(seed, study, antennas):
    baselines = [AnalogArray() if antennas == 2 else SingleAntenna()]
    scenario = random_question(10 * antennas + seed, study, antennas=antennas, baselines=baselines)
    compared = list(against_brute_force(scenario))
    for name, value, best, bound in compared:
        assert best <= bound, name
        assert value >= best * (1 - SHORTFALL), name
    assert sum(np.isfinite(best) for _, _, best, _ in compared) >= 6


def test_tdmas_largest_floor_is_found_when_the_users_have_minimum_rates():
    """The relaxation has many solutions here, and only those with each slot in one place can be built."""
    scenario = attrs.evolve(load(ROOT / "scenarios" / "sum_rate.py"), access=[TDMA()], study=ParetoFront(points=2))
    (limit,) = solved(scenario).limits
    assert limit.max_energy_w > 0.99 * limit.energy_bound_w


def test_a_bound_is_close_where_the_conic_solver_stalls_at_first():
    scenario, rate = reference_pairs()[0]
    (point,) = solved(least_power(scenario, rate)).points
    assert point.transmit_power_w == pytest.approx(scenario.radio.power.watts, rel=5e-3)
    assert point.transmit_power_bound_w > 0.99 * point.transmit_power_w


def test_fdmas_sum_rate_with_unequal_weights_has_a_narrow_gap():
    scenario, rate = next(pair for pair in reference_pairs() if len(pair[0].info_users) == 3)
    (point,) = solved(QUESTIONS["with `min_rate` and weights"](scenario, rate)).points
    assert point.scheme == "fdma"
    assert point.objective_bound_bps_hz - point.objective_bps_hz < 0.1
