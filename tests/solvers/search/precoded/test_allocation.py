"""The best precoders for given positions, against a general semidefinite solver and against brute force."""

import math

import attrs
import numpy as np
import pytest
from scipy.optimize import differential_evolution

from benchmarks.guides_problems import drawn
from passdsl import RSMA, SDMA, TDMA, EnergyUser, Evaluate, InfoUser, LeastPower, Radio, Status
from passdsl.models.access.registry import scheme_of
from passdsl.models.objectives.largest_floor import LargestFloor
from passdsl.models.objectives.registry import objective_of
from passdsl.models.system import System
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.search.registry import search_for
from passdsl.units import W, dBm
from tests import guides_oracle
from tests.support import solved


def rows_for(scenario, seed=0):
    rng = np.random.default_rng(seed)
    return [np.sort(rng.uniform(-9, 9, guide.antennas)).tolist() for guide in scenario.guides]


def settled(scenario, rows, key="sdma", floor_w=0.0):
    """The value and the design. With a floor of None, for the largest floor."""
    system = System.of(scenario)
    objective = LargestFloor(system) if floor_w is None else objective_of(scenario, system, floor_w)
    goal = search_for(system, scenario.method, Ipopt()).goal(objective, scheme_of(system, key))
    design = goal.settle(system.transmitter.given([rows], goal.slots))
    return objective.value(design), design


def asking(scenario, min_rate=0, min_energy_w=0.0, **fields):
    users = [InfoUser(u.x, u.y, min_rate=min_rate) for u in scenario.info_users]
    users += [EnergyUser(u.x, u.y, min_energy=W(min_energy_w)) for u in scenario.energy_users]
    return attrs.evolve(scenario, users=users, **fields)


@pytest.mark.parametrize("noise_dbm", [-15, -45, -90])
@pytest.mark.parametrize(
    ("guides", "info", "energy", "share"), [(4, 2, 3, 0.8), (3, 3, 1, 0.5), (2, 3, 2, 0.5), (3, 2, 0, 0)]
)
def test_sdma_matches_a_general_semidefinite_solver(noise_dbm, guides, info, energy, share):
    scenario = drawn(guides, 2, info, energy, seed=guides + info, radio=Radio(noise=dBm(noise_dbm)))
    rows = rows_for(scenario)
    floor_w = share * settled(scenario, rows, floor_w=None)[0] if energy else 0.0
    rate = settled(scenario, rows, floor_w=floor_w)[0]
    assert rate == pytest.approx(guides_oracle.max_min_rate(scenario, rows, floor_w), rel=2e-6)


def test_the_least_power_matches_it_too():
    scenario = asking(drawn(4, 2, 2, 3, seed=1), min_rate=6, min_energy_w=1e-8, study=LeastPower())
    h = guides_oracle.channel(scenario, rows := rows_for(scenario))
    value, design = settled(scenario, rows)
    wanted_w = guides_oracle.least_power(h[:2] / math.sqrt(scenario.radio.noise.watts), [63.0] * 2, h[2:], [2e-8] * 3)
    assert scenario.radio.power.watts / value == pytest.approx(wanted_w, rel=1e-6)
    assert (design.rates_bps_hz >= 6 - 1e-8).all()


def test_energy_beams_serve_users_that_one_beam_cannot():
    """Six EUs on two guides: the best covariance has rank two here, and one beam gives less."""
    scenario = drawn(2, 1, 0, 6, seed=1)
    h = guides_oracle.channel(scenario, rows := rows_for(scenario))
    floor_w, design = settled(scenario, rows, floor_w=None)
    assert guides_oracle.least_power(h[:0], [], h, [2 * floor_w] * 6) == pytest.approx(10, rel=1e-6)
    tilt, turn = np.meshgrid(np.linspace(0, np.pi / 2, 300), np.linspace(0, 2 * np.pi, 600))
    one_beam = np.stack([np.cos(tilt), np.sin(tilt) * np.exp(1j * turn)], -1) @ h.T
    assert design.shares.precoders_sqrt_w.shape[1] == 2
    assert floor_w > 1.02 * 5 * (np.abs(one_beam) ** 2).min(-1).max()


