"""Running a command without starting Python again, where the process itself is not under test."""

import contextlib
import subprocess

from typer.testing import CliRunner

from passdsl.cli.app import app


def invoke(*arguments, cwd="."):
    with contextlib.chdir(cwd):
        done = CliRunner().invoke(app, list(map(str, arguments)), env={"COLUMNS": "80"}, catch_exceptions=False)
    return subprocess.CompletedProcess(arguments, done.exit_code, done.stdout, done.stderr)
