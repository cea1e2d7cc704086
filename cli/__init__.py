"""The `passdsl` command."""

import gc
import os
import signal
import sys

OBJECTS_BETWEEN_COLLECTIONS = 50_000
"""Python's default is 700, and importing Pyomo makes many objects and no garbage."""


def main() -> None:
    # The matrices are small, and idle threads would compete with the worker processes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    try:
        from passdsl.cli.app import app
        from passdsl.cli.streams import prepare

        prepare()
        app(prog_name="passdsl")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)  # as a shell reports it
    finally:
        gc.freeze()  # there is no point in collecting garbage on the way out
