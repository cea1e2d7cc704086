"""Every placement, in a tree that finds the best one under any objective that rises with the gains."""

import functools
import math
from collections.abc import Callable

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from passdsl.models.arrays import Floats, Indices
from passdsl.models.proofs.sites.layout import SiteLayout

Grades = NDArray[np.uint8]
Rising = Callable[[Floats], Floats]
"""From gains of shape (users, n) to n values, none of which falls when a gain rises."""

MOST_PLACEMENTS = 6_000_000
MOST_ENTRIES = 200_000_000
"""Placements times users: the table's size in bytes."""
MOST_POSITIONS = 50_000_000
"""Placements times antennas."""

_STEPS = 255  # an amplitude is stored as the next multiple of 1 / _STEPS above it
_SINGLE_PRECISION = 1e-5  # covers the rounding of an amplitude
_CHILDREN = 8
_FIRST_BATCH, _LARGEST_BATCH = 32, 4096  # nodes opened together: few at first, to find a good placement early
_SORTING_BITS = 30


@frozen(eq=False)
class Found:
    placement: Indices | None
    """None if no placement exceeds the value that was to be beaten."""
    value: float
    bound: float
    """No placement exceeds this. It is `value` unless the work ran out."""


class PlacementTable:
    """A placement joins a head (the first half of the antennas) to a tail. Similar placements are neighbours.

    A node of the tree holds, for each user, the largest amplitude of any placement below it. So an objective's value
    at a node is a bound on its value at all of those placements.
    """

    def __init__(self, layout: SiteLayout) -> None:
        self.layout = layout
        half = layout.antennas // 2
        self._heads, self._tails = _partial(layout, 0, half), _partial(layout, half, layout.antennas)
        free = layout.following[self._heads[:, -1]] if half else np.zeros(1, np.intp)
        self._heads = self._heads[np.argsort(free, kind="stable")]
        self._first_tail = np.searchsorted(self._tails[:, 0], np.sort(free))
        self._offsets = np.append(0, np.cumsum(len(self._tails) - self._first_tail))
        grades = self._grades(half)
        self._numbers = _z_order(grades)
        for row in grades:
            row[:] = np.take(row, self._numbers)
        self._tiers = [grades]
        while self._tiers[0].shape[1] > _CHILDREN * _FIRST_BATCH:
            self._tiers.insert(0, _tier_above(self._tiers[0]))

    def _grades(self, half: int) -> Grades:
        """Each amplitude, rounded up, of shape (users, placements)."""
        grades = np.empty((len(self.layout.scales), self._offsets[-1]), np.uint8)
        firsts, starts = np.unique(self._first_tail, return_index=True)
        for user, row in enumerate(grades):
            heads, tails = (
                (_STEPS * self.layout.fields(part, slice(user, user + 1), first)[0]).astype(np.complex64)
                for part, first in ((self._heads, 0), (self._tails, half))
            )
            for first, start, stop in zip(firsts, starts, [*starts[1:], len(heads)], strict=True):
                sizes = np.abs(heads[start:stop, None] + tails[first:]).ravel()
                sizes += 1 + _STEPS * _SINGLE_PRECISION
                row[self._offsets[start] : self._offsets[stop]] = np.minimum(sizes, _STEPS, out=sizes)
        return grades

    def _placements(self, leaves: Indices) -> Indices:
        numbers = self._numbers[leaves]
        head = np.searchsorted(self._offsets, numbers, side="right") - 1
        return np.hstack([self._heads[head], self._tails[self._first_tail[head] + numbers - self._offsets[head]]])

    def _ceilings(self, tier: int, nodes: Indices) -> Floats:
        """Gains that no placement below each node exceeds."""
        amplitudes = np.take(self._tiers[tier], nodes, axis=1) * ((1 + 1e-12) / _STEPS)
        return np.asarray(self.layout.scales[:, None] * amplitudes * amplitudes)

    def _children(self, tier: int, nodes: Indices) -> Indices:
        children = (nodes[:, None] * _CHILDREN + np.arange(_CHILDREN)).ravel()
        return np.asarray(children[children < self._tiers[tier + 1].shape[1]])

    def best(self, objective: Rising, to_beat: float, work: float) -> Found:
        """Depth-first branch and bound, which weighs at most about `work` nodes."""
        winner, batch = None, _FIRST_BATCH
        top = np.arange(self._tiers[0].shape[1])
        stack = [(0, *_descending(top, objective(self._ceilings(0, top)), to_beat))]
        while stack and work > 0:
            tier, nodes, bounds = stack.pop()
            nodes, bounds = nodes[bounds > to_beat], bounds[bounds > to_beat]
            if len(nodes) > batch:
                stack.append((tier, nodes[batch:], bounds[batch:]))
            if not len(nodes := nodes[:batch]):
                continue
            if tier + 1 < len(self._tiers):
                nodes = self._children(tier, nodes)
                bounds = objective(self._ceilings(tier + 1, nodes))
                stack.append((tier + 1, *_descending(nodes, bounds, to_beat)))
            else:
                placements = self._placements(nodes)
                values = objective(self.layout.gains(placements))
                if values.max() > to_beat:
                    winner, to_beat = placements[values.argmax()], float(values.max())
            if tier + 1 == len(self._tiers) or not len(stack[-1][1]):
                batch = min(4 * batch, _LARGEST_BATCH)
            work -= len(nodes)
        return Found(winner, to_beat, max([to_beat, *(float(b.max(initial=-math.inf)) for _, _, b in stack)]))

    def above(self, score: Rising, threshold: float, most: int) -> tuple[Indices, float]:
        """At most `most` placements, and a score that no other exceeds: the threshold, if they are enough."""
        nodes = np.arange(self._tiers[0].shape[1])
        for tier in range(len(self._tiers)):
            nodes = self._children(tier - 1, nodes) if tier else nodes
            bounds = score(self._ceilings(tier, nodes))
            if (bounds > threshold).sum() > most:
                threshold = float(np.partition(bounds, -most - 1)[-most - 1])
            nodes = nodes[bounds > threshold]
        return self._placements(nodes), threshold


