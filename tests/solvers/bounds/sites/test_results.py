"""Whole results on sites, from `solve` to `verify`."""

import itertools
import json

import attrs
import numpy as np
import pytest

from passdsl import (
    FDMA,
    NOMA,
    TDMA,
    EnergyUser,
    InfoUser,
    LogisticHarvester,
    ParetoFront,
    RandomUsers,
    Scenario,
    Waveguide,
    WeightedSum,
)
from passdsl.models import verify
from passdsl.models.objectives.max_min_rate import MaxMinRate
from passdsl.models.system import System
from passdsl.units import dBm, nW, uW
from tests import oracle
from tests.models.proofs.sites.brute_force import every_placement, gains_of, random_scenario, two_slots_reach
from tests.support import at_floors, dropped, shipped, solved

FIVE_SITES = [-8, -4, 0, 4, 8]


def is_optimal(point):
    return point.rate_bound_bps_hz <= point.min_rate_bps_hz * (1 + 1e-6)


@pytest.mark.parametrize(("seed", "sites", "antennas"), [(0, 16, 6), (1, 16, 3), (2, 10, 5), (3, 12, 4), (4, 6, 6)])
def test_on_few_sites_the_result_equals_exhaustive_search(seed, sites, antennas):
    places = np.sort(np.random.default_rng(seed).uniform(-10, 10, sites))
    guide = Waveguide(antennas=antennas, sites=places, loss_db_per_m=0.08 * (seed % 2))
    scenario = dropped(seed, waveguide=guide)
    if seed == 3:
        rectifier = LogisticHarvester(uW(1), 3e6, uW(0.5))
        harvesting = [attrs.evolve(user, harvester=rectifier) for user in scenario.energy_users]
        scenario = attrs.evolve(scenario, users=[*scenario.info_users, *harvesting])
    placements = np.array([p for p in itertools.combinations(places, antennas) if np.diff(p).min() > 0.00536])
    top_w = oracle.harvested_w(scenario, placements).min(0).max()
    for point in solved(at_floors(scenario, 0.0, 0.6 * top_w, 0.97 * top_w, 1.05 * top_w)).points:
        best = oracle.best_of(scenario, point.scheme, placements, point.energy_floor_w)
        if best == -np.inf:
            assert point.status == "infeasible"
        else:
            assert point.min_rate_bps_hz == pytest.approx(best, rel=1e-6)
            assert point.rate_bound_bps_hz == pytest.approx(best, rel=1e-6)


def test_many_sites_and_antennas_are_solved():
    sites = np.linspace(-10, 10, 200)
    (point,) = solved(shipped([1e-6], waveguide=Waveguide(antennas=32, sites=sites), access=[FDMA()])).points
    assert set(point.positions_m[0]) <= set(sites)
    assert point.min_rate_bps_hz > 0.9 * point.rate_bound_bps_hz


@pytest.mark.parametrize("seed", range(12))
def test_tdma_equals_brute_force_at_floors_from_1e_30_watts_with_mixed_harvesters(seed):
    rng = np.random.default_rng(seed)
    scenario = random_scenario(rng, energy=2 + seed % 2, antennas=1 + seed % 3, plain=True)
    system, gains = System.of(scenario), gains_of(scenario, every_placement(scenario))
    top_w = system.harvested(gains).max(1).min()
    floors_w = {1e-30, *10 ** rng.uniform(-30, -7, 3), *np.maximum(top_w * rng.uniform(0.1, 1, 3), 1e-30)}
    for point in solved(at_floors(attrs.evolve(scenario, access=[TDMA()]), *sorted(floors_w))).points:
        objective = MaxMinRate(system, point.energy_floor_w)
        assert point.status == ("solved" if two_slots_reach(objective, gains, 0) else "infeasible")
        if point.status == "solved":
            assert two_slots_reach(objective, gains, point.min_rate_bps_hz * (1 - 1e-6))
            assert not two_slots_reach(objective, gains, point.rate_bound_bps_hz)
            assert is_optimal(point)


