"""The antennas of one guide as a measure on some of its hull's nodes."""

import numpy as np

from passdsl.models.arrays import Floats, Indices
from passdsl.models.physics.rail import Rail
from passdsl.models.transmitters.guide_hull import GuideHull
from passdsl.solvers.backends.conic import Programme, Term

_STRIDE = 12  # every so-manyth node is taken, which costs the bound about 1e-4 of an amplitude
_MOST_LEVELS, _LEAST_NODES = 3000, 60  # of a node and a user: with many users the phases cost far more than this does
_MOST_NODES = 400  # beside each user's best one
_DIVIDED = 0.02  # the spread of a level over one antenna's places; two neighbouring nodes give less
_HEAVY = 1e-2  # of the largest mass: a node with less is the solver's noise


class GuideRelaxation:
    def __init__(self, hull: GuideHull, rail: Rail) -> None:
        self._rail, self._antenna_shares, self._feed_m = rail, hull.antenna_shares, hull.feed_m
        chosen = _useful_nodes(hull)
        self._nodes, self._levels = hull.nodes[chosen], hull.levels[:, chosen]

    def mixture(self, programme: Programme, mass: Indices, ranges_m: Floats | None = None) -> Indices:
        measure = programme.variables(len(self._nodes))
        programme.nonnegative(len(measure), (measure, 1))
        programme.zero(1, (measure, np.ones((1, len(measure)))), (mass, -1))
        if (
            ranges_m is not None
        ):  # the mass on one side of a limit is at least that of the antennas which it holds there
            from_feed_m, (low_m, high_m) = self._nodes - self._feed_m, ranges_m
            for limits_m, side in ((low_m, np.greater_equal), (high_m, np.less_equal)):
                at_m = np.unique(limits_m[(limits_m > 0) & np.isfinite(limits_m)])[:, None]
                held = side(limits_m, at_m) @ self._antenna_shares
                programme.nonnegative(len(at_m), (measure, side(from_feed_m, at_m) * 1.0), (mass, -held[:, None]))
        return measure

    def divided(self, mixture: Floats) -> tuple[float, int, float] | None:
        """Each antenna takes its share of the measure, in order from the feed."""
        tops = np.cumsum(np.maximum(mixture, 1e-300))
        edges = np.append(0, np.cumsum(self._antenna_shares))
        parts = np.diff(np.clip(np.append(0, tops / tops[-1]), edges[:-1, None], edges[1:, None]))
        parts /= parts.sum(1, keepdims=True) + 1e-300
        spreads = np.sqrt(np.maximum(parts @ self._levels.T**2 - (parts @ self._levels.T) ** 2, 0)).max(1)
        antenna = int((self._antenna_shares * spreads * (spreads > _DIVIDED)).argmax())
        at_m = float(parts[antenna] @ self._nodes - self._feed_m)
        return (float(spreads[antenna]), antenna, at_m) if spreads[antenna] > _DIVIDED else None

    def levels(self, mixture: Indices, users: Indices, powers: Indices) -> Term:
        return mixture, self._levels[users] ** powers[:, None]

    def at_peaks(self, users: Indices) -> tuple[list[Floats], Floats] | None:
        best = self._levels[users].argmax(1)
        return list(np.equal.outer(best, np.arange(len(self._nodes))).astype(float)), self._levels[:, best] ** 2

    def split(self, mixture: Floats, slots: int) -> tuple[list[Floats], Floats]:
        """Antennas gain most together, so the measure is cut at its widest gaps. Spare slots repeat its pieces."""
        mixture = np.maximum(mixture, 1e-300)
        heavy = self._nodes[mixture >= _HEAVY * mixture.max()]
        widest = np.argsort(-np.diff(heavy))[: slots - 1]
        piece = np.searchsorted(np.sort(heavy[widest] + heavy[widest + 1]) / 2, self._nodes)
        chosen = np.arange(slots) % (len(widest) + 1)
        times = np.bincount(piece, mixture)[chosen] / np.bincount(chosen)[chosen]
        return [np.where(piece == number, mixture, 0) for number in chosen], times / times.sum()

    def round(self, mixtures: list[Floats], count: int, rng: np.random.Generator) -> Floats:
        """Each antenna takes a quantile of the measure: the middle of its share at first, then at random."""
        offsets = np.vstack([np.full((1, len(mixtures)), 0.5), rng.uniform(0.02, 0.98, (count - 1, len(mixtures)))])
        rows = []
        for measure, offset in zip(mixtures, offsets.T, strict=True):
            cumulative = np.cumsum(np.maximum(measure, 1e-300))
            quantiles = np.cumsum(self._antenna_shares) - offset[:, None] * self._antenna_shares
            rows.append(self._nodes[np.searchsorted(cumulative[:-1], quantiles * cumulative[-1])])
        return self._rail.legal(np.stack(rows, axis=1))


def _useful_nodes(hull: GuideHull) -> Indices:
    """A node is of no use if another is better for every user, or if its levels sum to less than 1: then a mixture of
    the users' best nodes is."""
    cells = np.pad(hull.cells, 1)
    ends = np.flatnonzero(~cells[:-1] | ~cells[1:])
    nodes = np.union1d(np.arange(0, len(hull.nodes), _STRIDE), ends)
    nodes = nodes[hull.levels[:, nodes].sum(0) > 1]
    most = min(max(_MOST_LEVELS // len(hull.levels), _LEAST_NODES), _MOST_NODES)
    nodes = np.union1d(nodes[:: len(nodes) // most + 1], hull.levels.argmax(1))
    levels = hull.levels[:, nodes]
    beaten = np.any(np.all(levels[:, :, None] < levels[:, None, :], axis=0), axis=1)
    kept: Indices = nodes[~beaten]
    return kept
