"""What the EUs' demands cost, at given prices on their received powers. Section 2 of the proofs."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from passdsl.models.arrays import Floats
from passdsl.models.physics.harvesters import least_net_cost
from passdsl.models.proofs.precoding.reach import Needs, Reach
from passdsl.models.proofs.precoding.weights import ROUNDING, Part


def harvest_weights(reach: Reach) -> tuple[Floats, float]:
    """The EUs' weights in their sum, scaled so that it is 1 with every EU at its peak; and that scale."""
    weights = reach.system.requirements.energy_weights
    most_w = float(weights @ reach.system.harvested(reach.peak_gains)) or 1.0
    return weights / most_w, 1 / most_w


class EnergyPrices:
    """Every design that meets the demands has Σ_j price_j · level_j² ≥ `least`, also as a mean over slots.

    The left side is what one more receiver, the *pool*, would get. Other inequalities weigh J + 1 *receivers*: the
    EUs and then the pool. That is how a demand on the sum of the harvested powers enters them.
    """

    def __init__(self, reach: Reach, data: Any) -> None:
        part, self._reach = Part({} if data is None else data, "floors", "sum", "reward"), reach
        self._floors, summed = part.weights("floors", reach.eu_count), part.weights("sum", reach.eu_count)
        self.prices: Floats = self._floors + summed
        reward, (weights, scale) = part.weight("reward"), harvest_weights(reach)
        self._per_watt = reward * scale
        each = zip(reach.system.curves, reach.peak_inputs_w, summed, reward * weights, strict=True)
        profit = -sum(least_net_cost(curve, peak_w, 0, 1, 0, price, worth) for curve, peak_w, price, worth in each)
        self._profit = profit + ROUNDING * reward if reward else 0.0
        self.receivers: Floats = np.vstack([np.eye(reach.eu_count), self.prices])
        """Each receiver's weights on the EUs' squared levels."""

    def least(self, needs: Needs) -> float:
        return float(self._floors @ needs.inputs) + max(self._per_watt * needs.demands.energy_sum_w - self._profit, 0)

    @cached_property
    def levels(self) -> Floats:
        """Of shape (receivers, guides, nodes)."""
        levels = self._reach.eu_levels
        return np.concatenate([levels, np.sqrt(np.tensordot(self.prices, levels**2, 1))[None]])

    def needed_levels(self, needs: Needs) -> Floats:
        """Of each receiver."""
        return np.append(np.sqrt(needs.inputs), math.sqrt(self.least(needs)))

    def rank(self, weights: Floats) -> int:
        """How many EUs these weights on the receivers involve: the most beams that they can take power from."""
        return int(np.count_nonzero(weights @ self.receivers))
