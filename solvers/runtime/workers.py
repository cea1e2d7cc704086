"""Where cases are worked on: in this process, on local processes, or on a Dask cluster."""

import os
import shutil
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from numbers import Integral
from typing import TypeVar

from attrs import frozen

from passdsl.errors import InputError
from passdsl.files import PathLike
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.runtime.failure import Failure

T = TypeVar("T")
Tick = Callable[[], None]
Task = Callable[[Ipopt, Tick], T]
"""The work on one case. It calls the tick after each point."""


@frozen
class Workers:
    jobs: int
    scheduler: str | None
    ipopt: Ipopt

    @classmethod
    def checked(cls, jobs: int, scheduler: str | None, ipopt: PathLike | None) -> "Workers":
        """From the arguments of `solve`. Raises `InputError`."""
        if not isinstance(jobs, Integral) or (jobs < 1 and jobs != -1):
            raise InputError(f"jobs is {jobs!r}. Give a number of processes, or -1 for one on each core.")
        if jobs != 1 and scheduler is not None:
            raise InputError("Both jobs and a scheduler are given. Keep one: a cluster has its own workers.")
        return cls(jobs, scheduler, Ipopt(None if ipopt is None else _executable(ipopt, remote=scheduler is not None)))

    def run(self, tasks: Mapping[int, Task[T]], tick: Tick) -> Iterator[tuple[int, T | Failure]]:
        """Each task's key and outcome, as it finishes. Only a task that runs in this process can tick."""
        if not tasks or (self.scheduler is None and (self.jobs == 1 or len(tasks) == 1)):
            return ((index, _guarded(task, self.ipopt, tick)) for index, task in tasks.items())
        calls = {index: partial(_guarded, task, self.ipopt) for index, task in tasks.items()}
        if self.scheduler is None:
            from passdsl.solvers.runtime.processes import on_processes

            return on_processes(calls, self.jobs)
        from passdsl.solvers.runtime.cluster import on_cluster

        return on_cluster(calls, self.scheduler)


def _guarded(task: Task[T], ipopt: Ipopt, tick: Tick = lambda: None) -> T | Failure:
    try:
        return task(ipopt, tick)
    except Exception as error:  # one case must not stop the rest
        if os.environ.get("PASSDSL_DEBUG"):
            raise
        return Failure(f"The case failed with {type(error).__name__}: {error}")


def _executable(path: PathLike, remote: bool) -> str:
    """On a cluster the path is the workers' to find."""
    if found := shutil.which(os.path.abspath(path)) or shutil.which(path):
        return os.path.abspath(found)
    if remote:
        return os.fspath(path)
    raise InputError(f"{os.fspath(path)} is not an executable. Give the path of ipopt, or use the built-in one.")
