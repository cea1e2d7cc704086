"""A hull's support against the best of a fine grid of settings: never under it, and for few antennas close."""

import numpy as np
import pytest

from passdsl import AnalogArray, InfoUser, Scenario, Waveguide
from passdsl.models.system import System
from passdsl.models.transmitters import array_hull
from passdsl.units import dBm
from tests import exhaustive, oracle
from tests.questions import random_question


def levels_of(scenario, key, steps):
    """The hull, and each user's squared amplitude over its peak for every setting."""
    system = System.of(scenario, key)
    peaks_w = system.peak_gains * system.watts_per_gain
    return system.hull, exhaustive.everything_received_w(scenario, key, steps) / peaks_w[:, None]


@pytest.mark.parametrize("seed", range(6))
def test_one_antenna_reaches_the_guides_support_and_never_exceeds_it(seed):
    rng = np.random.default_rng(seed)
    hull, squares = levels_of(random_question(seed, "max_min"), "pass", 4001)
    for _ in range(20):
        weights, powers = rng.random(4) ** 3, rng.integers(1, 3, 4)
        best = (weights @ squares ** (powers[:, None] / 2)).max()
        assert best <= hull.support(np.arange(4), powers, weights) <= best * (1 + 1e-3)


@pytest.mark.parametrize("steps", [array_hull._STEPS, 1])
def test_no_phases_exceed_the_arrays_support_however_poor_its_ascent(monkeypatch, steps):
    monkeypatch.setattr(array_hull, "_STEPS", steps)
    monkeypatch.setattr(array_hull, "_TESTS", 1)
    for seed in range(6):
        scenario = random_question(seed, "max_min", antennas=3, baselines=[AnalogArray()])
        (hull, squares), weights = levels_of(scenario, "analog_array", 90), np.random.default_rng(seed).random(4)
        best, support = (weights @ squares).max(), hull.support(np.arange(4), np.full(4, 2), weights)
        assert best <= support
        assert steps == 1 or support <= best * 1.01


def test_a_users_own_height_and_noise_set_its_snr():
    users = [InfoUser(1, 2), InfoUser(1, 2, z=1.5), InfoUser(1, 2, noise=dBm(-70))]
    scenario = Scenario(waveguide=Waveguide(height=3, antennas=1), users=users)
    system = System.of(scenario)
    snr = system.snr(system.channel.gains(np.array([1.0])))
    np.testing.assert_allclose(snr / snr[0], [1, (4 + 9) / (4 + 1.5**2), 0.01], rtol=1e-12)
    np.testing.assert_allclose(snr, oracle.snrs(scenario, [1.0]), rtol=1e-12)
