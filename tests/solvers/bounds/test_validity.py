import itertools

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from passdsl import EqualCoupling, LinearHarvester, LogisticHarvester, ProportionalCoupling, Radio, Waveguide
from passdsl.models.access.registry import SCHEMES
from passdsl.models.objectives.largest_floor import LargestFloor
from passdsl.models.objectives.max_min_rate import MaxMinRate
from passdsl.models.objectives.weighted_amplitudes import WeightedAmplitudes
from passdsl.models.system import System
from passdsl.solvers.backends import conic
from passdsl.units import GHz, dBm, uW
from tests import oracle
from tests.support import at_floors, dropped, goal_of, shipped, solved


@pytest.mark.parametrize("antennas", [1, 2])
@pytest.mark.parametrize("seed", range(3))
def test_brute_force_lies_between_our_rate_and_our_bound(antennas, seed):
    guide = Waveguide(length=4, height=1, antennas=antennas)
    scenario = dropped(seed, spread=2, waveguide=guide, radio=Radio(GHz(1), dBm(-20)))
    grid = np.linspace(-2, 2, 801 if antennas == 1 else 201)
    placements = np.array([p for p in itertools.combinations(grid, antennas) if (np.diff(p) >= 0.15).all()])
    top_w = oracle.harvested_w(scenario, placements).min(0).max()
    result = solved(at_floors(scenario, 0.0, 0.5 * top_w, 0.9 * top_w))
    for point in result.points:
        best = oracle.best_of(scenario, point.scheme, placements, point.energy_floor_w)
        assert point.rate_bound_bps_hz >= best
        assert point.min_rate_bps_hz >= best * (1 - 2e-3)
    assert all(limit.energy_bound_w >= top_w for limit in result.limits)


@st.composite
def systems(draw, info=st.integers(1, 4), energy=st.integers(1, 3)):  # noqa: B008
    guide = Waveguide(
        height=draw(st.sampled_from([0.3, 3])),
        antennas=draw(st.integers(1, 6)),
        loss_db_per_m=draw(st.sampled_from([0, 0.08, 2])),
        coupling=draw(st.sampled_from([EqualCoupling(), ProportionalCoupling(0.4)])),
        keep_out=draw(st.sampled_from([[], [(-3, 2)]])),
        sites=draw(st.sampled_from([None, range(-10, 11)])),
    )
    radio = Radio(GHz(draw(st.floats(10, 60))), dBm(draw(st.floats(-40, 50))))
    scenario = dropped(draw(st.integers(0, 999)), draw(info), draw(energy), waveguide=guide, radio=radio)
    harvesters = st.sampled_from([LinearHarvester(), LogisticHarvester(uW(1), 5e6, uW(0.6))])
    users = [*scenario.info_users, *(attrs.evolve(user, harvester=draw(harvesters)) for user in scenario.energy_users)]
    return System.of(attrs.evolve(scenario, users=users))


def in_phase(goal, bound):
    """Designs near the relaxation's answer with every phase aligned. No real design tests a bound harder."""
    system, rng = goal.system, np.random.default_rng(0)
    for x in goal.relaxation.round(bound.starts[0].mixtures, 6, rng):
        gains = system.guide.phase_free_gains(system.rail.legal(x + 0.02 * rng.standard_normal(x.shape)))
        yield system.snr(gains), system.harvested(gains), gains


@given(systems(), st.sampled_from(list(SCHEMES)), st.floats(0, 0.99))
def test_no_design_exceeds_the_bounds_on_rate_and_energy(system, key, share):
    energy = goal_of(LargestFloor(system), key)
    top = energy.bound()
    for _, harvests, _ in in_phase(energy, top):
        assert (harvests @ top.starts[0].times).min() <= top.value
    goal = goal_of(MaxMinRate(system, share * top.value), key)
    bound = goal.bound()
    for snr, harvests, _ in in_phase(goal, bound):
        if key == "tdma":
            assert (
                oracle.tdma_rate(snr.diagonal(), harvests, goal.objective.floor_w * (share > 1e-6)) or 0
            ) <= bound.value
        elif harvests.min() >= goal.objective.floor_w:
            assert SCHEMES[key].best_rate(snr[:, 0]) <= bound.value


@given(systems(st.just(1), st.just(1)), st.floats(0, 1))
def test_no_design_exceeds_the_bound_on_the_weighted_sum(system, rho):
    goal = goal_of(WeightedAmplitudes(system, rho=rho), "fdma")
    bound = goal.bound()
    assert all(goal.objective.of_gains(gains[:, 0]) <= bound.value for *_, gains in in_phase(goal, bound))


@pytest.mark.parametrize("key", SCHEMES)
def test_a_bound_holds_however_wrong_the_conic_solver_is(key, fronts, monkeypatch):
    exact, rng = conic.Programme.minimise, np.random.default_rng(0)

    def sloppy(*arguments, **options):
        answer = exact(*arguments, **options)
        return conic.Answer(*(part * rng.uniform(0.5, 1.5, part.shape) for part in (answer.values, answer.duals)))

    monkeypatch.setattr(conic.Programme, "minimise", sloppy)
    system = System.of(shipped())
    for point in [p for p in fronts.points if p.scheme == key][::4]:
        assert goal_of(MaxMinRate(system, point.energy_floor_w), key).bound().value >= point.min_rate_bps_hz


def test_tdmas_bound_stays_close_where_the_floor_dictates_the_times():
    users = [
        attrs.evolve(u, x=x, y=y)
        for u, (x, y) in zip(shipped().users, [(-9, 4), (8, -1), (9, 1), (-7, -6)], strict=True)
    ]
    scenario = shipped(users=users, access=shipped().access[1:2])
    top_w = solved(at_floors(scenario, 0.0)).limits[0].energy_bound_w
    (point,) = solved(at_floors(scenario, 0.95 * top_w)).points
    assert max(point.time_shares) > 0.7
    assert point.rate_bound_bps_hz - point.min_rate_bps_hz < 0.25
