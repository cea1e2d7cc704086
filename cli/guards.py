"""Exit codes, and the checks that keep a command from losing anything."""

import os
import sys
import tempfile
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from enum import IntEnum
from pathlib import Path

import typer

import passdsl
from passdsl import InputError, Point, Result, Scenario, Status
from passdsl.cli.streams import tell
from passdsl.errors import Problem
from passdsl.files import writing


class Exit(IntEnum):
    DONE = 0
    MISMATCH = 1
    BAD_INPUT = 2
    NONE_SOLVED = 3
    SOLVER_FAILED = 4
    INTERRUPTED = 130


def exit_code(points: Iterable[Point]) -> Exit:
    statuses = {point.status for point in points}
    if Status.FAILED in statuses:
        return Exit.SOLVER_FAILED
    return Exit.DONE if Status.SOLVED in statuses else Exit.NONE_SOLVED


def set_debug(wanted: bool) -> None:
    """Through the environment, so that worker processes see it too."""
    if wanted:
        os.environ["PASSDSL_DEBUG"] = "1"


@contextmanager
def handled() -> Iterator[None]:
    """Turn whatever goes wrong into a message and an exit code."""
    try:
        yield
    except (typer.Exit, BrokenPipeError):
        raise
    except (Exception, KeyboardInterrupt) as error:
        if os.environ.get("PASSDSL_DEBUG"):
            traceback.print_exc()
        if isinstance(error, InputError):
            lines, code = [str(problem) for problem in error.problems], Exit.BAD_INPUT
        elif isinstance(error, KeyboardInterrupt):
            lines, code = ["Interrupted."], Exit.INTERRUPTED
        elif isinstance(error, OSError):
            lines, code = [f"{error.filename or 'The output'}: {error.strerror or error}."], Exit.BAD_INPUT
        else:
            lines, code = [f"{type(error).__name__}: {error} (--debug shows where)"], Exit.SOLVER_FAILED
        for line in lines:
            tell(line)
        raise typer.Exit(code) from error


def scenario_in(path: Path) -> Scenario:
    """What the file prints goes to standard error, so that standard output holds results alone."""
    with redirect_stdout(sys.stderr):
        return passdsl.load(path)


def result_file(path: Path) -> Path:
    return path / "result.json" if path.is_dir() else path


@contextmanager
def result_in(path: Path) -> Iterator[Result]:
    """If the result cannot be shown and `verify` finds it inconsistent, the fault is the file's."""
    result = Result.load(result_file(path))
    try:
        yield result
    except (ArithmeticError, AssertionError, LookupError, TypeError, ValueError) as error:
        from passdsl.models import verify

        if not isinstance(error, InputError) and (faults := verify(result)):
            raise InputError(Problem(f"The result is damaged: {faults[0]} Solve it again.", str(path))) from error
        raise


def check_writable(target: Path, source: Path) -> None:
    """Refuse, before any work is done, a file that cannot be written or that is the input."""
    if target.is_dir():
        raise InputError(Problem("This is a folder. Give the name of a file.", str(target)))
    if target.exists() and source.exists() and target.samefile(source):
        raise InputError(Problem("This is the input, and it would be overwritten. Give another name.", str(target)))
    if target.is_file() or not target.exists():
        check_folder(target.parent)


def check_folder(folder: Path) -> None:
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
