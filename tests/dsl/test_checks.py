"""Several guides, the questions beyond the paper's, the size of a job, and what has no effect."""

import pytest

from passdsl import (
    Evaluate,
    InfoUser,
    InputError,
    InputNotice,
    ParallelGuides,
    ParetoFront,
    RandomUsers,
    Scenario,
    Sweep,
    Waveguide,
    load,
)
from passdsl.dsl.cases import at_case
from passdsl.dsl.checks import layout
from passdsl.dsl.checks.job_size import job_size
from passdsl.units import dBm, nW
from tests.support import HEAD

pytestmark = pytest.mark.filterwarnings("error::passdsl.InputNotice")

USERS = "users=[InfoUser(0, 1), EnergyUser(1, 1)]"
PAIR = f"{USERS}, waveguide=[Waveguide(y=-4, antennas=1), Waveguide(y=4, antennas=2)]"
TWO = [InfoUser(0, 1), InfoUser(1, 1)]


def curve(inputs, outputs):
    return f"users=[EnergyUser(1, 1, harvester=MeasuredHarvester(uW({inputs}), uW({outputs})))]"


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (f"{USERS}, waveguide=[Waveguide(), Waveguide(x=19)]", "overlap from x = 9 to 10 m"),
        (f"{USERS}, waveguide=[Waveguide(), Waveguide(y=0.001)]", "overlap"),
        (f"{USERS}, waveguide=ParallelGuides(8, 0.01)", "overlap.*larger width"),
        (f"{USERS}, waveguide=ParallelGuides(65, 20)", "limit of 64"),
        (f"{USERS}, waveguide=[]", "at least 1 item"),
        (f"{USERS}, waveguide=Waveguide(x=20, sites=range(4))", "Keep sites from 10 to 30 m"),
        ("users=[InfoUser(0, 5, 3)], waveguide=ParallelGuides(2, 20)", "is on the guide at x = 0, y = 5"),
        (f"{PAIR}, study=Evaluate([0, 1, 2])", "1 row of positions for 2 guides"),
        (f"{PAIR}, study=Evaluate([[0], [1]])", "1 positions and the guide at x = 0, y = 4 has 2"),
        (f"{PAIR}, study=Evaluate([[0], [1, 11]])", "y = 4, the antenna at 11 m is off the guide"),
        (f"{PAIR}, study=Evaluate([[[0], [1, 2]]] * 2)", "2 tables of positions for 1 information users"),
        (f"{PAIR}, access=[NOMA()]", r"NOMA is for one guide, and there are 2. Use TDMA\(\) or SDMA\(\) or RSMA"),
        (f"{PAIR}, baselines=[AnalogArray()]", "Use DigitalArray"),
        (f"{PAIR}, method=Paper()", "cannot take several guides. Use method=Refined"),
        (f"{PAIR}, study=WeightedSum()", "cannot take several guides"),
        (f"{USERS}, access=[RSMA()]", "RSMA is for several guides.*Use FDMA"),
        (f"{USERS}, study=LeastPower()", "no requirement"),
        (f"{USERS}, study=ParetoFront(rate='mean')", 'Give "min" or "sum"'),
        (f"{USERS}, study=ParetoFront(energy='sum'), method=Paper()", 'cannot take energy="sum"'),
        ("users=RandomUsers(min_rate=1), method=Paper()", "cannot take a user's min_rate"),
        ("users=[InfoUser(0, 1), EnergyUser(1, 1, weight=2)], study=WeightedSum()", "cannot take a user's weight"),
        ("users=[InfoUser(0, 1, weight=0)]", "weight is 0. A weight must be above zero"),
        (curve([1, 2, 3], [0.1, 0.5, 0.4]), "falls from 500 nW to 400 nW at an input of 3 µW"),
        (curve([1, 2], [0.5, 2.1]), "more than it receives"),
        (curve([2, 2], [0.5, 1]), "in rising order"),
        (curve([1, 2], [0, 0]), "every output is zero"),
        (curve([1, 2, 3], [0, 1]), "3 inputs and 2 outputs"),
        (f"{USERS}, waveguide=Waveguide(20, 3, 1.4, 2, 1e-10, sites=[0, 8]), study=Evaluate([0, 0])", "spacing"),
        (
            f"{USERS}, waveguide=Waveguide(20, 3, 1.4, 2, 1e-10, sites=[0, 8]), study=Evaluate([-9e-10, 9e-10])",
            "spacing",
        ),
        ("users=RandomUsers(drops=10**6), sweep=Sweep(power=dBm(range(21)))", "21,000,000 cases.*limit is 8 GB"),
        ("users=RandomUsers(64, 64, 500), waveguide=Waveguide(antennas=256)", "too large"),
        (f"{USERS}, sweep=Sweep(power=W(range(1, 10001)), height=range(1, 5001))", "50000000 combinations"),
        (f"{USERS}, sweep=Sweep(power=W(range(50_000_000)))", "which is the limit"),
    ],
)
def test_bad_input_names_its_line_and_cause(write, fields, words):
    with pytest.raises(InputError, match=rf"case\.py:3: .*{words}"):
        load(write(f"{HEAD}scenario = Scenario({fields})\n"))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ("users=[InfoUser(0, 1)], study=ParetoFront(floors=[uW(1)])", "no EnergyUser"),
        ("users=RandomUsers(0, 1, min_rate=1)", "min_rate has no effect"),
        ("users=[InfoUser(0, 1, weight=2, min_rate=1)], study=LeastPower()", "weights have no effect"),
        (f"{USERS}, waveguide=Waveguide(x=30, keep_out=[(0, 1)])", "off the guide"),
        (f"{USERS}, waveguide=Waveguide(min_spacing=1e-10)", "raised to 1e-08 m"),
        (f"{USERS}, waveguide=ParallelGuides(2, 9), sweep=Sweep(fields={{'waveguide.count': [1, 2]}})", "only TDMA"),
    ],
)
def test_what_has_no_effect_gets_one_notice(write, fields, words):
    with pytest.warns(InputNotice, match=rf"case\.py:3: .*{words}") as notices:
        load(write(f"{HEAD}scenario = Scenario({fields})\n"))
    assert len(notices) == 1


