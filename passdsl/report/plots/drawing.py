"""Drawing curves with their bounds, intervals and unsolved points."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from attrs import Factory, frozen
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from passdsl.report.plots.style import COLOURS, DASHES, MARKERS, JournalFigure
from passdsl.report.series import grouped

_MOST_CURVES = 9
_DOTTED: dict[str, Any] = {"linestyle": (0, (1, 1.2)), "linewidth": 0.6}


@frozen(eq=False)
class Curve:
    label: str
    family: str
    """Sets the marker and the colour, where families differ."""
    group: str
    """Curves of one group stay in one figure."""
    x: Sequence[float]
    y: Sequence[float | None]
    """None where there is no design."""
    bounds: Sequence[float | None] = ()
    margins: Sequence[float | None] = ()
    unmet: Sequence[float] = ()
    """The share of the drops that were not solved."""
    corner: tuple[float, float] | None = None
    """The single-user bounds on x and y."""
    missing: list[tuple[float, str]] = Factory(list)
    """The x and the status of each unsolved point."""


def _numbers(values: Sequence[float | None]) -> list[float]:
    return [math.nan if value is None else value for value in values]


def draw(
    curves: list[Curve], x_title: str, y_title: str, x_names: Sequence[str] = (), counts: bool = False
) -> Iterator[Figure]:
    """As many figures as the curves need. `x_names` stand at x = 0, 1, ...; with `counts`, x is a whole number."""
    pages: list[list[Curve]] = []
    for group in grouped(curves, lambda curve: curve.group):
        if not pages or len(pages[-1]) + len(group) > _MOST_CURVES:
            pages.append([])
        pages[-1] += group
    return (_figure(page, x_title, y_title, x_names, counts) for page in pages)


def _styles(curves: list[Curve]) -> list[dict[str, Any]]:
    several = len({curve.family for curve in curves}) > 1
    keys = [(c.family, c.label.replace(c.family, "") + c.group) if several else (c.group, c.label) for c in curves]
    if len({first for first, _ in keys}) == 1:
        keys = [(second, second) for _, second in keys]
    firsts, seconds = (list(dict.fromkeys(part)) for part in zip(*keys, strict=True))
    return [
        {
            "color": (colour := COLOURS[firsts.index(first) % len(COLOURS)]),
            "marker": MARKERS[firsts.index(first) % len(MARKERS)],
            "linestyle": DASHES[seconds.index(second) % len(DASHES)],
            "markerfacecolor": ("none", colour, "0.75")[seconds.index(second) % 3],
        }
        for first, second in keys
    ]


def _figure(curves: list[Curve], x_title: str, y_title: str, x_names: Sequence[str], counts: bool) -> Figure:
    groups = {curve.group for curve in curves}
    labels = [", ".join(filter(None, [curve.label, curve.group * (len(groups) > 1)])) for curve in curves]
    columns = min(max(66 // (max(map(len, labels)) + 8), 1), 4)
    gaps, shares = [curve for curve in curves if curve.missing], any(curve.unmet for curve in curves)
    strip = 0.75 if shares else 0.1 * len(gaps) + 0.08 if gaps else 0
    figure = JournalFigure(2.4 + strip + 0.13 * math.ceil((len(curves) + 2) / columns))
    panels = figure.subplots(1 + bool(strip), sharex=True, squeeze=False, height_ratios=[2, strip][: 1 + bool(strip)])
    axes, bottom, styles = panels[0, 0], panels[-1, 0], _styles(curves)
    for curve, label, style in zip(curves, labels, styles, strict=True):
        _draw_curve(axes, curve, label, style)
        if shares:
            bottom.plot(curve.x, [100 * share for share in curve.unmet], **style)
        elif curve.missing:
            _draw_missing(bottom, curve, gaps.index(curve), style)
    if shares:
        bottom.set(ylabel="Unmet (%)", ylim=(-6, 106))
        bottom.grid()
    elif gaps:
        statuses = dict.fromkeys(status for curve in gaps for _, status in curve.missing)
        bottom.set(yticks=[], ylim=(len(gaps) - 0.3, -0.7), facecolor="0.93")
        bottom.set_ylabel("\n".join(statuses), rotation=0, ha="right", va="center", fontsize=6.5)
    if all(y is None for curve in curves for y in curve.y):
        axes.set_yticks([])
        axes.text(0.5, 0.5, "No point was solved", ha="center", transform=axes.transAxes)
    axes.set(ylabel=y_title, title=groups.pop() if len(groups) == 1 else "")
    axes.grid()
    bottom.set_xlabel(x_title)
    if x_names:
        bottom.set_xticks(range(len(x_names)), x_names, rotation=30 * (sum(map(len, x_names)) > 45))
        bottom.set_xlim(-0.5, len(x_names) - 0.5)
    elif counts:
        bottom.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    keys = axes.get_legend_handles_labels()[0]
    if any(bound is not None for curve in curves for bound in curve.bounds):
        keys.append(Line2D([], [], color="0.3", label="Upper bound", **_DOTTED))
    if any(curve.corner for curve in curves):
        keys.append(Line2D([], [], color="0.3", linestyle="", marker="*", label="Single-user bounds"))
    figure.legend(handles=keys, loc="outside lower center", ncols=columns)
    return figure


def _draw_curve(axes: Axes, curve: Curve, label: str, style: dict[str, Any]) -> None:
    colour, y = style["color"], _numbers(curve.y)
    axes.plot(curve.x, y, label=label, markevery=max(len(y) // 25, 1), **style)
    if curve.bounds:
        axes.plot(curve.x, _numbers(curve.bounds), color=colour, marker="_" if len(y) == 1 else "", **_DOTTED)
    if any(curve.margins):
        axes.errorbar(curve.x, y, _numbers(curve.margins), fmt="none", ecolor=colour, elinewidth=0.6, capsize=2)
    if curve.corner and (known := [value for value in curve.y if value is not None]):
        x, top = curve.corner
        axes.plot(
            [min(curve.x), x, x],
            [top, top, min(known)],
            color=colour,
            marker="*",
            markevery=[1],
            markersize=5,
            **_DOTTED,
        )


def _draw_missing(strip: Axes, curve: Curve, row: int, style: dict[str, Any]) -> None:
    """Unsolved points go in a strip of their own, where they cannot be read as a rate."""
    x = [place for place, _ in curve.missing]
    strip.plot(x, [row] * len(x), **style)
    strip.plot(x, [row] * len(x), linestyle="", marker="x", markersize=5.5, markeredgewidth=0.5, color="black")
