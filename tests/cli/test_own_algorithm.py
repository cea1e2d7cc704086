"""`cases` and `score`, and the worked examples."""

import csv
import io
import json
import runpy
import shutil
import subprocess

import pytest
from scipy.io import loadmat

import passdsl
from passdsl.dsl.overrides import overridden
from tests.cli.in_process import invoke
from tests.support import HEAD, ROOT

EXAMPLE = ROOT / "scenarios" / "own_algorithm"
ROOM, FEW = EXAMPLE / "room.py", "users.drops=4"


def table(*arguments):
    done = invoke(*arguments)
    assert done.returncode == 0, done.stderr
    return list(csv.DictReader(io.StringIO(done.stdout)))


@pytest.mark.parametrize("users", ["RandomUsers(1, 1, drops=2)", "[InfoUser(-4, 5), EnergyUser(5, -3)]"])
def test_cases_state_the_users_and_floors_that_solve_uses(write, users):
    fields = "study=ParetoFront(points=2), sweep=Sweep(antennas=[1, 2]), baselines=[SingleAntenna()]"
    path = write(f"{HEAD}scenario = Scenario(users={users}, {fields})")
    result = passdsl.solve(passdsl.load(path))
    stated = [(int(row["point"]), float(row["energy_floor_w"])) for row in table("cases", path, "--per", "point")]
    assert stated == [(n, point.energy_floor_w) for n, point in enumerate(result.points) if point.system == "pass"]
    keys = ("antennas", "drop", "name", "x_m", "y_m")
    solved = {tuple(str(row.get(key)) for key in keys) for row in passdsl.report.rows(result, "user")}
    assert {tuple(str(row.get(key)) for key in keys) for row in table("cases", path)} == solved


def test_a_mat_file_of_cases_has_each_guide_and_each_swept_harvester(write, tmp_path):
    fields = "waveguide=[Waveguide(y=-4), Waveguide(8, x=2, y=4, antennas=2)], study=ParetoFront(floors=[nW(1)])"
    sweep = "Sweep(fields={'users.harvester.efficiency': [0.2, 0.7]})"
    path = write(f"{HEAD}scenario = Scenario(users=[InfoUser(0, 1), EnergyUser(1, 2)], {fields}, sweep={sweep})")
    assert invoke("cases", path, "--mat", tmp_path / "c.mat").returncode == 0
    stored = loadmat(tmp_path / "c.mat", simplify_cells=True)
    assert (stored["feed_x_m"].tolist(), stored["antennas"].tolist()) == ([[-10, -2]] * 2, [[4, 2]] * 2)
    assert [json.loads(text)[0]["efficiency"] for text in stored["energy_harvesters"]] == [0.2, 0.7]


@pytest.fixture(scope="module")
def from_python():
    place = runpy.run_path(EXAMPLE / "above_users.py")["place"]
    return passdsl.score(overridden(passdsl.load(ROOM), [FEW]), place)


def test_the_python_example_is_legal_and_falls_short_of_the_reference(from_python):
    assert {point.placement_fault for point in from_python.points} <= {None, "short"}
    pairs = [pair for pair in zip(from_python.points, from_python.reference, strict=True) if pair[0].status == "solved"]
    assert len(pairs) > 2
    assert all(given.min_rate_bps_hz < found.min_rate_bps_hz for given, found in pairs)


@pytest.mark.skipif(not shutil.which("octave"), reason="Octave is not on the path")
def test_the_matlab_example_gets_the_score_of_the_python_one(from_python, tmp_path):
    assert invoke("cases", ROOM, "--set", FEW, "--mat", "cases.mat", cwd=tmp_path).returncode == 0
    subprocess.run(["octave", "--no-gui", "--norc", EXAMPLE / "above_users.m"], cwd=tmp_path, check=True)
    done = invoke("score", ROOM, "designs.mat", "--set", FEW, "--json", "score.json", cwd=tmp_path)
    assert "The score" in done.stdout
    assert invoke("verify", "score.json", cwd=tmp_path).returncode == 0
    rates = [point.min_rate_bps_hz or 0 for point in passdsl.Result.load(tmp_path / "score.json").points]
    assert rates == pytest.approx([point.min_rate_bps_hz or 0 for point in from_python.points], rel=1e-9)
