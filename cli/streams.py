"""Standard output for results; standard error for progress and errors."""

import codecs
import errno
import functools
import io
import math
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from datetime import timedelta
from typing import Any, TextIO

from rich.console import Console

from passdsl.errors import InputNotice
from passdsl.report.labels import printable

_STAND_INS = {"µ": "u", "±": "+/-"}
_FIRST_LOG_S = 2
_LOG_EVERY_S = 15
_REDRAWS_PER_S = 4
_SPEED_WINDOW_S = 600
"""The time left is worked out from the speed over this long, since one case may take minutes."""


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_STAND_INS.get(c) or ascii(c)[1:-1] for c in error.object[error.start : error.end]), error.end


class _OutlivesReader(io.FileIO):
    """Once the reader of a pipe has gone, as `head` does, the rest is dropped and the command finishes its work."""

    _failed = False

    def write(self, data: Any) -> int:
        try:
            return len(data) if self._failed else super().write(data)
        except OSError as error:
            self._failed = True  # so any other failure is raised once, and not again at exit
            if error.errno in (errno.EPIPE, errno.EINVAL):  # Windows gives the second
                return len(data)
            raise


def _prepared(stream: TextIO | None) -> TextIO:
    """A character that the terminal lacks is written as its escape."""
    if stream is None:  # it was closed before the command began
        return open(os.devnull, "w", errors="passdsl")
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.reconfigure(errors="passdsl")
    if stream.isatty():
        return stream
    try:
        file = _OutlivesReader(stream.fileno(), "w", closefd=False)
    except OSError:  # a stream in memory
        return stream
    by_line = stream.line_buffering or stream.write_through
    return io.TextIOWrapper(io.BufferedWriter(file), stream.encoding, "passdsl", line_buffering=by_line)


def prepare() -> None:
    codecs.register_error("passdsl", _spell_out)
    sys.stdout, sys.stderr = _prepared(sys.stdout), _prepared(sys.stderr)
    show_warning, tell_once = warnings.showwarning, functools.cache(tell)

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if issubclass(category, InputNotice):
            tell_once(str(message))
        else:
            show_warning(message, category, *place, **more)

    warnings.showwarning = show
    warnings.simplefilter("always", InputNotice)


def console() -> Console:
    return Console(highlight=False, markup=False, emoji=False)


def tell(message: str) -> None:
    """One unbroken line on standard error."""
    print(printable(message), file=sys.stderr, flush=True)


@contextmanager
def progress(*titles: str) -> Iterator[Callable[[int, int], None]]:
    """A bar in a terminal, and otherwise a line now and then. Both give the time left.

    Each time that the count starts again, the next title is taken.
    """
    with _bars() if sys.stderr.isatty() else nullcontext(_Log) as start:
        waiting, last = list(titles), math.inf
        show: Callable[[int, int], None]

        def update(done: int, total: int) -> None:
            nonlocal show, last
            if done < last and waiting:
                show = start(waiting.pop(0), done, total)
            last = done
            show(done, total)

        yield update


@contextmanager
def _bars() -> Iterator[Callable[[str, int, int], Callable[[int, int], None]]]:
    from rich import progress as bars

    count = bars.BarColumn(), bars.MofNCompleteColumn(), bars.TextColumn("points,")
    columns = bars.TextColumn("{task.description}"), *count, bars.TimeRemainingColumn(), bars.TextColumn("left")
    with bars.Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=_REDRAWS_PER_S,
        speed_estimate_period=_SPEED_WINDOW_S,
    ) as bar:

        def start(title: str, done: int, total: int) -> Callable[[int, int], None]:
            task = bar.add_task(title, total=total, completed=done)
            return lambda done, _: bar.update(task, completed=done)

        yield start


class _Log:
    def __init__(self, title: str, done: int, total: int) -> None:
        self._title, self._before, self._start = title, done, time.monotonic()
        self._next = self._start + _FIRST_LOG_S
        tell(f"{title}: {done} of {total} points")

    def __call__(self, done: int, total: int) -> None:
        now = time.monotonic()
        if now > self._next and self._before < done < total:
            left, self._next = (now - self._start) * (total - done) / (done - self._before), now + _LOG_EVERY_S
            tell(f"{self._title}: {done} of {total} points, {timedelta(seconds=round(left))} left")
