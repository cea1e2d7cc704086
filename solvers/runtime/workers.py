"""Running cases in this process, on local processes with joblib, or on a Dask cluster.

Each engine yields (index, outcome) as cases finish. An outcome is the case's records, or why it has none.
"""

import functools
import itertools
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from passdsl.dsl.cases import Case
from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.errors import SolverError
from passdsl.solvers.runtime.one_case import Solved, solve_case

Finished = tuple[int, Solved | str]

_DIED = "The worker died while it solved this case."


def _guarded(
    scenario: Scenario, ipopt: Ipopt, index: int, case: Case, tick: Callable[[], None] = lambda: None
) -> Finished:
    try:
        return index, solve_case(scenario, case, ipopt, tick)
    except Exception as error:  # one case must not stop the rest
        if os.environ.get("PASSDSL_DEBUG"):
            raise
        return index, f"The case failed with {type(error).__name__}: {error}"


def here(scenario: Scenario, ipopt: Ipopt, cases: dict[int, Case], tick: Callable[[], None]) -> Iterator[Finished]:
    return (_guarded(scenario, ipopt, index, case, tick) for index, case in cases.items())


@functools.cache
def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.getppid() == parent:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        threading.Thread(target=watch, daemon=True).start()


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


def _in_worker(parent: int, scenario: Scenario, ipopt: Ipopt, index: int, case: Case) -> Finished:
    _serve(parent)
    return _guarded(scenario, ipopt, index, case)


def on_processes(scenario: Scenario, ipopt: Ipopt, cases: dict[int, Case], jobs: int) -> Iterator[Finished]:
    """A dead worker takes the pool with it. The cases that were under way are then tried one at a time."""
    from joblib import Parallel, delayed
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    left = dict(cases)

    def run(indices: list[int]) -> Iterator[Finished]:
        tasks = (delayed(_in_worker)(os.getpid(), scenario, ipopt, index, cases[index]) for index in indices)
        with Parallel(jobs, backend="loky", return_as="generator_unordered", batch_size=1) as parallel:
            with _quiet_when_interrupted():
                outcomes = parallel(tasks)
            for index, outcome in outcomes:
                del left[index]
                yield index, outcome

    while left:
        try:
            yield from run(list(left))
        except TerminatedWorkerError:
            for suspect in list(left)[:jobs]:
                try:
                    yield from run([suspect])
                except TerminatedWorkerError:
                    del left[suspect]
                    yield suspect, _DIED


def on_cluster(scenario: Scenario, ipopt: Ipopt, cases: dict[int, Case], address: str) -> Iterator[Finished]:
    """Dask moves a dead worker's cases to the others. Only a few cases for each worker are queued at a time."""
    try:
        import distributed
    except ImportError as error:
        raise InputError("A scheduler needs Dask. Install passdsl with its extra: pip install '.[cluster]'") from error
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). Check the address.") from error
    with client:
        waiting, running, finished = iter(cases), dict[str, int](), distributed.as_completed(loop=client.loop)

        def top_up() -> None:
            room = 4 * max(len(client.nthreads()), 4) - len(running)
            for index in itertools.islice(waiting, max(room, 0)):
                future = client.submit(functools.partial(_guarded, scenario, ipopt, index, cases[index]), pure=False)
                running[future.key] = index
                finished.add(future)

        top_up()
        for count, future in enumerate(finished, 1):
            index = running.pop(future.key)
            if future.status == "cancelled" or client.status != "running":
                raise SolverError(f"The connection to the scheduler at {address} was lost.")
            try:
                outcome = future.result()[1]
            except distributed.KilledWorker:
                outcome = _DIED
            except Exception as error:
                outcome = f"A worker could not run the case ({error}). It needs the same version of passdsl."
            yield index, outcome
            if count % 4 == 0 or not running:
                top_up()
