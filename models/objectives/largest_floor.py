"""The largest energy floor that can be met, in watts, while every user gets its minimum."""

from typing import Any

import numpy as np
from attrs import frozen

from passdsl.models.arrays import Indices
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective, Terms
from passdsl.models.requirements import Demands


@frozen(eq=False)
class LargestFloor(Objective):
    def _per_unit(self) -> Demands:
        return self.system.requirements.floor_alone(1.0)

    @staticmethod
    def formulate(model: Any, terms: Terms, pyo: Any) -> None:
        """Row i weighs the EUs by `worth[i, :]`: EU i alone under a minimum, and all of them under a sum."""
        users = range(len(terms.energies_w))
        model.worth, model.reach = pyo.Param(users, users, mutable=True, initialize=1.0), pyo.Var()
        model.largest_floor = pyo.Objective(expr=model.reach, sense=pyo.maximize)
        model.reached = pyo.Constraint(
            users, rule=lambda m, i: sum(m.worth[i, j] * terms.energies_w[j] for j in users) >= m.reach
        )

    def start(self, design: Design, order: Indices) -> dict[str, Any]:
        requirements = self.system.requirements
        weights = requirements.energy_weights
        worth = np.tile(weights, (len(weights), 1)) if requirements.sums_energy else np.diag(1 / weights)
        return {"worth": worth / max(design.floor_met_w, 1e-200), "reach": 1.0}
