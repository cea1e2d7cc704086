import numpy as np
import pytest

from passdsl import FDMA, EnergyUser, InfoUser, Paper, ParetoFront, Scenario, Waveguide, WeightedSum
from passdsl.solvers import solve
from passdsl.solvers.backends import ipopt
from passdsl.solvers.search.pso import PSO
from tests.support import shipped, solved

SMALL_SWARM = Paper(particles=40, steps=30)


def test_the_swarm_finds_the_peak_of_a_function_with_many():
    rng = np.random.default_rng(0)
    swarm = PSO(lambda p: (np.cos(4 * (p - 1.5)) - (p - 1.5) ** 2).sum(1), *rng.uniform(-5, 5, (2, 200, 2)))
    swarm.fly(Paper(steps=100), rng)
    np.testing.assert_allclose(swarm.best, 1.5, rtol=1e-4)


def test_full_settings_reach_the_expected_rates_with_monotone_histories():
    points = solved(shipped([5e-8], method=Paper())).points
    for point in points:
        assert point.min_rate_bps_hz >= {"fdma": 9.4, "noma": 9.4, "tdma": 9.8}[point.scheme]
        assert list(point.history_bps_hz) == sorted(point.history_bps_hz)
        assert point.history_bps_hz[-1] == pytest.approx(point.min_rate_bps_hz, rel=1e-12)


@pytest.mark.parametrize("antennas", [2, 4, 8])
@pytest.mark.parametrize("places", [((-4, 5), (5, -3)), ((-9.9, 1), (9.9, 2)), ((1, 7), (2, -1))])
def test_two_stages_reach_95_percent_of_the_phase_free_bound(antennas, places):
    users, guide = [InfoUser(*places[0]), EnergyUser(*places[1])], Waveguide(antennas=antennas)
    x = np.linspace(-10, 10, 20001)
    inverse = [1 / np.sqrt((x - user.x) ** 2 + user.y**2 + 9) for user in users]
    for point in solved(Scenario(waveguide=guide, users=users, study=WeightedSum(), method=Paper())).points:
        phase_free = antennas * (point.rho * inverse[0] + (1 - point.rho) * inverse[1]).max()
        assert point.weighted_sum_bound_per_m == pytest.approx(phase_free, rel=1e-4)
        assert point.weighted_sum_per_m >= 0.95 * point.weighted_sum_bound_per_m
        assert list(point.history_per_m) == sorted(point.history_per_m)


def test_one_seed_gives_one_result():
    first, again, other = (solved(shipped(method=SMALL_SWARM, study=ParetoFront(3), seed=seed)) for seed in (1, 1, 2))
    assert first == again
    assert first.points != other.points


def test_antennas_stay_out_of_zones():
    guide = Waveguide(keep_out=[(-6, 6)])
    (point,) = solved(shipped([1e-8], method=SMALL_SWARM, waveguide=guide, access=[FDMA()])).points
    assert min(map(abs, point.positions_m[0])) >= 6


def test_a_solver_that_stops_early_has_failed(monkeypatch):
    monkeypatch.setitem(ipopt._OPTIONS, "max_iter", 1)
    points = solve(shipped([1e-8], method=SMALL_SWARM)).points
    assert {point.status for point in points} == {"failed"}
    assert "maximum iterations exceeded" in points[0].message
