"""A bound for one placement, where there are too many placements to tabulate.

A *cap* is the set of amplitudes with weights · a > 1. If some caps hold all amplitudes that beat a value, then the
placements in those caps, which a search over angles lists, are the only ones that can beat it.
"""

import functools
import math

import numpy as np
from attrs import frozen

from passdsl.models.arrays import Flags, Floats, Indices
from passdsl.models.proofs.sites import angles
from passdsl.models.proofs.sites.layout import SiteLayout
from passdsl.models.proofs.sites.table import Rising

MOST_CAPS = 6

_GRID, _ZOOMS = 32, 4  # the least amplitude of a user is bracketed to 32^-4
_MOST_AMPLITUDES = 40_000  # boxes times users, at any one step
_MOST_STEPS = 60
_PRECISION = 3e-4  # of the depth; finer would spare few placements
_TOP = 1 + 1e-12
_WORK = 1e8  # scores of sites, over all caps


@frozen(eq=False)
class Rivals:
    """The amplitudes that beat a value. With any one, they hold all that are larger."""

    layout: SiteLayout
    objective: Rising
    value: float
    least: Floats | None
    """Each is at least this, user by user. None if there are none."""
    traded: Flags
    """The users whose amplitudes can make up for each other. For the others, `least` is enough."""

    @classmethod
    def of(cls, layout: SiteLayout, objective: Rising, value: float, info_users: int) -> "Rivals":
        users = len(layout.scales)
        rivals, own = cls(layout, objective, value, None, np.zeros(users, bool)), np.eye(users, dtype=bool)
        if not rivals.hold(np.full((1, users), _TOP))[0]:
            return rivals
        low, step = np.zeros(users), _TOP
        for _ in range(_ZOOMS):
            step /= _GRID
            trials = low[:, None] + step * np.arange(1, _GRID)
            held = rivals.hold(np.where(own[:, None], trials[..., None], _TOP).reshape(-1, users)).reshape(users, -1)
            low += step * np.logical_and.accumulate(~held, 1).sum(1)
        is_info = np.arange(users) < info_users
        for_info, for_energy = rivals.hold(np.where([is_info, ~is_info], low + step, _TOP))
        return cls(layout, objective, value, low, ~np.where(is_info, for_info, for_energy))

    def hold(self, amplitudes: Floats) -> Flags:
        """For amplitudes of shape (n, users)."""
        return self.objective(self.layout.scales[:, None] * amplitudes.T**2) > self.value

    def may_hold(self, placements: Indices) -> Flags:
        """A quick test that every rival passes."""
        assert self.least is not None
        return np.asarray((self.least <= np.abs(self.layout.fields(placements)).T).all(1))

    def _halves(self, lows: Floats, widths: Floats, importance: Floats) -> tuple[Floats, Floats]:
        """Halve boxes of one size, and keep the halves that may hold a rival."""
        half = np.where(np.arange(len(widths)) == (self.traded * importance * widths).argmax(), widths / 2, 0)
        widths = widths - half
        return np.vstack([lows[self.hold(lows + widths)], lows + half]), widths

    def corners(self, count: int) -> Floats:
        """About so many points, of shape (points, users), such that each rival is at least as large as one of them."""
        assert self.least is not None
        lows, widths, inside = self.least[None], _TOP - self.least, []
        for _ in range(_MOST_STEPS if self.traded.any() else 0):
            if not 0 < len(lows) <= count / 2 or widths[self.traded].max() < _PRECISION:
                break
            lows, widths = self._halves(lows, widths, np.ones(len(widths)))
            held = self.hold(np.where(self.traded, lows, _TOP))
            inside.append(lows[held])
            lows = lows[~held]
        return np.vstack([lows, *inside])

    def depth(self, weights: Floats) -> float:
        """Every rival has weights[i] · a ≥ this, for some i. Branch and bound over boxes of amplitudes."""
        if self.least is None:
            return math.inf
        lows, widths, reached = self.least[None], _TOP - self.least, math.inf
        for _ in range(_MOST_STEPS):
            depths = (lows @ weights.T).max(1)
            reached = min(reached, ((lows + self.traded * widths) @ weights.T).max(1).min())
            lows, depth = lows[depths < reached], min(reached, depths.min())
            if depth >= reached * (1 - _PRECISION) or lows.size > _MOST_AMPLITUDES:
                break
            lows, widths = self._halves(lows, widths, weights.max(0) + 1e-300)
        return float(depth) * (1 - 1e-12)


@frozen(eq=False)
class Caps:
    """Every placement with weights[i] · a > 1, for some i, is among `placements`."""

    weights: Floats
    placements: Indices


@functools.lru_cache(maxsize=2)
def listed(layout: SiteLayout, weights: tuple[tuple[float, ...], ...]) -> Caps:
    """A cap that holds too many placements is made smaller."""
    rows, work = np.array(weights), _WORK / len(weights)
    listings = [angles.above(layout, [angles.Score(row, np.zeros_like(row))], 1.0, work) for row in rows]
    rests = np.array([max(listing.rest, 1e-9) for listing in listings])
    return Caps(rows / rests[:, None], np.vstack([listing.placements for listing in listings]))
