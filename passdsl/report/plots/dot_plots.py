"""Figures with a row for each thing compared: one value of each scheme, or the figures of each user."""

import math
import textwrap
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from passdsl.notation import prefix_for
from passdsl.report.labels import RATE, Scale, joined, short
from passdsl.report.plots.chart import Chart, Curve, fit_values, traits_of
from passdsl.report.plots.scene import Shown
from passdsl.report.plots.style import DOTTED, SMALL_PRINT_POINTS, JournalFigure, even_pages, literal
from passdsl.report.plots.symbols import Style, changed, styles_of

MOST_ROWS = 24
_MOST_DESIGNS, _MOST_USERS = 6, 24
_ROW_INCHES, _AXIS_INCHES = 0.2, 0.5
_DOT_INCHES = 0.06
"""Between the dots of one user, one for each design."""
_LABEL_LETTERS = 30
_DIGITS = 4
_BOUND: dict[str, Any] = {"marker": "|", "markersize": 7, "markeredgewidth": 1}
_REQUIRED: dict[str, Any] = {"color": "0.3", "linewidth": 1.2, "solid_capstyle": "butt"}


def values(chart: Chart, title: str) -> Figure:
    """Curves of one point each: the value, its bound and its interval, and the value in figures."""
    curves = chart.curves
    labels = [textwrap.fill(curve.label, _LABEL_LETTERS) for curve in curves]
    lines = max(label.count("\n") + 1 for label in labels)
    figure = JournalFigure(_ROW_INCHES * (len(curves) * (1 + lines) / 2 + 0.5) + _AXIS_INCHES)
    axes = figure.subplots()
    numbers = [value for curve in curves for value in (*curve.y, *curve.bounds) if value is not None]
    intervals = [interval for curve in curves for interval in curve.intervals if interval]
    limits, clipped = fit_values(numbers + [0.0] * chart.about_zero, intervals)
    for row, (curve, style) in enumerate(zip(curves, styles_of(curves), strict=True)):
        _draw_value(axes, row, curve, style["color"], limits)
    if chart.about_zero:
        axes.axvline(0, color="0.4", linewidth=0.6, zorder=1)
    _name_rows(axes, labels)
    axes.set(xlim=limits, xlabel=literal(textwrap.fill(chart.y_title, _LABEL_LETTERS + 10)))
    if not numbers:
        axes.set_xticks([])
    decimals = max(_DIGITS - 1 - math.floor(math.log10(max(map(abs, numbers), default=0) or 1)), 0)
    figures = axes.secondary_yaxis("right")
    figures.set_yticks(range(len(curves)), [_in_figures(c, decimals) for c in curves], fontsize=SMALL_PRINT_POINTS)
    figures.tick_params(length=0)
    entries: list[tuple[Artist, str]] = []
    if any(bound is not None for curve in curves for bound in curve.bounds):
        entries.append(
            (Line2D([], [], color="0.2", linestyle="", marker="o"), "Mean" if curves[0].unmet else "Reached")
        )
        entries.append((Line2D([], [], color="0.2", linestyle="", **_BOUND), chart.bound_name))
    figure.add_title(title)
    figure.add_key(entries, [*chart.notes, clipped])
    return figure


def _draw_value(axes: Axes, row: int, curve: Curve, colour: str, limits: tuple[float, float]) -> None:
    value, bound, interval = (next(iter(part), None) for part in (curve.y, curve.bounds, curve.intervals))
    if isinstance(interval, tuple):
        ends = np.clip(interval, 2 * limits[0] - limits[1], 2 * limits[1] - limits[0])
        axes.plot(ends, [row, row], color=colour, linewidth=2.5, alpha=0.35, solid_capstyle="butt")
    if bound is not None:
        start = bound if value is None else value
        axes.plot([start, bound], [row, row], color=colour, markevery=[1], gid="bound", **DOTTED, **_BOUND)
    if value is not None:
        axes.plot([value], [row], color=colour, marker="o", label=curve.label)


