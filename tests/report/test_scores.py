import numpy as np
from scipy import stats

from passdsl import NOMA, LeastPower, RandomUsers, report
from tests.report.assembled import NEEDY, assembled, fault, power, prose, rate, room, scored

LOSSES = [0.1, 0.4, 0.2, 0.7]
FAULTS = {4: fault("missing", "No row."), 5: fault("illegal", "Too close."), 6: fault("illegal", "Off the guide.")}


def over_drops():
    scenario = room(50, users=RandomUsers(drops=7), access=[NOMA()])
    reference = assembled(scenario, lambda point: rate(5 + point.case["drop"], 5.25 + point.case["drop"]))

    def given(point):
        drop = point.case["drop"]
        return FAULTS.get(drop) or {"min_rate_bps_hz": point.min_rate_bps_hz - LOSSES[drop]}

    return scored(reference, given)


def test_a_score_gives_intervals_against_the_bound_and_the_reference():
    low, high = stats.ttest_1samp(LOSSES, 0).confidence_interval()
    mean, margin, text = np.mean(LOSSES), (high - low) / 2, prose(over_drops())
    assert "4 of 7 points scored" in text
    assert f"gap to the proved bound is {mean + 0.25:.3f} ± {margin:.3f} bit/s/Hz, and the worst is 0.950" in text
    assert f"{mean:.3f} ± {margin:.3f} bit/s/Hz behind Refined" in text


def test_unscored_points_are_counted_by_cause():
    text = prose(over_drops())
    assert "2 points illegal: the guide does not allow it. The first is NOMA, drop 5, floor 50 nW: Too close." in text
    assert "1 point missing" in text
    assert "not found" not in text


def test_under_least_power_a_given_placement_is_ahead_with_less():
    reference = assembled(room(users=NEEDY, study=LeastPower(), access=[NOMA()]), lambda _: power(0.3, 0.2))
    text = prose(scored(reference, lambda _: {"transmit_power_w": 0.25}))
    assert "gap to the proved bound is 0.970 dB. It is 0.792 dB ahead of Refined; Refined is beaten at 1 point" in text


def test_a_placement_as_good_as_the_reference_is_neither_ahead_nor_behind():
    reference = assembled(room(users=NEEDY, study=LeastPower(), access=[NOMA()]), lambda _: power(0.3, 0.2))
    assert "It is level with Refined." in prose(scored(reference, lambda _: {"transmit_power_w": 0.3 + 1e-9}))


def test_the_export_sets_each_given_point_beside_its_reference():
    rows = report.rows(over_drops())
    assert [row["reference_objective_bps_hz"] for row in rows] == list(range(5, 12))
    assert [row["placement_fault"] for row in rows] == [None] * 4 + ["missing", "illegal", "illegal"]
