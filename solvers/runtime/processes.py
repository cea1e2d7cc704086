"""Running tasks on local processes, with joblib."""

import functools
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from typing import TypeVar

from joblib import Parallel, cpu_count, delayed

from passdsl.solvers.runtime.failure import WORKER_DIED, Failure

T = TypeVar("T")

PARENT_CHECK_S = 0.5
"""How long a worker may outlive a command that was killed."""


def on_processes(tasks: Mapping[int, Callable[[], T]], jobs: int) -> Iterator[tuple[int, T | Failure]]:
    """A dead worker takes the pool with it. The tasks that were under way are then tried one at a time."""
    left, jobs = dict(tasks), min(len(tasks), jobs if jobs > 0 else cpu_count())

    def run(indices: list[int]) -> Iterator[tuple[int, T]]:
        calls = (delayed(_in_worker)(os.getpid(), index, tasks[index]) for index in indices)
        with Parallel(jobs, backend="loky", return_as="generator_unordered", batch_size=1) as parallel:
            with _quiet_when_interrupted():
                outcomes = parallel(calls)
            for index, outcome in outcomes:
                del left[index]
                yield index, outcome

    with _working_folder_off_the_path():
        while left:
            try:
                yield from run(list(left))
            except BrokenProcessPool:
                for suspect in list(left)[:jobs]:
                    try:
                        yield from run([suspect])
                    except BrokenProcessPool:
                        del left[suspect]
                        yield suspect, WORKER_DIED


@contextmanager
def _working_folder_off_the_path() -> Iterator[None]:
    """Workers start as `python -m`, and would take a user's `random.py` for the standard one."""
    before = os.environ.get("PYTHONSAFEPATH")
    os.environ["PYTHONSAFEPATH"] = "1"
    try:
        yield
    finally:
        if before is None:
            os.environ.pop("PYTHONSAFEPATH", None)
        else:
            os.environ["PYTHONSAFEPATH"] = before


@contextmanager
def _quiet_when_interrupted() -> Iterator[None]:
    """Workers started in here inherit a mask, so Ctrl-C cannot break into their imports with a traceback."""
    if os.name != "posix":
        yield
        return
    from multiprocessing import resource_tracker

    # Starting the tracker lifts the mask, so it goes first. It frees a lock that Pyomo leaves in each stopped worker,
    # and need not warn of that.
    sys.warnoptions.append("ignore:resource_tracker")
    try:
        resource_tracker.ensure_running()
    finally:
        sys.warnoptions.pop()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _in_worker(parent: int, index: int, task: Callable[[], T]) -> tuple[int, T]:
    _serve(parent)
    return index, task()


@functools.cache
def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    if os.getpid() != parent:  # where joblib cannot start processes, it runs the tasks itself
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        threading.Thread(target=exit_with, args=[parent], daemon=True).start()


def exit_with(pid: int) -> None:
    """End this process when that one has ended. `os.getppid` would not tell, for on Windows it never changes."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(PARENT_CHECK_S)
    os._exit(1)