def _in_figures(curve: Curve, decimals: int) -> str:
    unmet = f"{100 * curve.unmet[0]:.3g}% unmet" if any(curve.unmet) else ""
    if not curve.solved:
        return curve.missing[0][1] if curve.missing else unmet or "none"
    value, bound = curve.solved[0][1], next(iter(curve.bounds), None)
    gap = "" if bound is None or curve.unmet else f"gap {Scale(1.0, '', decimals + 1).up(abs(bound - value))}"
    return joined(f"{value:.{decimals}f}".replace("-", "−"), unmet or gap)


def _name_rows(axes: Axes, names: Sequence[str]) -> None:
    axes.set_yticks(range(len(names)), [literal(name) for name in names], fontsize=7)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")


def users(shown: Shown) -> Iterator[Callable[[], Figure]]:
    """Each user's rate or harvested power under each design, beside what the user requires."""
    scenario = shown.scenario
    iu_count, eu_count = len(scenario.info_users), len(scenario.energy_users)
    rows = [kind for kind in (range(iu_count), range(iu_count, iu_count + eu_count)) if kind]
    for designs in even_pages([[index] for index in range(len(shown.designs))], _MOST_DESIGNS):
        for page in even_pages(rows, _MOST_USERS):
            yield partial(_users, shown, designs, page)


def _users(shown: Shown, design_indices: list[int], user_indices: list[int]) -> Figure:
    scenario, designs = shown.scenario, [shown.designs[index] for index in design_indices]
    names, iu_count = (*scenario.info_names, *scenario.energy_names), len(scenario.info_users)
    size, prefix = prefix_for(max((e for _, point in designs for e in point.energies_w or ()), default=0))
    required = [u.min_rate for u in scenario.info_users] + [u.min_energy.watts / size for u in scenario.energy_users]
    got = np.array([[*(p.rates_bps_hz or ()), *(e / size for e in p.energies_w or ())] for _, p in designs])
    kinds = {
        f"Rate ({RATE})": [index for index in user_indices if index < iu_count],
        f"Harvested power ({prefix}W)": [index for index in user_indices if index >= iu_count],
    }
    kinds = {title: indices for title, indices in kinds.items() if indices}
    row_inches = max(_ROW_INCHES, _DOT_INCHES * (len(designs) + 1.5))
    figure = JournalFigure(row_inches * len(user_indices) + _AXIS_INCHES * len(kinds))
    panels = figure.subplots(len(kinds), squeeze=False, height_ratios=[len(rows) + 0.2 for rows in kinds.values()])
    curves = [Curve(label=shown.label(*design), traits=traits_of(design[0]), x=(), y=()) for design in designs]
    styles = [changed(style, linestyle="") for style in styles_of(curves)]
    for axes, (title, indices) in zip(panels.flat, kinds.items(), strict=True):
        _draw_users(axes, got[:, indices], [required[index] for index in indices], styles)
        _name_rows(axes, [short(names[index]) for index in indices])
        axes.set_xlabel(title)
    entries: list[tuple[Artist, str]] = [(Line2D([], [], **s), c.label) for c, s in zip(curves, styles, strict=True)]
    if any(required[index] for index in user_indices):
        entries.append((Line2D([], [], color=_REQUIRED["color"], linestyle="", **_BOUND), "Required"))
    figure.add_title(shown.title)
    figure.add_key(entries, shown.notes(baselines=True), handlelength=1.2)
    return figure


def _draw_users(axes: Axes, got: Any, required: list[float], styles: list[Style]) -> None:
    """`got` has shape (designs, users). The axis starts at zero, so that the users' shares can be judged."""
    rows = np.arange(len(required))
    for index, (figures, style) in enumerate(zip(got, styles, strict=True)):
        axes.plot(figures, rows + (index - (len(styles) - 1) / 2) / (len(styles) + 1.5), clip_on=False, **style)
    for row, least in enumerate(required):
        if row % 2:
            axes.axhspan(row - 0.5, row + 0.5, color="0.95", linewidth=0, zorder=0)
        if least:
            axes.plot([least, least], [row - 0.42, row + 0.42], zorder=1, gid="required", **_REQUIRED)
    axes.set_xlim(0, 1.05 * max(got.max(), *required) or 1)
