"""Whole solves on several guides. `solved` verifies every figure and certificate too."""

import math

import attrs
import numpy as np
import pytest

from benchmarks.guides_problems import drawn, known_points, peer_cases, peer_scenario
from passdsl import (
    RSMA,
    SDMA,
    TDMA,
    DigitalArray,
    EnergyUser,
    InfoUser,
    LeastPower,
    LogisticHarvester,
    MeasuredHarvester,
    ParallelGuides,
    ParetoFront,
    ProportionalCoupling,
    Radio,
    RandomUsers,
    Refined,
    Scenario,
    Status,
    Sweep,
    Waveguide,
)
from passdsl.solvers import solve
from passdsl.units import W, dBm, uW
from tests import guides_oracle
from tests.support import solved

QUICK = Refined(rounds=1, restarts=6)
NO_FLOOR = ParetoFront(floors=[W(0)])


def gap(point):
    return point.objective_bound_bps_hz - point.objective_bps_hz


@pytest.mark.parametrize("index", [2, 17])
def test_a_reference_point_is_reached_and_its_figures_are_the_oracles(index):
    scenario, known = known_points()[index]
    (point,) = solved(scenario).points
    assert point.min_rate_bps_hz > known["best_known_rate_bps_hz"] - 0.05
    h, count = guides_oracle.channel(scenario, point.guide_positions_m[0]), len(scenario.info_users)
    heard = np.abs(h @ (np.array(point.precoders_sqrt_w[0]) @ [1, 1j]).T) ** 2
    signal = heard[range(count), range(count)]
    sinr = signal / (scenario.radio.noise.watts + heard[:count].sum(1) - signal)
    np.testing.assert_allclose(point.rates_bps_hz, np.log2(1 + sinr), rtol=1e-7)
    np.testing.assert_allclose(point.energies_w, 0.5 * heard[count:].sum(1), rtol=1e-9)


@pytest.mark.parametrize("case", peer_cases("optimiser"), ids=lambda case: case["name"])
def test_other_groups_optimisers_are_matched(case):
    (point,), theirs = solve(peer_scenario(case)).points, case["expected"]
    if "power_w" in theirs:
        assert point.transmit_power_w <= theirs["power_w"] * (1 + 1e-7)
    else:
        assert point.objective_bps_hz >= theirs.get("sum_rate_bps_hz", theirs.get("min_rate_bps_hz"))


def test_rsma_escapes_the_limit_that_interference_sets_on_sdma():
    """Three IUs on two guides have Σ γ / (1 + γ) < 2, so γ < 2. RSMA's rates grow as half of log SNR."""
    scenario = drawn(2, 2, 3, 1, seed=0, access=[RSMA(), SDMA()], study=ParetoFront(floors=uW([0, 0.1])), method=QUICK)
    rates = {(p.scheme, p.energy_floor_w > 0): p.min_rate_bps_hz for p in solved(scenario).points}
    for floored in (False, True):
        assert math.log2(3) - 0.01 < rates["sdma", floored] < math.log2(3)
        assert rates["rsma", floored] > 8


def test_rsma_is_never_under_sdma_on_a_front():
    scenario = drawn(2, 2, 2, 1, seed=1, access=[RSMA(), SDMA()], study=ParetoFront(floors=uW([0, 0.15])), method=QUICK)
    rates = np.reshape([point.min_rate_bps_hz for point in solved(scenario).points], (2, -1))
    assert (rates[0] >= rates[1]).all()


@pytest.mark.parametrize("access", [SDMA(), TDMA()])
def test_at_low_snr_the_sum_rate_finds_the_iu_that_the_floor_favours(access):
    """IU1 is better off alone. But the guides must gather at the EU, and IU2 stands beside it."""
    users = [InfoUser(-8, 0), InfoUser(8, 2.2), EnergyUser(8, 2)]
    guides, radio = [Waveguide(y=y, antennas=2) for y in (-1, 1)], Radio(noise=dBm(-20))
    study = ParetoFront(floors=uW([0, 1]), rate="sum")
    free, floored = solved(
        Scenario(waveguide=guides, users=users, radio=radio, access=[access], study=study, method=QUICK)
    ).points
    snr_at_one_metre = 10 * (radio.wavelength / (4 * math.pi)) ** 2 / 1e-5
    alone = [math.log2(1 + snr_at_one_metre * sum(2 / (9 + (y - u.y) ** 2) for y in (-1, 1))) for u in users]
    assert free.objective_bps_hz > 0.99 * alone[0]
    assert floored.objective_bps_hz > 0.99 * alone[1]


