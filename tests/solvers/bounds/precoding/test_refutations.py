"""Proofs that a given placement cannot meet its requirements."""

import json

import numpy as np
import pytest
from attrs import evolve

from passdsl.models.access.registry import PRECODED_SCHEMES
from passdsl.models.design import Malformed
from passdsl.models.objectives.max_min_rate import MaxMinRate
from passdsl.models.proofs.precoding.schemes import refutes
from passdsl.models.system import System
from passdsl.solvers.bounds.precoding.certificates import refutation_for
from tests import guides_oracle
from tests.solvers.bounds.precoding.rooms import SCHEMES, room

ROWS = [[-3.0, 1.0], [0.5, 4.0], [-6.0, 2.0]]


def asking(system, rate, floor_w):
    rates = np.full(system.iu_count, rate)
    return MaxMinRate(evolve(system, requirements=evolve(system.requirements, min_rates_bps_hz=rates)), floor_w)


def refuted(objective, key, proposed_for=None):
    scheme = PRECODED_SCHEMES[key]
    settings = np.tile(np.ravel(ROWS), (scheme.slots(objective.system.iu_count), 1))
    certificate = json.loads(json.dumps(refutation_for(proposed_for or objective, scheme, settings)))
    return refutes(objective, scheme, settings, certificate)


@pytest.mark.parametrize(("ius", "snr_db"), [(1, 20), (2, 50), (3, 0), (4, 30)])
def test_sdma_is_refuted_just_above_its_best_rate_and_not_under_it(ius, snr_db):
    scenario, floor_w = room(np.random.default_rng(5), ius, 2, 3, snr_db), 2e-8
    system, best = System.of(scenario), guides_oracle.max_min_rate(scenario, ROWS, floor_w)
    too_much, possible = asking(system, 1.001 * best, floor_w), asking(system, 0.999 * best, floor_w)
    assert best > 0
    assert refuted(too_much, "sdma")
    assert not refuted(possible, "sdma")
    assert not refuted(possible, "sdma", proposed_for=too_much)
    assert not refuted(possible, "rsma")


def test_tdma_is_refuted_just_above_the_rate_of_matched_beams():
    scenario = room(np.random.default_rng(6), 3, 0, 3, 30)
    system = System.of(scenario)
    snr = system.power_w * np.linalg.norm(guides_oracle.channel(scenario, ROWS), axis=1) ** 2 / system.noise_w
    best = 1 / (1 / np.log2(1 + snr)).sum()
    assert refuted(asking(system, 1.001 * best, 0), "tdma")
    assert not refuted(asking(system, 0.999 * best, 0), "tdma")


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_floor_is_refuted_just_above_what_one_beam_gives(scheme):
    scenario = room(np.random.default_rng(7), 2, 1, 3, 30)
    system = System.of(scenario)
    most_w = 0.5 * system.power_w * np.linalg.norm(guides_oracle.channel(scenario, ROWS)[2]) ** 2
    assert refuted(MaxMinRate(system, 1.001 * most_w), scheme)
    assert not refuted(MaxMinRate(system, 0.999 * most_w), scheme)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_asking_nothing_is_never_refuted(scheme):
    assert not refuted(MaxMinRate(System.of(room(np.random.default_rng(8), 2, 1, 3, 30))), scheme)


def test_a_refutation_must_be_an_object():
    objective = MaxMinRate(System.of(room(np.random.default_rng(8), 2, 1, 3, 30)), 1e-8)
    with pytest.raises(Malformed, match="not an object"):
        refutes(objective, PRECODED_SCHEMES["sdma"], np.ravel(ROWS)[None], [1])
