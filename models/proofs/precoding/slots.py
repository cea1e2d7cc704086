"""What one slot can deliver to its IU and to the EUs, and TDMA's inequality. Sections 2 and 8 of the proofs.

In a slot, x is the IU's level, and y² = Σ_j price_j · level_j² is what the EUs receive. Lines bound the pairs (x, y).
"""

import itertools
import math
from functools import cached_property
from typing import Any

import numpy as np
from attrs import frozen

from passdsl.models.arrays import Floats
from passdsl.models.proofs.precoding.energy import EnergyPrices
from passdsl.models.proofs.precoding.known_channels import best_earnings, fixed_channels
from passdsl.models.proofs.precoding.reach import LN2, Needs, Reach
from passdsl.models.proofs.precoding.weights import Part, exceeds

# Lines around a quarter turn. With 33, the polygon lies about 3e-4 outside a circle.
_LINES = 33
# Cells of the IU's level, between 0 and its largest.
_LEVEL_CELLS = 512
# The mixtures of the EUs that are tried: at most so many, with at most so many steps along an edge of their cube, and
# so many values in all. Together they keep a check within a second on the largest systems.
_MOST_MIXTURES, _MOST_STEPS, _MOST_VALUES = 400, 16, 100_000_000
_VALUES_AT_ONCE = 1_000_000


def _mixtures(count: int, most: int) -> Floats:
    """Rows ξ such that every vector y ≥ 0 has ‖y‖ ≤ ξ · y for one of them. There are none if it takes too many.

    They point at a grid on the outer faces of a cube, which comes within √(count - 1) / (2 steps) of any point there.
    """
    for steps in range(_MOST_STEPS, 1, -1):
        if (steps + 1) ** count - steps**count <= most and (sine := math.sqrt(count - 1) / (2 * steps)) < 0.5:
            grid = np.array([row for row in itertools.product(range(steps + 1), repeat=count) if steps in row])
            return np.asarray(grid / np.linalg.norm(grid, axis=1, keepdims=True) / math.sqrt(1 - sine**2))
    return np.zeros((0, count))


