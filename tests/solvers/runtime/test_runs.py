"""Random drops, workers, and runs that are broken off."""

import errno
import os
import signal
import subprocess
import sys
import time
import warnings

import attrs
import distributed
import psutil
import pytest

from passdsl import InputError, RandomUsers, Result, SingleAntenna, Sweep, load
from passdsl.dsl.cases import at_case
from passdsl.errors import InputNotice
from passdsl.solvers import solve
from passdsl.solvers.runtime import driver
from passdsl.units import dBm
from tests.support import COMMAND, HEAD, environment, shipped, solved

STUDY = f"""{HEAD}
scenario = Scenario(users=RandomUsers(2, 1, drops=16), study=ParetoFront(floors=[nW(100)]), method=Refined(rounds=2))
"""
posix = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "study.py"
    path.write_text(STUDY)
    return path


@pytest.fixture(scope="module")
def unbroken(study):
    return solved(load(study))


@pytest.fixture
def few(study):
    return attrs.evolve(load(study), users=RandomUsers(2, 1, drops=3))


def wait_until(holds):
    deadline = time.monotonic() + 120
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def kept(folder):
    return sorted(folder.glob("cases/*.record"))


def heed_ctrl_c():
    """A shell starts a background job, and so its children, with Ctrl-C ignored."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])


def started(study, folder, *options):
    """A real run, once it has kept two cases."""
    command = [*COMMAND, "solve", study, "--out", folder, *options]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    process = subprocess.Popen(command, env=environment(), start_new_session=True, preexec_fn=heed_ctrl_c, **pipes)
    wait_until(lambda: len(kept(folder)) >= 2)
    return process


def test_every_system_and_swept_value_sees_the_same_drops_and_floors():
    users = RandomUsers(1, 1, drops=3, x=(2, 4), y=(-1, 0))
    study = attrs.evolve(shipped().study, points=2)
    scenario = shipped(
        users=users, access=None, study=study, sweep=Sweep(power=dBm([30, 40])), baselines=[SingleAntenna()]
    )
    result = solved(scenario)
    for point in result.points:
        places = tuple((user.x, user.y) for user in at_case(scenario, point.case).users)
        assert places == result.drops_xy_m[point.case["drop"]]
        assert all(2 <= x <= 4 and -1 <= y <= 0 for x, y in places)
    assert len(set(result.drops_xy_m)) == 3
    assert len({(point.case["power_w"], point.energy_floor_w) for point in result.points}) == 4


def test_processes_give_the_result_of_one(study, unbroken):
    assert solve(load(study), jobs=2).to_json() == unbroken.to_json()


@posix
def test_a_dask_cluster_gives_the_same_result_though_a_worker_is_killed(study, unbroken):
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=2, silence_logs=50, **options) as cluster:
        victims = [cluster.workers[0].pid]

        def kill(done, _):
            if done >= 12 and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        result = solve(load(study), scheduler=cluster.scheduler_address, progress=kill)
    assert not victims
    assert result.to_json() == unbroken.to_json()


@posix
@pytest.mark.parametrize(
    ("stop", "jobs", "code"), [(signal.SIGKILL, "1", -9), (signal.SIGINT, "1", 130), (signal.SIGINT, "2", 130)]
)
def test_a_run_that_is_stopped_goes_on_to_the_same_result(study, unbroken, tmp_path, stop, jobs, code):
    process = started(study, tmp_path, "--jobs", jobs)
    os.killpg(process.pid, stop)
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == code
    torn, *whole = kept(tmp_path)
    assert len(whole) < 15
    torn.write_bytes(torn.read_bytes()[:300])
    before, counts = [path.stat().st_mtime_ns for path in whole], []
    solve(load(study), out=tmp_path, progress=lambda done, _: counts.append(done))
    assert counts[0] == 3 * len(whole)
    assert [path.stat().st_mtime_ns for path in whole] == before
    assert (tmp_path / "result.json").read_text() == unbroken.to_json()


@posix
def test_a_killed_worker_costs_nothing_and_a_second_run_is_turned_away(study, unbroken, tmp_path):
    process = started(study, tmp_path, "--jobs", "2")
    with pytest.raises(InputError, match="Another run"):
        solve(load(study), out=tmp_path)
    next(child for child in psutil.Process(process.pid).children() if "LokyProcess" in " ".join(child.cmdline())).kill()
    assert len(kept(tmp_path)) < 16
    process.communicate(timeout=300)
    assert process.returncode == 0
    assert Result.load(tmp_path / "result.json") == unbroken


@posix
def test_workers_do_not_outlive_a_killed_command(study, tmp_path):
    process = started(study, tmp_path, "--jobs", "2")
    workers = [child for child in psutil.Process(process.pid).children() if "LokyProcess" in " ".join(child.cmdline())]
    process.kill()
    process.communicate(timeout=60)  # the workers hold the pipe open for as long as they live
    assert len(workers) == 2


def test_a_worker_follows_a_command_that_is_not_its_parent():
    """As on Windows, where a launcher stands between the two and `getppid` never changes."""
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as command:
        source = f"from passdsl.solvers.runtime.processes import exit_with; print(flush=True); exit_with({command.pid})"
        with subprocess.Popen([sys.executable, "-c", source], stdout=subprocess.PIPE, env=environment()) as worker:
            worker.stdout.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                worker.wait(0.3)
            command.kill()
            assert worker.wait(60) == 1


def test_a_scheduler_with_no_workers_says_what_it_waits_for(few):
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(n_workers=0, processes=False, protocol="tcp", silence_logs=50, **options) as cluster:
        notices = []

        def start_a_worker(message, category, *_):
            if category is InputNotice:
                notices.append(str(message))
                cluster.scale(1)

        with warnings.catch_warnings(action="always"):
            warnings.showwarning = start_a_worker
            result = solve(few, scheduler=cluster.scheduler_address)
    assert len(notices) == 1
    assert "has no workers. Waiting for one" in notices[0]
    assert result == solve(few)


def test_a_full_disk_stops_the_run_and_the_next_goes_on(few, tmp_path, monkeypatch):
    def full_after_one_case(_):
        if kept(tmp_path):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full_after_one_case)
        with pytest.raises(InputError, match="finished cases are kept"):
            solve(few, out=tmp_path)
    assert len(list((tmp_path / "cases").iterdir())) == 1
    assert solve(few, out=tmp_path) == solve(few)


def test_one_failed_case_does_not_stop_the_rest_and_is_tried_again(few, tmp_path, monkeypatch):
    real = driver.solve_case
    with monkeypatch.context() as patch:
        patch.setattr(driver, "solve_case", lambda s, case, *rest: 1 / 0 if case["drop"] == 1 else real(s, case, *rest))
        result = solved(few, out=tmp_path)
    assert [point.case["drop"] for point in result.points if point.status == "failed"] == [1, 1, 1]
    assert solve(few, out=tmp_path) == solve(few)
