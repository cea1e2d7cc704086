"""max min_k R_k / weight_k."""

from typing import Any

import numpy as np
from attrs import frozen

from passdsl.models.arrays import Indices
from passdsl.models.design import Design
from passdsl.models.objectives.base import Terms, log_of
from passdsl.models.objectives.in_bits import RateObjective
from passdsl.models.requirements import Demands
from passdsl.results.result import Point


@frozen(eq=False)
class MaxMinRate(RateObjective):
    def _per_unit(self) -> Demands:
        return Demands(self.system.requirements.rate_weights, np.zeros(self.system.eu_count))

    def stored_bound(self, bound: float) -> dict[str, Any]:
        """Without weights it is a bound on the minimum rate too."""
        plain = self.system.iu_count and (self.system.requirements.rate_weights == 1).all()
        return super().stored_bound(bound) | ({"rate_bound_bps_hz": bound} if plain else {})

    def bound_of(self, point: Point) -> float | None:
        """Results of release 0.1 have only the bound on the minimum rate."""
        return point.rate_bound_bps_hz if point.objective_bound_bps_hz is None else point.objective_bound_bps_hz

    @staticmethod
    def formulate(model: Any, terms: Terms, pyo: Any) -> None:
        users = range(len(terms.log_rates))
        model.log_weight, model.log_rate = pyo.Param(users, mutable=True, initialize=0.0), pyo.Var()
        model.least_rate = pyo.Objective(expr=model.log_rate, sense=pyo.maximize)
        model.rates = pyo.Constraint(users, rule=lambda m, k: m.log_rate + m.log_weight[k] <= terms.log_rates[k])

    def start(self, design: Design, order: Indices) -> dict[str, Any]:
        weights = self.system.requirements.rate_weights
        return {"log_weight": np.log(weights[order]), "log_rate": log_of((design.rates_bps_hz / weights).min())}