@functools.lru_cache(maxsize=1)
def table_of(layout: SiteLayout) -> PlacementTable | None:
    """None if there are too many placements. The last table is kept, for it serves every floor and scheme."""
    most = min(MOST_PLACEMENTS, MOST_ENTRIES / len(layout.scales), MOST_POSITIONS / layout.antennas)
    return PlacementTable(layout) if layout.count <= most else None


def _partial(layout: SiteLayout, first: int, stop: int) -> Indices:
    """The sites that antennas `first` to `stop` - 1 take in some placement, in lexicographic order."""
    earliest, latest = 0, [len(layout.sites_m) - 1]
    for _ in range(first):
        earliest = layout.following[earliest]
    for _ in range(layout.antennas - 1):
        latest.insert(0, int(np.searchsorted(layout.following, latest[0], side="right")) - 1)
    rows, free = np.empty((1, 0), np.intp), np.array([earliest])
    for antenna in range(first, stop):
        choices = latest[antenna] + 1 - free
        sites = np.arange(choices.sum()) + np.repeat(free + choices - np.cumsum(choices), choices)
        rows, free = np.column_stack([np.repeat(rows, choices, 0), sites]), layout.following[sites]
    return rows


def _z_order(grades: Grades) -> NDArray[np.int32]:
    """An order in which neighbours are alike: by the users' leading bits first, then by their second bits, ..."""
    users = min(len(grades), _SORTING_BITS)
    bits = min(8, _SORTING_BITS // users)
    keys = np.zeros(grades.shape[1], np.uint32)
    for user, row in enumerate(grades[:users]):
        counts = np.bincount(row[::17], minlength=_STEPS + 1)
        ranks = ((np.cumsum(counts) - counts) << bits) // (counts.sum() + 1)  # so that each bit halves the placements
        spread = sum((ranks >> bit & 1) << (bit * users + user) for bit in range(bits))
        keys |= np.take(np.asarray(spread, np.uint32), row)
    tagged = keys.astype(np.int64) << 32 | np.arange(len(keys))  # NumPy sorts numbers much faster than it ranks them
    tagged.sort()
    return (tagged & 0xFFFFFFFF).astype(np.int32)


def _tier_above(grades: Grades) -> Grades:
    parents = grades[:, ::_CHILDREN].copy()
    for child in range(1, _CHILDREN):
        children = grades[:, child::_CHILDREN]
        np.maximum(parents[:, : children.shape[1]], children, out=parents[:, : children.shape[1]])
    return parents


def _descending(nodes: Indices, bounds: Floats, to_beat: float) -> tuple[Indices, Floats]:
    """The nodes that may hold a better placement, the most promising first."""
    alive = np.flatnonzero(bounds > to_beat)
    order = alive[np.argsort(-bounds[alive], kind="stable")]
    return nodes[order], bounds[order]