def test_tdma_without_a_floor_is_maximum_ratio_in_each_slot():
    scenario = drawn(3, 2, 3, 1, seed=2)
    h = guides_oracle.channel(scenario, rows := rows_for(scenario))[:3]
    alone = np.log2(1 + scenario.radio.power.watts * (np.abs(h) ** 2).sum(1) / scenario.radio.noise.watts)
    assert settled(scenario, rows, "tdma")[0] == pytest.approx(1 / (1 / alone).sum(), rel=1e-7)


@pytest.mark.parametrize(("key", "rate"), [("rsma", "min"), ("rsma", "sum"), ("sdma", "sum")])
def test_what_is_not_convex_is_as_good_as_differential_evolution(key, rate):
    scenario = drawn(
        2, 2, 3, 0, seed=3, radio=Radio(noise=dBm(-45)), study=Evaluate(rows := [[-3, 2], [1, 5]], rate=rate)
    )
    h = guides_oracle.channel(scenario, rows) * math.sqrt(scenario.radio.power.watts / scenario.radio.noise.watts)

    def loss(parts):
        beams = (parts[:8] + 1j * parts[8:]).reshape(4, 2, -1) * np.array([1, 1, 1, key == "rsma"])[:, None, None]
        heard = np.abs(np.einsum("um,bmt->but", h, beams)) ** 2 / (np.abs(beams) ** 2).sum((0, 1))
        total = 1 + heard[:3].sum(0)
        private, common = np.log2(total / (total - heard[range(3), range(3)])), np.log2(1 + heard[3] / total).min(0)
        levels = (common + np.sort(private, 0).cumsum(0)) / np.arange(1, 4)[:, None]
        return -(levels.min(0) if rate == "min" else 3 * levels[-1])

    evolved = -differential_evolution(
        loss, [(-1, 1)] * 16, seed=0, maxiter=250, tol=0, vectorized=True, updating="deferred", polish=False
    ).fun
    assert evolved * (1 - 1e-6) <= settled(scenario, rows, key)[0] <= evolved * 1.05


@pytest.mark.parametrize("seed", range(4))
def test_rsma_is_never_under_sdma_at_given_positions(seed):
    scenario = drawn(2 + seed % 2, 2, 3, 2, seed, radio=Radio(noise=dBm(-25 - 20 * seed)))
    floor_w = 0.2 * seed * settled(scenario, rows := rows_for(scenario, seed), floor_w=None)[0]
    assert settled(scenario, rows, "rsma", floor_w)[0] >= settled(scenario, rows, "sdma", floor_w)[0] > 0


def test_a_placement_just_short_of_its_floor_is_proved_infeasible():
    scenario = drawn(3, 2, 2, 2, seed=4, access=[SDMA(), RSMA(), TDMA()])
    top_w = settled(scenario, rows := rows_for(scenario), floor_w=None)[0]
    for share, status in ((0.98, Status.SOLVED), (1.02, Status.INFEASIBLE)):
        points = solved(attrs.evolve(scenario, study=Evaluate(rows, floor=W(share * top_w)))).points
        assert [point.status for point in points] == [status] * 3


def test_a_shortfall_is_stated_under_the_best_time_shares():
    scenario = drawn(2, 2, 2, 0, seed=5, access=[TDMA()])
    rate = settled(scenario, rows := rows_for(scenario), "tdma")[0]
    (point,) = solved(asking(scenario, min_rate=1.1 * rate, study=Evaluate(rows))).points
    assert point.status == Status.INFEASIBLE
    assert f"at most 91% of it: {rate:.4g} bit/s/Hz" in point.message
