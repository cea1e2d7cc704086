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
    from passdsl.models.proofs.verification import unproved

    loaded = Result.load(inputs.result_file(result))
    faults = models.verify(loaded)
    for fault in faults[:FAULTS_SHOWN]:
        print(printable(fault))
    if faults:
        print(f"Not verified: {counted(len(faults), 'fault')}.")
        raise typer.Exit(Exit.MISMATCH)
    points = counted(len(loaded.points), "point")
    if without_proof := unproved(loaded):
        print(f"Verified {points}: every figure and constraint holds.")
        print(
            f"The bounds of {counted(without_proof, 'record')} were not rechecked, but only compared with the designs:"
            " an earlier passdsl stored no certificates. Solve it again to have them."
        )
    else:
        print(f"Verified {points}: every figure and constraint holds, and every bound follows from its certificate.")
