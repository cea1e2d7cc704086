"""The room from above, for the middle point of each front in the first case that has one."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from attrs import frozen
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from passdsl.dsl.cases import at_case
from passdsl.dsl.scenario import Scenario
from passdsl.report.labels import case_label, target_label
from passdsl.report.plots.gallery import ReceivedPower
from passdsl.report.plots.style import COLOURS, JournalFigure, literal
from passdsl.report.series import Series, by_case
from passdsl.results.result import Result

_PANELS = 6
_PIXELS = (150, 100)
_HALO = [withStroke(linewidth=1.5, foreground="white")]


@frozen(eq=False)
class _Plan:
    title: str
    scenario: Scenario
    positions_m: tuple[float, ...]

    @property
    def extent(self) -> tuple[float, float, float, float]:
        users, half = (*self.scenario.info_users, *self.scenario.energy_users), self.scenario.waveguide.length / 2
        x, y = [-half, half, *(user.x for user in users)], [0, *(user.y for user in users)]
        pad_x, pad_y = 0.04 * (max(x) - min(x)), 0.3 * (max(y) - min(y)) or 1.0
        return min(x) - pad_x, max(x) + pad_x, min(y) - pad_y, max(y) + pad_y


def _pages(result: Result, series: list[Series]) -> Iterator[tuple[str, list[_Plan]]]:
    """A plan for each scheme, and under TDMA for each slot."""
    solved = [each for each in series if each.system == "pass" and each.typical]
    if not solved:
        return
    case = solved[0].case
    scenario, plans = at_case(result.scenario, case), []
    for each in by_case(solved)[0]:
        assert each.typical is not None
        rows = each.typical.positions_m or ()
        for slot, row in enumerate(rows):
            name = f"{each.scheme.upper()} slot {slot + 1}" if len(rows) > 1 else each.scheme.upper()
            plans.append(_Plan(f"{name}, {target_label(each.typical)}", scenario, row))
    for first in range(0, len(plans), _PANELS):
        yield case_label(case), plans[first : first + _PANELS]


def _panels(title: str, plans: list[_Plan]) -> tuple[Figure, list[Axes]]:
    columns = 2 if len(plans) > 1 else 1
    rows = math.ceil(len(plans) / columns)
    figure = JournalFigure((1.25 * rows if columns == 2 else 2.0) + 0.75)
    grid = list(figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).flat)
    for axes, plan in zip(grid, plans, strict=False):
        _draw_plan(axes, plan)
    if len(grid) > len(plans):
        grid.pop().remove()
        grid[-2].tick_params(labelbottom=True)
    for axes in grid[-columns:]:
        axes.set_xlabel("x (m)")
    for axes in grid[::columns]:
        axes.set_ylabel("y (m)")
    if title:
        figure.suptitle(title, fontsize=8)
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside lower center", ncols=5, handlelength=1.2)
    return figure, grid


def _draw_plan(axes: Axes, plan: _Plan) -> None:
    scenario, guide = plan.scenario, plan.scenario.waveguide
    left, right, low, high = plan.extent
    edge: dict[str, Any] = {"linestyle": "", "markeredgecolor": "white", "markeredgewidth": 0.4, "markersize": 5}

    tagged: list[tuple[float, float, bool]] = []

    def tag(text: str, x: float, y: float, up: bool) -> None:
        near = [side for a, b, side in tagged if abs(a - x) < (right - left) / 7 and abs(b - y) < (high - low) / 10]
        if up in near:  # a neighbour's label has that side
            up = not up
        tagged.append((x, y, up))
        align = ("left", "center", "right")[int(np.searchsorted([0.15, 0.85], (x - left) / (right - left)))]
        offset, side = ((0, 3), "bottom") if up else ((0, -3.5), "top")
        label = axes.annotate(
            text, (x, y), offset, textcoords="offset points", ha=align, va=side, fontsize=6, path_effects=_HALO
        )
        label.set_in_layout(False)

    axes.plot(
        [-guide.length / 2, guide.length / 2],
        [0, 0],
        color="0.55",
        linewidth=1.5,
        marker="s",
        markevery=[0],
        markersize=3,
    )
    for index, zone in enumerate(guide.keep_out):
        axes.plot(
            zone, [0, 0], color="0.8", linewidth=9, zorder=1, solid_capstyle="butt", label=None if index else "Keep out"
        )
    if guide.sites:
        width = min(0.4, 30 / len(guide.sites))  # many sites would merge into a dark bar
        axes.plot(guide.sites, [0] * len(guide.sites), "|", color="0.3", markeredgewidth=width, label="Site")
    axes.plot(plan.positions_m, [0] * len(plan.positions_m), marker="v", color="black", label="Antenna", **edge)
    x = np.array(plan.positions_m)
    for cluster in np.split(x, np.flatnonzero(np.diff(x) > (right - left) / 20) + 1):
        if len(cluster) > 1:
            tag(f"×{len(cluster)}", cluster.mean(), 0, True)
    kinds = ("IU", scenario.info_names, scenario.info_users), ("EU", scenario.energy_names, scenario.energy_users)
    for (kind, names, users), marker, colour in zip(kinds, "oD", COLOURS, strict=False):
        if users:
            axes.plot([u.x for u in users], [u.y for u in users], marker=marker, color=colour, label=kind, **edge)
        for name, user in zip(names, users, strict=True) if len(users) <= 8 else ():
            tag(literal(name), user.x, user.y, user.y >= 0)
    axes.set(xlim=(left, right), ylim=(low, high))
    axes.set_title(plan.title, fontsize=7)


def placements(result: Result, series: list[Series]) -> Iterator[Figure]:
    return (_panels(*page)[0] for page in _pages(result, series))


def power_maps(result: Result, series: list[Series], received_power: ReceivedPower) -> Iterator[Figure]:
    """Fringes can be finer than a pixel, so each pixel is the mean over a few places in it."""
    for title, plans in _pages(result, series):
        figure, grid = _panels(title, plans)
        maps = [
            10 * np.log10(received_power(p.scenario, p.positions_m, _places(p)).mean(0) + 1e-300) + 30 for p in plans
        ]
        top = max(float(levels.max()) for levels in maps)
        for axes, plan, levels in zip(grid, plans, maps, strict=True):
            image = axes.imshow(
                levels, extent=plan.extent, origin="lower", aspect="auto", cmap="cividis", vmin=top - 25, vmax=top
            )
        figure.colorbar(
            image, ax=grid, label="Received power on the floor (dBm)", location="top", aspect=40, extend="min"
        )
        yield figure


def _places(plan: _Plan) -> Any:
    (left, right, low, high), (across, up) = plan.extent, _PIXELS
    jitter = np.random.default_rng(0).random((2, min(max(256 // len(plan.positions_m), 2), 16), up, across))
    x = left + (right - left) * (np.arange(across) + jitter[0]) / across
    y = low + (high - low) * (np.arange(up)[:, None] + jitter[1]) / up
    return np.stack([x, y, np.zeros(x.shape)], axis=-1)
