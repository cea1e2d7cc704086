"""Where on a guide the antennas may sit."""

import itertools
import math
from collections.abc import Iterable, Iterator

from passdsl.dsl.declarations.hardware import Radio, Waveguide
from passdsl.notation import with_unit

SLACK_M = 1e-9
"""Spacing and range hold to this."""
LEAST_SPACING_M = 10 * SLACK_M
"""Well above the slack, so that no `min_spacing` lets two antennas coincide or share a site."""


def spacing(guide: Waveguide, radio: Radio) -> float:
    """The least distance between two antennas, in metres."""
    return radio.wavelength / 2 if guide.min_spacing is None else max(guide.min_spacing, LEAST_SPACING_M)


def stretches(guide: Waveguide) -> list[tuple[float, float]]:
    """The closed intervals that may hold antennas, from the feed on. A site is an interval of no length."""
    start, end = guide.ends
    free = []
    for low, high in sorted(zone for zone in guide.keep_out if zone[0] < zone[1]):
        if start <= min(low, end):
            free.append((start, min(low, end)))
        start = max(start, high)
    if start <= end:
        free.append((start, end))
    if guide.sites is None:
        return free
    return [(x, x) for x in sorted(set(guide.sites)) if any(a - SLACK_M <= x <= b + SLACK_M for a, b in free)]


def capacity(free: list[tuple[float, float]], gap: float) -> int:
    """How many antennas fit into these stretches, `gap` apart."""
    count, earliest = 0, -math.inf
    for low, high in free:
        first = max(low, earliest)
        fit = max(0, math.floor((high - first + 1e-12) / gap) + 1)
        if fit:
            count, earliest = count + fit, first + fit * gap
    return count


def faults(guide: Waveguide, radio: Radio, positions: Iterable[float]) -> Iterator[str]:
    """A sentence for each rule that a placement breaks."""
    row, free, gap, (start, end) = sorted(positions), stretches(guide), spacing(guide, radio), guide.ends
    for x in row:
        if not start - SLACK_M <= x <= end + SLACK_M:
            yield f"the antenna at {x:g} m is off the guide, which runs from {start:g} to {end:g} m."
        elif not any(low - SLACK_M <= x <= high + SLACK_M for low, high in free):
            yield f"the antenna at {x:g} m is {'in a keep_out zone' if guide.sites is None else 'not on a free site'}."
    for left, right in itertools.pairwise(row):
        if right - left < gap - SLACK_M:
            distance, least = with_unit(right - left, "m", 6), with_unit(gap, "m", 6)
            yield f"the antenna at {right:g} m is {distance} from its neighbour, and the least spacing is {least}."
