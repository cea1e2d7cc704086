"""Curves drawn with characters."""

import itertools
import math
import string
from collections.abc import Sequence

from attrs import frozen
from rich.cells import cell_len
from rich.text import Text

from passdsl.dsl.declarations.access_schemes import SCHEME_LABELS
from passdsl.report.labels import printable
from passdsl.report.series import Series

WIDEST = 120
"""Columns. A wider picture would show no more."""

_COLOURS = dict(zip(SCHEME_LABELS, itertools.cycle(["cyan", "yellow", "magenta", "green", "blue"])))
_HEIGHT = 12
_LABELLED_ROWS = (0, 4, 7, _HEIGHT - 1)
_FEWEST_COLUMNS = 20
_COLUMNS_PER_TICK = 14
# Values that agree to this fraction are drawn as one level, since their difference would fill the chart.
_FLAT_WITHIN = 1e-4


@frozen
class Trace:
    label: str
    mark: str
    colour: str
    xy: list[tuple[float, float]]


def colour_of(series: Series) -> str:
    return _COLOURS[series.scheme]


def marks_of(series: list[Series]) -> list[str]:
    """A scheme's capital on the guides, and a baseline's small initial. A digit replaces a letter that is taken."""
    marks: list[str] = []
    for each in series:
        wanted = each.name[0].lower() if each.is_baseline else each.name.split()[-1][0]
        marks.append(next((m for m in wanted + string.digits[1:] + string.ascii_letters if m not in marks), "?"))
    return marks


def _span(values: Sequence[float]) -> tuple[float, float]:
    low, high = min(values), max(values)
    pad = 0.0 if high - low > _FLAT_WITHIN * abs(high) else 0.005 * abs(high) or 1.0
    return low - pad, high + pad


def _ticks(values: Sequence[float]) -> list[str]:
    """The fewest digits that tell them apart."""
    options = ([f"{value:.{digits}g}" for value in values] for digits in range(4, 12))
    return next((ticks for ticks in options if len(set(ticks)) == len(ticks)), [f"{value:g}" for value in values])


def _x_axis(low: float, high: float, columns: int) -> str:
    """Round numbers, each centred on its place."""
    least = (high - low) / max(columns // _COLUMNS_PER_TICK, 2) / 1.5
    decade = 10.0 ** math.floor(math.log10(least))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least)
    values = [step * n for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
    axis = ""
    for value, tick in zip(values, _ticks(values), strict=True):
        start = round((value - low) / (high - low) * (columns - 1)) - len(tick) // 2
        start = min(max(start, 0), columns - len(tick))
        if not axis or start > len(axis):
            axis = axis.ljust(start) + tick
    return axis


def chart(traces: list[Trace], x_title: str, y_title: str, width: int) -> list[Text]:
    """No lines unless there is a curve to draw. Where marks of different traces meet, there is a star."""
    traces = [trace for trace in traces if trace.xy]
    if max((len(trace.xy) for trace in traces), default=0) < 2:
        return []
    (x_low, x_high), (y_low, y_high) = (_span([xy[axis] for t in traces for xy in t.xy]) for axis in (0, 1))
    y_ticks = _ticks([y_high - (y_high - y_low) * row / (_HEIGHT - 1) for row in range(_HEIGHT)])
    margin = max(map(len, y_ticks))
    columns = max(min(width, WIDEST) - margin - 3, _FEWEST_COLUMNS)
    cells: dict[tuple[int, int], tuple[str, str]] = {}
    placed = [
        [
            ((y_high - y) / (y_high - y_low) * (_HEIGHT - 1), (x - x_low) / (x_high - x_low) * (columns - 1))
            for x, y in sorted(t.xy)
        ]
        for t in traces
    ]
    for trace, places in zip(traces, placed, strict=True):
        for (row, column), (next_row, next_column) in itertools.pairwise(places):
            steps = int(max(abs(next_row - row), next_column - column)) + 1
            for share in (step / steps for step in range(steps)):
                cells[round(row + share * (next_row - row)), round(column + share * (next_column - column))] = (
                    "·",
                    trace.colour,
                )
    for trace, places in zip(traces, placed, strict=True):
        for place in {(round(row), round(column)) for row, column in places}:
            alone = cells.get(place, "·")[0] in ("·", trace.mark)
            cells[place] = (trace.mark, f"bold {trace.colour}") if alone else ("*", "bold")
    keys = {t.mark: (printable(t.label), t.colour) for t in traces}
    keys |= {"*": ("several", "")} if any(mark == "*" for mark, _ in cells.values()) else {}
    lines = [Text.assemble((y_title, "bold"))]
    for mark, (label, colour) in keys.items():
        if lines[-1].cell_len + cell_len(label) + 5 > width:
            lines.append(Text())
        lines[-1] += Text.assemble("   ", (mark, f"bold {colour}"), f" {label}")
    for row, tick in enumerate(y_ticks):
        label = tick if row in _LABELLED_ROWS else ""
        lines.append(Text.assemble(f"{label:>{margin}} │", *(cells.get((row, c), " ") for c in range(columns))))
        lines[-1].rstrip()
    return [
        *lines,
        Text(f"{'':{margin}} └{'─' * columns}"),
        Text(" " * (margin + 2) + _x_axis(x_low, x_high, columns)),
        Text(printable(x_title).center(margin + columns).rstrip()),
    ]
