"""`passdsl verify`."""

import typer

from passdsl import Result
from passdsl.cli import inputs, options
from passdsl.cli.exit_codes import Exit
from passdsl.report.labels import counted, printable

FAULTS_SHOWN = 50


def verify(result: options.ResultFile, debug: options.Debug = False) -> None:
    """Recompute every figure, constraint and bound of a saved result, with no solver."""
    from passdsl import models

    loaded = Result.load(inputs.result_file(result))
    faults = models.verify(loaded)
    for fault in faults[:FAULTS_SHOWN]:
        print(printable(fault))
    if faults:
        print(f"Not verified: {counted(len(faults), 'fault')}.")
        raise typer.Exit(Exit.MISMATCH)
    print(f"Verified {counted(len(loaded.points), 'point')}: every figure and constraint holds.")
