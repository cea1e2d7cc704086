"""What one guide can deliver, with the phases dropped. Section 1 of docs/bounds.md has the proof."""

import math

import numpy as np

from passdsl.models.arrays import Flags, Floats, Indices
from passdsl.models.physics.channel import GuideChannel
from passdsl.models.physics.rail import Rail

# Nodes lie at most this fraction of the distance to the nearest user apart, which raises their values by 3e-6.
_NODE_STEP = 1 / 200
# Likewise of the distance over which the loss takes this many nepers.
_LOSS_SCALE_NP = 3


class GuideHull:
    """The antennas become a measure on nodes of the guide.

    The value at each node is raised, so that the broken line through the nodes lies above |c_u(x)| everywhere.
    """

    least_power = 1

    def __init__(self, guide: GuideChannel, rail: Rail, step: float = _NODE_STEP) -> None:
        self.nodes, self.cells = _nodes(guide, rail, step)
        """Ascending nodes on the rail, and whether antennas may sit between each pair of neighbours."""
        self.feed_m, total = guide.feed_m, guide.weights.sum()
        self.antenna_shares = guide.weights / total
        # Between nodes h apart, a function exceeds its chord by at most h²/8 times the largest value of -f''.
        left, right = self.nodes[:-1], self.nodes[1:]
        nearest = _distances(guide, left, right)
        bend = guide.survival(left) * (1 / nearest**3 + 2 * guide.decay_per_m / nearest**2)
        excess = np.pad(self.cells * (right - left) ** 2 / 8 * bend, ((0, 0), (1, 1)))
        raised = guide.envelope(self.nodes) + np.maximum(excess[:, :-1], excess[:, 1:])
        self._one_each = rail.discrete
        peaks = self._best_mean(raised)
        self.peak_gains: Floats = (total * peaks) ** 2
        self.levels: Floats = raised / peaks[:, None]
        """Each user's amplitude over its peak, were all antennas at one node; of shape (users, nodes)."""
        self._by_power = np.stack([self.levels, self.levels**2])

    def _best_mean(self, values: Floats) -> Floats:
        """The largest weighted mean over the antennas, of values at the nodes. A site holds one antenna."""
        if self._one_each:
            return np.asarray(np.sort(values)[..., ::-1][..., : len(self.antenna_shares)] @ self.antenna_shares)
        return np.asarray(values.max(-1))

    def support(self, users: Indices, powers: Indices, weights: Floats, ranges_m: Floats | None = None) -> float:
        worth = weights @ self._by_power[powers - 1, users]
        if ranges_m is None:
            return float(self._best_mean(worth))
        low_m, high_m = self.feed_m + ranges_m
        firsts = np.maximum(np.searchsorted(self.nodes, low_m) - 1, 0)  # with the far ends of the cells that it cuts
        lasts = np.searchsorted(self.nodes, high_m, side="right")
        return float(self.antenna_shares @ [worth[i : j + 1].max() for i, j in zip(firsts, lasts, strict=True)])


def _distances(guide: GuideChannel, left: Floats, right: Floats) -> Floats:
    """From each user to the nearest point of each cell."""
    along = guide.along_m[:, None]
    return np.hypot(along - np.clip(along, left, right), guide.across_m[:, None])


def _nodes(guide: GuideChannel, rail: Rail, step: float) -> tuple[Floats, Flags]:
    nodes = np.unique(np.concatenate([rail.low_m, rail.high_m]))
    loss_scale_m = _LOSS_SCALE_NP / guide.decay_per_m if guide.decay_per_m else math.inf
    while True:
        left, right = nodes[:-1], nodes[1:]
        cells = right <= rail.high_m[rail.stretch_of(left)]
        scale_m = _distances(guide, left, right).min(0, initial=loss_scale_m)
        wide = cells & (right - left > step * scale_m)
        if not wide.any():
            return nodes, cells
        nodes = np.sort(np.concatenate([nodes, (left + right)[wide] / 2]))
