"""Scoring placements that come from a function."""

import attrs
import numpy as np
import pytest

import passdsl
from passdsl import (
    FDMA,
    NOMA,
    TDMA,
    EnergyUser,
    Evaluate,
    InfoUser,
    InputError,
    InputNotice,
    LeastPower,
    ParetoFront,
    RandomUsers,
    Refined,
    Result,
    Scenario,
    SingleAntenna,
    Waveguide,
)
from passdsl.models import verify
from passdsl.solvers.runtime import driver
from passdsl.units import W, nW
from tests.support import solved

QUICK = Refined(rounds=2)
ROW = [-1.0, 2.0]
LINE = Waveguide(antennas=2)


def drops(count, **fields):
    fixed = {"waveguide": LINE, "access": [FDMA()], "study": ParetoFront(floors=[nW(0.001)]), "method": QUICK}
    return Scenario(users=RandomUsers(2, 1, drops=count), **fixed | fields)


def scored(scenario, place, **options):
    result = passdsl.score(scenario, place, **options)
    assert verify(result) == []
    return result


def one_antenna_snr(scenario, user, x):
    """Friis' law."""
    radio, distance = scenario.radio, np.linalg.norm([user.x - x, user.y, scenario.waveguide.height])
    return radio.power.watts * (radio.wavelength / (4 * np.pi * distance)) ** 2 / radio.noise.watts


def test_a_placement_gets_its_best_shares_and_stands_beside_the_reference():
    users = [InfoUser(-4, 5), InfoUser(4, 1)]
    scenario = Scenario(users=users, waveguide=Waveguide(antennas=1), access=[TDMA()], baselines=[SingleAntenna()])
    result, plain = scored(scenario, lambda *_: [[-3.0], [2.0]]), solved(scenario)
    given, baseline = result.points
    alone = [np.log2(1 + one_antenna_snr(scenario, user, x)) for user, x in zip(users, (-3, 2), strict=True)]
    assert given.min_rate_bps_hz == pytest.approx(1 / sum(1 / rate for rate in alone), rel=1e-9)
    assert (given.method, given.positions_m) == ("given", ((-3,), (2,)))
    assert (*result.reference, baseline) == plain.points
    assert given.min_rate_bps_hz < plain.points[0].min_rate_bps_hz <= given.rate_bound_bps_hz


def test_least_power_is_scored_in_watts():
    scenario = Scenario(users=[InfoUser(-4, 5, min_rate=3)], waveguide=Waveguide(antennas=1), study=LeastPower())
    (given,) = scored(scenario, lambda *_: 1.0).points
    snr_per_watt = one_antenna_snr(scenario, scenario.users[0], 1.0) / scenario.radio.power.watts
    assert given.transmit_power_w == pytest.approx((2**3 - 1) / snr_per_watt, rel=1e-6)


def test_each_faulty_placement_is_a_counted_point_and_the_rest_are_scored():
    answers = [
        (np.array(ROW[::-1]), None, None),
        (None, "missing", "returned None"),
        (ZeroDivisionError("in my code"), "error", "ZeroDivisionError: in my code"),
        ([0.0, 11.0], "illegal", "off the guide"),
        ([0.0, 1e-4], "illegal", "spacing"),
        ([0.0, float("nan")], "illegal", "a position is nan"),
        ([0.0], "illegal", "number of antennas is 2"),
        ([ROW, ROW], "illegal", "FDMA takes one"),
        ("0, 1", "illegal", "not a list of positions"),
        (ROW, None, None),
    ]
    waiting = iter(answers)

    def place(*_):
        if isinstance(answer := next(waiting)[0], Exception):
            raise answer
        return answer

    for point, (_, fault, words) in zip(scored(drops(len(answers)), place).points, answers, strict=True):
        assert (point.status, point.placement_fault) == ("not_found" if fault else "solved", fault)
        assert words in point.message if fault else point.positions_m == (tuple(ROW),)


def test_a_floor_that_the_placement_misses_is_told_from_one_that_nobody_meets():
    users = [InfoUser(-4, 5), EnergyUser(9, 0)]
    scenario = Scenario(users=users, waveguide=LINE, study=ParetoFront(floors=[nW(300), W(1)]))
    short, out_of_reach = scored(scenario, lambda *_: [-9.0, -8.0]).points
    assert (short.status, short.placement_fault) == ("not_found", "short")
    assert "EU1" in short.message
    assert (out_of_reach.status, out_of_reach.placement_fault) == ("infeasible", None)


def test_the_function_gets_each_case_scheme_and_floor():
    scenario, calls = drops(2, access=[FDMA(), NOMA()], study=ParetoFront(points=2)), []
    result = scored(scenario, lambda *call: calls.append(call))
    for (case, scheme, floor), point in zip(calls, result.points, strict=True):
        assert (scheme, floor.watts) == (point.scheme, point.energy_floor_w)
        assert tuple((user.x, user.y) for user in case.users) == result.drops_xy_m[point.case["drop"]]


def test_workers_a_folder_and_an_earlier_result_give_the_same_score(tmp_path, monkeypatch):
    expected, earlier = scored(drops(3), lambda *_: ROW), solved(drops(3))
    assert passdsl.score(drops(3), lambda *_: ROW, jobs=2, out=tmp_path) == expected
    assert Result.load(tmp_path / "result.json") == expected
    monkeypatch.setattr(driver, "solve_case", None)  # so nothing is solved again
    for options in ({"against": earlier}, {"against": tmp_path}, {"out": tmp_path}):
        assert passdsl.score(drops(3), lambda *_: ROW, **options) == expected
    with pytest.raises(InputError, match="holds a score"):
        passdsl.solve(drops(3), out=tmp_path)
    with pytest.raises(InputError, match="different scenario"):
        passdsl.score(attrs.evolve(drops(3), seed=1), lambda *_: ROW, against=earlier)


def test_the_positions_of_evaluate_give_way_with_a_notice():
    with pytest.warns(InputNotice, match="left out"):
        result = scored(drops(1, study=Evaluate([5, 6], floor=nW(0.001))), lambda *_: ROW)
    assert result == scored(drops(1), lambda *_: ROW)


@pytest.mark.parametrize(("place", "words"), [(ROW, "given a list"), (lambda case: ROW, "three arguments")])
def test_what_is_no_algorithm_is_refused(place, words):
    with pytest.raises(InputError, match=words):
        passdsl.score(drops(1), place)
