"""Drawing a chart: curves with their bounds, intervals and unsolved points."""

import itertools
import math
import textwrap
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
from attrs import evolve
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from passdsl.report.labels import joined
from passdsl.report.plots import dot_plots
from passdsl.report.plots.chart import Chart, Curve, Numbers, fit_values
from passdsl.report.plots.style import (
    DOTTED,
    MARKERS,
    POINTS_PER_INCH,
    SMALL_PRINT_POINTS,
    JournalFigure,
    even_pages,
    literal,
)
from passdsl.report.plots.symbols import Spots, Style, changed, marked, neighbours, nested, styles_of
from passdsl.report.series import grouped

MOST_CURVES = len(MARKERS)
_PANEL_INCHES, _DETAIL_INCHES, _UNMET_INCHES, _STRIP_ROW_INCHES = 2.0, 0.9, 0.65, 0.075
_X_AXIS_INCHES = 0.4
_PANEL_WIDTH_POINTS = 210
_LEAST_SOLVED_SHARE = 0.6
"""Of the x axis. Unsolved points that would leave the curves less are named in a note instead."""
_SQUEEZED_SHARE = 0.1
"""Of the x axis. A front that ends within it is drawn again, enlarged."""
_MARKERS_APART_POINTS, _STEP_MARKERS_APART_POINTS = 5, 25
_CAP_POINTS = (3, 4.5, 6, 7.5)
_DOT_SHIFT_POINTS = 0.35
"""From one line to the next, so that the dots of equal bounds fall between each other."""
_Y_TITLE_LETTERS, _X_NAME_LETTERS, _MOST_NAME_LINES = 38, 56, 6


def pages(chart: Chart) -> Iterator[Callable[[], Figure]]:
    """A way to draw each of the figures that the curves need. Where they have one x only, each gets a row."""
    by_rows = len({x for curve in chart.curves for x in curve.x}) <= 1 and not chart.distribution
    draw, most = (dot_plots.values, dot_plots.MOST_ROWS) if by_rows else (_figure, MOST_CURVES)
    for curves in even_pages(grouped(chart.curves, lambda curve: curve.group), most):
        common = [part for part in curves[0].group if all(part in curve.group for curve in curves)]
        title = joined(*common, chart.sole_x * by_rows)
        named = [evolve(c, label=joined(c.label, *(part for part in c.group if part not in common))) for c in curves]
        yield partial(draw, evolve(chart, curves=named), title)


def _figure(chart: Chart, title: str) -> Figure:
    chart = _with_short_names(chart)
    curves, off_axis = _without_far_failures(chart)
    squeezed = _squeezed(curves) if chart.front else []
    shares = any(share for curve in curves for share in curve.unmet)
    failures = _failure_rows(curves)
    strip = _UNMET_INCHES if shares else _STRIP_ROW_INCHES * (len(failures) + len({s for s, _ in failures}))
    heights = [height for height in (_PANEL_INCHES, strip, _DETAIL_INCHES * bool(squeezed)) if height]
    figure = JournalFigure(sum(heights) + _X_AXIS_INCHES * (1 + bool(squeezed)))
    panels = list(figure.subplots(len(heights), squeeze=False, height_ratios=heights).flat)
    main, bottom = panels[0], panels[bool(strip)]

    if chart.distribution:
        main.set(xscale="log", ylim=(-3, 103))
        main.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        main.xaxis.set_minor_formatter(FuncFormatter(lambda *_: ""))
    clipped = _set_limits(main, chart, curves)
    styles = nested(styles_of(curves), [_solved(_spots(main, curve, _PANEL_INCHES)) for curve in curves])
    last_x = max(x for curve in curves for x in curve.x) if chart.holds else None
    for index, (curve, style) in enumerate(zip(curves, styles, strict=True)):
        _draw_curve(main, chart, curve, style, _PANEL_INCHES, last_x)
        _draw_intervals(main, curve, style, index)
    if strip:
        bottom.sharex(main)
        main.tick_params(labelbottom=False)
        if shares:
            _draw_unmet(bottom, curves, styles)
        else:
            _draw_failures(bottom, failures, curves, styles)
    if squeezed:
        _draw_enlarged(panels[-1], chart, squeezed, [styles[curves.index(curve)] for curve in squeezed])
    _label_axes(main, bottom, chart, curves)
    figure.add_title(title)
    figure.add_key(_legend(chart, curves, styles), [*chart.notes, *off_axis, clipped])
    return figure


def _with_short_names(chart: Chart) -> Chart:
    """Names that would run into each other along the x axis are numbered, and spelt out in a note."""
    names = chart.x_names
    if not names or (max(map(len, names)) + 1) * len(names) <= _X_NAME_LETTERS:
        return chart
    key = [f"({number}) {name}" for number, name in enumerate(names, 1)]
    if len(key) > _MOST_NAME_LINES:
        key = ["; ".join(key)]
    every = math.ceil(4 * len(names) / _X_NAME_LETTERS)
    numbers = [f"({index + 1})" * (index % every == 0) for index in range(len(names))]
    return evolve(chart, x_names=numbers, notes=[*key, *chart.notes])


