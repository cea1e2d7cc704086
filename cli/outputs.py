"""The files that commands write, and the checks that come first so that nothing is lost."""

import secrets
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from passdsl import InputError, Result, report
from passdsl.errors import Problem
from passdsl.files import writing
from passdsl.report.plots.gallery import FORMATS

STANDARD_OUTPUT = Path("-")


def check_writable(target: Path, *sources: Path) -> None:
    """Refuse, before any work is done, a file that cannot be written or that is an input."""
    if target.is_dir():
        raise InputError(Problem("This is a folder. Give the name of a file.", str(target)))
    if target.exists() and any(source.exists() and target.samefile(source) for source in sources):
        raise InputError(Problem("This is the input, and it would be overwritten. Give another name.", str(target)))
    if target.is_file() or not target.exists():
        check_folder(target.parent)


def check_folder(folder: Path) -> None:
    """One attempt to write. On Windows, `tempfile` would try name after name in a folder that cannot be written."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        probe = folder / f".probe-{secrets.token_hex(4)}"
        probe.touch(exist_ok=False)
        probe.unlink()


def check_distinct(csv: Path | None, mat: Path | None) -> None:
    if csv is not None and mat is not None and csv.resolve() == mat.resolve():
        raise InputError(Problem("It is given for both --csv and --mat. Give two names.", str(csv)))


def draw(
    results: Result | dict[str, Result], folder: Path, formats: Iterable[str] = FORMATS, **choice: Any
) -> list[Path]:
    """`choice` is passed on to `report.figures`."""
    figures = report.figures(results, **choice)
    with writing(folder):
        return report.save_figures(figures, folder, formats)
