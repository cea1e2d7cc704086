"""The user's surroundings must not leak in: the working folder, closed pipes and full disks."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from passdsl import InputError, Result
from passdsl.cli.outputs import check_folder
from tests.support import COMMAND, HEAD, SMALL, environment, run

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX pipes and devices")


def into_a_closed_pipe(*arguments):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        return subprocess.run([*COMMAND, *arguments], stdout=pipe, stderr=pipe, env=environment()).returncode


@posix
def test_a_closed_pipe_loses_nothing_and_changes_no_exit_code(write, tmp_path):
    assert into_a_closed_pipe("solve", write(SMALL), "--out", tmp_path / "out", "--json", tmp_path / "r.json") == 0
    assert Result.load(tmp_path / "r.json") == Result.load(tmp_path / "out" / "result.json")
    assert (tmp_path / "out" / "figures" / "regions.pdf").exists()
    assert into_a_closed_pipe("export", tmp_path / "r.json", "--csv", "-", "--mat", tmp_path / "r.mat") == 0
    assert (tmp_path / "r.mat").exists()
    tampered = (tmp_path / "r.json").read_text().replace('"min_rate_bps_hz": ', '"min_rate_bps_hz": 1', 1)
    assert into_a_closed_pipe("verify", write(tampered, "tampered.json")) == 1
    assert into_a_closed_pipe("--help") == 0


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_report_that_cannot_be_printed_is_an_error_and_the_result_is_saved(write, tmp_path):
    command = [*COMMAND, "solve", write(SMALL), "--json", tmp_path / "r.json"]
    with open("/dev/full", "w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, env=environment())
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1] == f"The output: {os.strerror(errno.ENOSPC)}."
    assert Result.load(tmp_path / "r.json").points


def test_files_that_shadow_modules_do_not_reach_the_workers(write, tmp_path):
    write(
        HEAD + "scenario = Scenario(users=RandomUsers(1, 1, drops=2), study=ParetoFront(floors=[nW(1)]))", "random.py"
    )
    for name in ("numpy.py", "signal.py", "joblib.py"):
        write("raise SystemExit('shadowed')", name)
    # With -P, Python leaves the working folder off the path, as it does for the installed command.
    command = [sys.executable, "-P", *COMMAND[1:], "solve", "random.py", "--jobs", "2"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, env=environment())
    assert done.returncode == 0
    assert all(line.startswith("Solving") for line in done.stderr.splitlines())


def test_a_notice_is_one_plain_line_on_standard_error(write):
    source = SMALL + "from passdsl.errors import notify\nfor _ in 'ab': notify('Mind the \\x1b[31mgap.')"
    done = run("check", write(source), PYTHONWARNINGS="error::UserWarning")
    assert (done.returncode, done.stderr) == (0, "Mind the \\x1b[31mgap.\n")


def test_a_folder_that_cannot_be_written_is_tried_once(tmp_path, monkeypatch):
    attempts = []

    def refuse(path, *_):
        attempts.append(Path(path))
        raise PermissionError(errno.EACCES, "Access is denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        with pytest.raises(InputError, match="Access is denied"):
            check_folder(tmp_path)
    assert [path.parent for path in attempts] == [tmp_path]