def test_the_least_power_inverts_the_rate():
    scenario = drawn(3, 2, 2, 1, seed=2, access=[SDMA(), TDMA()], study=ParetoFront(floors=uW([0.1])), method=QUICK)
    for point, access in zip(solved(scenario).points, scenario.access, strict=True):
        users = [attrs.evolve(user, min_rate=point.min_rate_bps_hz) for user in scenario.info_users]
        users += [attrs.evolve(user, min_energy=uW(0.1)) for user in scenario.energy_users]
        asked = attrs.evolve(scenario, users=users, access=[access], study=LeastPower(), radio=Radio(power=W(20)))
        (least,) = solved(asked).points
        assert least.transmit_power_bound_w <= 10
        assert least.transmit_power_w == pytest.approx(10, rel=0.05)


@pytest.mark.parametrize(("info", "energy"), [(0, 2), (1, 1), (2, 0)])
def test_every_scheme_serves_few_users(info, energy):
    fields = {"access": [SDMA(), RSMA(), TDMA()], "baselines": [DigitalArray()], "method": QUICK}
    result = solved(drawn(2, 2, info, energy, seed=3, study=ParetoFront(floors=[W(1e-9 if energy else 0)]), **fields))
    assert {point.status for point in result.points} == {Status.SOLVED}
    assert all(gap(point) < 0.6 for point in result.points if info)
    assert all(point.limiting_info_user in (*range(info), None) for point in result.points)


@pytest.mark.parametrize(
    "harvester",
    [LogisticHarvester(uW(1), 3e6, uW(0.8)), MeasuredHarvester(uW([0.3, 1, 4]), uW([0.03, 0.4, 1.5]))],
    ids=["logistic", "measured"],
)
def test_unlike_guides_meet_a_weighted_sum_of_curved_harvesters(harvester):
    guides = [
        Waveguide(y=-4, antennas=2, sites=np.linspace(-10, 10, 21)),
        Waveguide(x=-5, length=10, antennas=2, keep_out=[(-7, -2)], loss_db_per_m=0.2),
        Waveguide(x=5, length=10, antennas=3, coupling=ProportionalCoupling(0.4)),
    ]
    users = [InfoUser(-4, 3, weight=2), InfoUser(4, 3, min_rate=12)]
    users += [EnergyUser(-5, -3, harvester=harvester), EnergyUser(5, -2, harvester=harvester, weight=2)]
    study = ParetoFront(floors=uW([0.5]), energy="sum")
    (point,) = solved(Scenario(waveguide=guides, users=users, access=[SDMA()], study=study, method=QUICK)).points
    assert point.status == Status.SOLVED
    assert gap(point) < 0.6


def test_under_placement_error_the_precoders_are_retuned():
    """Kept precoders would lose their nulls: at 20 µm the SINR would fall from 55 dB to under 40."""
    guides = ParallelGuides(3, 12, Waveguide(antennas=2, placement_error=2e-5))
    scenario = attrs.evolve(drawn(3, 2, 2, 0, seed=4, study=NO_FLOOR, method=QUICK), waveguide=guides)
    (point,) = solved(scenario).points
    assert point.min_rate_bps_hz - 0.1 < point.placement_error.mean_rate_bps_hz < point.min_rate_bps_hz


def test_drops_and_sweeps_give_the_same_result_with_workers(tmp_path):
    scenario = Scenario(
        waveguide=ParallelGuides(2, 12, Waveguide(antennas=1)),
        users=RandomUsers(2, 0, 2),
        access=[SDMA()],
        study=NO_FLOOR,
        sweep=Sweep(fields={"waveguide.count": [2, 3]}),
        method=QUICK,
    )
    result = solved(scenario)
    assert {len(point.guide_positions_m[0]) for point in result.points} == {2, 3}
    assert solve(scenario, jobs=2, out=tmp_path).points == result.points
