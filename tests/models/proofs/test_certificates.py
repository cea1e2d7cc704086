"""Whatever a certificate for one guide holds, it gives a true bound or is refused."""

import copy
import itertools

import attrs
import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from passdsl import AnalogArray, EnergyUser, Waveguide, WeightedSum
from passdsl.models.access.registry import SCHEMES
from passdsl.models.design import Malformed
from passdsl.models.objectives.weighted_amplitudes import WeightedAmplitudes
from passdsl.models.proofs.checker import proved_bound
from passdsl.models.proofs.placement_cuts import PlacementRegion
from passdsl.models.system import System
from tests import exhaustive
from tests.questions import STUDIES, objective_for, random_question
from tests.support import dropped, goal_of, solved

EXTREMES = (0, 1e-300, 1e-99, 1e-12, 0.5, 1, 2, 1e12, 1e100)
NONSENSE = (-1, float("nan"), float("inf"), None, "1", True, [], {}, [[1]], 10**400)
SPLITS = (
    *(["strongest"], ["rate", 0, 0.7], ["rate", 1, 1e-3], ["surplus", 0.01], ["surplus", 30]),
    *(["amplitude", 0, 0.6], ["amplitude", 1, 1, 0.8], ["amplitude", 0, 0, 0.3]),
    *(["antenna", 0, 0, 1.3], ["antenna", 1, 0, 2.9], ["antenna", 0, 0, 1e9]),
)


def places_in(data):
    """Each (container, key) in the JSON data."""
    for key, value in list(data.items() if isinstance(data, dict) else enumerate(data)):
        yield data, key
        if isinstance(value, dict | list):
            yield from places_in(value)


def mangled(certificate, rng):
    def pick(choices):
        return copy.deepcopy(choices[rng.integers(len(choices))])

    data, spread = copy.deepcopy(certificate), pick([0.001, 0.03, 1, 10])
    for container, key in places_in(data):
        if isinstance(container[key], float) and rng.random() < 0.3:
            container[key] *= float(np.exp(spread * rng.standard_normal()))
    container, key = (places := list(places_in(data)))[rng.integers(len(places))]
    match rng.integers(6):
        case 0:
            container[key] = pick(EXTREMES)
        case 1:
            container[key] = pick(NONSENSE)
        case 2:
            del container[key]
        case 3 | 4:  # the whole proof again in each part of another split
            return {"kind": data["kind"], "split": pick(SPLITS), "parts": [data, certificate]}
    return data


def check_mangled_certificates(seed, study, key, system_key="pass", trials=25):
    """How many of them gave a bound. One antenna makes the bounds so tight that any slip shows."""
    antennas = 1 if system_key == "pass" else 2
    scenario = random_question(seed, study, antennas=antennas, baselines=[AnalogArray()])
    grid, rng = exhaustive.everything_received_w(scenario, system_key, 81), np.random.default_rng(seed)
    richest = exhaustive.Question(scenario, largest_floor=True)
    floor_w = 0 if study == "least_power" else 0.8 * max(richest.best(key, grid), 0)
    accepted = 0
    for question in (exhaustive.Question(scenario, floor_w), richest)[: 1 + (study != "least_power")]:
        objective, best = objective_for(question, system_key), question.best(key, grid)
        bound = goal_of(objective, key).bound()
        assert bound.value >= best
        for _ in range(trials):
            try:
                value = proved_bound(objective, SCHEMES[key], certificate := mangled(bound.certificate, rng))
            except Malformed:
                continue
            assert value >= best, certificate
            accepted += 1
    return accepted


@pytest.mark.parametrize("key", SCHEMES)
@pytest.mark.parametrize(("seed", "study"), list(enumerate(STUDIES)))
def test_no_mangled_certificate_gives_a_bound_under_a_design(seed, study, key):
    assert check_mangled_certificates(seed, study, key, "analog_array" if seed == 2 else "pass") >= 5


def test_any_tangent_points_bound_a_weighted_sum_of_amplitudes():
    scenario = dropped(
        3, 1, 1, waveguide=Waveguide(antennas=2), study=WeightedSum([0.2, 0.7]), baselines=[AnalogArray()]
    )
    points = solved(scenario).points
    assert {point.system for point in points} == {"pass", "analog_array"}
    for point, levels in itertools.product(points, itertools.product((0, 0.1, 0.5, 0.9, 1), repeat=2)):
        objective = WeightedAmplitudes(System.of(scenario, point.system), rho=point.rho)
        certificate = {"kind": "amplitudes", "levels": list(levels)}
        assert proved_bound(objective, SCHEMES["fdma"], certificate) >= point.weighted_sum_per_m


def weighted_sum_rate(seed, snr_db):
    scenario = random_question(seed, "sum_rate", info=3, energy=1, snr_db=snr_db)
    weights = (1, 1.3, 1.15)
    users = [attrs.evolve(user, weight=weight) for user, weight in zip(scenario.info_users, weights, strict=True)]
    return exhaustive.Question(attrs.evolve(scenario, users=[*users, EnergyUser(0, 0)]), 0.0)


@pytest.mark.parametrize(("seed", "snr_db"), [(0, -15), (1, 5), (2, 20), (3, 60)])
def test_any_price_of_bandwidth_bounds_a_weighted_sum_rate_and_the_best_is_exact(seed, snr_db):
    """A single antenna has one channel, so nothing but the price is relaxed."""
    question = weighted_sum_rate(seed, snr_db)
    objective = objective_for(question, "single_antenna")
    best = question.best("fdma", exhaustive.everything_received_w(question.scenario, "single_antenna", 1))
    region, _ = PlacementRegion.whole(objective, SCHEMES["fdma"])

    def at(log_price):
        return max(part.plain_bound(10 * best) for part in region.parts(["surplus", float(np.exp(log_price))]))

    assert all(at(log_price) >= best * (1 - 1e-9) for log_price in (-300, -20, -3, 0, 3, 20, 200))
    least = minimize_scalar(at, bounds=(-10, 5), options={"xatol": 1e-6}).fun
    assert least == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize(("key", "splits"), [("noma", 1), ("fdma", 2)])
def test_bandwidth_is_priced_only_where_it_is_divided_and_only_once(key, splits):
    node = {}
    for price in range(splits):
        node = {"split": ["surplus", 1 + price], "parts": [node] * 3}
    with pytest.raises(Malformed, match="price on bandwidth"):
        proved_bound(objective_for(weighted_sum_rate(3, 30)), SCHEMES[key], {"kind": "one_placement"} | node)
