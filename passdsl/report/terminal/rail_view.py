"""A picture in characters of each guide's antennas, under the users' places along x."""

from collections import Counter
from collections.abc import Sequence

from attrs import frozen
from rich.cells import cell_len
from rich.text import Text

from passdsl.dsl.declarations.hardware import Waveguide
from passdsl.dsl.scenario import Scenario
from passdsl.report.labels import joined, short
from passdsl.report.series import Series, grouped, placements_of
from passdsl.report.terminal.sketches import WIDEST, colour_of
from passdsl.results.result import Point

_MOST_SLOTS = 4
_MOST_LINES_OF_A_SCHEME = 8  # every guide of the first slot is drawn, even past this
_MOST_NAMED_USERS = 8  # of a kind; more are bare arrows
_LONGEST_NAME = 12
_FEWEST_COLUMNS = 24

_Track = list[tuple[Waveguide, Sequence[float]]]
"""Guides that lie end to end, and so share a line, each with its antennas."""


@frozen
class _Ruler:
    low_m: float
    high_m: float
    columns: int

    def column(self, x: float) -> int:
        share = (x - self.low_m) / (self.high_m - self.low_m)
        return round(min(max(share, 0), 1) * (self.columns - 1))


def rail_view(
    designs: list[tuple[Series, Point]], target: str, width: int, everything: bool
) -> tuple[list[Text], int, int]:
    """The lines, how many placements they show, and how many there are. All the designs are in one room.

    One that was solved for a higher floor than the `target` has that floor beside its name.
    """
    scenario = designs[0][0].scenario
    several = len(scenario.guides) > 1
    most = min(max(_MOST_LINES_OF_A_SCHEME // len(scenario.guides), 1), _MOST_SLOTS)
    rows, shown, total = [], 0, 0
    for series, point in designs:
        slots, own = placements_of(point), series.measure.target(point)
        slots = slots[:1] if len(set(slots)) == 1 else slots
        drawn = slots if everything else slots[:most]
        shown, total = shown + len(drawn), total + len(slots)
        for slot, placement in enumerate(drawn, 1):
            name = (series.scheme_name or series.name) + f" slot {slot}" * (len(slots) > 1)
            name = joined(series.source, name, own.removeprefix("floor ") * (own != target))
            for index, track in enumerate(_tracks(series.scenario, placement)):
                rows.append((name * (index == 0), f"y={track[0][0].y:g}" * several, colour_of(series), track))
    names, places = max(cell_len(row[0]) for row in rows), max(len(row[1]) for row in rows)
    margin = names + places + 1 + several
    ends = [end for guide in scenario.guides for end in guide.ends]
    x = [*ends, *(user.x for user in (*scenario.info_users, *scenario.energy_users))]
    ruler = _Ruler(min(x), max(x), max(min(width, WIDEST) - margin - 1, _FEWEST_COLUMNS))
    lines = [Text(" " * margin + tier) for tier in _user_tiers(scenario, ruler, with_y=several)]
    for name, place, colour, track in rows:
        label = f"{name}{' ' * (margin - 1 - cell_len(name) - len(place))}{place} "
        lines.append(Text.assemble(label, *_rail(track, ruler, colour)))
        lines[-1].rstrip()
    left, right = f"{ruler.low_m:.4g} m (> is {'a' if several else 'the'} feed)", f"{ruler.high_m:.4g} m"
    return [*lines, Text(" " * margin + left + right.rjust(ruler.columns - len(left)))], shown, total


def _tracks(scenario: Scenario, placement: Sequence[Sequence[float]]) -> list[_Track]:
    """From the largest y down, as on a plan."""
    pairs = sorted(zip(scenario.guides, placement, strict=True), key=lambda pair: -pair[0].y)
    return grouped(pairs, lambda pair: (pair[0].y, pair[0].height))


def _rail(track: _Track, ruler: _Ruler, colour: str) -> list[tuple[str, str]]:
    cells = [(" ", "")] * ruler.columns
    for guide, _ in sorted(track, key=lambda pair: pair[0].x):
        feed, end = map(ruler.column, guide.ends)
        cells[feed : end + 1] = [(">", "dim"), *[("─", "dim")] * (end - feed)]
    for column, count in Counter(ruler.column(x) for _, positions in track for x in positions).items():
        cells[column] = (str(count) if count < 10 else "#", f"bold {colour}")
    return cells


def _user_tiers(scenario: Scenario, ruler: _Ruler, with_y: bool) -> list[str]:
    """An arrow over each user's x, with its name beside it. IUs come first, and no name covers another."""
    lines = []
    for names, users in ((scenario.info_names, scenario.info_users), (scenario.energy_names, scenario.energy_users)):
        tiers: list[str] = []
        if len(users) > _MOST_NAMED_USERS:
            marked = {ruler.column(user.x) for user in users}
            lines.append("".join("v" if column in marked else " " for column in range(ruler.columns)).rstrip())
            continue
        for name, user in sorted(zip(names, users, strict=True), key=lambda pair: pair[1].x):
            place, text = ruler.column(user.x), short(name, _LONGEST_NAME) + f" y={user.y:.3g}" * with_y
            fits = place + cell_len(text) + 2 <= ruler.columns
            tag, start = (f"v {text}", place) if fits else (f"{text} v", max(place - cell_len(text) - 1, 0))
            free = next((i for i, tier in enumerate(tiers) if cell_len(tier) < start), len(tiers))
            tiers += [""] * (free == len(tiers))
            tiers[free] += " " * (start - cell_len(tiers[free])) + tag
        lines += tiers
    return lines
