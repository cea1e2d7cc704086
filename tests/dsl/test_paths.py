"""Sweeps by path and --set."""

import json
import pickle

import attrs
import numpy as np
import pytest

from passdsl import (
    FDMA,
    NOMA,
    TDMA,
    EnergyUser,
    InfoUser,
    InputError,
    LinearHarvester,
    LogisticHarvester,
    Paper,
    ParallelGuides,
    ParetoFront,
    Radio,
    RandomUsers,
    Refined,
    Scenario,
    Sweep,
    Waveguide,
)
from passdsl.dsl.case_labels import case_label, swept_field
from passdsl.dsl.cases import at_case, count_points, each_case
from passdsl.dsl.overrides import overridden
from passdsl.dsl.plain_data import from_data, to_data
from passdsl.units import GHz, W, dBm, uW

LOGISTIC = LogisticHarvester(uW(2), 1e6, uW(1))
USERS = [InfoUser(-4, 5), InfoUser(4, 5, name="Desk no. 2"), EnergyUser(5, -3), EnergyUser(1, 1, harvester=LOGISTIC)]
PAIR = [Waveguide(y=-4), Waveguide(y=4)]


def room(**changes):
    return Scenario(**{"users": USERS} | changes)


def with_user(index, **changes):
    return {"users": [attrs.evolve(user, **changes) if i == index else user for i, user in enumerate(USERS)]}


# A path, a value, that value as --set takes it, the declared scenario, and the same scenario written out by hand.
CHANGES = [
    ("radio.power", dBm(30), "30dBm", {}, {"radio": Radio(power=W(1))}),
    ("radio.noise", dBm(-80), "-80 dBm", {}, {"radio": Radio(noise=dBm(-80))}),
    ("radio.frequency", GHz(2.4), "2.4GHz", {}, {"radio": Radio(frequency=GHz(2.4))}),
    ("users.IU1.x", -8, "-8", {}, with_user(0, x=-8)),
    ("users.Desk no. 2.y", 0.25, "25cm", {}, with_user(1, y=0.25)),
    ("users[2].min_energy", uW(0.1), "0.1µW", {}, with_user(2, min_energy=uW(0.1))),
    ("users.harvester.efficiency", 0.3, "3e-1", {}, with_user(2, harvester=LinearHarvester(0.3))),
    ("users.EU2.harvester", LinearHarvester(1), "LinearHarvester(1)", {}, with_user(3, harvester=LinearHarvester(1))),
    ("users.IU1.name", "5 W, a=b", "5 W, a=b", {}, with_user(0, name="5 W, a=b")),
    ("waveguide.sites", [0, 1, 2, 3], "0,1,2,3", {}, {"waveguide": Waveguide(sites=range(4))}),
    ("waveguide.0.antennas", 8, "8", {}, {"waveguide": Waveguide(antennas=8)}),
    ("waveguide.1.y", 2, "2", {"waveguide": PAIR}, {"waveguide": [PAIR[0], Waveguide(y=2)]}),
    ("waveguide.height", 4, "4", {"waveguide": PAIR}, {"waveguide": [Waveguide(height=4, y=y) for y in (-4, 4)]}),
    ("waveguide.count", 3, "3", {"waveguide": ParallelGuides(2, 9)}, {"waveguide": ParallelGuides(3, 9)}),
    (
        "waveguide.antennas",
        2,
        "2",
        {"waveguide": ParallelGuides(2, 9)},
        {"waveguide": ParallelGuides(2, 9, Waveguide(antennas=2))},
    ),
    ("study.rate", "sum", "sum", {}, {"study": ParetoFront(rate="sum")}),
    ("study.floors", [uW(1)], "1uW", {"study": ParetoFront(5)}, {"study": ParetoFront(floors=[uW(1)])}),
    ("method", Paper(), "paper", {}, {"method": Paper()}),
    ("method.restarts", 4, "4", {}, {"method": Refined(restarts=4)}),
    ("seed", 7, "7", {}, {"seed": 7}),
]


@pytest.mark.parametrize(("path", "value", "text", "before", "after"), CHANGES, ids=[row[0] for row in CHANGES])
def test_a_swept_or_set_path_gives_the_scenario_written_by_hand(path, value, text, before, after):
    assert overridden(room(**before), [f"{path}={text}"]) == room(**after)
    swept = room(**before, sweep=Sweep(fields={path: [value]}))
    (case,) = json.loads(json.dumps(list(each_case(swept))))
    assert list(case) == [path]
    assert case_label(case)
    for copy in (swept, from_data(json.loads(json.dumps(to_data(swept)))), pickle.loads(pickle.dumps(swept))):
        assert copy == swept
        assert at_case(copy, case) == room(**after)


def test_cases_cross_keywords_and_paths_in_si():
    fields = {"users.IU1.x": np.array([-8, 0]), "users.EU1.min_energy": uW([0.5])}
    cases = list(each_case(room(sweep=Sweep(power=[W(1), W(10)], fields=fields))))
    assert [list(case.values()) for case in cases] == [[1, -8, 5e-7], [1, 0, 5e-7], [10, -8, 5e-7], [10, 0, 5e-7]]
    assert case_label(cases[0]) == "30 dBm, users.IU1.x = -8 m, users.EU1.min_energy = 0.5 µW"
    assert (swept_field("radio.power").title, swept_field("users.IU1.x").column) == ("Power (dBm)", "users.IU1.x_m")


