"""An objective and the users' requirements in Pyomo, for any model that offers rates and received powers."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
import pyomo.core as pyo
from attrs import frozen

from passdsl.models.arrays import Floats, Indices
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective, Terms, log_of
from passdsl.models.physics.harvesters import Curve
from passdsl.models.stages.pyomo_parts import FLOOR_MARGIN, assign, parameter


@frozen
class Question:
    """All that shapes this part of a model. The rest is in Params, so one model serves every floor and drop."""

    objective: type[Objective]
    involves_rates: bool
    has_min_rates: bool
    sums_energy: bool
    curves: tuple[Curve, ...]

    margin: ClassVar[float] = FLOOR_MARGIN

    @classmethod
    def of(cls, objective: Objective) -> "Question":
        system, has_min_rates = objective.system, objective.required.asks_rates
        sums_energy = system.requirements.sums_energy and bool(system.curves)
        return cls(type(objective), objective.involves_rates, has_min_rates, sums_energy, system.curves)

    def log_power(self, model: Any) -> Any:
        """ln of the share of `Radio.power` that is spent: a new variable, if the objective saves power."""
        if not self.objective.saves_power:
            return 0.0
        model.log_power = pyo.Var()
        return model.log_power

    def energies(self, model: Any, received_w: Sequence[Sequence[Any]], times: Sequence[Any]) -> list[Any]:
        """Each EU's mean output in watts, from its input in each slot, `received_w[slot][j]`."""
        slots, eus = range(len(times)), range(len(self.curves))
        pieces: dict[tuple[int, int], tuple[Any, Any]] = {(s, j): (0.0, 0.0) for s in slots for j in eus}
        if any(curve.piecewise for curve in self.curves):
            model.intercept_w, model.slope = parameter(slots, eus), parameter(slots, eus)
            model.input_unit_w, model.least_input = parameter(slots, eus), parameter(slots, eus)
            model.turned_on = pyo.Constraint(
                slots, eus, rule=lambda m, s, j: received_w[s][j] / m.input_unit_w[s, j] >= m.least_input[s, j]
            )
            pieces = {index: (model.intercept_w[index], model.slope[index]) for index in pieces}
        return [
            sum(time * self._output(curve, received_w[s][j], *pieces[s, j]) for s, time in enumerate(times))
            for j, curve in enumerate(self.curves)
        ]

    def _output(self, curve: Curve, received_w: Any, intercept_w: Any, slope: Any) -> Any:
        return curve.formula(received_w, intercept_w, slope, pyo)

    def pose(self, model: Any, terms: Terms) -> None:
        """Add the objective and the requirements. EU j's floor is `least[j] · unit_w[j]`."""
        self.objective.formulate(model, terms, pyo)
        ius, eus = range(len(terms.log_rates)), range(len(terms.energies_w))
        if self.has_min_rates:
            model.log_min_rate = parameter(ius)
            model.min_rate = pyo.Constraint(ius, rule=lambda m, k: terms.log_rates[k] >= m.log_min_rate[k])
        model.unit_w, model.least = parameter(eus), parameter(eus)
        model.floor = pyo.Constraint(eus, rule=lambda m, j: terms.energies_w[j] / m.unit_w[j] >= m.least[j])
        if self.sums_energy:
            model.sum_weight, model.least_sum = parameter(eus), parameter()
            total = sum(model.sum_weight[j] * terms.energies_w[j] for j in eus)
            model.sum_floor = pyo.Constraint(expr=total >= model.least_sum)

    def aim(self, model: Any, objective: Objective, design: Design, order: Indices, received_w: Floats) -> None:
        """Set the Params, and start at a design whose EUs get the inputs `received_w`, of shape (slots, J).

        The model lists the IUs in this order. A requirement of zero becomes one that always holds.
        """
        required, margin = objective.required, 1 + self.margin
        unit_w = np.maximum(np.maximum(design.energies_w, required.energies_w), 1e-200)
        values = objective.start(design, order) | {
            "unit_w": np.where(unit_w > 1e-200, unit_w, 1.0),
            "least": np.where(required.energies_w > 0, required.energies_w * margin / unit_w, -1.0),
        }
        if self.objective.saves_power:
            values["log_power"] = np.log(design.shares.spent)
        if self.has_min_rates:
            values["log_min_rate"] = log_of(required.rates_bps_hz[order] * margin)
        if self.sums_energy:
            sum_unit_w = max(design.floor_met_w, required.energy_sum_w) or 1.0
            values["sum_weight"] = objective.system.requirements.energy_weights / sum_unit_w
            values["least_sum"] = required.energy_sum_w * margin / sum_unit_w or -1.0
        if any(curve.piecewise for curve in self.curves):
            values |= self._pieces(objective, received_w)
        for name, value in values.items():
            assign(model.component(name), value)

    def _pieces(self, objective: Objective, received_w: Floats) -> dict[str, Floats]:
        """A measured curve enters as its straight piece at the start. With one slot and a floor of its own, an EU
        takes the piece that holds the floor, which makes that constraint exact."""
        system, required = objective.system, objective.required
        if len(received_w) == 1 and not (objective.per_unit.asks_energy or required.energy_sum_w):
            received_w = np.minimum(system.gains_for(required.energies_w)[None] * system.watts_per_gain, 1e100)
        pieces = [[curve.piece_at(w) for curve, w in zip(self.curves, row, strict=True)] for row in received_w.tolist()]
        intercepts_w, slopes, thresholds_w = np.moveaxis(np.array(pieces), -1, 0)
        return {
            "intercept_w": intercepts_w,
            "slope": slopes,
            "input_unit_w": np.where(thresholds_w > 0, thresholds_w, 1.0),
            "least_input": np.where(thresholds_w > 0, 1 + self.margin, -1.0),
        }
