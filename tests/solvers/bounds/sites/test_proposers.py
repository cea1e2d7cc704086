"""Designs and checked bounds against brute force, under every objective, with any hardware and harvesters."""

import itertools

import numpy as np
import pytest

from passdsl.models.access.registry import SCHEMES
from passdsl.models.proofs.checker import proved_bound
from passdsl.models.proofs.sites import caps, table, time_slots
from passdsl.models.proofs.sites.layout import layout_of
from passdsl.solvers.bounds.sites.one_slot import OneSlotProposer
from passdsl.solvers.bounds.sites.time_slots import TimeSlotProposer
from tests.models.proofs.sites.brute_force import (
    OBJECTIVES,
    every_placement,
    gains_of,
    random_objective,
    random_scenario,
    two_slots_reach,
)

SITES = {1: 20, 2: 16, 3: 12, 4: 11}


def proposed(objective, key):
    """The value of the design, and the checker's bound."""
    kind, ceiling = TimeSlotProposer if key == "tdma" else OneSlotProposer, objective.single_user_bound() * (1 + 1e-8)
    proposer = kind(layout_of(objective.system.transmitter), objective.eased, SCHEMES[key], ceiling)
    if not proposer.closed:
        proposer.run()
    return proposer.value, proved_bound(
        objective, SCHEMES[key], proposer.certificate
    ) if proposer.certificate else ceiling


def proofs(key, kind, seeds):
    """For each seed, whether the optimum was proved. No bound may be false, and no design better than the best."""
    for seed in seeds:
        rng = np.random.default_rng([seed, OBJECTIVES.index(kind)])
        antennas, info = 1 + seed % 4, 2 if key == "tdma" else rng.integers(1, 4)
        scenario = random_scenario(rng, info, rng.integers(1, 4), antennas, SITES[antennas])
        objective, gains = random_objective(rng, scenario, kind), gains_of(scenario, every_placement(scenario))
        value, bound = proposed(objective, key)
        if key == "tdma":
            assert not two_slots_reach(objective, gains, bound + 1e-90), seed
            assert value == -np.inf or two_slots_reach(objective, gains, value * (1 - 1e-6)), seed
        else:
            assert value * (1 - 1e-7) <= SCHEMES[key].best_values(objective, gains).max() <= bound, seed
        yield bound <= value * (1 + 1e-6)


@pytest.mark.parametrize("kind", OBJECTIVES)
@pytest.mark.parametrize(("key", "count"), [("fdma", 12), ("noma", 12), ("tdma", 40)])
def test_with_a_table_the_optimum_is_found_and_proved(key, count, kind):
    assert all(list(proofs(key, kind, range(count))))


@pytest.mark.parametrize("key", ["fdma", "noma", "tdma"])
def test_the_search_over_angles_is_sound_and_proves_most_optima(key, monkeypatch):
    monkeypatch.setattr(table, "MOST_PLACEMENTS", 0)
    assert sum(sum(proofs(key, kind, range(1, 5))) for kind in OBJECTIVES) >= 12


@pytest.mark.parametrize("key", ["noma", "tdma"])
def test_bounds_stay_true_when_the_work_runs_out(key, monkeypatch):
    monkeypatch.setattr(table, "MOST_PLACEMENTS", 0)
    monkeypatch.setattr(caps, "_WORK", 3e4)
    monkeypatch.setattr(time_slots, "_ANGLES_WORK", 3e4)
    assert sum(sum(proofs(key, kind, (6, 7))) for kind in OBJECTIVES) < 8


@pytest.mark.parametrize("kind", OBJECTIVES)
def test_three_slots_equal_trying_every_triple(kind):
    for seed in range(3):
        rng, tdma = np.random.default_rng([seed, OBJECTIVES.index(kind)]), SCHEMES["tdma"]
        scenario = random_scenario(rng, 3, 3, antennas=1, sites=4)
        objective = random_objective(rng, scenario, kind)
        triples = itertools.product(every_placement(scenario), repeat=3)
        best = max(objective.value(tdma.settle(objective, np.array(triple))) for triple in triples)
        assert proposed(objective, "tdma") == pytest.approx((best, best), rel=1e-6, abs=0)