def test_guides_may_touch_end_to_end_or_lie_above_each_other():
    segments = [Waveguide(20 / 3, x=-10 + (2 * k + 1) * 10 / 3) for k in range(3)]
    assert Scenario(users=TWO, waveguide=[*segments, Waveguide(height=4)]).schemes == ("sdma", "tdma")


def test_parallel_guides_lie_at_the_centres_of_equal_strips():
    guides = Scenario(users=TWO, waveguide=ParallelGuides(4, 20, Waveguide(antennas=2, y=1))).guides
    assert guides == tuple(Waveguide(antennas=2, y=y) for y in (-6.5, -1.5, 3.5, 8.5))


def test_one_guide_is_that_guide_however_it_is_written():
    plain = Scenario(users=TWO)
    assert Scenario(users=TWO, waveguide=[Waveguide()]) == plain
    assert at_case(Scenario(users=TWO, waveguide=ParallelGuides(1, 20)), {}) == plain


@pytest.mark.parametrize(
    ("antennas", "positions", "expected", "schemes"),
    [
        ([2], [1, 2], [[[1, 2]]], ("fdma", "tdma", "noma")),
        ([1], [[1], [2]], [[[1]], [[2]]], ("tdma",)),
        ([1, 2], [[1], [2, 3]], [[[1], [2, 3]]], ("sdma", "tdma")),
        ([1, 2], [[[1], [2, 3]], [[4], [5, 6]]], [[[1], [2, 3]], [[4], [5, 6]]], ("tdma",)),
    ],
)
def test_a_given_placement_is_by_slot_guide_and_antenna(antennas, positions, expected, schemes):
    guides = [Waveguide(antennas=count, y=y) for y, count in enumerate(antennas)]
    scenario = Scenario(users=TWO, waveguide=guides, study=Evaluate(positions))
    assert [[list(row) for row in table] for table in scenario.given_placement] == expected
    assert scenario.schemes == schemes


def test_a_hundred_thousand_drops_are_within_the_limit():
    size = job_size(Scenario(users=RandomUsers(drops=100_000), study=ParetoFront(floors=[nW(1)])))
    assert (size.cases, size.points) == (100_000, 300_000)


def test_a_check_is_repeated_only_for_the_values_that_bear_on_it(monkeypatch):
    checked = []
    monkeypatch.setattr(layout, "_misfit", lambda guide, _: checked.append(guide.antennas))
    Scenario(users=TWO, sweep=Sweep(power=dBm(range(40)), antennas=[2, 3], fields={"users.IU1.x": [1, 2]}))
    assert checked == [2, 3]
