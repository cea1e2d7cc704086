"""`passdsl export`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from passdsl import InputError, report
from passdsl.cli import inputs, options, outputs, streams
from passdsl.errors import Problem
from passdsl.files import writing

Table = StrEnum("Table", ["point", "user", "antenna"])

# Each file beside a result, and its table. The MAT-file has none.
_ENDINGS = {".csv": "point", "-users.csv": "user", "-antennas.csv": "antenna", ".mat": None}
# An earlier export has one of these within its first bytes.
_SIGNATURES = (b"point,system,scheme,method", b"passdsl_format")
_SIGNATURE_BYTES = 300


def export(
    result: options.ResultFile,
    csv: options.Csv = None,
    mat: options.Mat = None,
    per: Annotated[Table, Option(help="What each row of --csv is.")] = Table.point,
    debug: options.Debug = False,
) -> None:
    """Write a saved result as CSV and .mat; by default, beside it."""
    from passdsl.report.export.tidy_rows import csv_bytes

    source = inputs.result_file(result)
    with inputs.results_in([result]) as results:
        (loaded,) = results.values()
        outputs.check_distinct(csv, mat)
        tables: dict[Path, Any] = {path: table for path, table in ((csv, per.value), (mat, None)) if path is not None}
        tables = tables or _beside(source)
        if csv == outputs.STANDARD_OUTPUT:
            sys.stdout.buffer.write(csv_bytes(loaded, tables.pop(outputs.STANDARD_OUTPUT)))
        for path in tables:
            outputs.check_writable(path, source)
        for path, table in tables.items():
            with writing(path):
                report.save_csv(loaded, path, table) if table else report.save_mat(loaded, path)
            streams.tell(f"Wrote {path}")


def _beside(source: Path) -> dict[Path, Any]:
    """Names that the user did not choose may replace earlier exports only."""
    tables = {source.with_name(source.stem + ending): table for ending, table in _ENDINGS.items()}
    for path in filter(Path.is_file, tables):
        with path.open("rb") as stream:
            head = stream.read(_SIGNATURE_BYTES)
        if not any(signature in head for signature in _SIGNATURES):
            raise InputError(Problem("It is not an export, and was left alone. Use --csv and --mat.", str(path)))
    return tables
