"""Whatever a certificate on sites holds, it gives a true bound or is refused."""

import numpy as np
import pytest

from passdsl import Waveguide
from passdsl.models.access.registry import SCHEMES
from passdsl.models.design import Malformed
from passdsl.models.objectives.max_min_rate import MaxMinRate
from passdsl.models.proofs.checker import proved_bound
from passdsl.models.proofs.sites import caps, table, time_slots
from passdsl.models.system import System
from tests import oracle
from tests.models.proofs.sites.brute_force import every_placement
from tests.support import shipped

SCENARIO = shipped(waveguide=Waveguide(antennas=2, sites=np.linspace(-10, 10, 24)))
FLOOR_W = 1e-7


def checked(key, scenario=SCENARIO, **keys):
    return proved_bound(MaxMinRate(System.of(scenario), FLOOR_W), SCHEMES[key], {"kind": "sites", **keys})


@pytest.mark.parametrize("tabulated", [True, False])
@pytest.mark.parametrize("key", ["noma", "tdma"])
def test_invented_numbers_give_no_false_bound(key, tabulated, monkeypatch):
    monkeypatch.setattr(table, "MOST_PLACEMENTS", 1000 * tabulated)
    monkeypatch.setattr(caps, "_WORK", 3e6)
    monkeypatch.setattr(time_slots, "_ANGLES_WORK", 3e6)
    best, rng = oracle.best_of(SCENARIO, key, every_placement(SCENARIO), FLOOR_W), np.random.default_rng(0)
    bounds = []
    for _ in range(20):
        bounds.append(
            checked(
                key,
                value=float(best * rng.choice([0, 0.9, 1 - 1e-6, 1.04])),
                caps=(rng.choice([0, 0.3, 1, 1e9], (rng.integers(3), 4), p=[0.3, 0.3, 0.3, 0.1])).tolist(),
                prices=[1, 1, *rng.choice([0, 1e-100, 0.05, 1e100], 4, p=[0.4, 0.2, 0.3, 0.1]).tolist()],
                top=float(rng.choice([0, 1, 1.5, 1e100])),
                anchors=rng.choice([0, 0.5, 1], 4).tolist(),
            )
        )
    assert best <= min(bounds) < 1.05 * best


def test_the_table_needs_no_hint_to_give_the_optimum():
    best = oracle.best_of(SCENARIO, "noma", every_placement(SCENARIO), FLOOR_W)
    assert [checked("noma"), checked("noma", value=1)] == pytest.approx([best, best], rel=1e-7)


@pytest.mark.parametrize(
    ("key", "keys"),
    [
        ("fdma", {"value": "9"}),
        ("fdma", {"value": float("nan")}),
        ("fdma", {"caps": 1}),
        ("fdma", {"caps": [[1, 1, 1, 1]] * 7}),
        ("fdma", {"caps": [[1, 1, -1, 1]]}),
        ("fdma", {"caps": [[1, 1]]}),
        ("tdma", {}),
        ("tdma", {"value": 9, "prices": [1]}),
        ("tdma", {"value": 9, "top": -1}),
        ("tdma", {"value": 9, "anchors": [2, 2, 2, 2]}),
    ],
)
def test_a_faulty_certificate_is_refused(key, keys):
    with pytest.raises(Malformed, match="certificate's"):
        checked(key, **keys)


def test_a_guide_without_sites_is_refused():
    with pytest.raises(Malformed, match="one guide with sites"):
        checked("fdma", shipped())
