"""One placement among very many: find a good one, and caps that hold every better one."""

import math

import numpy as np
from attrs import define, field, frozen

from passdsl.models.arrays import Floats, Indices
from passdsl.models.proofs.sites.angles import Score
from passdsl.models.proofs.sites.caps import MOST_CAPS, Rivals
from passdsl.models.proofs.sites.layout import SiteLayout, distinct
from passdsl.models.proofs.sites.table import Rising
from passdsl.solvers.backends.conic import Programme
from passdsl.solvers.bounds.sites import ascent

_CORNERS, _CORNERS_OF_TWO = 4000, 400  # that stand for the rivals; with two users to trade, their edge is only a curve
_ROWS_AT_ONCE = 30  # corners and placements that join the linear programme in each round
_MOST_ROUNDS = 25
_SETTLED = 1e-3  # a cap is final when no placement or corner moves its edge by more
_NEGLIGIBLE = 3e-3  # of the weights' sum: such a user's phase is not worth searching
_DENT = 0.004  # in amplitude: the least that is worth a second cap
_REFITS = 4


@frozen(eq=False)
class _Cap:
    """The placements found so far have weights · a ≤ 1, and the corners have weights · a ≥ 1 - depth."""

    weights: Floats
    depth: float
    corners: Floats
    binding: Floats
    """The corners that hold the cap's edge in place."""


@define(eq=False)
class CapSearch:
    layout: SiteLayout
    objective: Rising
    info_users: int
    rng: np.random.Generator
    placement: Indices | None = None
    value: float = -math.inf
    _peaks: Indices = field(init=False)

    def __attrs_post_init__(self) -> None:
        self._peaks = np.empty((0, self.layout.antennas), np.intp)
        users = len(self.layout.scales)
        self._climb(np.full(users, 1 / users))

    def offer(self, placements: Indices) -> None:
        if len(placements):
            values = self.objective(self.layout.gains(placements))
            if values.max() > self.value:
                self.placement, self.value = placements[values.argmax()], float(values.max())
                self._peaks = np.vstack([self._peaks, self.placement])

    def rivals(self, value: float) -> Rivals:
        return Rivals.of(self.layout, self.objective, value, self.info_users)

    def weights(self) -> Floats:
        """Of caps that hold the rivals of the best placement, which is improved on the way."""
        for _ in range(_REFITS):
            rivals = self.rivals(self.value)
            count = _CORNERS if rivals.traded.sum() > 2 else _CORNERS_OF_TWO
            if rivals.least is None or not (corners := rivals.corners(count)).any(1).all():
                return np.empty((0, len(self.layout.scales)))
            caps = self._cover(rivals, corners)
            for cap in caps:
                if cap.depth > 0:
                    score = Score(cap.weights, np.zeros_like(cap.weights))
                    self.offer(ascent.neighbours(self.layout, score, self._peaks, 1 - cap.depth))
            if self.value == rivals.value:
                break
        weights = np.array([cap.weights / (1 - cap.depth) for cap in caps])
        return np.asarray(weights / min(self.rivals(self.value).depth(weights), 1e3) * (1 + _SETTLED / 2))

    def _climb(self, weights: Floats) -> None:
        found = ascent.climb(self.layout, Score(weights, np.zeros_like(weights)), self._peaks, self.rng)
        self.offer(found)
        self._peaks = distinct(np.vstack([self._peaks, found[:_ROWS_AT_ONCE]]))

    def _cover(self, rivals: Rivals, corners: Floats) -> list[_Cap]:
        """The rivals need not form a convex set: under NOMA, each order of decoding has a part of its own."""
        open_caps, final = [self._fit(corners)], list[_Cap]()
        while open_caps:
            open_caps.sort(key=lambda cap: cap.depth)
            cap = open_caps.pop()
            halves = _halves(rivals, cap) if len(open_caps) + len(final) + 1 < MOST_CAPS else []
            open_caps += map(self._fit, halves)
            if not halves:
                final.append(cap)
        return final

    def _fit(self, corners: Floats) -> _Cap:
        """The shallowest cap that holds the corners: a linear programme, whose rows are added as they are needed."""
        weights = corners.mean(0) / corners.mean(0).sum()
        chosen, columns = np.empty(0, np.intp), np.empty((0, len(weights)))
        edge, top = math.inf, 0.0
        for _ in range(_MOST_ROUNDS):
            levels, amplitudes = corners @ weights, np.abs(self.layout.fields(self._peaks)).T
            if levels.min() > edge * (1 - _SETTLED) and (amplitudes @ weights).max() < top * (1 + _SETTLED):
                self._climb(weights)
                amplitudes = np.abs(self.layout.fields(self._peaks)).T
                if (amplitudes @ weights).max() < top * (1 + _SETTLED):
                    break
            spread = self.rng.integers(len(corners), size=_ROWS_AT_ONCE)
            chosen = np.union1d(chosen, [*np.argsort(levels)[:_ROWS_AT_ONCE], *spread])
            columns = np.vstack([columns, amplitudes[np.argsort(-amplitudes @ weights)[:_ROWS_AT_ONCE]]])
            weights, pressures = _separate(corners[chosen], columns)
            edge, top = (corners[chosen] @ weights).min(), (columns @ weights).max()
        weights = weights / (amplitudes @ weights).max()
        depth = min(1 - float((corners @ weights).min()), 1 - 1e-9)
        return _Cap(weights, depth, corners, corners[chosen[pressures >= pressures.max() / 100]])


def _halves(rivals: Rivals, cap: _Cap) -> list[Floats]:
    """The corners on each side of a dent in the rivals, between the two binding corners that lie farthest apart."""
    distances = np.linalg.norm(cap.binding[:, None] - cap.binding, axis=2)
    one, other = cap.binding[list(np.unravel_index(distances.argmax(), distances.shape))]
    if cap.depth < _DENT or np.array_equal(one, other):
        return []
    middle, lifts = (one + other) / 2, np.arange(0, 1, _DENT / 2)
    *at_ends, at_middle = (lifts[rivals.hold(point + lifts[:, None]).argmax()] for point in (one, other, middle))
    side = (cap.corners - middle) @ (one - other) > 0
    return [cap.corners[side], cap.corners[~side]] if at_middle > max(at_ends) + _DENT else []


def _separate(corners: Floats, placements: Floats) -> tuple[Floats, Floats]:
    """Weights that sum to 1 and set the corners farthest above the placements, and each corner's multiplier."""
    programme = Programme()
    weights, edge = programme.variables(corners.shape[1]), programme.variables(1)
    programme.nonnegative(len(weights), (weights, 1))
    programme.nonnegative(len(placements), (weights, -placements), constant=1)
    rows = programme.nonnegative(len(corners), (weights, corners), (edge, -np.ones(len(corners))))
    answer = programme.minimise(edge, -1, 1e-7)
    found = np.maximum(np.nan_to_num(answer.values[weights]), 1e-12)
    found[found < _NEGLIGIBLE * found.sum()] = 0
    return found / found.sum(), np.maximum(np.nan_to_num(answer.duals[rows]), 0)
