"""Exit codes, and the message that goes with each failure."""

import os
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import IntEnum

import typer

from passdsl import InputError, Point, Status
from passdsl.cli.streams import tell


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
        try:
            yield
        finally:
            sys.stdout.flush()  # so that a full disk is reported like any other failure
    except typer.Exit:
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
