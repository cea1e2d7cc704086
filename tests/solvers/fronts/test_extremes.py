"""Scenarios at the edges of the arithmetic. A floating-point warning fails any test."""

import attrs
import pytest

from passdsl import (
    FDMA,
    TDMA,
    AnalogArray,
    EnergyUser,
    Evaluate,
    InfoUser,
    LogisticHarvester,
    ParetoFront,
    Scenario,
    Waveguide,
)
from passdsl.units import W, nW, uW
from tests.support import shipped, solved


def test_tdma_meets_a_floor_with_a_harvest_that_is_1e19_times_another():
    deaf = EnergyUser(-6, -5, harvester=LogisticHarvester(uW(1), 2.5e7, uW(2)))
    users, study = [InfoUser(8, 2), InfoUser(4, 3), EnergyUser(-5, -2), deaf], Evaluate([[-1], [1]], W(3.2e-27))
    (point,) = solved(Scenario(waveguide=Waveguide(antennas=1), users=users, access=[TDMA()], study=study)).points
    assert point.time_shares == pytest.approx((0.680, 0.320), abs=5e-4)
    assert point.min_rate_bps_hz == pytest.approx(5.766, abs=5e-4)


def test_a_placement_that_misses_the_floor_keeps_the_bound_for_those_that_meet_it():
    study = Evaluate([-9.9, -9.8, -9.7, -9.6], nW(40))
    guide, array = solved(shipped(access=[FDMA()], baselines=[AnalogArray()], study=study)).points
    assert (guide.status, guide.message[:21]) == ("infeasible", "At this placement EU2")
    assert guide.rate_bound_bps_hz == pytest.approx(9.574, abs=5e-4)
    assert array.min_rate_bps_hz == pytest.approx(8.787, abs=5e-4)


@pytest.mark.parametrize(
    "user",
    [
        EnergyUser(5, -3, harvester=LogisticHarvester(uW(1), 2e7, uW(10))),
        EnergyUser(-5, 0, z=2.7, harvester=LogisticHarvester(uW(2), 1e8, nW(10))),
    ],
    ids=["harvests 1e-79 W", "deep in saturation"],
)
def test_nothing_overflows_at_either_end_of_a_logistic_curve(user):
    scenario = shipped(users=[*shipped().users[:3], user], access=[FDMA()], study=ParetoFront(points=3))
    lowest, middle, _ = points = solved(scenario).points
    assert {point.status for point in points} == {"solved"}
    assert lowest.energy_floor_w < middle.energy_floor_w
    assert middle.rate_bound_bps_hz - middle.min_rate_bps_hz < 0.03


def test_a_guide_of_10_km_has_the_bounds_and_rates_of_one_of_200_m():
    scenario = shipped([1e-7, 3e-7])
    short, long = (solved(attrs.evolve(scenario, waveguide=Waveguide(length=m))).points for m in (200, 10_000))
    for one, other in zip(short, long, strict=True):
        assert other.rate_bound_bps_hz == pytest.approx(one.rate_bound_bps_hz, abs=2e-3)
        assert other.rate_bound_bps_hz - other.min_rate_bps_hz < 0.03
