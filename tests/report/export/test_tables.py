import csv
import re
import shutil
import subprocess

import numpy as np
import pandas
import pytest
from scipy.io import loadmat

from passdsl import RSMA, EnergyUser, InfoUser, LeastPower, ParetoFront, RandomUsers, Result, Scenario, Sweep, report
from passdsl.units import nW
from tests.report.assembled import INFEASIBLE, NEEDY, THREE_GUIDES, assembled, power, rate, room
from tests.results.test_result import FIXTURE
from tests.support import ROOT

BEAMS = (((0.5, -1.0), (0.0, 2.0), (3.0, 0.0)), ((1.0, 1.0), (2.0, 2.0), (3.0, 3.0)))


@pytest.fixture(scope="module")
def named():
    users = [InfoUser(0, 2, name="=1+1"), InfoUser(3, 2), EnergyUser(1, 1)]
    scenario = room(10, 1e9, users=users, name="@title")
    return assembled(scenario, lambda point: rate(np.pi) if point.energy_floor_w < 1 else INFEASIBLE)


@pytest.fixture(scope="module")
def precoded():
    scenario = room(10, waveguide=THREE_GUIDES, access=[RSMA()], sweep=Sweep(fields={"users.IU1.x": [-4, 2]}))
    return assembled(scenario, lambda _: rate(9, precoders_sqrt_w=(BEAMS,), common_rates_bps_hz=(1.5, 2.5)))


def test_csv_keeps_every_digit_and_runs_no_formula(named, tmp_path):
    report.save_csv(named, tmp_path / "points.csv")
    report.save_csv(named, tmp_path / "users.csv", per="user")
    table = pandas.read_csv(tmp_path / "points.csv", converters={"min_rate_bps_hz": lambda cell: float(cell or "nan")})
    assert list(table["min_rate_bps_hz"][::2]) == [point.min_rate_bps_hz for point in named.points[::2]]
    assert table["min_rate_bps_hz"][1::2].isna().all()
    assert set(table["scenario"]) == {"'@title"}
    with (tmp_path / "users.csv").open(encoding="utf-8-sig") as stream:
        assert next(csv.DictReader(stream))["name"] == "'=1+1"
    assert report.rows(named, "user")[0]["name"] == "=1+1"


def test_a_mat_file_has_legal_names_and_doubles(tmp_path):
    result = Result.load(FIXTURE)
    report.save_mat(result, tmp_path / "r.mat")
    stored = {name: value for name, value in loadmat(tmp_path / "r.mat").items() if not name.startswith("__")}
    assert all(re.fullmatch(r"[a-z]\w{0,30}", name, re.ASCII) for name in stored)
    assert {value.dtype for value in stored.values() if value.dtype.kind not in "OU"} == {np.dtype("float64")}
    index, point = next((i, p) for i, p in enumerate(result.points) if p.scheme == "tdma" and p.positions_m)
    np.testing.assert_array_equal(stored["positions_m"][index, :, : len(point.positions_m[0])], point.positions_m)
    assert np.isnan(stored["min_rate_bps_hz"]).sum() == sum(p.status != "solved" for p in result.points)


def test_a_mat_file_keeps_names_as_utf16_which_octave_reads_whole(tmp_path):
    users = [InfoUser(0, 3, name="José λ/2"), EnergyUser(1, 1, name="用户 👩")]
    report.save_mat(
        assembled(Scenario(users=users, study=ParetoFront(points=1)), lambda _: rate(9)), tmp_path / "r.mat"
    )
    stored = loadmat(tmp_path / "r.mat", simplify_cells=True)
    assert (stored["info_names"], stored["energy_names"]) == ("José λ/2", "用户 \\U0001f469")
    assert "José λ/2".encode("utf-16-le") in (tmp_path / "r.mat").read_bytes()


