"""Where on a guide the antennas may sit."""

import bisect
import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

from passdsl.dsl.checks import size_limits
from passdsl.dsl.declarations.hardware import Radio, Waveguide
from passdsl.notation import with_unit

T = TypeVar("T", float, tuple[float, float])

SLACK_M = 1e-9
"""Spacing and range hold to this."""
LEAST_SPACING_M = 10 * SLACK_M
"""Well above the slack, so that no `min_spacing` lets two antennas coincide or share a site."""


def spacing(guide: Waveguide, radio: Radio) -> float:
    """The minimum distance between two antennas, in metres."""
    return radio.wavelength / 2 if guide.min_spacing is None else max(guide.min_spacing, LEAST_SPACING_M)


_sorted: dict[int, tuple[Any, Any]] = {}
_MOST_KEPT = 2 * size_limits.GUIDES


def ascending(items: tuple[T, ...]) -> tuple[T, ...]:
    """Each site or zone once.

    Every case of a sweep asks for the same ones. They are found by identity: hashing 10,000 sites for each of 10,000
    cases takes seconds.
    """
    if (kept := _sorted.get(id(items))) is None:
        if len(_sorted) >= _MOST_KEPT:
            _sorted.clear()
        kept = _sorted[id(items)] = items, tuple(sorted(set(items)))  # holding `items` keeps its id from being reused
    in_order: tuple[T, ...] = kept[1]
    return in_order


def _outside_zones(guide: Waveguide) -> Iterator[tuple[float, float]]:
    start, end = guide.ends
    for low, high in ascending(guide.keep_out):
        if low < high:
            if start <= min(low, end):
                yield start, min(low, end)
            start = max(start, high)
    if start <= end:
        yield start, end


def each_stretch(guide: Waveguide) -> Iterator[tuple[float, float]]:
    """The closed intervals that may hold antennas, from the feed on. A site is an interval of no length."""
    if guide.sites is None:
        yield from _outside_zones(guide)
        return
    sites, index = ascending(guide.sites), 0
    for low, high in _outside_zones(guide):
        index = bisect.bisect_left(sites, low - SLACK_M, index)
        while index < len(sites) and sites[index] <= high + SLACK_M:
            yield sites[index], sites[index]
            index += 1


def stretches(guide: Waveguide) -> list[tuple[float, float]]:
    return list(each_stretch(guide))


def capacity(free: Iterable[tuple[float, float]], gap: float, enough: float = math.inf) -> int:
    """How many antennas fit into these stretches, `gap` apart. Counting stops once there are `enough`."""
    count, earliest = 0, -math.inf
    for low, high in free:
        first = max(low, earliest)
        fit = max(0, math.floor((high - first + 1e-12) / gap) + 1)
        if fit:
            count, earliest = count + fit, first + fit * gap
        if count >= enough:
            break
    return count


def _is_free(guide: Waveguide, x: float) -> bool:
    if guide.sites is not None:
        sites = ascending(guide.sites)
        near = sites[bisect.bisect_left(sites, x - SLACK_M) : bisect.bisect_right(sites, x + SLACK_M)]
    else:
        near = (x,)
    return any(low - SLACK_M <= place <= high + SLACK_M for place in near for low, high in _outside_zones(guide))


def faults(guide: Waveguide, radio: Radio, positions: Iterable[float]) -> Iterator[str]:
    """A sentence for each rule that a placement breaks."""
    row, gap, (start, end) = sorted(positions), spacing(guide, radio), guide.ends
    for x in row:
        if not start - SLACK_M <= x <= end + SLACK_M:
            yield f"the antenna at {x:g} m is off the guide, which runs from {start:g} to {end:g} m."
        elif not _is_free(guide, x):
            yield f"the antenna at {x:g} m is {'in a keep_out zone' if guide.sites is None else 'not on a free site'}."
    for left, right in itertools.pairwise(row):
        if right - left < gap - SLACK_M:
            distance, least = with_unit(right - left, "m", 6), with_unit(gap, "m", 6)
            yield f"the antenna at {right:g} m is {distance} from its neighbour, and the least spacing is {least}."
