"""Every question from end to end, against a search of all placements of one or two antennas."""

import numpy as np
import pytest

from passdsl import AnalogArray, SingleAntenna
from tests import exhaustive
from tests.questions import STUDIES, random_question, value_and_bound, with_floors
from tests.support import solved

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
