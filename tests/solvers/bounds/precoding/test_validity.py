"""No bound is under a design, and the bounds are as close as the docs say."""

import itertools
import json
import math

import numpy as np
import pytest
from attrs import evolve

from benchmarks.guides_problems import drawn, known_points
from passdsl import SDMA, EnergyUser, InfoUser, Radio, Scenario, Waveguide
from passdsl.dsl.declarations.baseline_systems import PINCHING
from passdsl.models.objectives.largest_floor import LargestFloor
from passdsl.models.objectives.max_min_rate import MaxMinRate
from passdsl.models.objectives.sum_rate import SumRate
from passdsl.models.system import System
from passdsl.units import dBm
from tests import guides_oracle
from tests.solvers.bounds.precoding.rooms import (
    ARRAY,
    SCHEMES,
    array_channel,
    bound,
    certified,
    drawn_design,
    optimised,
    room,
)


@pytest.mark.parametrize("seed", range(18))
def test_no_bound_is_under_a_drawn_design(seed):
    """Every objective, on mixed hardware and harvesters, with up to twice as many IUs as guides."""
    rng, scheme, key = np.random.default_rng(seed), SCHEMES[seed % 3], ARRAY if seed % 4 == 3 else PINCHING
    ius, snr_db = seed % 5, rng.choice([-60, -20, 0, 10, 30, 60, 100])
    scenario = room(rng, ius, rng.integers(ius == 0, 4), rng.integers(2, 4), snr_db, varied=True)
    for objective, value in drawn_design(scenario, key, scheme, rng).questions(rng):
        assert bound(objective, scheme) >= value, type(objective).__name__


@pytest.mark.parametrize(
    ("scheme", "key", "ius", "eus", "guides", "snr_db", "floor_share", "slack"),
    [
        ("sdma", PINCHING, 2, 0, 2, 50, 0, 0.02),
        ("sdma", PINCHING, 2, 2, 3, 50, 0.9, 0.03),
        ("sdma", PINCHING, 3, 1, 3, 40, 0.6, 0.03),
        ("sdma", PINCHING, 3, 1, 2, 40, 0.3, 0.01),
        ("sdma", PINCHING, 2, 2, 2, -20, 0.9, 0.15),
        ("sdma", PINCHING, 2, 1, 2, 8, 0.5, 0.25),
        ("sdma", ARRAY, 2, 2, 3, 30, 0.9, 1e-5),
        ("rsma", PINCHING, 2, 1, 2, 50, 0.6, 0.03),
        ("rsma", PINCHING, 3, 1, 2, 30, 0.3, 0.1),
        ("rsma", PINCHING, 2, 2, 2, 0, 0.9, 0.35),
        ("rsma", ARRAY, 2, 1, 2, 30, 0.6, 0.03),
        ("tdma", PINCHING, 2, 2, 2, 30, 0.9, 0.01),
        ("tdma", ARRAY, 3, 2, 3, 0, 0.9, 0.01),
    ],
)
def test_bounds_lie_just_above_an_optimum_with_free_phases(scheme, key, ius, eus, guides, snr_db, floor_share, slack):
    """A bound that is slightly false shows only beside a design that is nearly the best."""
    rng = np.random.default_rng(0)
    figures = optimised(room(rng, ius, eus, guides, snr_db), key, scheme, rng, floor_share, starts=3)
    assert 1 <= bound(figures.attainment(), scheme) <= 1 + slack
    for objective, value in figures.questions(rng):
        assert bound(objective, scheme) >= value, type(objective).__name__


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(("key", "snr_db", "slack"), [(PINCHING, 50, 0.05), (PINCHING, -10, 0.1), (ARRAY, 20, 0.25)])
def test_the_sum_rate_s_bound_lies_just_above_its_optimum(scheme, key, snr_db, slack):
    rng = np.random.default_rng(1)
    figures = optimised(room(rng, 2, 1, 2, snr_db), key, scheme, rng, 0.5, sum_rate=True, starts=3)
    objective = SumRate(figures.system, figures.energies_w.min())
    assert 1 <= bound(objective, scheme) / figures.rates.sum() <= 1 + slack


