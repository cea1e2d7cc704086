import random

import pytest

from passdsl import ParallelGuides, RandomUsers, Scenario, Sweep, Waveguide
from passdsl.dsl.cases import at_case, drop_places, each_case
from passdsl.units import uW


def places(users):
    return [(user.x, user.y) for user in users]


def test_a_drop_is_one_stream_over_the_square_whatever_hardware_is_swept():
    stream = random.Random("3/1")
    expected = [(-10 + 20 * stream.random(), -10 + 20 * stream.random()) for _ in range(5)]
    scenario = Scenario(users=RandomUsers(2, 3, 2), seed=3, sweep=Sweep(length=[5, 40]))
    assert places(at_case(scenario, {"length_m": 5.0, "drop": 1}).users) == list(drop_places(scenario)[1]) == expected


def test_a_larger_drop_extends_a_smaller_one_and_the_declared_users_stay():
    users = RandomUsers(2, 2, 3)
    scenario = Scenario(users=users, sweep=Sweep(fields={"users.info": [1, 2, 5], "users.energy": [0, 2, 4]}))
    assert (scenario.info_names[-1], scenario.energy_names[-1]) == ("IU5", "EU4")
    everyone = drop_places(scenario)
    assert len({place for drop in everyone for place in drop}) == 3 * 9
    for case in each_case(scenario):
        plain, drop = at_case(scenario, case), list(everyone[case["drop"]])
        assert places(plain.info_users) == drop[: case["users.info"]]
        assert places(plain.energy_users) == drop[5 : 5 + case["users.energy"]]
    assert [drop[:2] + drop[5:7] for drop in everyone] == list(drop_places(Scenario(users=users)))


@pytest.mark.parametrize(("kind", "other"), [("info", 0), ("energy", 2)])
def test_a_swept_number_gives_the_plain_scenarios_users_where_it_can(kind, other):
    def users(count):
        return RandomUsers(**{"info": other, "energy": other, kind: count})

    swept = Scenario(users=users(1), sweep=Sweep(fields={f"users.{kind}": [4]}))
    assert drop_places(swept) == drop_places(Scenario(users=users(4)))


def test_no_places_are_stored_where_the_sweep_moves_the_users():
    scenario = Scenario(users=RandomUsers(1, 0, 1), sweep=Sweep(fields={"users.x": [(0, 1), (5, 6)]}))
    assert [int(at_case(scenario, case).users[0].x) for case in each_case(scenario)] == [0, 5]
    assert drop_places(scenario) == ()


@pytest.mark.parametrize(
    ("guides", "area"),
    [
        (Waveguide(10, x=5, y=2), (0, 10, -3, 7)),
        ([Waveguide(10, x=-5), Waveguide(10, x=5)], (-10, 10, -10, 10)),
        ([Waveguide(4, y=-6), Waveguide(4, y=2)], (-2, 2, -6, 2)),
        (ParallelGuides(3, 6), (-10, 10, -3, 3)),
    ],
)
def test_users_fill_the_service_area(guides, area):
    drops = drop_places(Scenario(waveguide=guides, users=RandomUsers(drops=200)))
    x, y = zip(*(place for drop in drops for place in drop), strict=True)
    assert (min(x), max(x), min(y), max(y)) == pytest.approx(area, abs=0.15)


def test_each_user_gets_the_weight_and_the_requirement_of_its_kind():
    users = RandomUsers(1, 1, weight=2, min_rate=3, min_energy=uW(1))
    info, energy = at_case(Scenario(users=users), {"drop": 0}).users
    assert (info.weight, info.min_rate, energy.weight, energy.min_energy) == (2, 3, 2, uW(1))