class _FreePhases:
    """The largest of a x + b y over all placements and beams: the least of three upper bounds."""

    exponent = 1

    def __init__(self, reach: Reach, prices: Floats, lines: int) -> None:
        self._reach, priced = reach, prices > 0
        self._levels = reach.eu_levels[priced] * np.sqrt(prices[priced])[:, None, None]
        most = min(_MOST_MIXTURES, _MOST_VALUES // (lines * reach.levels[0].size))
        self._mixtures = _mixtures(len(self._levels), most) if len(self._levels) > 1 else np.zeros((0, 1))
        self._pooled = np.sqrt((self._levels**2).sum(0))

    def _largest_products(self, levels: Floats) -> Floats:
        """Of one user's level and each EU's, summed over the guides: a row of the phase-free Gram matrix."""
        return np.asarray(self._reach.support(levels * self._levels).sum(-1))

    @cached_property
    def _perron_root(self) -> float:
        gram = np.array([self._largest_products(levels) for levels in self._levels])
        return float(np.linalg.eigvalsh(gram)[-1]) if len(gram) else 0.0

    def _norms(self, to_iu: Floats, to_eus: Floats, a: Floats, b: Floats) -> Floats:
        """Of shape (..., lines), for EUs' levels of shape (..., guides, nodes)."""
        values = b[:, None, None] * to_eus[..., None, :, :]
        values += a[:, None, None] * to_iu
        return np.asarray(np.linalg.norm(self._reach.support(values), axis=-1))

    def limits(self, slot: int, a: Floats, b: Floats) -> Floats:
        to_iu = self._reach.levels[slot]
        own, cross = self._reach.support(to_iu**2).sum(), np.linalg.norm(self._largest_products(to_iu))
        by_gram = np.sqrt(a**2 * own + 2 * a * b * cross + b**2 * self._perron_root)
        limits: Floats = np.minimum(self._norms(to_iu, self._pooled, a, b), by_gram)
        if not len(self._mixtures):
            return limits
        batches = np.array_split(self._mixtures, len(self._mixtures) * len(a) * to_iu.size // _VALUES_AT_ONCE + 1)
        mixed = [self._norms(to_iu, np.tensordot(batch, self._levels, 1), a, b) for batch in batches]
        return np.asarray(np.minimum(limits, np.concatenate(mixed).max(0)))


class _KnownPhases:
    """The largest of a x² + b y² over all beams, which is an eigenvalue."""

    exponent = 2

    def __init__(self, reach: Reach, prices: Floats) -> None:
        self._reach, self._prices = reach, prices

    def limits(self, slot: int, a: Floats, b: Floats) -> Floats:
        weights = np.hstack([np.zeros((len(a), self._reach.iu_count)), b[:, None] * self._prices])
        weights[:, slot] += a
        return best_earnings(fixed_channels(self._reach, slot), weights)


def _region(reach: Reach, prices: Floats, lines: int) -> _FreePhases | _KnownPhases:
    return _FreePhases(reach, prices, lines) if reach.channels is None else _KnownPhases(reach, prices)


def most_energy(reach: Reach, prices: Floats) -> float:
    """An upper bound on y² in any slot, with the full power."""
    if not prices.any():
        return 0.0
    region, slots = _region(reach, prices, 1), 1 if reach.channels is None else len(reach.channels)
    limit = max(region.limits(slot, np.zeros(1), np.ones(1))[0] for slot in range(slots))
    return float(limit ** (2 / region.exponent))


@frozen(eq=False)
class _Outline:
    """Cells of x², each under one line, on which y² is therefore at most a convex function of x or of x²."""

    squares: Floats
    """x² at both ends of each cell, of shape (2, cells)."""
    energies: Floats
    """The limit on y² there."""

    @classmethod
    def of(cls, region: _FreePhases | _KnownPhases, slot: int, energy: float) -> "_Outline":
        """`energy` is the largest y²."""
        turns, exponent = np.linspace(0, math.pi / 2, _LINES if energy else 1), region.exponent
        a, b = np.maximum(np.cos(turns), 0), np.sin(turns) / (energy or 1.0) ** (exponent / 2)
        limits = region.limits(slot, a, b)
        edges = limits[0] * np.linspace(0, 1, _LEVEL_CELLS + 1) ** (2 * exponent)
        ends = np.stack([edges[:-1], edges[1:]])
        if not energy:
            return cls(ends ** (2 / exponent), np.zeros(ends.shape))
        heights = (limits[1:] - ends[..., None] * a[1:]) / b[1:]
        lowest = heights[:, np.arange(_LEVEL_CELLS), heights.sum(0).argmin(-1)]
        return cls(ends ** (2 / exponent), np.maximum(lowest, 0) ** (2 / exponent))

    def best(self, weight: float, snr: float, power: float) -> float:
        """An upper bound on weight · rate + y². In each cell the rate lies under its tangent in x² at the top."""
        snrs = power * snr * self.squares
        rates = (np.log1p(snrs[1]) - (snrs[1] - snrs) / (1 + snrs[1])) / LN2
        return float((weight * rates + power * self.energies).max())


class SlotInequality:
    """Σ_k weight_k R_k + the EUs' mean y² is a mean over the slots, and so at most what the best slot can earn."""

    def __init__(self, reach: Reach, data: Any) -> None:
        part, self._reach = Part(data, "rates", "energy"), reach
        self._weights, self._energy = part.weights("rates", reach.iu_count), EnergyPrices(reach, part.one("energy"))
        self._most_energy = most_energy(reach, self._energy.prices)
        served = np.flatnonzero(self._weights).tolist()
        region = _region(reach, self._energy.prices, max(len(served), 1) * _LINES)
        self._outlines = {k: _Outline.of(region, k, self._most_energy) for k in served}
        self._last = math.nan, math.nan

    def _earnings(self, power: float) -> float:
        if power != self._last[0]:
            snr = self._reach.peak_snr
            each = [outline.best(self._weights[k], snr[k], power) for k, outline in self._outlines.items()]
            self._last = power, max([*each, power * self._most_energy])
        return self._last[1]

    def rules_out(self, needs: Needs) -> bool:
        demands, weights = needs.demands, self._reach.system.requirements.rate_weights
        cost = self._weights @ demands.rates_bps_hz + self._energy.least(needs)
        if demands.rate_sum_bps_hz:
            cost += (self._weights / weights).min() * max(demands.rate_sum_bps_hz - weights @ demands.rates_bps_hz, 0)
        return bool(exceeds(cost, self._earnings(needs.power)))
