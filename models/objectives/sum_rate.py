"""max Σ_k weight_k R_k."""

from typing import Any

import numpy as np
from attrs import frozen

from passdsl.models.arrays import Indices
from passdsl.models.design import Design
from passdsl.models.objectives.base import Terms
from passdsl.models.objectives.in_bits import RateObjective
from passdsl.models.requirements import Demands


@frozen(eq=False)
class SumRate(RateObjective):
    def _per_unit(self) -> Demands:
        system = self.system
        return Demands(np.zeros(system.iu_count), np.zeros(system.eu_count), rate_sum_bps_hz=float(system.iu_count > 0))

    @staticmethod
    def formulate(model: Any, terms: Terms, pyo: Any) -> None:
        """`weight` is each user's over the sum at the start, so the objective starts at 1."""
        model.weight = pyo.Param(range(len(terms.log_rates)), mutable=True, initialize=1.0)
        total = sum(model.weight[k] * pyo.exp(log_rate) for k, log_rate in enumerate(terms.log_rates))
        model.sum_rate = pyo.Objective(expr=total, sense=pyo.maximize)

    def start(self, design: Design, order: Indices) -> dict[str, Any]:
        weights = self.system.requirements.rate_weights
        return {"weight": weights[order] / max(float(weights @ design.rates_bps_hz), 1e-200)}
