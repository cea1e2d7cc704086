import json

import attrs
import pytest

from passdsl import InputError, Result
from passdsl.dsl.plain_data import from_data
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
        (lambda text: text.replace('"energy_floor_w": 0.0', '"energy_floor_w": "0"'), "a finite number"),
        (lambda text: text.replace('"binding": []', '"binding": ""'), r"binding is '', and should be a list"),
        (lambda text: text.replace('"scheme": "fdma"', '"scheme": "cdma"'), "one of fdma, tdma"),
        (lambda text: text.replace('"method": "refined", ', ""), r"points\[0\].method is missing"),
        (lambda _: "[1]", "not a passdsl result"),
    ],
)
def test_a_damaged_result_is_refused(fronts, write, damage, words):
    with pytest.raises(InputError, match=words):
        Result.load(write(damage(fronts.to_json()), "r.json"))


@pytest.mark.parametrize(
    "changes",
    [
        {"users": {"type": "RandomUsers", "drops": 1_000_000}},
        {"waveguide": {"type": "Waveguide", "antennas": 2, "min_spacing_m": 1e-10, "sites_m": [0, 1e-9]}},
    ],
)
def test_no_newer_rule_keeps_a_stored_result_from_opening(write, changes):
    data = json.loads(FIXTURE.read_text())
    data["scenario"] |= {"sweep": None, "study": {"type": "ParetoFront"}} | changes
    with pytest.raises(InputError):
        from_data(data["scenario"])
    assert len(Result.load(write(json.dumps(data), "r.json")).points) == len(data["points"])


def test_newer_keys_are_stored_without_spaces_and_come_back(write):
    result = Result.load(FIXTURE)
    point = attrs.evolve(
        result.points[0], certificate={"weights": [0.5, 0.5]}, guide_positions_m=(((1.0,), (2.0, 3.0)),)
    )
    result = attrs.evolve(result, points=(point,))
    assert '"certificate":{"weights":[0.5,0.5]}' in result.to_json()
    assert '"transmit_power_w":null' in result.to_json()
    assert Result.load(write(result.to_json(), "r.json")) == result


def test_each_repr_is_a_line_and_a_notebook_gets_a_table():
    result = Result.load(FIXTURE)
    for value in (result, result.scenario, *result.points, *result.limits):
        assert len(repr(value)) < 200
    assert f"{len(result.points)} points" in repr(result)
    assert f"min_rate_bps_hz={result.points[0].min_rate_bps_hz:.5g}" in repr(result.points[0])
    assert "<table" in result._repr_html_()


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
