import attrs
import numpy as np
import pytest

from benchmarks.problems import data, known_points
from passdsl import FDMA, NOMA, TDMA, EnergyUser, InfoUser, ParetoFront, Scenario, Waveguide, WeightedSum
from tests import oracle
from tests.support import at_floors, dropped, peer_scenario, shipped, solved


def test_the_reference_points_are_reached_and_certified():
    pairs = [(solved(scenario).points[0], known["best_known_rate_bps_hz"]) for scenario, known in known_points()]
    assert [point.status for point, _ in pairs] == ["solved"] * 54
    short = [best - point.min_rate_bps_hz for point, best in pairs]
    gaps = [point.rate_bound_bps_hz - point.min_rate_bps_hz for point, _ in pairs]
    assert np.median(short) <= 0.003
    assert max(short) <= 0.03
    assert np.median(gaps) <= 0.02
    assert max(gaps) <= 0.25
    assert all(point.rate_bound_bps_hz >= best - 5e-6 for point, best in pairs)  # the rates are listed to five decimals


@pytest.mark.parametrize("case", [c for c in data("peers") if "peer_rate_bps_hz" in c], ids=lambda case: case["name"])
def test_one_user_gets_at_least_what_other_groups_reach(case):
    (point,) = solved(peer_scenario(case)).points
    assert point.min_rate_bps_hz >= case["peer_rate_bps_hz"]


@pytest.mark.parametrize("antennas", [1, 32, 64])
def test_one_user_gets_the_rate_of_antennas_a_guided_wavelength_apart_and_in_phase(antennas):
    scenario = Scenario(waveguide=Waveguide(antennas=antennas), users=[InfoUser(2.5, -4)])
    wavelength = scenario.radio.wavelength
    offsets = (np.arange(antennas) - (antennas - 1) / 2) * wavelength / 1.4
    snr = 1e13 * (wavelength / 4 / np.pi) ** 2 / antennas * (1 / np.hypot(offsets, 5)).sum() ** 2
    assert solved(scenario).points[0].min_rate_bps_hz == pytest.approx(np.log2(1 + snr), rel=1e-6)


def test_the_main_job_gives_three_falling_fronts_with_points_where_they_bend(fronts):
    by_scheme = {key: [p for p in fronts.points if p.scheme == key] for key in ("fdma", "tdma", "noma")}
    for points in by_scheme.values():
        assert [point.status for point in points] == ["solved"] * 20
        floors, rates = zip(*((p.energy_floor_w, p.min_rate_bps_hz) for p in points), strict=True)
        assert list(floors) == sorted(set(floors))
        assert list(rates) == sorted(rates, reverse=True)
    fdma, tdma = ([point.energy_floor_w for point in by_scheme[key]] for key in ("fdma", "tdma"))
    assert tdma[-1] > 1.15 * fdma[-1]
    assert sum(floor > 0.7 * fdma[-1] for floor in fdma) > 12  # it is flat below that
    assert all(limit.max_energy_w > 0.995 * limit.energy_bound_w for limit in fronts.limits)


def test_the_price_of_energy_is_the_slope_of_the_front():
    low, middle, high = solved(shipped([2.2e-7, 2.7e-7, 3.2e-7], access=[NOMA()])).points
    slope = (low.min_rate_bps_hz - high.min_rate_bps_hz) / 1e-7
    assert middle.energy_price_bps_hz_per_w == pytest.approx(slope, rel=0.15)


def test_a_floor_out_of_reach_is_listed_with_its_limiting_user():
    users = [InfoUser(0, 2), EnergyUser(1, 1), EnergyUser(2, 9, name="Far")]
    beyond, met = solved(at_floors(Scenario(users=users), 1e-6, 1e-8)).points
    assert (beyond.status, beyond.limiting_energy_user, met.status) == ("infeasible", 1, "solved")
    assert "Far can harvest at most 161.4 nW" in beyond.message  # ζ P η N / (9² + 3²), rounded up


def test_a_floor_between_the_best_design_and_the_bound_is_not_called_infeasible():
    scenario = dropped(0, energy=8, access=[FDMA()], study=ParetoFront(2))
    (limit,) = solved(scenario).limits
    assert limit.max_energy_w < 0.99 * limit.energy_bound_w  # four antennas cannot be in phase for eight users
    assert solved(at_floors(scenario, 0.999 * limit.energy_bound_w)).points[0].status == "not_found"


def test_with_one_kind_of_user_the_front_is_one_point():
    assert [p.min_energy_w for p in solved(dropped(1, energy=0)).points] == [None] * 3
    scenario = Scenario(users=[EnergyUser(0, 4)])
    (point,) = solved(scenario).points
    assert point.min_rate_bps_hz is None
    assert point.min_energy_w == pytest.approx(4 * oracle.harvested_w(scenario, [0.0])[0], rel=1e-4, abs=0)


def test_weighted_sums_come_close_to_their_bounds():
    for point in solved(dropped(3, 1, 1, study=WeightedSum())).points:
        assert point.weighted_sum_per_m > 0.998 * point.weighted_sum_bound_per_m


def test_one_seed_gives_one_result_whatever_was_solved_before():
    scenario = dropped(4, study=ParetoFront(3))
    first = solved(scenario)
    solved(attrs.evolve(scenario, seed=5))
    assert solved(scenario).to_json() == first.to_json()


def test_many_noma_users_get_a_design_and_a_useful_bound():
    (point,) = solved(dropped(5, 14, 0, access=[NOMA()])).points
    assert point.min_rate_bps_hz > 0.95 * point.rate_bound_bps_hz


def test_near_the_largest_floor_the_rate_is_still_sought():
    """The design that harvests most leaves the information users some 4 bit/s/Hz under the bound."""
    scenario = shipped(waveguide=Waveguide(antennas=40), access=[FDMA()], study=ParetoFront(points=2))
    top = solved(scenario).points[-1]
    assert top.rate_bound_bps_hz - top.min_rate_bps_hz < 1


def test_the_last_floor_under_tdma_gets_a_thorough_search():
    """The design for the largest floor is no close neighbour. Taken for one, it left half the rate unfound."""
    scenario = shipped(waveguide=Waveguide(antennas=16), access=[TDMA()], study=ParetoFront(points=2), seed=2)
    last = solved(scenario).points[-1]
    assert last.min_rate_bps_hz > 0.95 * last.rate_bound_bps_hz
