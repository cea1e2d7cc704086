"""The best shares for a given placement, against solutions by other algorithms."""

import numpy as np
import pytest

from passdsl.models.access.registry import SCHEMES
from tests import exhaustive, oracle
from tests.questions import HARVESTERS, STUDIES, objective_for, random_question

SNRS_DB = (-20, 0, 20, 40, 60, 80)


def placed(scenario, scheme, seed):
    """Positions for each slot, and the received powers of shape (users, slots, 1)."""
    slots, users = scheme.slots(len(scenario.info_users)), (*scenario.info_users, *scenario.energy_users)
    positions = np.random.default_rng(seed).uniform(-2, 2, (slots, 1))
    return positions, np.array([oracle.received_w(scenario, user, positions) for user in users])[..., None]


def rates_of_shares(key, snr, shares):
    """Straight from the equations, for SNRs of shape (IUs, slots)."""
    if key == "tdma":
        return shares.time * np.log2(1 + snr.diagonal())
    snr = snr[:, 0]
    if key == "fdma":
        return shares.bandwidth * np.log2(1 + shares.power * snr / np.where(shares.bandwidth, shares.bandwidth, 1))
    rates = np.zeros(len(snr))
    for rank, user in enumerate(shares.order):
        hearers, later = snr[shares.order[rank:]], shares.power[shares.order[rank + 1 :]].sum()
        rates[user] = np.log2(1 + shares.power[user] * hearers / (1 + later * hearers)).min()
    return rates


def check_allocation(study, key, seed):
    """Whether the requirements could be met."""
    info, snr_db, harvester = 2 + seed % 2, SNRS_DB[seed // 2 % 6], HARVESTERS[seed % 3]
    kind = "max_min" if study == "largest_floor" else study
    scenario, scheme = random_question(seed, kind, info, snr_db=snr_db, harvester=harvester), SCHEMES[key]
    positions, received_w = placed(scenario, scheme, seed)
    question = exhaustive.Question(scenario, largest_floor=True)
    if study != "largest_floor":
        top_w = max(question.values(key, received_w)[0], 0) if study != "least_power" else 0
        question = exhaustive.Question(scenario, 0.97 * top_w)
    objective, (expected,) = objective_for(question), question.values(key, received_w)
    design = scheme.settle(objective, positions)
    assert objective.value(design) == pytest.approx(expected, rel=1e-6, abs=0)
    assert scheme.refutes(objective, positions, {}) == (expected == -np.inf)
    if expected == -np.inf:
        return False
    shares, received_w = design.shares, received_w[..., 0] * design.shares.spent
    for parts in (getattr(shares, resource) for resource in scheme.resources):
        assert parts.min() >= 0
        assert parts.sum() <= 1 + 1e-12
    rates = rates_of_shares(key, question.snr(received_w), shares)
    np.testing.assert_allclose(design.rates_bps_hz, rates, rtol=1e-8, atol=1e-14)
    energies_w = question.harvested_w(received_w) @ (shares.time if key == "tdma" else [1])
    np.testing.assert_allclose(design.energies_w, energies_w, rtol=1e-9)
    return True


@pytest.mark.parametrize("key", SCHEMES)
@pytest.mark.parametrize("study", [*STUDIES, "largest_floor"])
def test_each_allocation_matches_an_independent_solution_from_minus_20_to_80_db(study, key):
    met = [check_allocation(study, key, seed) for seed in range(12)]
    assert sum(met) >= 4
