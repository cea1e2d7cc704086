"""The room from above, to scale: the guides, the antennas, the users, and the power on the ground."""

import math
import textwrap
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from attrs import frozen
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from passdsl.dsl.declarations.base import replaced
from passdsl.dsl.declarations.hardware import Waveguide
from passdsl.dsl.scenario import Scenario
from passdsl.models.physics import coverage
from passdsl.report.labels import short
from passdsl.report.plots.scene import Frame, Shown
from passdsl.report.plots.style import COLOURS, WIDTH_INCHES, JournalFigure, even_pages, literal
from passdsl.report.plots.tags import Tagger
from passdsl.report.series import placements_of
from passdsl.results.result import Point
from passdsl.units import W

ReceivedPower = Callable[[Scenario, Any, Any], Any]

_MOST_PANELS, _MOST_WIDE_PANELS = 6, 4
_MOST_IN_A_SMALL_PANEL = 10
"""Users and guides. With more, or in a long room, a panel gets the whole width."""
_LONG_ROOM_SHAPE = 0.42
_MOST_INCHES = 7.0
_Y_AXIS_INCHES, _X_AXIS_INCHES, _TITLE_INCHES, _COLOUR_BAR_INCHES = 0.55, 0.5, 0.27, 0.55
_TITLE_LETTERS = 64
_MARK_POINTS = 4.5
_MARK: dict[str, Any] = {
    "linestyle": "",
    "markeredgecolor": "white",
    "markeredgewidth": 0.4,
    "markersize": _MARK_POINTS,
}
_CLUSTER_POINTS = 4
"""Antennas nearer than this on the page cannot be counted by eye, so their number is written."""
_MOST_SITES_DRAWN = 60
"""More would merge into a dark bar."""
_PIXELS = 10_000
_MOST_SAMPLES, _LEAST_SAMPLES, _ANTENNA_SAMPLES = 16, 2, 128
"""Of a pixel of a map. The work grows with the antennas, so more antennas get fewer samples."""
_MAP_RANGE_DB = 25


@frozen(eq=False)
class _Plan:
    title: str
    scenario: Scenario
    point: Point
    slot: int

    @property
    def rows(self) -> tuple[tuple[float, ...], ...]:
        return placements_of(self.point)[self.slot]


def placements(shown: Shown) -> Iterator[Callable[[], Figure]]:
    return (partial(_figure, shown, plans, None) for plans in _pages(shown))


def power_maps(shown: Shown, received_power: ReceivedPower | None) -> Iterator[Callable[[], Figure]]:
    return (partial(_figure, shown, plans, partial(_levels_dbm, received_power)) for plans in _pages(shown))


def _pages(shown: Shown) -> list[list[_Plan]]:
    """A plan for each design, and for each of its slots."""
    groups = []
    for series, point in shown.designs:
        slots, label = len(placements_of(point)), shown.label(series, point)
        names = [f"{label}, slot of {short(name)}" for name in series.scenario.info_names] if slots > 1 else [label]
        if slots:
            groups.append([_Plan(names[slot], series.scenario, point, slot) for slot in range(slots)])
    most = _MOST_PANELS
    if _is_wide(shown.scenario):
        most = min(_MOST_WIDE_PANELS, max(int(_MOST_INCHES / (WIDTH_INCHES * Frame.of(shown.scenario).shape)), 1))
    if sum(map(len, groups)) > most:
        groups.sort(key=len)  # a hundred slots must not push the other schemes off the first figures
    return even_pages([[plan] for group in groups for plan in group], most)


def _is_wide(scenario: Scenario) -> bool:
    things = len(scenario.info_users) + len(scenario.energy_users) + len(scenario.guides)
    return things > _MOST_IN_A_SMALL_PANEL or Frame.of(scenario).shape < _LONG_ROOM_SHAPE


def _figure(shown: Shown, plans: list[_Plan], levels_of: Callable[[_Plan, Frame], Any] | None) -> Figure:
    frame = Frame.of(shown.scenario)
    columns = 1 if len(plans) == 1 or _is_wide(shown.scenario) else 2
    rows = math.ceil(len(plans) / columns)
    titles = [textwrap.fill(plan.title, _TITLE_LETTERS // columns) for plan in plans]
    title_inches = _TITLE_INCHES * (1 + max(title.count("\n") for title in titles) / 2)
    panel_inches = frame.shape * (WIDTH_INCHES - _Y_AXIS_INCHES) / columns + title_inches
    figure = JournalFigure(rows * panel_inches + _X_AXIS_INCHES + _COLOUR_BAR_INCHES * bool(levels_of))
    grid = list(figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).flat)
    if len(grid) > len(plans):
        grid.pop().remove()
        grid[-2].tick_params(labelbottom=True)
    for axes, plan, title in zip(grid, plans, titles, strict=True):
        _draw_room(axes, plan, frame)
        axes.set_title(literal(title), fontsize=7)
    grid[-1].set_xlabel("x (m)")
    if len(grid) % columns == 0:
        grid[-columns].set_xlabel("x (m)")
    for axes in grid[::columns]:
        axes.set_ylabel(frame.y_title)
    if levels_of:
        _draw_maps(figure, grid, [levels_of(plan, frame) for plan in plans], frame)
    figure.add_title(shown.title)
    handles, labels = grid[0].get_legend_handles_labels()
    entries: list[tuple[Artist, str]] = [(h, label) for label, h in dict(zip(labels, handles, strict=True)).items()]
    guides = shown.scenario.guides
    notes = shown.notes(baselines=False)
    notes += ["The sites are too close to draw."] * any(len(g.sites or ()) > _MOST_SITES_DRAWN for g in guides)
    figure.add_key(entries, notes, handlelength=1.0)
    figure.lay_out()
    if unnamed := max(_tag_room(axes, plan) for axes, plan in zip(grid, plans, strict=True)):
        figure.add_key(entries, [*notes, f"Up to {unnamed} names or counts in a panel have no room."], handlelength=1.0)
    return figure


def _draw_room(axes: Axes, plan: _Plan, frame: Frame) -> None:
    scenario = plan.scenario
    for guide in scenario.guides:
        _draw_guide(axes, guide)
    kinds = ("IU", "o", scenario.info_users), ("EU", "D", scenario.energy_users)
    for (kind, marker, users), colour in zip(kinds, COLOURS, strict=False):
        if users:
            axes.plot([u.x for u in users], [u.y for u in users], marker=marker, color=colour, label=kind, **_MARK)
    spots = [(x, guide.y) for guide, row in zip(scenario.guides, plan.rows, strict=True) for x in row]
    x, y = zip(*spots, strict=True)
    # Without a white edge, antennas that are millimetres apart do not paint over each other.
    axes.plot(x, y, linestyle="", marker="v", markersize=3.6, markeredgewidth=0, color="black", label="Antenna")
    axes.set(xlim=(frame.left, frame.right), ylim=(frame.low, frame.high), aspect=frame.stretch)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], min_n_ticks=3))
    axes.tick_params(labelsize=7)


