"""Adding drops to a run folder."""

import shutil

import attrs
import pytest

from passdsl import FDMA, InputError, ParetoFront, RandomUsers, Refined, Result, Scenario, Sweep, load
from passdsl.solvers import solve
from passdsl.solvers.runtime import driver
from passdsl.units import dBm, nW
from tests.support import ROOT, solved

RELEASE = ROOT / "tests" / "fixtures" / "release_0_1"


def swept(drops):
    return Scenario(
        users=RandomUsers(1, 1, drops=drops),
        access=[FDMA()],
        study=ParetoFront(floors=[nW(50)]),
        method=Refined(rounds=1),
        sweep=Sweep(power=dBm([30, 40])),
    )


@pytest.fixture
def cases_solved(monkeypatch):
    cases, real = [], driver.solve_case
    monkeypatch.setattr(driver, "solve_case", lambda s, case, *rest: cases.append(case) or real(s, case, *rest))
    return cases


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file() and path.name != ".lock"}


def stopping_at(points):
    def progress(done, _):
        if done >= points:
            raise KeyboardInterrupt

    return progress


@pytest.mark.parametrize("deleted", ["nothing", "cases/*", "result.json"])
def test_more_drops_solve_only_the_new_ones(tmp_path, cases_solved, deleted):
    solve(swept(2), out=tmp_path)
    for path in tmp_path.glob(deleted):
        path.unlink()
    cases_solved.clear()
    solve(swept(3), out=tmp_path)
    assert [case["drop"] for case in cases_solved] == [2, 2]
    assert (tmp_path / "result.json").read_text() == solved(swept(3)).to_json()


def test_no_finished_case_is_lost_when_raising_drops_is_broken_off_again_and_again(tmp_path, cases_solved):
    for drops, points in ((2, 4), (3, 6), (4, 7)):
        before = contents(tmp_path)
        with pytest.raises(KeyboardInterrupt):
            solve(swept(drops), out=tmp_path, progress=stopping_at(points))
        assert before.items() < contents(tmp_path).items()
    finished = len(contents(tmp_path))
    cases_solved.clear()
    result = solve(swept(4), out=tmp_path)
    assert len(cases_solved) == 8 - finished < 4
    assert result == solve(swept(4))


@pytest.mark.parametrize("finished", [False, True])
def test_drops_are_added_to_a_folder_of_the_release(tmp_path, cases_solved, finished):
    earlier, scenario = Result.load(RELEASE / "drops.json"), load(RELEASE / "drops.py")
    if finished:
        shutil.copy(RELEASE / "drops.json", tmp_path / "result.json")
    else:
        shutil.copytree(RELEASE / "drops", tmp_path, dirs_exist_ok=True)
    users = attrs.evolve(scenario.users, drops=scenario.users.drops + 1)
    result = solved(attrs.evolve(scenario, users=users), out=tmp_path)
    kept = earlier.points if finished else earlier.points[:3]
    assert all(point in result.points for point in kept)
    assert len(cases_solved) == len(result.points) - len(kept)


@pytest.mark.parametrize("deleted", ["nothing", "cases/*", "result.json"])
@pytest.mark.parametrize("other", [swept(1), attrs.evolve(swept(3), seed=1)], ids=["fewer drops", "another seed"])
def test_another_scenario_neither_mixes_with_old_results_nor_destroys_them(tmp_path, other, deleted):
    solve(swept(2), out=tmp_path)
    for path in tmp_path.glob(deleted):
        path.unlink()
    before = contents(tmp_path)
    with pytest.raises(InputError, match=r"different scenario|holds 2 drops"):
        solve(other, out=tmp_path)
    assert contents(tmp_path) == before
