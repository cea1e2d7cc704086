"""max √N (ρ A_I + (1 - ρ) A_E), in 1/m. With equal coupling this is the paper's objective for one IU and one EU."""

import math
from typing import Any

import numpy as np
from attrs import field, frozen

from passdsl.models.arrays import Floats, Indices
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective, Terms
from passdsl.results.result import Point


@frozen(eq=False)
class WeightedAmplitudes(Objective):
    rho: float = field(kw_only=True)
    proof = "amplitudes"

    def of_gains(self, gains: Floats) -> Floats:
        """For gains of shape (2, ...)."""
        mean = self.rho * np.sqrt(gains[0]) + (1 - self.rho) * np.sqrt(gains[1])
        return np.asarray(math.sqrt(self.system.antennas) * mean)

    def shares_of(self, gains: Floats) -> Floats:
        """What each of the two users adds to the value, as a share of it."""
        terms: Floats = np.array([self.rho, 1 - self.rho]) * np.sqrt(gains)
        return terms / float(terms.sum())

    def value(self, design: Design) -> float:
        return float(self.of_gains(design.gains[:, 0]))

    def single_user_bound(self) -> float:
        return float(self.of_gains(self.system.peak_gains))

    def figures(self, design: Design) -> dict[str, Any]:
        return {"weighted_sum_per_m": self.value(design)}

    def stored_bound(self, bound: float) -> dict[str, Any]:
        return {"weighted_sum_bound_per_m": bound}

    def bound_of(self, point: Point) -> float | None:
        return point.weighted_sum_bound_per_m

    @staticmethod
    def formulate(model: Any, terms: Terms, pyo: Any) -> None:
        model.weight = pyo.Param(range(2), mutable=True, initialize=1.0)
        total = sum(model.weight[u] * pyo.sqrt(gain) for u, gain in enumerate(terms.gains))
        model.weighted_sum = pyo.Objective(expr=total, sense=pyo.maximize)

    def start(self, design: Design, order: Indices) -> dict[str, Any]:
        return {"weight": self.shares_of(design.gains[:, 0])}
