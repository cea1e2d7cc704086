"""Branching on the antennas' places, against every placement on a grid with the phases dropped."""

import itertools

import attrs
import numpy as np
import pytest

from benchmarks.problems import ACCESS
from passdsl import FDMA, AnalogArray, EnergyUser, InfoUser, ParetoFront, ProportionalCoupling, Waveguide
from passdsl.models.access.registry import SCHEMES
from passdsl.models.design import Malformed
from passdsl.models.objectives.max_min_rate import MaxMinRate
from passdsl.models.proofs.antenna_ranges import AntennaRanges
from passdsl.models.proofs.checker import proved_bound
from passdsl.models.system import System
from tests import oracle
from tests.support import goal_of, shipped, solved


def in_phase_gains(scenario, placements, weights):
    """Of shape (users, placements), for a lossless guide at y = 0."""
    users = np.array([(user.x, user.y) for user in scenario.users])
    across = np.hypot(users[:, 1], scenario.waveguide.height)[:, None, None]
    return ((1 / np.hypot(placements - users[:, :1, None], across)) @ weights) ** 2


@pytest.mark.parametrize("seed", range(4))
def test_the_halves_cover_every_placement_and_each_support_is_reached(seed):
    rng, guide = np.random.default_rng(seed), Waveguide(antennas=3, x=2, coupling=ProportionalCoupling(0.5))
    system = System.of(scenario := shipped(waveguide=guide))
    placements = np.array(list(itertools.combinations_with_replacement(np.linspace(-8, 12, 81), 3)))
    gains = in_phase_gains(scenario, placements, np.sqrt([0.5, 0.25, 0.125]))
    prices, regions = rng.random(4) ** 2, [AntennaRanges.free(1)]
    worth = prices @ np.sqrt(gains / system.peak_gains[:, None])
    for antenna, at_m in zip(rng.integers(3, size=3).tolist(), (rng.integers(1, 80, 3) / 4).tolist(), strict=True):
        regions = [half for region in regions for half in region.halves(system, 0, antenna, at_m)]
    covered = np.zeros(len(placements), bool)
    for ranges_m in (region.by_slot[0] for region in regions):
        covered |= (inside := ((ranges_m[0] <= placements + 8) & (placements + 8 <= ranges_m[1])).all(1))
        support = system.hull.support(np.arange(4), np.ones(4, int), prices, ranges_m)
        assert worth[inside].max() <= support <= worth[inside].max() * 1.005
    assert covered.all()


def test_a_range_within_one_cell_is_covered_by_both_its_ends():
    system = System.of(scenario := shipped(waveguide=Waveguide(antennas=1)))
    for x in (-7.001, 1.001):  # the first user's amplitude rises at one, and falls at the other
        level = np.sqrt(in_phase_gains(scenario, np.array([[x]]), np.ones(1))[0, 0] / system.peak_gains[0])
        support = system.hull.support(np.arange(1), np.ones(1, int), np.ones(1), np.full((2, 1), x + 10))
        assert level <= support <= level * 1.005


def test_three_antennas_cannot_split_evenly_and_the_bound_knows_it():
    scenario = shipped(waveguide=Waveguide(antennas=3), access=[FDMA()], study=ParetoFront(2))
    placements = np.array(list(itertools.combinations_with_replacement(np.linspace(-6, 6, 121), 3)))
    least_gain = in_phase_gains(scenario, placements, np.full(3, 3**-0.5))[2:].min(0).max()
    watts_per_gain = oracle.harvested_w(attrs.evolve(scenario, waveguide=Waveguide(antennas=1)), [-5.0])[0] * 18
    (limit,) = solved(scenario).limits
    assert least_gain * watts_per_gain <= limit.energy_bound_w <= 1.004 * least_gain * watts_per_gain
    assert limit.max_energy_w > 0.996 * limit.energy_bound_w


@pytest.mark.parametrize("key", SCHEMES)
def test_one_antenna_is_no_longer_in_two_places(key):
    users = [InfoUser(-8, 1), InfoUser(8, 1), EnergyUser(-2, 0)]
    scenario = shipped([2e-7], users=users, waveguide=Waveguide(antennas=1), access=[ACCESS[key]])
    (point,) = solved(scenario).points
    divided = goal_of(MaxMinRate(System.of(scenario), 2e-7), key).bound().value
    assert point.rate_bound_bps_hz - point.min_rate_bps_hz < 0.03
    if key != "tdma":  # its antenna moves between the slots, so dividing it gains little
        assert divided - point.min_rate_bps_hz > 0.03


@pytest.mark.parametrize(
    ("system_key", "split"),
    [("analog_array", [0, 0, 1.0]), ("pass", [1, 0, 1.0]), ("pass", [0, 4, 1.0]), ("pass", [0, 0, -1.0])],
)
def test_a_split_of_an_antenna_that_there_is_not_is_refused(system_key, split):
    objective = MaxMinRate(System.of(shipped(baselines=[AnalogArray()]), system_key), 0.0)
    with pytest.raises(Malformed):
        proved_bound(
            objective, SCHEMES["fdma"], {"kind": "one_placement", "split": ["antenna", *split], "parts": [{}, {}]}
        )