def test_a_floor_1e16_times_under_the_harvest_costs_tdma_nothing():
    users = [InfoUser(6, -5), InfoUser(-6, -3), EnergyUser(-6, 3), EnergyUser(7, 1)]
    guide, study = Waveguide(antennas=2, sites=FIVE_SITES), ParetoFront(floors=[dBm(-200)])
    (point,) = solved(Scenario(waveguide=guide, users=users, access=[TDMA()], study=study)).points
    assert point.min_rate_bps_hz == pytest.approx(9.4590, abs=5e-5)
    assert is_optimal(point)


def test_the_largest_floor_is_right_when_one_harvester_gives_1e18_times_another():
    feeble = LogisticHarvester(uW(1), 2.5e7, uW(2))
    users = [InfoUser(7, 2), InfoUser(0, -3), EnergyUser(-4, -5), EnergyUser(-8, -5, harvester=feeble)]
    guide, study = Waveguide(antennas=1, sites=FIVE_SITES), ParetoFront(points=2)
    (limit,) = solved(Scenario(waveguide=guide, users=users, access=[TDMA()], study=study)).limits
    assert limit.energy_bound_w / 3.994e-26 == pytest.approx(1, rel=2e-4)
    assert limit.max_energy_w / limit.energy_bound_w == pytest.approx(1, rel=1e-6)


def test_64_slots_with_64_harvesters_on_19900_placements_are_solved():
    guide, study = Waveguide(antennas=2, sites=np.arange(200) / 10 - 10), ParetoFront(floors=[nW(1)])
    users = RandomUsers(info=64, energy=64, drops=1)
    (point,) = solved(Scenario(users=users, waveguide=guide, access=[TDMA()], study=study)).points
    assert point.min_rate_bps_hz == pytest.approx(0.2947, abs=5e-5)
    assert is_optimal(point)


@pytest.mark.parametrize(("info", "energy", "antennas", "sites"), [(3, 3, 3, 50), (4, 2, 4, 27)])
def test_tdma_is_proved_for_more_slots_on_nearly_20000_placements(info, energy, antennas, sites):
    guide = Waveguide(antennas=antennas, sites=np.linspace(-10, 10, sites))
    points = solved(dropped(5, info, energy, waveguide=guide, access=[TDMA()], study=ParetoFront(points=4))).points
    assert [is_optimal(point) for point in points] == [True] * 4


def test_weighted_amplitudes_equal_exhaustive_search():
    guide = Waveguide(antennas=3, sites=np.linspace(-10, 10, 30))
    scenario = dropped(1, 1, 1, waveguide=guide, study=WeightedSum([0, 0.4, 1]))
    info, energy = np.sqrt(3 * gains_of(scenario, every_placement(scenario)))
    for point in solved(scenario).points:
        best = (point.rho * info + (1 - point.rho) * energy).max()
        assert (point.weighted_sum_per_m, point.weighted_sum_bound_per_m) == pytest.approx((best, best), rel=1e-6)


def test_a_front_on_four_million_placements_is_proved():
    guide = Waveguide(antennas=4, sites=np.linspace(-10, 10, 101))
    result = solved(shipped(waveguide=guide, access=[FDMA(), NOMA()], study=ParetoFront(points=6)))
    assert [is_optimal(point) for point in result.points] == [True] * 12
    assert [limit.energy_bound_w / limit.max_energy_w for limit in result.limits] == pytest.approx([1, 1], rel=1e-6)


def test_6e13_placements_are_proved_by_small_certificates_that_verify_runs_again():
    result = solved(shipped([4.7e-7], waveguide=Waveguide(antennas=8, sites=np.linspace(-10, 10, 201))))
    for point in result.points:
        assert is_optimal(point)
        assert len(json.dumps(point.certificate)) < 300
    for index, point in enumerate(result.points):
        lower = point.min_rate_bps_hz * (1 - 1e-5)
        edited = attrs.evolve(point, certificate=point.certificate | {"value": lower * 0.999}, rate_bound_bps_hz=lower)
        assert verify(attrs.evolve(result, points=(*result.points[:index], edited, *result.points[index + 1 :])))
