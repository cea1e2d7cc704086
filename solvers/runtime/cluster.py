"""Running tasks on a Dask cluster."""

import itertools
import queue
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from passdsl.errors import InputError, notify
from passdsl.solvers.errors import SolverError
from passdsl.solvers.runtime.failure import WORKER_DIED, Failure

T = TypeVar("T")

CONNECT_S = 10
"""A scheduler that has not answered by then is taken to be absent."""
QUEUED_PER_WORKER = 4
"""Enough that no worker idles, and few enough that the scheduler's memory does not grow with the study."""
WORKERS_ASSUMED = 4
"""The queue is filled for at least so many, so that a worker that joins finds work at once."""
QUIET_S = 2
"""When no task has finished for this long, the scheduler is asked whether it has any workers."""


def on_cluster(tasks: Mapping[int, Callable[[], T]], address: str) -> Iterator[tuple[int, T | Failure]]:
    """Dask moves a dead worker's tasks to the others."""
    try:
        import distributed
    except ImportError as error:
        raise InputError("A scheduler needs Dask. Install passdsl with its extra: pip install '.[cluster]'") from error
    try:
        client = distributed.Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). Check the address.") from error
    lost = SolverError(f"The connection to the scheduler at {address} was lost.")
    waiting, running, finished = iter(tasks), dict[Any, int](), queue.SimpleQueue[Any]()
    had_workers = True

    def top_up() -> None:
        nonlocal had_workers
        try:
            workers = len(client.nthreads())
        except (OSError, RuntimeError) as error:
            raise lost from error
        if had_workers and not workers:
            notify(f"The scheduler at {address} has no workers. Waiting for one. Start it with: dask worker {address}")
        had_workers = bool(workers)
        room = QUEUED_PER_WORKER * max(workers, WORKERS_ASSUMED) - len(running)
        for index in itertools.islice(waiting, max(room, 0)):
            future = client.submit(tasks[index], pure=False)
            running[future] = index
            future.add_done_callback(finished.put)

    def next_finished() -> Any:
        while client.status == "running":
            try:
                return finished.get(timeout=QUIET_S)
            except queue.Empty:
                top_up()
        raise lost

    with client:
        for count in range(len(tasks)):
            if count % QUEUED_PER_WORKER == 0:
                top_up()
            future = next_finished()
            if future.status == "cancelled":
                raise lost
            outcome: T | Failure
            try:
                outcome = future.result()
            except distributed.KilledWorker:
                outcome = WORKER_DIED
            except Exception as error:
                outcome = Failure(f"A worker could not run the case ({error}). It needs the same version of passdsl.")
            yield running.pop(future), outcome
