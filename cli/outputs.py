"""The files that commands write beside a result."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from passdsl import InputError, Result, report
from passdsl.cli.guards import check_writable
from passdsl.errors import Problem
from passdsl.files import writing
from passdsl.report.export.tidy_rows import csv_bytes
from passdsl.report.labels import printable
from passdsl.report.plots.gallery import FORMATS

# What the first bytes of an earlier export hold.
_SIGNATURES = (b"point,system,scheme,method", b"passdsl_format")


def draw(result: Result, folder: Path, formats: Iterable[str] = FORMATS) -> list[Path]:
    from passdsl.models import received_power

    figures = report.figures(result, received_power)
    with writing(folder):
        return report.save_figures(figures, folder, formats)


def export(result: Result, source: Path, csv: Path | None, mat: Path | None, per: Any) -> None:
    """With no path given, every table and the MAT-file go beside the source, over earlier exports only."""
    if csv == Path("-"):
        sys.stdout.buffer.write(csv_bytes(result, per))
        csv = None
    elif csv is None and mat is None:
        endings = {".csv": "point", "-users.csv": "user", "-antennas.csv": "antenna", ".mat": None}
        beside = {source.with_name(source.stem + ending): table for ending, table in endings.items()}
        for path in filter(Path.is_file, beside):
            with path.open("rb") as stream:
                head = stream.read(300)
            if not any(signature in head for signature in _SIGNATURES):
                raise InputError(Problem("It is not an export, and was left alone. Use --csv and --mat.", str(path)))
        return _write(result, source, beside)
    if csv is not None and csv == mat:
        raise InputError(Problem("It is given for both --csv and --mat. Give two names.", str(csv)))
    return _write(result, source, {path: table for path, table in ((csv, per), (mat, None)) if path is not None})


def _write(result: Result, source: Path, tables: dict[Path, Any]) -> None:
    """A path with no table is the MAT-file."""
    for path in tables:
        check_writable(path, source)
    for path, table in tables.items():
        with writing(path):
            report.save_csv(result, path, table) if table else report.save_mat(result, path)
        print(printable(f"Wrote {path}"), file=sys.stderr)
