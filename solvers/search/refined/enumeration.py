"""Exact search where antennas choose among few sites."""

import itertools
import math

import numpy as np

from passdsl.models.arrays import Floats, Indices
from passdsl.models.physics.rail import Rail
from passdsl.solvers.search import time_sharing

MOST_PLACEMENTS = 20_000
# Under TDMA: how many partial choices of placements may be weighed before the proof is given up.
_MOST_WORK = 30_000_000
_CHUNK = 100_000


def placements(rail: Rail) -> Floats | None:
    """Every allowed placement, of shape (placements, antennas); None unless the rail has sites and they are few."""
    if not rail.discrete or math.comb(len(rail.low_m), rail.antennas) > MOST_PLACEMENTS:
        return None
    every = np.array(list(itertools.combinations(rail.low_m, rail.antennas)))
    allowed: Floats = every[rail.breaches(every) == 0]
    return allowed


def undominated(figures: Floats) -> Indices:
    """The options (columns) that no other equals or beats in every figure (row)."""
    left, kept = np.argsort(-(figures / (figures.max(1, keepdims=True) + 1e-300)).sum(0)), []
    while len(left):
        kept.append(left[0])
        left = left[(figures[:, left] > figures[:, left[:1]]).any(0)]
    return np.array(kept)


def best_slots(rates: Floats, harvests: Floats, incumbent: float) -> tuple[Indices | None, bool]:
    """The option for each TDMA slot with the best least rate, if it beats `incumbent`, and whether that is proved.

    `rates` (K, options) are each user's in its own slot, and `harvests` (J, options) are outputs over the floor.
    """
    search = _SlotSearch(rates, harvests, incumbent)
    proved = search.extend(np.empty((1, 0), np.intp))
    return search.choice, proved


class _SlotSearch:
    """Branch and bound over the slots.

    For weights λ ≥ 0 on the energy users, let d_k = λ · (harvests in slot k - 1), and D ≥ every d_k. The floor needs
    Σ τ_k d_k ≥ 0, so a rate ξ needs 1 / ξ ≥ Σ_k (1 - d_k / D) / r_k, and D < 0 rules the choice out. Each time
    programme that is solved adds its duals as another λ.
    """

    def __init__(self, rates: Floats, harvests: Floats, incumbent: float) -> None:
        self.choice: Indices | None = None
        self._rates, self._surplus, self._best = rates, harvests - 1, max(incumbent, 0.0)
        self._options = [undominated(np.vstack([own, harvests])) for own in rates]
        self._margins = [*self._surplus, np.zeros(rates.shape[1])]  # d of each option, for each λ
        self._work = 0

    def _ceilings(self, chosen: Indices, margin: Floats) -> Floats:
        """An upper bound on the rate of every completion of each partial choice."""
        depth, slots = chosen.shape[1], len(self._options)
        top = (margin[chosen].max(1) if depth == slots else np.full(1, margin.max())) + 1e-9
        scale = np.maximum(top, 1e-300)[:, None]
        with np.errstate(over="ignore", divide="ignore"):
            needed = ((1 - margin[chosen] / scale) / self._rates[np.arange(depth), chosen]).sum(1)
            for k in range(depth, slots):
                needed += ((1 - margin[self._options[k]] / scale) / self._rates[k, self._options[k]]).min()
            return np.where(top > 0, 1 / needed, 0.0)

    def extend(self, partial: Indices) -> bool:
        """Search all completions of these partial choices. False if the work runs out."""
        options = self._options[partial.shape[1]]
        for group in np.array_split(partial, len(partial) * len(options) // _CHUNK + 1):
            chosen = np.column_stack([np.repeat(group, len(options), 0), np.tile(options, len(group))])
            self._work += len(chosen)
            if self._work > _MOST_WORK:
                return False
            ceilings = np.full(len(chosen), math.inf)
            for margin in reversed(self._margins):
                ceilings = np.minimum(ceilings, self._ceilings(chosen, margin))
                chosen, ceilings = self._promising(chosen, ceilings)
            if chosen.shape[1] == len(self._options):
                self._settle(chosen, ceilings)
            elif len(chosen) and not self.extend(chosen[np.argsort(-ceilings)]):
                return False
        return self._work <= _MOST_WORK

    def _promising(self, chosen: Indices, ceilings: Floats) -> tuple[Indices, Floats]:
        keep = ceilings > self._best * (1 + 1e-9)
        return chosen[keep], ceilings[keep]

    def _settle(self, chosen: Indices, ceilings: Floats) -> None:
        while len(chosen) and self._work <= _MOST_WORK:
            self._work += 10_000
            top = ceilings.argmax()
            rates, surplus = self._rates[np.arange(chosen.shape[1]), chosen[top]], self._surplus[:, chosen[top]]
            time, weights = time_sharing.fastest(rates, surplus + 1)
            if (surplus @ time >= -5e-10).all() and (rate := float((time * rates).min())) > self._best:
                self._best, self.choice = rate, chosen[top]
            ceilings[top] = 0
            if weights.sum() > 1e-9:
                self._margins.append(weights / weights.sum() @ self._surplus)
                ceilings = np.minimum(ceilings, self._ceilings(chosen, self._margins[-1]))
            chosen, ceilings = self._promising(chosen, ceilings)
