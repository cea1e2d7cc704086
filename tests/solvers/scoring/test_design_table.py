"""Scoring placements that come in a file."""

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

import passdsl
from passdsl import (
    FDMA,
    NOMA,
    TDMA,
    EnergyUser,
    InfoUser,
    InputError,
    InputNotice,
    LeastPower,
    ParetoFront,
    RandomUsers,
    Refined,
    Scenario,
    SingleAntenna,
    Sweep,
    Waveguide,
    WeightedSum,
    report,
)
from passdsl.models import verify
from passdsl.units import dBm, nW
from tests.support import solved

pytestmark = pytest.mark.filterwarnings("error::passdsl.InputNotice")

QUICK, LINE = Refined(rounds=2), Waveguide(antennas=2)
USERS = [InfoUser(-4, 5, min_rate=1), InfoUser(4, 5, weight=2, min_rate=1), EnergyUser(5, -3)]
OURS = {
    "fronts": {"study": ParetoFront(points=3), "baselines": [SingleAntenna()], "access": [FDMA(), TDMA(), NOMA()]},
    "swept drops": {
        "users": RandomUsers(2, 1, drops=2),
        "study": ParetoFront(floors=nW([1, 1e6]), rate="sum"),
        "sweep": Sweep(power=dBm([30, 33]), antennas=[1, 2]),
        "access": [NOMA()],
    },
    "least power": {"users": [InfoUser(-4, 5, min_rate=3), InfoUser(4, 5, min_rate=2)], "study": LeastPower()},
    "weighted sum": {"users": [InfoUser(-4, 5), EnergyUser(5, -3)], "study": WeightedSum([0, 0.5])},
}


@pytest.mark.parametrize("name", OURS)
def test_our_own_exported_placements_give_back_our_figures(name, tmp_path):
    scenario = Scenario(**{"users": USERS, "waveguide": LINE, "method": QUICK} | OURS[name])
    ours = solved(scenario)
    report.save_csv(ours, tmp_path / "r.csv", per="antenna")
    report.save_mat(ours, tmp_path / "r.mat")
    result = passdsl.score(scenario, tmp_path / "r.csv", against=ours)
    assert verify(result) == []
    assert passdsl.score(scenario, tmp_path / "r.mat", against=ours) == result
    for given, found in zip(result.points, ours.points, strict=True):
        for key in ("status", "positions_m", "guide_positions_m", "objective_bound_bps_hz"):
            assert getattr(given, key) == getattr(found, key)
        for key in ("objective_bps_hz", "transmit_power_w", "weighted_sum_per_m"):
            assert (getattr(given, key) or 0) == pytest.approx(getattr(found, key) or 0, rel=1e-6, abs=0)


@pytest.fixture(scope="module")
def two_drops():
    fields = {"waveguide": LINE, "access": [FDMA()], "study": ParetoFront(floors=[nW(0.001)]), "method": QUICK}
    return solved(Scenario(users=RandomUsers(2, 1, drops=2), **fields))


def placed(earlier, path):
    """Each point's row of positions, or its message."""
    points = passdsl.score(earlier.scenario, path, against=earlier).points
    return [point.positions_m[0] if point.positions_m else point.message for point in points]


ROWS = [(-1.5, 2.0), (3.0, 4.25)]
CLEAN = "drop,position_m\n0,-1.5\n0,2\n1,3\n1,4.25\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("drop", "case"),
        CLEAN.replace("drop", "point").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ",").replace("-", "−"),
        "My run\n\nPosition (cm)\tAntenna\tDrop\n425\t2\t1\n-150\t1\t0\n300\t1\t1\n200\t2\t0\n",
        "scheme,floor_nw,drop,position_m\nFDMA,1e-3,0,-1.5\nFDMA,1e-3,0,2\n,0.00100001,1.0,3\n,0.00100001,1.0,4.25",
    ],
)
def test_a_table_as_people_save_it(two_drops, write, content):
    assert placed(two_drops, write(content, "designs.csv")) == ROWS


def test_a_workbook(two_drops, tmp_path):
    book = openpyxl.Workbook()
    for row in [("drop", "position_m"), *((drop, x) for drop, xs in enumerate(ROWS) for x in xs)]:
        book.active.append(row)
    book.save(tmp_path / "designs.xlsx")
    assert placed(two_drops, tmp_path / "designs.xlsx") == ROWS


@pytest.mark.parametrize(
    "variables",
    [
        {"positions_m": np.array(ROWS)},
        {"positions_m": np.array(ROWS[::-1]), "drop": [1, 0]},
        {"position_m": np.ravel(ROWS), "case_index": [0, 0, 1, 1]},
        {"designs": {"positions_m": np.array(ROWS, dtype=np.float32)}},
    ],
)
def test_a_mat_file(two_drops, tmp_path, variables):
    savemat(tmp_path / "designs.mat", variables)
    assert placed(two_drops, tmp_path / "designs.mat") == ROWS


@pytest.mark.parametrize(
    ("rows", "words"),
    [("", "no placement"), ("0,x\n0,2\n", "in row 4, position is 'x'"), ("0,1\n", "that of positions is 1")],
)
def test_a_faulty_row_spoils_only_its_own_placement(two_drops, write, rows, words):
    first, second = placed(two_drops, write(f"drop,position_m\n1,3\n1,4.25\n{rows}", "designs.csv"))
    assert words in first
    assert second == ROWS[1]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN + "7,1\n7,2\n", "2 rows match no point.*row 6: drop 7"),
        ("position_m\n1\n2\n", "no column for drop, so a placement serves each"),
        (CLEAN.replace("\n", ",loss\n", 1), "'loss' is ignored"),
    ],
)
def test_what_is_left_out_or_assumed_is_announced(two_drops, write, content, words):
    with pytest.warns(InputNotice, match=words):
        placed(two_drops, write(content, "designs.csv"))


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("d.csv", "drop,position_m\n1,0\n1,1\n2,0\n2,1\n", "count from 1"),
        ("d.csv", "drop,scheme\n0,fdma\n", "no column position"),
        ("d.mat", "# Created by Octave\n", "Octave's text.*-v7"),
        ("d.mat", {"x": np.ones((2, 2))}, "one variable of positions, and holds x"),
        ("d.mat", {"positions_m": np.ones((3, 2))}, "3 rows, and the scenario has 2 cases"),
    ],
)
def test_a_file_that_cannot_be_matched_is_refused(two_drops, tmp_path, name, content, words):
    if isinstance(content, dict):
        savemat(tmp_path / name, content)
    else:
        (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=words):
        placed(two_drops, tmp_path / name)


def test_a_table_may_choose_the_floors_that_the_study_leaves_open(write):
    scenario = Scenario(users=USERS, waveguide=LINE, access=[FDMA()], study=ParetoFront(points=3), method=QUICK)
    result = passdsl.score(scenario, write("energy_floor_nw,position_m\n0.5,4\n0.5,5\n2,4\n2,6", "designs.csv"))
    assert verify(result) == []
    for points in (result.points, result.reference):
        assert [point.energy_floor_w for point in points] == pytest.approx([5e-10, 2e-9], rel=1e-12, abs=0)