@pytest.mark.parametrize(
    ("per", "released"),
    [
        ("user", "kind name x_m y_m z_m rate_bps_hz energy_w power_share bandwidth_share time_share"),
        ("antenna", "slot antenna position_m weight_phase_rad"),
    ],
)
def test_the_columns_of_the_first_release_keep_their_places(per, released):
    result = Result.load(ROOT / "tests" / "fixtures" / "release_0_1" / "front.json")
    names = list(report.rows(result, per)[0])
    assert " ".join(names[names.index("rho") + 1 :]).startswith(released + " ")


def test_each_question_fills_its_own_columns():
    def first(scenario, figures):
        row = report.rows(assembled(scenario, lambda _: figures))[0]
        return [row[name] for name in ("objective_bps_hz", "objective_bound_bps_hz", "transmit_power_w", "harvested_w")]

    total = {"objective_bps_hz": 7, "objective_bound_bps_hz": 8, "rates_bps_hz": (3, 4), "energies_w": (1.0, 2.0)}
    assert first(room(10), rate(3, 4)) == [3, 4, None, 2e-8]
    assert first(room(study=ParetoFront(1, rate="sum", energy="sum")), total) == [7, 8, None, 3]
    assert first(room(users=NEEDY, study=LeastPower()), power(0.25)) == [None, None, 0.25, 1e-8]


def test_users_are_those_of_their_own_case(precoded):
    users = pandas.DataFrame(report.rows(precoded, "user")).set_index("name")
    assert list(users.loc["IU1", "x_m"]) == list(users.loc["IU1", "users.IU1.x_m"]) == [-4, 2]
    assert list(users.loc["IU2", "common_rate_bps_hz"]) == [2.5, 2.5]
    crowd = RandomUsers(energy=1, drops=1, weight=2, min_rate=1, min_energy=nW(5))
    result = assembled(room(10, users=crowd, sweep=Sweep(fields={"users.info": [1, 2]})), lambda _: rate(9))
    rows = [row for row in report.rows(result, "user") if row["scheme"] == "noma"]
    assert [row["name"] for row in rows] == ["IU1", "EU1", "IU1", "IU2", "EU1"]
    terms = [(row["weight"], row["required_rate_bps_hz"], row["required_energy_w"]) for row in rows[:2]]
    assert terms == [(2, 1, None), (2, None, 5e-9)]


def test_each_antenna_names_its_guide(precoded):
    rows = [row for row in report.rows(precoded, "antenna") if row["point"] == 0]
    assert [(row["guide"], row["antenna"], row["position_m"]) for row in rows[3:8]] == [
        *[(0, 3, 3), (1, 0, -5), (1, 1, -4), (1, 2, -3), (2, 0, 5)]
    ]


def test_a_mat_file_pads_unequal_guides_and_holds_complex_precoders(precoded, tmp_path):
    report.save_mat(precoded, tmp_path / "r.mat")
    stored, nan = loadmat(tmp_path / "r.mat"), np.nan
    np.testing.assert_array_equal(
        stored["guide_positions_m"][1, 0], [[0, 1, 2, 3], [-5, -4, -3, nan], [5, 6, nan, nan]]
    )
    np.testing.assert_array_equal(stored["precoders_sqrt_w"][1, 0], np.array(BEAMS) @ [1, 1j])
    np.testing.assert_array_equal(stored["users_IU1_x_m"], [[-4], [2]])


@pytest.mark.skipif(not shutil.which("octave"), reason="Octave is not on the path")
def test_octave_reads_the_precoders(precoded, tmp_path):
    report.save_mat(precoded, tmp_path / "r.mat")
    code = "load r.mat; w = precoders_sqrt_w(2, 1, 1, 1); printf('%g %g %s', real(w), imag(w), scheme{1})"
    done = subprocess.run(
        ["octave", "--no-gui", "--norc", "--eval", code], capture_output=True, text=True, cwd=tmp_path
    )
    assert done.stdout == "0.5 -1 rsma", done.stderr
