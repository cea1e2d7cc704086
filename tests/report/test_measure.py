"""Each question has its own name, value, bound and sense."""

import math

import pytest

from passdsl import EnergyUser, InfoUser, LeastPower, ParetoFront, Sweep, WeightedSum
from passdsl.report.labels import Scale
from passdsl.report.series import at_one_floor, by_question, placements_of, series_of
from passdsl.units import nW
from tests.report.assembled import INFEASIBLE, NEEDY, THREE_GUIDES, USERS, assembled, power, rate, room

HEAVY_IU = [InfoUser(-4, 5, weight=2), *USERS[1:]]
HEAVY_EU = [*USERS[:3], EnergyUser(5, -3, weight=4)]
STORED = {"min_rate_bps_hz": 3.0, "objective_bps_hz": 7.0, "objective_bound_bps_hz": 7.5}


@pytest.mark.parametrize(
    ("scenario", "figures", "title", "value", "gap"),
    [
        (room(10), rate(3, 3.25), "Min. rate (bit/s/Hz)", 3, 0.25),
        (room(10, users=HEAVY_IU), STORED, "Min. rate / weight (bit/s/Hz)", 7, 0.5),
        (room(study=ParetoFront(1, rate="sum")), STORED, "Sum rate (bit/s/Hz)", 7, 0.5),
        (room(users=HEAVY_IU, study=ParetoFront(1, rate="sum")), STORED, "Weighted sum rate (bit/s/Hz)", 7, 0.5),
        (room(users=NEEDY, study=LeastPower()), power(0.25, 0.2), "Transmit power (mW)", 0.25, 10 * math.log10(1.25)),
        (room(users=USERS[1:3], study=WeightedSum([0.5])), rate(3, 3.25), "Min. rate (bit/s/Hz)", 3, 0.25),
        (room(users=USERS[2:]), {"energies_w": (3e-8, 5e-8)}, "Min. harvested power (nW)", 3e-8, 6e-8),
    ],
)
def test_a_question_has_its_title_value_and_gap(scenario, figures, title, value, gap):
    series = series_of(assembled(scenario, lambda _: figures, ceiling_w=9e-8))[0]
    measure, (point,) = series.measure, series.points
    assert measure.title == title
    assert (measure.of(point), measure.gap(point)) == pytest.approx((value, gap), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("rule", "axis", "harvested_w"),
    [("min", "Floor on the min. harvested power / weight", 2e-8), ("sum", "Floor on the weighted total", 35e-8)],
)
def test_the_floor_refers_to_the_weighted_harvest(rule, axis, harvested_w):
    scenario = room(users=HEAVY_EU, study=ParetoFront(floors=[nW(1)], energy=rule))
    series = series_of(assembled(scenario, lambda _: rate(3, energies_w=(3e-8, 8e-8))))[0]
    assert series.measure.energy_axis.startswith(axis)
    assert series.measure.harvested(series.points[0]) == pytest.approx(harvested_w, rel=1e-12, abs=0)


def test_swept_weights_are_taken_case_by_case():
    scenario = room(1, sweep=Sweep(fields={"users.EU2.weight": [1, 4]}))
    series = series_of(assembled(scenario, lambda _: rate(3, energies_w=(3e-8, 8e-8))))
    assert [each.measure.harvested(each.points[0]) for each in series[::3]] == [3e-8, 2e-8]


def test_cases_that_ask_different_questions_are_kept_apart():
    scenario = room(1, sweep=Sweep(fields={"study.rate": ["min", "sum"]}))
    groups = by_question(series_of(assembled(scenario, lambda _: STORED)))
    assert [(len(group), group[0].measure.name) for group in groups] == [(3, "Min. rate"), (3, "Sum rate")]


def test_between_points_a_design_holds_downwards_and_a_bound_upwards():
    figures = {1e-8: rate(9, 9.1), 2e-8: rate(8, 8.2), 3e-8: INFEASIBLE}
    series = series_of(assembled(room(20, 10, 30), lambda point: figures[point.energy_floor_w]))[0]
    ranges = [series.range_at(floor_w) for floor_w in (0, 1.5e-8, 2e-8, 2.5e-8, 4e-8)]
    never = -float("inf")
    assert ranges == [(9, -never), (8, 9.1), (8, 8.2), (never, 8.2), (never, never)]


def test_placements_are_compared_at_a_floor_that_all_have(fronts):
    where, designs = at_one_floor(series_of(fronts))
    (floor_w,) = {point.energy_floor_w for _, point in designs}
    assert len(designs) == 3
    assert floor_w > 0
    assert where == f"floor {floor_w * 1e9:.4g} nW"


def test_placements_come_by_slot_guide_and_antenna():
    one, several = (assembled(room(1, **fields), lambda _: rate(3)) for fields in ({}, {"waveguide": THREE_GUIDES}))
    assert placements_of(one.points[1]) == (((0, 1, 2, 3),),) * 2
    assert placements_of(several.points[0]) == (((0, 1, 2, 3), (-5, -4, -3), (5, 6)),)


def test_rounding_never_flatters_a_gap_or_hides_a_power():
    rates, powers = Scale.of_rates([9.0]), Scale.of_powers([1e-30, 5e-8])
    assert (rates.up(0.0011), rates.down(0.0019), rates(-1e-9)) == ("0.002", "0.001", "0.000")
    assert [powers.never_zero(watts) for watts in (5e-8, 1e-30, 0)] == ["50.00", "1e-21", "0.00"]
