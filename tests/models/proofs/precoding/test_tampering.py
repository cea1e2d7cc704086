"""Whatever a certificate holds, it gives a true bound or raises `Malformed`."""

import copy
import math

import numpy as np
import pytest

from passdsl.dsl.declarations.baseline_systems import PINCHING
from passdsl.models.design import Malformed
from passdsl.models.objectives.max_min_rate import MaxMinRate
from passdsl.models.system import System
from tests.solvers.bounds.precoding.rooms import ARRAY, bound, certified, optimised, room

EXTREMES = (0, 1e-30, 1e-12, 1, 1e12, 1e30)
JUNK = (-1, 1e300, 10**400, math.inf, math.nan, None, True, "1", [], [[]], [1] * 70, {}, {"x": 1}, [{}], [None])

ENERGY = {"floors": [1, 1], "sum": [1, 1], "reward": 1}
RECEIVERS = [0.3, 0.3, 0.1]
BEAMS = {"private": [1, 1], "common": [0.1, 0.1], "energy": RECEIVERS, "keep": [0.5]}
ANGLES = {"private": [1, 1], "along": [0.3, 0.3], "across": [0.1], "keep": [0.5, 0.9]}
COSTS = {"private": [1, 1], "interference": [1, 1], "common": [1, 1], "energy": RECEIVERS}
GUIDES = {"energy": ENERGY, "beams": [BEAMS], "capacity": [{"users": [1, 1], "guides": [1, 1], "energy": RECEIVERS}]}
KNOWN = {"energy": ENERGY, "costs": [COSTS], "capacity": [{"users": [1, 1], "energy": RECEIVERS}]}
STREAMS = {
    "angles": [{"users": [0, 1], "inequalities": [ANGLES]}],
    "streams": [{"users": [1, 1], "guides": [0.1, 0.1]}],
    "spectrum": [{"users": [1, 1], "guides": [0.1, 0.1], "energy": [0.3, 0, 0], "keep": [0.5]}],
}
SLOTS = {"kind": "precoded_tdma", "slots": [{"rates": [1, 1], "energy": ENERGY}]}
EVERY_KEY = {
    ("sdma", PINCHING): {"kind": "sdma"} | GUIDES | STREAMS,
    ("sdma", ARRAY): {"kind": "sdma", "links": [{"users": [1, 1], "energy": RECEIVERS}]} | KNOWN,
    ("rsma", PINCHING): {"kind": "rsma"} | GUIDES,
    ("rsma", ARRAY): {"kind": "rsma"} | KNOWN,
    ("tdma", PINCHING): SLOTS,
    ("tdma", ARRAY): SLOTS,
}


def places(data):
    """Each container in the data, with each of its keys."""
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield data, key
        if isinstance(value, dict | list):
            yield from places(value)


def reweighted(certificate, rng, change):
    """A copy that claims too much, with about a third of its weights changed."""
    certificate = copy.deepcopy(certificate)
    for part, key in places(certificate):
        if type(part[key]) in (int, float) and rng.random() < 0.3:
            part[key] = change(part[key])
    return certificate | {"value": 1 - 1e-6}


def true_or_refused(objective, scheme, certificate):
    """Whether it was read. The objective is one that a design reaches with the value 1."""
    try:
        proved = bound(objective, scheme, certificate)
    except Malformed:
        return False
    assert proved >= 1, certificate
    return True


@pytest.fixture(scope="module", params=EVERY_KEY, ids="-".join)
def case(request):
    (scheme, key), rng = request.param, np.random.default_rng(9)
    figures = optimised(room(rng, 2, 2, 2, 30), key, scheme, rng, 0.8)
    return figures.attainment(), scheme, EVERY_KEY[request.param]


def test_other_weights_give_a_true_bound(case):
    (objective, scheme, every_key), rng = case, np.random.default_rng(0)
    proposed = certified(objective, scheme)
    tampered = [reweighted(proposed, rng, lambda weight: weight * rng.lognormal(0, 0.1)) for _ in range(5)]
    tampered += [reweighted(every_key, rng, lambda weight: EXTREMES[rng.integers(6)]) for _ in range(15)]
    assert true_or_refused(objective, scheme, every_key)
    assert sum(true_or_refused(objective, scheme, each) for each in tampered) >= 3


def test_junk_is_refused_or_harmless(case):
    objective, scheme, every_key = case
    certificate, refused = copy.deepcopy(every_key) | {"value": objective.single_user_bound()}, 0
    for (part, key), junk in [(place, junk) for place in places(certificate) for junk in JUNK]:
        kept, part[key] = part[key], junk
        refused += not true_or_refused(objective, scheme, certificate)
        part[key] = kept
    assert refused > 10 * len(JUNK)


def test_a_claimed_value_is_only_a_hint():
    objective = MaxMinRate(System.of(room(np.random.default_rng(1), 2, 0, 2, 40)))
    certificate = certified(objective, "sdma")
    claimed = certificate.pop("value")
    for hint in ({}, {"value": 0}, {"value": 0.9 * claimed}, {"value": claimed}):
        assert bound(objective, "sdma", certificate | hint) == pytest.approx(claimed, rel=1e-5)


@pytest.mark.parametrize(
    ("certificate", "cause"),
    [
        ({"kind": "sdma"}, "does not fit"),
        ({"kind": "rsma"} | STREAMS, "has the key 'angles'"),
        ({"kind": "rsma", "costs": [COSTS]}, "for one fixed channel"),
    ],
)
def test_an_inequality_is_refused_where_it_does_not_hold(certificate, cause):
    objective = MaxMinRate(System.of(room(np.random.default_rng(1), 2, 2, 2, 40)))
    with pytest.raises(Malformed, match=cause):
        bound(objective, "rsma", certificate)
