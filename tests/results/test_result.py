import json

import pytest

from passdsl import InputError, Result
from passdsl.models import verify
from tests.support import ROOT

FIXTURE = ROOT / "tests" / "fixtures" / "format_1.json"


def test_a_result_survives_saving(fronts, tmp_path):
    fronts.save(tmp_path / "r.json")
    assert Result.load(tmp_path / "r.json") == fronts
    assert [path.name for path in tmp_path.iterdir()] == ["r.json"]


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[:500], "cut short"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "newer"),
        (lambda text: text.replace('"solved"', '"fine"'), r"points\[0\].status"),
        (lambda text: text.replace('"energy_floor_w": 0.0', '"energy_floor_w": NaN'), "finite"),
        (lambda text: text.replace('"Waveguide"', '"eval"'), "not a kind of declaration"),
        (lambda _: "[1]", "not a passdsl result"),
    ],
)
def test_a_damaged_result_is_refused(fronts, write, damage, words):
    with pytest.raises(InputError, match=words):
        Result.load(write(damage(fronts.to_json()), "r.json"))


def scaled(factor):
    return lambda value: [item * factor for item in value] if isinstance(value, list) else value * factor


@pytest.mark.parametrize(
    ("index", "key", "change", "words"),
    [
        (5, "min_rate_bps_hz", scaled(1 + 1e-7), "min_rate_bps_hz is"),
        (5, "energies_w", scaled(1 + 1e-7), "energies_w is"),
        (5, "power_shares", scaled(1.001), "more than 1"),
        (25, "time_shares", lambda _: [1.5, -0.5], "none negative"),
        (45, "decoding_order", lambda order: order[::-1], "rates_bps_hz is"),
        (45, "decoding_order", lambda _: [0, 0], "each information user once"),
        (5, "positions_m", lambda x: [[x[0][0] + 1e-5, *x[0][1:]]], "rates_bps_hz is"),
        (5, "positions_m", lambda _: [[0, 0.001, 1, 2]], "least spacing"),
        (5, "positions_m", lambda _: [[0, 1, 2, 11]], "off the guide"),
        (25, "positions_m", lambda x: x[:1], "2 row"),
        (19, "energy_floor_w", scaled(1.1), "under its floor"),
        (5, "rate_bound_bps_hz", scaled(0.9), "under its rate"),
        (5, "status", lambda _: "infeasible", "a design meets it"),
        (5, "scheme", lambda _: "noma", "19 points"),
    ],
)
def test_verify_catches_tampering(fronts, write, index, key, change, words):
    data = json.loads(fronts.to_json())
    data["points"][index][key] = change(data["points"][index][key])
    assert words in " ".join(verify(Result.load(write(json.dumps(data), "r.json"))))