def _draw_guide(axes: Axes, guide: Waveguide) -> None:
    level = [guide.y, guide.y]
    for zone in guide.keep_out:
        axes.plot(zone, level, color="0.8", linewidth=7, zorder=1, solid_capstyle="butt", label="Keep out")
    axes.plot(guide.ends, level, color="0.6", linewidth=1.2, solid_capstyle="butt", gid="guide")
    if guide.sites and len(guide.sites) <= _MOST_SITES_DRAWN:
        axes.plot(guide.sites, [guide.y] * len(guide.sites), "|", color="0.3", markeredgewidth=0.4, label="Site")
    axes.plot(guide.ends[0], guide.y, "s", color="0.6", markersize=3, label="Feed")


def _tag_room(axes: Axes, plan: _Plan) -> int:
    """How many tags found no room."""
    scenario, tagger = plan.scenario, Tagger(axes)
    users = (*scenario.info_users, *scenario.energy_users)
    for guide in scenario.guides:
        tagger.keep_clear(*guide.ends, guide.y, 2.2)
    for user in users:
        tagger.keep_clear(user.x, user.x, user.y, _MARK_POINTS / 2 + 0.3)
    tags = [
        (f"×{len(cluster)}", float(np.mean(cluster)), guide.y)
        for guide, row in zip(scenario.guides, plan.rows, strict=True)
        for cluster in _clusters(row, tagger.metres(_CLUSTER_POINTS))
        if len(cluster) > 1
    ]
    tags += [
        (short(name), u.x, u.y) for name, u in zip(scenario.info_names + scenario.energy_names, users, strict=True)
    ]
    return sum(not tagger.tag(*tag) for tag in tags)


def _clusters(row: Sequence[float], apart_m: float) -> list[Any]:
    x = np.sort(row)
    return np.split(x, np.flatnonzero(np.diff(x) > apart_m) + 1)


def _draw_maps(figure: Figure, grid: list[Axes], maps: list[Any], frame: Frame) -> None:
    top = max(float(levels.max()) for levels in maps)
    for axes, levels in zip(grid, maps, strict=True):
        image = axes.imshow(
            levels,
            extent=(frame.left, frame.right, frame.low, frame.high),
            origin="lower",
            aspect=frame.stretch,
            cmap="cividis",
            vmin=top - _MAP_RANGE_DB,
            vmax=top,
        )
    figure.colorbar(image, ax=grid, label="Received power on the ground (dBm)", location="top", aspect=40, extend="min")


def _levels_dbm(received_power: ReceivedPower | None, plan: _Plan, frame: Frame) -> Any:
    """Fringes can be finer than a pixel, so each pixel is the mean over a few places in it."""
    across = round(math.sqrt(_PIXELS / frame.shape))
    up, antennas = _PIXELS // across, sum(map(len, plan.rows))
    samples = min(max(_ANTENNA_SAMPLES // antennas, _LEAST_SAMPLES), _MOST_SAMPLES)
    jitter = np.random.default_rng(0).random((2, samples, up, across))
    x = frame.left + (frame.right - frame.left) * (np.arange(across) + jitter[0]) / across
    y = frame.low + (frame.high - frame.low) * (np.arange(up)[:, None] + jitter[1]) / up
    watts = _watts(received_power, plan, np.stack([x, y, np.zeros(x.shape)], axis=-1))
    return 10 * np.log10(watts.mean(0) + np.finfo(float).tiny) + 30


def _watts(received_power: ReceivedPower | None, plan: _Plan, places_xyz_m: Any) -> Any:
    scenario, point = plan.scenario, plan.point
    if point.precoders_sqrt_w is not None:
        precoders = point.precoders_sqrt_w[plan.slot]
        return coverage.received_power(scenario, plan.rows, places_xyz_m, precoders_sqrt_w=precoders)
    if point.transmit_power_w is not None:
        scenario = replaced(scenario, radio=replaced(scenario.radio, power=W(point.transmit_power_w)))
    return (received_power or coverage.received_power)(scenario, plan.rows[0], places_xyz_m)
