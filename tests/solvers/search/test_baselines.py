import numpy as np
import pytest

from passdsl import TDMA, AnalogArray, InfoUser, Scenario, SingleAntenna, Waveguide
from passdsl.models.access.registry import SCHEMES
from passdsl.models.system import System
from tests import oracle
from tests.support import shipped, solved


def of(result, system):
    return [point for point in result.points if point.system == system]


def test_a_single_antenna_gets_its_closed_forms_and_misses_the_papers_floor():
    scenario = shipped([1e-8, 5e-8], baselines=[SingleAntenna()])
    snr = oracle.snrs(scenario, [-10.0])
    exact = {"tdma": 1 / (1 / np.log2(1 + snr)).sum(), "fdma": oracle.fdma_rate(snr), "noma": oracle.noma_rate(snr)}
    points = of(solved(scenario), "single_antenna")
    for met, missed in zip(points[::2], points[1::2], strict=True):
        assert met.min_rate_bps_hz == pytest.approx(exact[met.scheme], rel=1e-9)
        assert missed.status == "infeasible"
        assert "EU2 can harvest at most 14.94 nW" in missed.message


@pytest.mark.parametrize(("axis", "elements"), [("x", 4), ("y", 7), ("z", 40)])
def test_an_array_with_one_user_is_maximum_ratio_transmission(axis, elements):
    scenario = Scenario(waveguide=Waveguide(antennas=elements), users=[InfoUser(2, 5)], baselines=[AnalogArray(axis)])
    wavelength, places = scenario.radio.wavelength, np.tile([-10.0, 0, 3], (elements, 1))
    places[:, "xyz".index(axis)] += np.linspace(-1, 1, elements) * (elements - 1) * wavelength / 4
    snr = 1e13 * (wavelength / 4 / np.pi) ** 2 / elements * (1 / np.linalg.norm(places - [2, 5, 0], axis=1)).sum() ** 2
    result = solved(scenario)
    assert of(result, "analog_array")[0].min_rate_bps_hz == pytest.approx(np.log2(1 + snr), rel=1e-7)
    assert result.limits[1].single_user_rate_bounds_bps_hz[0] == pytest.approx(np.log2(1 + snr), rel=1e-7)


def test_the_array_meets_its_relaxation_and_beats_a_grid_of_weights():
    scenario = shipped([3e-8], waveguide=Waveguide(antennas=3), baselines=[AnalogArray()])
    system, turns = System.of(scenario, "analog_array"), np.linspace(0, 2 * np.pi, 200)
    gains = system.channel.gains(np.stack(np.meshgrid(0, turns, turns), -1).reshape(-1, 3))
    snr = system.snr(gains[:, system.harvested(gains).min(0) >= 3e-8])
    for point in of(solved(scenario), "analog_array"):
        assert point.min_rate_bps_hz > point.rate_bound_bps_hz - 0.005
        if point.scheme != "tdma":
            assert point.min_rate_bps_hz >= SCHEMES[point.scheme].best_rate(snr).max()


def test_under_tdma_the_array_has_a_beam_for_each_slot():
    result = solved(shipped([0.0], baselines=[AnalogArray()], access=[TDMA()]))
    (point,), alone = of(result, "analog_array"), np.array(result.limits[1].single_user_rate_bounds_bps_hz)
    assert np.shape(point.weight_phases_rad) == (2, 4)
    assert point.min_rate_bps_hz == pytest.approx(1 / (1 / alone).sum(), rel=1e-5)