def _without_far_failures(chart: Chart) -> tuple[list[Curve], list[str]]:
    """The curves, and notes on what was taken from them."""
    curves = list(chart.curves)
    every, solved = [x for c in curves for x in c.x], [x for c in curves for x, _ in c.solved]
    if chart.x_names or len(set(solved)) < 2 or np.ptp(solved) >= _LEAST_SOLVED_SHARE * np.ptp(every):
        return curves, []
    low, high = min(solved), max(solved)
    far: dict[str, set[float]] = {}
    for curve in curves:
        for x, status in curve.missing or [(x, "no drop solved") for x in curve.x]:
            if not low <= x <= high:
                far.setdefault(status, set()).add(x)
    notes = [f"Off the axis, {status}: {_listed(sorted(places), chart.x_title)}." for status, places in far.items()]
    return [_within(curve, low, high) for curve in curves], notes


def _listed(places: list[float], x_title: str, most: int = 6) -> str:
    """Such as "Energy floor 2.5, 3 µW"."""
    name, _, unit = x_title.removesuffix(")").partition(" (")
    numbers = [f"{x:.4g}" for x in places]
    if len(numbers) > most:
        numbers[most - 2 : -1] = ["…"]
    return f"{name} {', '.join(numbers)} {unit}".strip()


def _within(curve: Curve, low: float, high: float) -> Curve:
    kept = [low <= x <= high for x in curve.x]
    fields = ("x", "y", "bounds", "intervals", "unmet")
    return evolve(
        curve,
        missing=[(x, status) for x, status in curve.missing if low <= x <= high],
        **{name: list(itertools.compress(getattr(curve, name), kept)) for name in fields},  # type: ignore[arg-type]
    )


def _squeezed(curves: list[Curve]) -> list[Curve]:
    """Such as a baseline's, which harvests a hundredth of what the guide does."""
    reach = {curve: curve.solved[-1][0] for curve in curves if len(curve.solved) > 1}
    return [curve for curve, x in reach.items() if 0 < x < _SQUEEZED_SHARE * max(reach.values())]


def _set_limits(axes: Axes, chart: Chart, curves: list[Curve]) -> str:
    """A note, if intervals are cut."""
    corners = [curve.corner for curve in curves if curve.corner]
    x = [x for curve in curves for x in curve.x] + [x for x, _ in corners]
    axes.update_datalim([(value, 0) for value in x], updatey=False)
    axes.autoscale_view(scaley=False)
    axes.set_xlim((-0.5, len(chart.x_names) - 0.5) if chart.x_names else axes.get_xlim())
    if chart.distribution:
        return ""
    values = [y for curve in curves for y in (*curve.y, *curve.bounds) if y is not None] + [y for _, y in corners]
    intervals = [interval for curve in curves for interval in curve.intervals if interval]
    limits, note = fit_values(values + [0.0] * chart.about_zero, intervals)
    axes.set_ylim(limits)
    return note


def _numbers(values: Numbers) -> list[float]:
    return [math.nan if value is None else value for value in values]


def _spots(axes: Axes, curve: Curve, height_inches: float) -> Spots:
    """Near enough, before the figure is laid out."""
    shares = (axes.transScale + axes.transLimits).transform(np.column_stack([curve.x, _numbers(curve.y)]))
    return np.asarray(shares * (_PANEL_WIDTH_POINTS, height_inches * POINTS_PER_INCH), dtype=float)


