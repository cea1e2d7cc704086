"""Standard output for results; standard error for progress and errors."""

import codecs
import io
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console

from passdsl.report.labels import printable

_STAND_INS = {"µ": "u", "±": "+/-"}
_LOG_EVERY_S = 15


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_STAND_INS.get(c) or ascii(c)[1:-1] for c in error.object[error.start : error.end]), error.end


def prepare() -> None:
    """A character that the terminal lacks is written as its escape."""
    codecs.register_error("passdsl", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="passdsl")


def console() -> Console:
    return Console(highlight=False, markup=False, emoji=False)


def tell(message: str) -> None:
    """One unbroken line on standard error."""
    print(printable(message), file=sys.stderr, flush=True)


@contextmanager
def progress(title: str) -> Iterator[Callable[[int, int], None]]:
    """A bar in a terminal, and otherwise a line now and then. Both give the time left."""
    if not sys.stderr.isatty():
        yield _Log(title)
        return
    from rich import progress as bars

    columns = bars.TextColumn(title), bars.BarColumn(), bars.MofNCompleteColumn(), bars.TextColumn("points,")
    left = bars.TimeRemainingColumn(), bars.TextColumn("left")
    with bars.Progress(
        *columns, *left, console=Console(stderr=True), transient=True, refresh_per_second=4, speed_estimate_period=600
    ) as bar:

        def update(done: int, total: int) -> None:
            bar.update(
                bar.task_ids[0] if bar.task_ids else bar.add_task("", total=total, completed=done), completed=done
            )

        yield update


class _Log:
    def __init__(self, title: str) -> None:
        self._title, self._before, self._start, self._last = title, -1, 0.0, 0.0

    def __call__(self, done: int, total: int) -> None:
        now = time.monotonic()
        if self._before < 0:
            self._before, self._start, self._last = done, now, now - _LOG_EVERY_S + 2
            tell(f"{self._title}: {done} of {total} points")
        elif now - self._last > _LOG_EVERY_S and self._before < done < total:
            left, self._last = (now - self._start) * (total - done) / (done - self._before), now
            tell(f"{self._title}: {done} of {total} points, {timedelta(seconds=round(left))} left")
