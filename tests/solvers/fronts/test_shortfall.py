"""Requirements that cannot be met: who is named, and whether what they "can get" is true and near."""

import re

import attrs
import numpy as np
import pytest

from passdsl import (
    FDMA,
    NOMA,
    TDMA,
    EnergyUser,
    Evaluate,
    InfoUser,
    LeastPower,
    MeasuredHarvester,
    ParetoFront,
    Scenario,
    Waveguide,
)
from passdsl.units import W, nW, uW
from tests import oracle
from tests.support import solved

UNITS = {"bit/s/Hz": 1, "nW": 1e-9, "µW": 1e-6}
ONE_ANTENNA = Scenario(waveguide=Waveguide(antennas=1), users=[InfoUser(0, 0)])
PLACES = np.linspace(-10, 10, 2001)[:, None]


def refused(users, study, access=FDMA()):  # noqa: B008
    scenario = attrs.evolve(ONE_ANTENNA, users=users, study=study, access=[access])
    (point,) = solved(scenario).points
    assert point.status == "infeasible"
    amounts = [float(number) * UNITS[unit] for number, unit in re.findall(r"([\d.]+) (bit/s/Hz|nW|µW)", point.message)]
    return scenario, point, set(re.findall(r"[IE]U\d", point.message)), amounts


def is_just_above(stated, exact, slack=2e-3):
    return exact <= stated <= exact * (1 + slack)


@pytest.mark.parametrize("study", [ParetoFront(1), ParetoFront(1, rate="sum"), LeastPower()], ids=repr)
def test_a_user_who_asks_too_much_alone_is_the_only_one_named(study):
    scenario, point, names, (most, asked) = refused([InfoUser(4, 1, min_rate=1), InfoUser(-4, 5, min_rate=30)], study)
    assert (names, asked) == ({"IU2"}, 30)
    assert is_just_above(most, np.log2(1 + oracle.snrs(scenario, [-4.0])[1]))
    assert "even if served alone" in point.message


@pytest.mark.parametrize("access", [FDMA(), TDMA(), NOMA()], ids=lambda access: access.key)
def test_two_who_cannot_both_be_served_are_named_and_the_modest_ones_are_not(access):
    greedy = [InfoUser(-1, 5, min_rate=12), InfoUser(1, 4, min_rate=12)]
    users = [*greedy, InfoUser(0, 1, min_rate=0.01), EnergyUser(0, 3, min_energy=nW(1))]
    scenario, _, names, (first, second) = refused(users, ParetoFront(1), access)
    snr = oracle.snrs(scenario, PLACES)[:2]
    best = oracle.tdma_rate(snr.max(1)) if access == TDMA() else oracle.two_user_rates(access.key, snr[:, ::10]).max()
    assert names == {"IU1", "IU2"}
    assert first == second
    assert is_just_above(first, best)


def test_a_rate_and_a_harvest_that_pull_apart_are_both_named():
    users = [InfoUser(-2, 1, min_rate=19.3), EnergyUser(3, 4, min_energy=nW(1)), EnergyUser(1, -3, min_energy=nW(195))]
    scenario, point, names, (rate, energy_w) = refused(users, LeastPower())
    shares = np.log2(1 + oracle.snrs(scenario, PLACES)[0]) / 19.3, oracle.harvested_w(scenario, PLACES)[1] / 195e-9
    assert (names, point.limiting_energy_user) == ({"IU1", "EU2"}, 1)
    assert is_just_above(rate / 19.3, np.minimum(*shares).max())
    assert is_just_above(energy_w / 195e-9, np.minimum(*shares).max())


def test_a_floor_on_the_sum_is_answered_with_the_largest_weighted_sum():
    users = [InfoUser(0, 1), EnergyUser(2, -3, weight=2), EnergyUser(-1, 2)]
    scenario, point, names, (most_w, asked_w) = refused(users, ParetoFront(floors=[uW(2)], energy="sum"))
    assert (names, point.limiting_energy_user, asked_w) == (set(), None, 2e-6)
    assert is_just_above(most_w, ([2, 1] @ oracle.harvested_w(scenario, PLACES)).max())


def test_a_floor_beyond_the_limit_names_what_the_eu_gets_for_its_weight():
    users = [InfoUser(0, 1), EnergyUser(2, -3, weight=2), EnergyUser(-4, 4)]
    scenario, point, _, (most_w, *_) = refused(users, ParetoFront(floors=[nW(100)]))
    top_w = (oracle.harvested_w(scenario, PLACES).T / [2, 1]).min(1).max()
    assert is_just_above(most_w, top_w * [2, 1][point.limiting_energy_user])
    assert "the others get as much for their weights" in point.message


def test_a_given_placement_is_blamed_for_itself():
    users = [InfoUser(-9, 1, min_rate=10), InfoUser(3, 3, min_rate=10)]
    scenario, point, names, (first, _) = refused(users, Evaluate([1]), NOMA())
    assert point.message.startswith("At this placement")
    assert names == {"IU1", "IU2"}
    assert is_just_above(first, oracle.noma_rate(oracle.snrs(scenario, [1.0])))


def test_a_harvester_that_never_turns_on_is_told_the_input_that_it_needs():
    user = EnergyUser(9, -3, min_energy=uW(2), harvester=MeasuredHarvester(uW([5, 11]), uW([1, 4])))
    scenario, point, _, (_, received_w, needed_w) = refused([user], LeastPower())
    assert "at most 0 W" in point.message
    assert is_just_above(received_w, oracle.received_w(scenario, user, [9.0]))
    assert needed_w == pytest.approx(7e-6)


@pytest.mark.parametrize(("factor", "status"), [(1 - 1e-6, "solved"), (1 + 1e-4, "infeasible")])
def test_the_verdict_turns_at_the_true_limit(factor, status):
    most_w = oracle.output_w(EnergyUser(0, 0).harvester, oracle.received_w(ONE_ANTENNA, EnergyUser(2, 3), [2.0]))
    users = [InfoUser(-3, 1, min_rate=1), EnergyUser(2, 3, min_energy=W(factor * most_w))]
    assert solved(attrs.evolve(ONE_ANTENNA, users=users, study=LeastPower())).points[0].status == status