def _solved(spots: Spots, most: int = 200) -> Spots:
    known = spots[np.isfinite(spots).all(1)]
    return known[:: len(known) // most + 1]


def _draw_curve(axes: Axes, chart: Chart, curve: Curve, style: Style, height: float, last_x: float | None) -> None:
    colour, x, bounds = style["color"], list(curve.x), _numbers(curve.bounds)
    apart = _STEP_MARKERS_APART_POINTS if chart.distribution else _MARKERS_APART_POINTS
    axes.plot(
        x,
        _numbers(curve.y),
        label=curve.label,
        markevery=marked(_spots(axes, curve, height), apart),
        drawstyle="steps-post" if chart.distribution else "default",
        **style,
    )
    if last_x is not None and x[-1] < last_x:
        axes.plot([x[-1], last_x], _numbers(curve.y)[-1:] * 2, **changed(style, marker=""))
        x, bounds = [*x, last_x], bounds + bounds[-1:]
    if any(bound is not None for bound in curve.bounds):
        known = np.isfinite(bounds)
        alone = known & ~np.logical_or(*neighbours(known))  # a line through one point is nothing
        dots = changed(DOTTED, linestyle=(len(axes.lines) * _DOT_SHIFT_POINTS, DOTTED["linestyle"][1]))
        axes.plot(x, bounds, color=colour, marker="_", markevery=alone.tolist(), gid="bound", **dots)
    if curve.corner and curve.solved:
        (right, top), lowest = curve.corner, min(y for _, y in curve.solved)
        corner = [min(x), right, right], [top, top, lowest]
        axes.plot(*corner, color=colour, marker="*", markevery=[1], markersize=5, **DOTTED)


def _draw_enlarged(axes: Axes, chart: Chart, curves: list[Curve], styles: list[Style]) -> None:
    fronts = [_within(curve, curve.solved[0][0], curve.solved[-1][0]) for curve in curves]
    _set_limits(axes, chart, fronts)
    for curve, style in zip(fronts, styles, strict=True):
        _draw_curve(axes, chart, curve, style, _DETAIL_INCHES, None)
    axes.set(title="The shortest fronts, enlarged", xlabel=literal(chart.x_title))
    axes.grid()


def _draw_intervals(axes: Axes, curve: Curve, style: Style, index: int) -> None:
    """Caps differ in width, since the bars of all curves share their x."""
    bottom, top = axes.get_ylim()
    for x, interval in zip(curve.x, curve.intervals, strict=False):
        if interval:
            ends = np.clip(interval, 2 * bottom - top, 2 * top - bottom)
            cap = _CAP_POINTS[index % len(_CAP_POINTS)]
            axes.plot([x, x], ends, color=style["color"], linewidth=0.5, marker="_", markersize=cap, gid="interval")


def _draw_unmet(axes: Axes, curves: list[Curve], styles: list[Style]) -> None:
    """Curves that were solved in every drop would only hide each other on the zero line."""
    axes.set(ylabel="Unmet (%)", ylim=(-15, 115), yticks=[0, 50, 100])
    shares = {
        evolve(c, y=[100 * share for share in c.unmet]): s for c, s in zip(curves, styles, strict=True) if any(c.unmet)
    }
    spots = [_spots(axes, curve, _UNMET_INCHES) for curve in shares]
    for curve, style in zip(shares, nested(list(shares.values()), spots), strict=True):
        axes.plot(curve.x, _numbers(curve.y), **style)
    axes.grid()


def _failure_rows(curves: list[Curve]) -> list[tuple[str, int]]:
    """Each status, with the index of each curve that has a point of that status."""
    return sorted({(status, index) for index, curve in enumerate(curves) for _, status in curve.missing})


def _draw_failures(strip: Axes, rows: list[tuple[str, int]], curves: list[Curve], styles: list[Style]) -> None:
    """Unsolved points go in a strip of their own, where they cannot be read as a value. Each status has a band."""
    ticks, top = {}, 0
    for band in grouped(rows, lambda row: row[0]):
        for row, (status, index) in enumerate(band, top + 1):
            x = [place for place, its_status in curves[index].missing if its_status == status]
            strip.plot(x, [row] * len(x), **changed(styles[index], linestyle="", markersize=None))
        ticks[top + (len(band) + 1) / 2] = band[0][0]
        strip.axhline(top := top + len(band) + 1, color="white", linewidth=1)
    strip.set(ylim=(top, 0), facecolor="0.93")
    strip.set_yticks(list(ticks), list(ticks.values()), fontsize=SMALL_PRINT_POINTS)
    strip.tick_params(axis="y", length=0)


def _label_axes(main: Axes, bottom: Axes, chart: Chart, curves: list[Curve]) -> None:
    if not any(curve.solved for curve in curves):
        main.set_yticks([])
        main.text(0.5, 0.5, "No point was solved", ha="center", transform=main.transAxes)
    if chart.about_zero:
        main.axhline(0, color="0.4", linewidth=0.6, zorder=1)
    main.set_ylabel(literal(textwrap.fill(chart.y_title, _Y_TITLE_LETTERS)))
    main.grid()
    bottom.set_xlabel(literal(chart.x_title))
    if names := [literal(name) for name in chart.x_names]:
        bottom.set_xticks(range(len(names)), names)
    elif chart.counts:
        bottom.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _legend(chart: Chart, curves: Sequence[Curve], styles: Sequence[Style]) -> list[tuple[Artist, str]]:
    entries: list[tuple[Artist, str]] = [(Line2D([], [], **s), c.label) for c, s in zip(curves, styles, strict=True)]
    if any(bound is not None for curve in curves for bound in curve.bounds):
        entries.append((Line2D([], [], color="0.2", **DOTTED), chart.bound_name))
    if any(curve.corner for curve in curves):
        entries.append((Line2D([], [], color="0.3", linestyle="", marker="*"), "Single-user bounds"))
    return entries
