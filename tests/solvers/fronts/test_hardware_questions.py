"""The other questions on real hardware: sites, and placement error with and without a confidence."""

import attrs
import numpy as np
import pytest

from passdsl import FDMA, NOMA, TDMA, EnergyUser, InfoUser, LeastPower, MeasuredHarvester, ParetoFront, Waveguide
from passdsl.units import nW
from tests import exhaustive, oracle
from tests.questions import STUDIES, random_question, value_and_bound, with_floors
from tests.support import shipped, solved

ERROR_M = 3e-4
RECTIFIER = MeasuredHarvester(nW([200, 600, 2000]), nW([20, 300, 900]))
USERS = [InfoUser(-4, 5, min_rate=3), InfoUser(4, 5, min_rate=5), EnergyUser(-5, -3, harvester=RECTIFIER)]


@pytest.mark.parametrize(("seed", "study"), list(enumerate(STUDIES)))
def test_on_sites_every_question_gets_its_proved_optimum(seed, study):
    guide = Waveguide(length=4, height=1.5, antennas=2, sites=np.linspace(-2, 2, 7), loss_db_per_m=0.5)
    scenario = random_question(seed, study, guide=guide)
    grid = exhaustive.everything_received_w(scenario, "pass", 0)
    floor_w = 0.8 * max(exhaustive.Question(scenario, largest_floor=True).best("fdma", grid), 0)
    for point in solved(with_floors(scenario, floor_w)).points:
        best = exhaustive.Question(scenario, point.energy_floor_w).best(point.scheme, grid)
        assert value_and_bound(scenario, point) == pytest.approx((best, best), rel=1e-5)


def shaken_harvests_w(scenario, point):
    """Of shape (EUs, samples), at the point's own power."""
    errors = np.random.default_rng(7).normal(0, ERROR_M, (20_000, *np.shape(point.positions_m)))
    spent = (point.transmit_power_w or scenario.radio.power.watts) / scenario.radio.power.watts
    received = (spent * oracle.received_w(scenario, user, point.positions_m + errors) for user in scenario.energy_users)
    outputs_w = [oracle.output_w(user.harvester, p) for user, p in zip(scenario.energy_users, received, strict=True)]
    return np.array(outputs_w) @ (point.time_shares or [1])


@pytest.mark.parametrize("access", [FDMA(), TDMA()], ids=lambda access: access.key)
def test_a_least_power_is_shaken_at_that_power(access):
    users = [*USERS, EnergyUser(5, -3, min_energy=nW(50))]
    scenario = shipped(waveguide=Waveguide(placement_error=ERROR_M), users=users, access=[access], study=LeastPower())
    (point,) = solved(scenario).points
    harvests_w, spread = shaken_harvests_w(scenario, point), point.placement_error
    assert point.transmit_power_w < scenario.radio.power.watts / 5
    assert spread.floor_probability == pytest.approx((harvests_w[1] >= 5e-8).mean(), abs=0.02)
    assert spread.mean_rate_bps_hz < point.min_rate_bps_hz


@pytest.mark.parametrize("access", [NOMA(), TDMA()], ids=lambda access: access.key)
def test_a_confidence_covers_the_weighted_sum_and_each_minimum(access):
    users = [*USERS, EnergyUser(5, -3, weight=2, min_energy=nW(100))]
    study = ParetoFront(floors=[nW(1000)], confidence=0.9, rate="sum", energy="sum")
    scenario = shipped(waveguide=Waveguide(placement_error=ERROR_M), users=users, access=[access], study=study)
    (point,) = solved(scenario).points
    harvests_w = shaken_harvests_w(scenario, point)
    chance = (([1, 2] @ harvests_w >= 1e-6) & (harvests_w[1] >= 1e-7)).mean()
    assert chance >= 0.9
    assert point.placement_error.floor_probability == pytest.approx(chance, abs=0.02)
    plain = solved(attrs.evolve(scenario, study=attrs.evolve(study, confidence=None))).points[0]
    assert point.objective_bps_hz <= plain.objective_bound_bps_hz
