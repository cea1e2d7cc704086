"""What the report says of the questions beyond the max-min rate."""

import re

import pytest

from passdsl import (
    FDMA,
    NOMA,
    EnergyUser,
    InfoUser,
    LeastPower,
    ParetoFront,
    Refined,
    Scenario,
    Waveguide,
)
from passdsl.units import nW
from tests.report.assembled import assembled, printed, prose, rate
from tests.support import solved

IUS, EUS = [InfoUser(-4, 5), InfoUser(4, 1)], [EnergyUser(-5, -3), EnergyUser(5, -3)]


def answer(users, study, access=(FDMA(),)):  # noqa: B008  (it is frozen)
    return solved(
        Scenario(users=users, study=study, access=access, waveguide=Waveguide(antennas=2), method=Refined(rounds=3))
    )


def limited_by(result):
    """The words after the last row's gap."""
    return re.findall(r"\d\.\d{3} ([A-Za-z][A-Za-z\d ]*)$", printed(result).split("Each user")[0], re.MULTILINE)[
        -1
    ].split()


def test_a_plain_sum_rate_gives_everything_to_one_user_and_says_so():
    text = prose(answer(IUS, ParetoFront(rate="sum")))
    assert "gives everything to one user (left out: IU1). To serve all, give each InfoUser a min_rate" in text


def test_least_power_is_limited_by_the_user_at_its_minimum_and_has_its_gap_in_db():
    result = answer([InfoUser(-4, 5, min_rate=1), IUS[1], EnergyUser(-5, -3, min_energy=nW(20)), EUS[1]], LeastPower())
    assert result.points[0].rates_bps_hz[0] > 1.1
    assert limited_by(result) == ["EU1"]
    stated = float(re.search(r"proved within ([\d.]+) dB of the optimum", prose(result))[1])
    ratio = result.points[0].transmit_power_w / result.points[0].transmit_power_bound_w
    assert 10 ** ((stated - 0.001) / 10) <= ratio <= 10 ** (stated / 10)


@pytest.mark.parametrize(("energy", "floor_nw", "named"), [("sum", 90, "floor"), ("min", 30, "EU2")])
def test_a_floor_on_the_total_is_not_put_down_to_one_user(energy, floor_nw, named):
    scenario = Scenario(users=[IUS[0], *EUS], study=ParetoFront(floors=[nW(floor_nw)], energy=energy))
    assert limited_by(assembled(scenario, lambda _: rate(9, energies_w=(6e-8, 3e-8)))) == [named]


def test_requirements_that_a_scheme_cannot_meet_are_not_blamed_on_the_floor():
    users = [InfoUser(-4, 5, min_rate=13), InfoUser(4, 1, min_rate=6.6), EUS[0]]
    text = prose(answer(users, ParetoFront(points=2), [FDMA(), NOMA()]))
    assert "only NOMA can meet the floor and the requirements" in text
    assert "none met" in text
