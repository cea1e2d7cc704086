"""The largest fraction of their minimums that some users can all get. It says why requirements cannot be met."""

from functools import cached_property
from typing import Any

import numpy as np
from attrs import field, frozen

from passdsl.models.arrays import Indices
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective, Terms, log_of
from passdsl.models.requirements import Demands

_LEAST_FRACTION = 1e-6  # by which a Pyomo model is scaled, where a user starts with nothing


@frozen(eq=False)
class Attainment(Objective):
    asked: Demands = field(kw_only=True)

    @cached_property
    def required(self) -> Demands:
        return self.asked.times(0.0)

    def _per_unit(self) -> Demands:
        return self.asked

    @staticmethod
    def formulate(model: Any, terms: Terms, pyo: Any) -> None:
        """The fraction is relative to that at the start. A row that asks nothing is made to hold always."""
        ius, eus = range(len(terms.log_rates)), range(len(terms.energies_w))
        rows = range(len(eus) + 1 if eus else 0)  # each EU, and their sum
        model.log_asked = pyo.Param(ius, mutable=True, initialize=0.0)
        model.worth = pyo.Param(rows, eus, mutable=True, initialize=1.0)
        model.asks, model.log_fraction = pyo.Param(rows, mutable=True, initialize=1.0), pyo.Var()
        model.attainment = pyo.Objective(expr=model.log_fraction, sense=pyo.maximize)
        model.rates = pyo.Constraint(ius, rule=lambda m, k: m.log_fraction + m.log_asked[k] <= terms.log_rates[k])
        model.energies = pyo.Constraint(
            rows,
            rule=lambda m, i: (
                sum(m.worth[i, j] * terms.energies_w[j] for j in eus) >= m.asks[i] * pyo.exp(m.log_fraction)
            ),
        )

    def start(self, design: Design, order: Indices) -> dict[str, Any]:
        asked, weights = self.asked, self.system.requirements.energy_weights
        fraction = max(self.value(design), _LEAST_FRACTION)
        amounts_w = np.append(asked.energies_w, asked.energy_sum_w)
        worth = np.vstack([np.eye(len(weights)), weights]) / np.where(amounts_w, fraction * amounts_w, 1)[:, None]
        values = {"log_asked": log_of(fraction * asked.rates_bps_hz[order]), "log_fraction": 0.0}
        return values | ({"worth": worth, "asks": np.where(amounts_w, 1.0, -1.0)} if len(weights) else {})