def test_cases_may_differ_in_their_points_and_share_their_schemes():
    sweep = Sweep(fields={"users.info": [1, 2], "study.points": [3, 5]})
    scenario = Scenario(users=RandomUsers(1, 1, drops=10), sweep=sweep)
    assert {at_case(scenario, case).schemes for case in each_case(scenario)} == {("fdma", "tdma", "noma")}
    assert count_points(scenario) == 10 * 2 * 3 * (3 + 5)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"radio.powr": [W(1)]}, r"Did you mean radio\.power\?"),
        ({"power": [W(1)]}, r"Did you mean radio\.power\?"),
        ({"waveguide.power": [W(1)]}, r"Did you mean radio\.power\?"),
        ({"user.IU1.x": [1]}, r"Did you mean users\.IU1\.x\?"),
        ({"users.iu1.x": [1]}, r"Did you mean users\.IU1\.x\?"),
        ({"users.harvester.eficiency": [1]}, r"Did you mean users\.harvester\.efficiency\?"),
        ({"users.EU1.min_rate": [1]}, "names no field"),
        ({"waveguide.count": [2]}, "Only ParallelGuides"),
        ({"users.info": [2]}, "Only RandomUsers"),
        ({"__class__": [1]}, "names no field"),
        ({"radio.power": [30]}, r"\['radio.power'\]\[0\] is the bare number 30"),
        ({"users.IU1.x": 3}, "Give a list"),
        ({"users.IU1.x": [1, 1.0]}, "a value twice"),
        ({"users.weight": [1, 0]}, "above zero"),
        ({"access": [[FDMA()]]}, "cannot be swept"),
        ({"users.x": [1], "users.IU1.x": [2]}, "users.x sets too"),
        ({"study.points": [1], "study.floors": [[W(1)]]}, "study.points sets too"),
        ({"users.IU1.y": [5, 0], "users.IU1.z": [3]}, r"is on the guide.*With users\.IU1\.y = 0"),
        ({"users.harvester.steepness": [1e6, 1e9]}, "steepness × midpoint"),
        ({"method": [Paper()], "study.rate": ["min", "sum"]}, 'cannot take rate="sum"'),
    ],
)
def test_a_faulty_sweep_names_its_cause(fields, words):
    with pytest.raises(InputError, match=words):
        room(sweep=Sweep(fields=fields))


def test_two_users_of_one_name_make_its_path_ambiguous():
    with pytest.raises(InputError, match="2 users are called 'IU2'"):
        Scenario(users=[InfoUser(1, 1, name="IU2"), InfoUser(2, 2)], sweep=Sweep(fields={"users.IU2.x": [1]}))


def test_settings_apply_in_order_and_are_checked_together():
    settings = ["waveguide.antennas=8", "waveguide.antennas=2", "access=[TDMA(), noma]", "sweep.power=[1W, 2W]"]
    expected = room(waveguide=Waveguide(antennas=2), access=[TDMA(), NOMA()], sweep=Sweep(power=W([1, 2])))
    assert overridden(room(), ["waveguide.sites=[0, 1]", *settings, "waveguide.sites=None"]) == expected
    assert overridden(expected, ["radio.power=3W", "sweep=None"]).radio.power == W(3)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("radio.power", "is not path=value"),
        ("radio.power=30", "bare number 30"),
        ("radio.power=30dB", "cannot take the unit 'dB'"),
        ("radio.power=1MW", "cannot take the unit 'MW'"),
        ("waveguide.antennas=4m", "cannot take the unit 'm'"),
        ("waveguide.antenas=4", r"Did you mean waveguide\.antennas\?"),
        ("waveguide.antennas=2+2", "never executed"),
        ("waveguide.height=2,5", "Give a plain number"),
        ("waveguide.length=1mm", "need 16.1 mm of guide"),
        ("users.harvester=LinearHarvester(2)", "at most 1"),
        ("users.EU2.harvester.steepness=1e9", "steepness × midpoint"),
        ("waveguide.n_eff=2", "no effect: n_eff is swept"),
        ("seed=print(1)", "cannot call print"),
        ("seed=(1).real", "never executed"),
        ("seed=" + "[" * 500, "never executed"),
    ],
)
def test_a_faulty_setting_names_its_cause(setting, words):
    with pytest.raises(InputError, match=words):
        overridden(room(sweep=Sweep(n_eff=[1.4, 1.5])), [setting])


def test_a_faulty_part_is_reported_beside_a_sweep_of_it():
    with pytest.raises(InputError, match=r"Scenario\.radio is 1"):
        room(radio=1, sweep=Sweep(power=[W(1)]))


def test_a_damaged_case_is_refused():
    with pytest.raises(InputError, match="power_w = 'high'"):
        at_case(room(sweep=Sweep(power=[W(1)])), {"power_w": "high"})
