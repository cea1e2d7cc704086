"""Convex sets that hold every vector of gains that a transmitter can give. docs/bounds.md has the proofs.

A user's *level* is its amplitude over its peak amplitude, to the power 1 or 2.
"""

import math
from typing import Protocol

import numpy as np

from passdsl.models.arrays import Flags, Floats, Indices
from passdsl.models.system import System
from passdsl.solvers.backends.conic import Programme, Term

# Nodes lie at most this fraction of the distance to the nearest user apart.
_PROOF_STEP = 1 / 200
# The relaxation, which only proposes the weights for a proof, takes every so-manyth node.
_STRIDE = 12


class Hull(Protocol):
    peak_gains: Floats
    """No user's gain can exceed its entry."""
    least_power: int
    """The lowest power of the amplitudes in which the set is known."""

    def mixture(self, programme: Programme, mass: Indices) -> Indices:
        """Add variables that describe `mass` (one variable) times a point of the set."""

    def levels(self, mixture: Indices, users: Indices, powers: Indices) -> Term:
        """Upper limits on these users' levels, linear in the mixture."""

    def support(self, users: Indices, powers: Indices, weights: Floats) -> float:
        """A proved upper bound on Σ weight · level over all settings, for weights ≥ 0."""

    def split(self, mixture: Floats, slots: int) -> tuple[list[Floats], Floats]:
        """A mixture and a time for each slot, whose mean is the given mixture."""

    def round(self, mixtures: list[Floats], count: int, rng: np.random.Generator) -> Floats:
        """Settings of shape (count, slots, antennas) that resemble one mixture for each slot."""


class GuideHull:
    """Phases are dropped, and the antennas become a measure on nodes of the guide.

    The value at each node is raised, so that the broken line through the nodes lies above |c_u(x)| everywhere.
    """

    least_power = 1

    def __init__(self, system: System) -> None:
        guide, self._rail = system.guide, system.rail
        self.nodes, cells = _nodes(system)
        total = guide.weights.sum()
        self._weights = guide.weights / total
        # Between nodes h apart, a function exceeds its chord by at most h²/8 times the largest value of -f''.
        left, right = self.nodes[:-1], self.nodes[1:]
        nearest = np.hypot(
            guide.along_m[:, None] - np.clip(guide.along_m[:, None], left, right), guide.across_m[:, None]
        )
        bend = guide.survival(left) * (1 / nearest**3 + 2 * guide.decay_per_m / nearest**2)
        excess = np.pad(cells * (right - left) ** 2 / 8 * bend, ((0, 0), (1, 1)))
        raised = guide.envelope(self.nodes) + np.maximum(excess[:, :-1], excess[:, 1:])
        self._one_each = system.rail.discrete
        peaks = self._best_mean(raised)
        self.peak_gains: Floats = (total * peaks) ** 2
        self._levels = raised / peaks[:, None]
        ends = np.flatnonzero(~np.pad(cells, 1)[:-1] | ~np.pad(cells, 1)[1:])
        coarse = np.unique(np.concatenate([np.arange(0, len(self.nodes), _STRIDE), ends, raised.argmax(1)]))
        self._coarse = _undominated(self._levels, coarse[:: len(coarse) // 400 + 1])

    def _best_mean(self, values: Floats) -> Floats:
        """The largest weighted mean over the antennas, of values at the nodes. A site holds one antenna."""
        best: Floats = (
            np.sort(values)[..., ::-1][..., : len(self._weights)] @ self._weights if self._one_each else values.max(-1)
        )
        return best

    def mixture(self, programme: Programme, mass: Indices) -> Indices:
        measure = programme.variables(len(self._coarse))
        programme.nonnegative(len(measure), (measure, 1))
        programme.zero(1, (measure, np.ones(len(measure))), (mass, -1))
        return measure

    def levels(self, mixture: Indices, users: Indices, powers: Indices) -> Term:
        return mixture, self._levels[users][:, self._coarse] ** powers[:, None]

    def support(self, users: Indices, powers: Indices, weights: Floats) -> float:
        return float(self._best_mean(weights @ self._levels[users] ** powers[:, None]))

    def split(self, mixture: Floats, slots: int) -> tuple[list[Floats], Floats]:
        """Antennas gain most together, so the measure is cut at its widest gaps. Spare slots repeat its pieces."""
        mixture = np.maximum(mixture, 1e-300)
        heavy = self.nodes[self._coarse][mixture >= 1e-2 * mixture.max()]
        widest = np.argsort(-np.diff(heavy))[: slots - 1]
        piece = np.searchsorted(np.sort(heavy[widest] + heavy[widest + 1]) / 2, self.nodes[self._coarse])
        chosen = np.arange(slots) % (len(widest) + 1)
        times = np.bincount(piece, mixture)[chosen] / np.bincount(chosen)[chosen]
        return [np.where(piece == number, mixture, 0) for number in chosen], times / times.sum()

    def round(self, mixtures: list[Floats], count: int, rng: np.random.Generator) -> Floats:
        """Each antenna takes a quantile of the measure: the middle of its share at first, then at random."""
        offsets = np.vstack([np.full((1, len(mixtures)), 0.5), rng.uniform(0.02, 0.98, (count - 1, len(mixtures)))])
        rows = []
        for measure, offset in zip(mixtures, offsets.T, strict=True):
            cumulative = np.cumsum(np.maximum(measure, 1e-300))
            quantiles = np.cumsum(self._weights) - offset[:, None] * self._weights
            rows.append(self.nodes[self._coarse][np.searchsorted(cumulative[:-1], quantiles * cumulative[-1])])
        return self._rail.legal(np.stack(rows, axis=1))


def _nodes(system: System) -> tuple[Floats, Flags]:
    """Ascending nodes on the rail, and whether antennas may sit between each pair of neighbours."""
    guide, rail = system.guide, system.rail
    ends = np.concatenate([rail.low_m, rail.high_m])
    nodes = np.unique(ends)
    while True:
        left, right = nodes[:-1], nodes[1:]
        cells = right <= rail.high_m[rail.stretch_of(left)]
        sideways = guide.along_m[:, None] - np.clip(guide.along_m[:, None], left, right)
        scale = np.hypot(sideways, guide.across_m[:, None]).min(0, initial=math.inf)
        wide = cells & (right - left > _PROOF_STEP * np.minimum(scale, 3 / (guide.decay_per_m or 1e-9)))
        if not wide.any():
            return nodes, cells
        nodes = np.sort(np.concatenate([nodes, (left + right)[wide] / 2]))


def _undominated(levels: Floats, nodes: Indices) -> Indices:
    """Leave out a node when another is better for every user."""
    values = levels[:, nodes]
    beaten = np.any(np.all(values[:, :, None] < values[:, None, :], axis=0), axis=1)
    kept: Indices = nodes[~beaten]
    return kept
