"""Programs written against a release keep working, and what users stored keeps opening.

Never regenerate or edit the fixtures: they stand for what users have.
"""

import csv
import json
import shutil
import subprocess
import sys

import pytest

from passdsl import Result, load, report
from passdsl.models import verify
from passdsl.solvers import solve
from tests.support import ROOT, environment

RELEASE = ROOT / "tests" / "fixtures" / "release_0_1"


def contains(newer, older):
    """Later versions may add keys, and may change none."""
    if isinstance(older, dict):
        return all(key in newer and contains(newer[key], value) for key, value in older.items())
    if isinstance(older, list):
        return len(newer) == len(older) and all(map(contains, newer, older))
    return newer == older


@pytest.mark.parametrize("name", ["front.json", "drops.json", "../format_1.json"])
def test_a_stored_result_opens_whole_and_verifies(name):
    result = Result.load(RELEASE / name)
    assert contains(json.loads(result.to_json()), json.loads((RELEASE / name).read_text()))
    assert verify(result) == []


@pytest.mark.parametrize("name", ["front", "drops"])
def test_a_scenario_file_still_means_what_its_result_holds(name):
    assert load(RELEASE / f"{name}.py") == Result.load(RELEASE / f"{name}.json").scenario


def test_an_export_keeps_its_columns_and_adds_new_ones_at_the_end(tmp_path):
    report.save_csv(Result.load(RELEASE / "front.json"), tmp_path / "front.csv")
    before, now = (
        list(csv.reader((folder / "front.csv").read_text("utf-8-sig").splitlines())) for folder in (RELEASE, tmp_path)
    )
    assert [row[: len(before[0])] for row in now] == before


def test_an_interrupted_run_resumes_and_keeps_its_finished_cases(tmp_path):
    folder = shutil.copytree(RELEASE / "drops", tmp_path / "run")
    records, counts = {path: path.read_bytes() for path in folder.glob("cases/*.record")}, []
    result = solve(load(RELEASE / "drops.py"), out=folder, progress=lambda done, _: counts.append(done))
    unbroken = Result.load(RELEASE / "drops.json")
    assert counts[0] == len(records) == 3
    assert all(path.read_bytes() == content for path, content in records.items())
    assert result.points[:3] == unbroken.points[:3]
    assert result.drops_xy_m == unbroken.drops_xy_m
    for point, earlier in zip(result.points, unbroken.points, strict=True):
        assert point.min_rate_bps_hz == pytest.approx(earlier.min_rate_bps_hz, rel=2e-3)
    assert verify(Result.load(folder / "result.json")) == []


def test_a_program_that_uses_every_public_name_runs(tmp_path):
    command = [sys.executable, shutil.copy(RELEASE / "program.py", tmp_path)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, env=environment())
    assert done.stdout == "done\n", done.stderr
