import attrs
import pytest

from passdsl import NOMA, InputError, LeastPower, Paper, RandomUsers, Waveguide
from passdsl.report.series import labelled
from tests.report.assembled import NEEDY, NOT_FOUND, assembled, power, prose, rate, room


def result(value, *floors_nw, **fields):
    scenario = room(*floors_nw, access=[NOMA()], **fields)
    return assembled(scenario, lambda point: rate(value + point.case.get("drop", 0), 9.5 + point.case.get("drop", 0)))


def test_results_get_labels_that_tell_them_apart():
    a, b = result(9, 10), result(8, 10, method=Paper())
    assert list(labelled([a, b])) == ["refined", "paper"]
    assert list(labelled((a, a))) == ["Scenario #1", "Scenario #2"]
    assert list(labelled([a, result(9, 10, name="Hall")])) == ["Scenario", "Hall"]
    assert len(labelled({"x" * 50 + n + "y" * 50: a for n in "12"})) == 2


@pytest.mark.parametrize("wrong", [[], ["result.json"], "result.json", {"a": None}])
def test_what_is_not_a_result_is_refused(wrong):
    with pytest.raises(InputError, match=r"Result\.load"):
        labelled(wrong)


def test_two_searches_of_one_problem_are_compared_point_by_point():
    ours, theirs = result(9, 10, 20, 30), result(8.5, 10, 20, 40, method=Paper())
    theirs = attrs.evolve(
        theirs, points=(theirs.points[0], attrs.evolve(theirs.points[1], **NOT_FOUND), theirs.points[2])
    )
    text = prose([ours, theirs])
    assert "refined and paper pose the same problem" in text
    assert (
        "paper against refined, at 2 shared points: worse at 1 (by 0.500 bit/s/Hz), "
        "lacks a design that the other has at 1" in text
    )


def test_different_set_ups_say_how_they_differ():
    text = prose({"four": result(9, 10), "eight": result(9.4, 10, waveguide=Waveguide(antennas=8))})
    assert "ask the same of different set-ups: waveguide.antennas 4 against 8." in text
    assert "NOMA (eight) is ahead by 0.400 bit/s/Hz, but the bound does not rule out NOMA (four)" in text


def test_different_questions_are_not_compared():
    least = assembled(room(users=NEEDY, study=LeastPower(), access=[NOMA()]), lambda _: power(0.2))
    text = prose({"a": result(9, 10), "b": least})
    assert (
        "Not comparable, and so shown apart: the min. rate against the energy floor (a); the transmit power (b)" in text
    )
    assert "b against a" not in text


@pytest.mark.parametrize(("seed", "paired"), [(0, True), (1, False)])
def test_drops_are_paired_only_if_they_are_the_same(seed, paired):
    a, b = result(8, 10, users=RandomUsers(drops=3)), result(9, 10, users=RandomUsers(drops=5), seed=seed)
    text = prose({"a": a, "b": b})
    assert ("NOMA (b) minus NOMA (a)" in text) == ("1.000 ± 0.000 3" in text) == paired
    assert ("Their drops differ" in text) != paired
