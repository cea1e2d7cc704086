"""Pictures made of characters: curves, and antennas beside their users."""

import itertools
from collections.abc import Sequence

from attrs import frozen
from rich.text import Text

from passdsl.dsl.scenario import Scenario
from passdsl.report.labels import SYSTEMS, short
from passdsl.report.series import Series

COLOURS = {"fdma": "cyan", "tdma": "yellow", "noma": "magenta"}
_HEIGHT = 12


@frozen
class Trace:
    label: str
    mark: str
    colour: str
    xy: list[tuple[float, float]]


def mark_of(system: str, scheme: str, schemes: int) -> str:
    """F, T, N on the guide; f, t, n on the array; 1 for a single antenna."""
    letter = scheme[0] if schemes > 1 else system[0]
    return {"pass": letter.upper(), "analog_array": letter}.get(system, "1")


def _span(values: Sequence[float]) -> tuple[float, float]:
    low, high = min(values), max(values)
    pad = 0.0 if high - low > 1e-4 * abs(high) else 0.005 * abs(high) or 1.0
    return low - pad, high + pad


def _ticks(values: Sequence[float]) -> list[str]:
    """The fewest digits that tell them apart."""
    options = ([f"{value:.{digits}g}" for value in values] for digits in range(4, 12))
    return next((ticks for ticks in options if len(set(ticks)) == len(ticks)), [f"{value:g}" for value in values])


def chart(traces: list[Trace], x_title: str, y_title: str, width: int) -> list[Text]:
    """No lines unless there is a curve to draw. Where marks of different traces meet, there is a star."""
    traces = [trace for trace in traces if trace.xy]
    if max((len(trace.xy) for trace in traces), default=0) < 2:
        return []
    (x_low, x_high), (y_low, y_high) = (_span([xy[axis] for t in traces for xy in t.xy]) for axis in (0, 1))
    y_ticks = _ticks([y_high - (y_high - y_low) * row / (_HEIGHT - 1) for row in range(_HEIGHT)])
    margin = max(map(len, y_ticks))
    columns = max(min(width, 120) - margin - 3, 20)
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
    keys = {t.mark: (SYSTEMS["single_antenna"] if t.mark == "1" else t.label, t.colour) for t in traces}
    keys |= {"*": ("several", "")} if any(mark == "*" for mark, _ in cells.values()) else {}
    lines = [Text.assemble((y_title, "bold"))]
    for mark, (label, colour) in keys.items():
        if len(lines[-1]) + len(label) + 5 > width:
            lines.append(Text())
        lines[-1] += Text.assemble("   ", (mark, f"bold {colour}"), f" {label}")
    for row, tick in enumerate(y_ticks):
        label = tick if row in (0, 4, 7, _HEIGHT - 1) else ""
        lines.append(Text.assemble(f"{label:>{margin}} │", *(cells.get((row, c), " ") for c in range(columns))))
        lines[-1].rstrip()
    x_ticks, axis = _ticks([x_low + (x_high - x_low) * quarter / 4 for quarter in range(5)]), ""
    for quarter, tick in enumerate(x_ticks):
        axis = f"{axis} ".ljust(margin + 2 + round((columns - len(tick)) * quarter / 4)) + tick
    return [
        *lines,
        Text(f"{'':{margin}} └{'─' * columns}"),
        Text(axis),
        Text(x_title.center(margin + columns).rstrip()),
    ]


def rail_view(scenario: Scenario, series: list[Series], labels: list[str], width: int) -> list[Text]:
    """The users' x above a line for each placement, on which a digit counts the antennas in that stretch."""
    rows = [
        (f"{label} slot {slot}" if len(placements) > 1 else label, each.scheme, row)
        for each, label in zip(series, labels, strict=True)
        if each.typical and (placements := each.typical.positions_m)
        for slot, row in enumerate(placements[:4], 1)
    ]
    margin, half = max((len(label) for label, _, _ in rows), default=0) + 1, scenario.waveguide.length / 2
    columns = max(min(width, 120) - margin - 1, 24)

    def column(x: float) -> int:
        return round((min(max(x, -half), half) + half) / (2 * half) * (columns - 1))

    lines = []
    for names, users in ((scenario.info_names, scenario.info_users), (scenario.energy_names, scenario.energy_users)):
        tiers: list[str] = []
        for place, name in sorted((column(user.x), short(name, 12)) for name, user in zip(names, users, strict=True)):
            tag = "v" if len(users) > 8 else f"v {name}" if place + len(name) + 2 <= columns else f"{name} v"
            start = place if tag[0] == "v" and place + len(tag) <= columns else place + 1 - len(tag)
            free = next((i for i, tier in enumerate(tiers) if len(tier) < start + (tag == "v")), None)
            if free is not None:
                tiers[free] = tiers[free].ljust(start) + tag
            elif tag != "v" or not tiers:
                tiers.append(" " * start + tag)
        lines += [Text(" " * margin + tier) for tier in tiers]
    for label, scheme, row in rows:
        counts = [[column(x) for x in row].count(c) for c in range(columns)]
        marks = ((str(n) if n < 10 else "#", f"bold {COLOURS[scheme]}") if n else ("─", "dim") for n in counts)
        lines.append(Text.assemble(label.ljust(margin), *marks))
    ends = f"{-half:g} m (feed)", f"{half:g} m"
    return [*lines, Text(" " * margin + ends[0] + ends[1].rjust(columns - len(ends[0])))] if rows else []
