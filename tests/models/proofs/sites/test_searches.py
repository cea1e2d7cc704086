"""Each search that a proof on sites rests on, against trying everything."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from passdsl.models.objectives.max_min_rate import MaxMinRate
from passdsl.models.proofs.sites import angles
from passdsl.models.proofs.sites.caps import Rivals
from passdsl.models.proofs.sites.slot_choices import ChoiceSearch, Options, OutOfWork, undominated
from passdsl.models.proofs.sites.table import PlacementTable
from passdsl.models.proofs.sites.time_slots import SlotDemands
from passdsl.models.system import System
from tests.models.proofs.sites.brute_force import every_placement, gains_of, laid_out, random_scenario

SEEDS = range(16)


def problem(seed):
    rng, antennas = np.random.default_rng(seed), 2 + seed % 4
    scenario = random_scenario(rng, antennas=antennas, sites={2: 90, 3: 36, 4: 24, 5: 18}[antennas])
    return rng, scenario, *laid_out(scenario)


def as_set(placements):
    return set(map(tuple, placements.tolist()))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_layout_has_the_placements_and_the_gains_of_its_guide(seed):
    rng, scenario, layout, placements = problem(seed)
    assert layout.count == len(placements)
    assert layout.gains(placements) == pytest.approx(gains_of(scenario, every_placement(scenario)), rel=1e-6)
    scores = rng.normal(size=(5, len(layout.sites_m)))
    totals = scores[:, placements] @ layout.weights
    assert layout.best_totals(scores) == pytest.approx(totals.max(1))
    assert (layout.best_placements(scores) == placements[totals.argmax(1)]).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_table_finds_the_best_placement_and_bounds_it_with_any_work(seed):
    rng, _, layout, placements = problem(seed)
    table, weights = PlacementTable(layout), rng.uniform(0.2, 1, (4, 1)) / layout.scales[:, None]

    def least(gains):
        return (weights * gains).min(0)

    values = least(layout.gains(placements))
    found = table.best(least, -np.inf, 1e9)
    assert (found.value, found.bound) == (values.max(), values.max())
    assert (found.placement == placements[values.argmax()]).all()
    assert all(table.best(least, -np.inf, work).bound >= values.max() for work in (0, 40, 200))
    for threshold, most in ((-1, 10**6), (np.quantile(values, 0.9), 10**6), (0, 100)):
        listed, rest = table.above(least, threshold, most)
        assert len(listed) <= most
        assert (rest == threshold) == (most > 100)
        assert as_set(placements[values > rest]) <= as_set(listed) <= as_set(placements)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_search_over_angles_misses_no_placement_above_what_it_leaves(seed):
    rng, _, layout, placements = problem(seed)
    used = rng.permutation([1, 1, seed % 2, 0])
    scores = [angles.Score(*used * rng.random((2, 4)), rng.random() / 5) for _ in range(1 + seed % 3 // 2)]
    values = np.min([score.of(layout, placements) for score in scores], axis=0)
    for share, work in itertools.product((0.95, 1.001, 1.03), (1e3, 1e5, 1e8)):
        listing = angles.above(layout, scores, share * values.max(), work)
        assert as_set(listing.placements) == as_set(placements[values > listing.rest])
        assert work < 1e8 or listing.rest <= share * values.max()


@pytest.mark.parametrize("seed", range(6))
def test_the_depth_of_rivals_is_just_under_the_true_one(seed):
    """The least w · a with Σ 1 / a² ≤ c is (Σ w^(2/3))^(3/2) / √c."""
    rng, _, layout, _ = problem(seed)
    weights = np.append(rng.uniform(0.5, 1, 2), [0, 0])
    rivals = Rivals.of(layout, lambda gains: -(layout.scales[:2, None] / gains[:2]).sum(0), -8, info_users=2)
    assert 0.999 < rivals.depth(weights[None]) / ((weights ** (2 / 3)).sum() ** 1.5 / np.sqrt(8)) <= 1


@pytest.mark.parametrize("seed", SEEDS)
def test_no_placement_is_worth_more_than_its_majorant(seed):
    rng, scenario, layout, placements = problem(seed)
    demands, prices = SlotDemands.of(layout, MaxMinRate(System.of(scenario), 2e-8), 3.0), rng.dirichlet(np.ones(6))
    for slot, anchor in itertools.product(range(2), (0, 0.01, 0.6, 1)):
        worths = demands.worth(slot, prices, layout.gains(placements))
        assert (worths <= demands.majorant(slot, prices, anchor).of(layout, placements)).all()


def random_slots(rng, options=4):
    return [Options(rng.uniform(0.2, 0.4, options), rng.exponential(0.72, (3, options)) - 1) for _ in range(3)]


def meets_the_demands(slots, choice):
    surpluses = np.column_stack([slot.surpluses[:, option] for slot, option in zip(slots, choice, strict=True)])
    times = [(slot.times[option], 1) for slot, option in zip(slots, choice, strict=True)]
    return linprog(np.zeros(3), -surpluses, np.zeros(3), np.ones((1, 3)), [1], times).success


def test_a_choice_of_options_is_found_exactly_when_there_is_one():
    verdicts = []
    for rng in map(np.random.default_rng, range(16)):
        slots = random_slots(rng)
        choice = ChoiceSearch(1e9).find(slots, rng.dirichlet(np.ones(3)), 0.0)
        verdicts.append(choice is not None)
        choices = itertools.product(range(4), repeat=3) if choice is None else [choice]
        assert any(meets_the_demands(slots, each) for each in choices) == verdicts[-1]
    assert set(verdicts) == {True, False}


def test_a_search_without_the_work_to_finish_proves_nothing():
    with pytest.raises(OutOfWork):
        ChoiceSearch(1e4).find(random_slots(np.random.default_rng(0), 1000), np.ones(3) / 3, 0.0)


@pytest.mark.parametrize("work", [0, 1e4, 1e9])
def test_every_option_is_equalled_by_one_that_is_kept(work):
    figures = np.random.default_rng(0).random((3, 500))
    kept = figures[:, undominated(figures, work)]
    assert (kept[:, :, None] >= figures[:, None]).all(0).any(0).all()
    assert (kept.shape[1] == 500) == (work == 0)