@pytest.mark.parametrize(("noise_dbm", "slack"), [(-90, 0.1), (-40, 0.4), (-20, 0.25)])
def test_no_bound_is_under_any_pair_of_sites(noise_dbm, slack):
    """Every placement of one antenna on each of two guides, with its precoders from a semidefinite programme."""
    sites = (-4.0, -1.0, 3.0)
    scenario = Scenario(
        name="sites",
        waveguide=[Waveguide(antennas=1, y=y, sites=sites) for y in (-3, 3)],
        radio=Radio(noise=dBm(noise_dbm)),
        users=[InfoUser(-4, 4), InfoUser(3, -2), EnergyUser(0, 1)],
        access=[SDMA()],
    )
    system = System.of(scenario)
    floor_w = 0.5 * bound(LargestFloor(system), "sdma")
    best = max(guides_oracle.max_min_rate(scenario, [[a], [b]], floor_w) for a, b in itertools.product(sites, sites))
    assert best <= bound(MaxMinRate(system, floor_w), "sdma") <= (1 + slack) * best
    assert best <= bound(MaxMinRate(system, floor_w), "rsma")


@pytest.mark.parametrize(("ius", "snr_db"), [(1, 30), (2, -20), (3, 50), (4, 20)])
def test_the_digital_array_s_bound_is_the_semidefinite_optimum(ius, snr_db):
    scenario = room(np.random.default_rng(2), ius, 2, 3, snr_db)
    system = System.of(scenario, ARRAY)
    floor_w = 0.6 * bound(LargestFloor(system), "sdma")
    rate, h = bound(MaxMinRate(system, floor_w), "sdma"), array_channel(scenario, system)
    sinrs = np.full(ius, math.expm1(rate * math.log(2)))
    needed_w = guides_oracle.least_power(h[:ius] / np.sqrt(system.noise_w)[:, None], sinrs, h[ius:], [2 * floor_w] * 2)
    assert needed_w == pytest.approx(system.power_w, rel=1e-3)


def test_more_ius_than_guides_get_what_interference_allows():
    """Under SDMA, K IUs on M guides have an SINR under M / (K - M) at any power."""
    system = System.of(room(np.random.default_rng(3), 5, 0, 2, 100))
    assert bound(MaxMinRate(system), "sdma") == pytest.approx(math.log2(1 + 2 / 3), rel=1e-4)


def test_the_gaps_at_the_reference_points():
    gaps = {0: [], 0.4: [], 0.75: []}
    for scenario, point in known_points():
        objective = MaxMinRate(System.of(scenario), point["energy_floor_w"])
        certificate = certified(objective, "sdma")
        assert len(json.dumps(certificate)) < 1000
        gap = bound(objective, "sdma", certificate) - point["best_known_rate_bps_hz"]
        gaps[point["share_of_largest_floor"]].append(gap)
    assert min(map(min, gaps.values())) > 0
    assert (np.array([np.median(each) for each in gaps.values()]) < [0.06, 0.2, 0.6]).all()


@pytest.mark.parametrize("scheme", SCHEMES)
def test_requirements_that_clash_are_ruled_out(scheme):
    """Each could be met without the other."""
    system = System.of(drawn(3, 2, 2, 2, seed=4))
    rate, floor_w = bound(MaxMinRate(system), scheme), bound(LargestFloor(system), scheme)
    asking = evolve(system, requirements=evolve(system.requirements, min_rates_bps_hz=np.full(2, 0.999 * rate)))
    assert bound(MaxMinRate(asking), scheme) > 0
    assert bound(MaxMinRate(system, 0.95 * floor_w), scheme) > 0
    assert bound(MaxMinRate(asking, 0.95 * floor_w), scheme) == -math.inf
