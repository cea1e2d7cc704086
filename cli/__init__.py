"""The `passdsl` command."""

import os
import sys


def main() -> None:
    # The matrices are small, and idle threads would compete with the worker processes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        from passdsl.cli.app import app
        from passdsl.cli.streams import prepare

        prepare()
        app(prog_name="passdsl")
    except KeyboardInterrupt:
        sys.exit(130)
