"""What the proofs take from a harvester's curve, against a fine grid of the curve itself."""

import numpy as np
import pytest
from scipy.spatial import ConvexHull

from passdsl import LinearHarvester, LogisticHarvester, MeasuredHarvester
from passdsl.models.physics.harvesters import curve_of, least_net_cost
from passdsl.units import nW, uW
from tests import oracle

HARVESTERS = {
    "linear": LinearHarvester(0.4),
    "logistic": LogisticHarvester(uW(1), 5e6, uW(1.5)),
    "measured": MeasuredHarvester(uW([0.5, 1, 1.5, 2, 3]), uW([0.05, 0.1, 0.1, 0.9, 1])),
}
each_harvester = pytest.mark.parametrize("harvester", HARVESTERS.values(), ids=HARVESTERS)


def on_a_grid(harvester, low_w, high_w):
    inputs_w = np.linspace(low_w, high_w, 24_001)
    return inputs_w, oracle.output_w(harvester, inputs_w)


@each_harvester
def test_the_input_for_a_floor_is_the_first_that_reaches_it(harvester):
    inputs_w, outputs_w = on_a_grid(harvester, 0, 4e-6)
    np.testing.assert_allclose(curve_of(harvester).output(inputs_w), outputs_w, rtol=1e-12)
    for floor_w in (0, 1e-8, 5e-8, 1e-7, 5e-7, 0.99e-6):
        first_w = inputs_w[(outputs_w >= floor_w * (1 - 1e-12)).argmax()]
        assert curve_of(harvester).input_for(floor_w) == pytest.approx(first_w, abs=2e-10)


@each_harvester
@pytest.mark.parametrize("peak_w", [1.2e-6, 1.8e-6, 6e-6])
def test_sharing_time_needs_the_mean_input_of_the_concave_envelope(harvester, peak_w):
    inputs_w, outputs_w = on_a_grid(harvester, 0, peak_w)
    corners = np.sort(ConvexHull(1e6 * np.array([[*inputs_w, peak_w], [*outputs_w, 0]]).T).vertices)[:-1]
    for floor_w in outputs_w[-1] * np.array([1e-3, 0.3, 0.95]):
        exact_w = np.interp(floor_w, outputs_w[corners], inputs_w[corners])
        assert curve_of(harvester).mean_input_for(floor_w, peak_w) / exact_w == pytest.approx(1, rel=1e-3)


@each_harvester
@pytest.mark.parametrize(("low_w", "high_w"), [(0, 1e-6), (0.4e-6, 2.5e-6), (0, 1e-4)])
def test_the_majorant_lies_just_above_the_curve(harvester, low_w, high_w):
    inputs_w, outputs_w = on_a_grid(harvester, low_w, high_w)
    excess = (np.interp(inputs_w, *curve_of(harvester).majorant(low_w, high_w)) - outputs_w) / outputs_w[-1]
    assert excess.min() > -1e-12
    assert excess.max() < 0.02


@each_harvester
def test_the_least_net_cost_is_just_under_that_of_any_amplitude(harvester):
    for seed in range(20):
        rng = np.random.default_rng(seed)
        (low, high), prices = np.sort(rng.random(2)), rng.random(3) * [1, 1, 3e6]
        amplitudes = np.linspace(low, high, 20_001)
        exact = (prices @ [amplitudes, amplitudes**2, -oracle.output_w(harvester, 4e-6 * amplitudes**2)]).min()
        assert exact - 3e-3 < least_net_cost(curve_of(harvester), 4e-6, low, high, *prices) <= exact + 1e-12


def test_the_last_measured_output_is_within_reach_in_any_unit_and_no_more_is():
    curve = curve_of(MeasuredHarvester(uW([2, 4]), uW([0.5, 1.5])))
    assert curve.input_for(nW(1500).watts) == curve.input_for(uW(1.5).watts) == pytest.approx(4e-6, rel=1e-9, abs=0)
    assert curve.input_for(1.500001e-6) == np.inf
    assert 1.5e-6 < curve.ceiling_w < 1.500001e-6
