"""The `passdsl` command."""

import gc
import os
import sys


def main() -> None:
    # The matrices are small, and idle threads would compete with the worker processes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)  # importing Pyomo makes many objects and no garbage
    try:
        from passdsl.cli.app import app
        from passdsl.cli.streams import prepare

        prepare()
        app(prog_name="passdsl")
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()  # nor is there any point in collecting it on the way out
