import csv
import io
import re

import numpy as np
import pandas
import pytest
from rich.console import Console
from scipy import stats
from scipy.io import loadmat

from passdsl import (
    EnergyUser,
    InfoUser,
    ParetoFront,
    ProportionalCoupling,
    Radio,
    RandomUsers,
    Result,
    Scenario,
    Sweep,
    report,
)
from passdsl.units import dBm
from tests.results.test_result import FIXTURE
from tests.support import dropped, shipped, solved


def printed(result, width=80, **options):
    console = Console(file=io.StringIO(), width=width, force_terminal=False)
    report.show(result, console, **options)
    return console.file.getvalue()


@pytest.fixture(scope="module")
def named():
    users = [InfoUser(0, 2, name="=1+1"), InfoUser(3, 2, name="[red]$x^$"), EnergyUser(1, 1, name="λ/2\x1b[2J")]
    return solved(shipped([1e-8, 1.0], users=users, name="@title"))


@pytest.fixture(scope="module")
def drops():
    return solved(shipped([5e-8], users=RandomUsers(2, 1, 8), radio=Radio(power=dBm(32))))


@pytest.mark.parametrize(("width", "most_lines"), [(80, 100), (120, 70)])
def test_the_report_fits_and_shows_every_rate(fronts, width, most_lines):
    text = printed(fronts, width)
    assert max(map(len, text.splitlines())) <= width
    assert len(text.splitlines()) <= most_lines
    assert all(f"{point.min_rate_bps_hz:.3f}" in text for point in fronts.points)


def test_a_narrow_console_cuts_no_number(fronts):
    text = printed(fronts, 24)
    assert all(f"{point.min_rate_bps_hz:.3f}" in text for point in fronts.points)
    assert "…" not in text


def test_names_stay_text(named):
    text = printed(named)
    assert "[red]$x^$" in text
    assert "λ/2\\x1b[2J can harvest at most" in text
    assert "\x1b" not in text


@pytest.mark.parametrize(("powers", "unmet"), [([0, 10], 6), ([10, 40], 3), ([40, 45], 0)])
def test_a_sweep_gives_its_table_however_much_is_infeasible(powers, unmet):
    result = solved(shipped([5e-8], sweep=Sweep(power=dBm(powers))))
    assert len(re.findall(r"infeasible(?![.,])", printed(result))) == unmet


def test_crossed_sweeps_of_fronts_and_of_values_that_are_not_numbers():
    sweep = Sweep(coupling=[ProportionalCoupling(0.2), ProportionalCoupling(0.5)], keep_out=[[], [(-1, 1)]])
    result = solved(dropped(1, 1, 1, sweep=sweep, study=ParetoFront(2)))
    assert re.search(r"0\.5 +-1\.\.1 +2/2", printed(result))
    assert "coupling 0.5, keep out -1..1 m" in printed(result, everything=True)


def test_drops_give_means_intervals_unmet_shares_and_paired_differences(drops):
    rates = pandas.DataFrame(report.rows(drops)).pivot(index="drop", columns="scheme", values="min_rate_bps_hz")
    assert 0 < rates["noma"].isna().sum() < 7

    def interval(values):
        low, high = stats.ttest_1samp(values, 0).confidence_interval()
        return f"{values.mean():.3f} ± {(high - low) / 2:.3f}"

    text = printed(drops)
    for values in (rates["noma"].dropna(), rates["noma"].fillna(0), (rates["noma"] - rates["fdma"]).dropna()):
        assert interval(values) in text
    assert f"{rates['noma'].isna().mean():.1%}" in text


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
    report.save_mat(solved(Scenario(users=users, study=ParetoFront(points=1))), tmp_path / "r.mat")
    stored = loadmat(tmp_path / "r.mat", simplify_cells=True)
    assert (stored["info_names"], stored["energy_names"]) == ("José λ/2", "用户 \\U0001f469")
    assert "José λ/2".encode("utf-16-le") in (tmp_path / "r.mat").read_bytes()
