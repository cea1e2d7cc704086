"""The best time shares for slots whose rates and harvests are given: a linear programme."""

import numpy as np
from attrs import frozen

from passdsl.models.access.simplex import maximise
from passdsl.models.arrays import Floats
from passdsl.models.objectives.base import Objective
from passdsl.models.requirements import Demands

_WITHIN_ROUNDING = 1 - 2e-10  # a design's own figures, asked of it again, must not be infeasible by rounding


@frozen(eq=False)
class Slots:
    """Slot k gives its IU `rates_bps_hz[k]`, and EU j `harvested_w[j, k]`, for as long as it lasts."""

    objective: Objective
    rates_bps_hz: Floats
    harvested_w: Floats

    def _supplies(self) -> Floats:
        """What each slot gives, in the rows of `_amounts`."""
        weights, rates, harvested = self.objective.system.requirements, self.rates_bps_hz, self.harvested_w
        return np.vstack([np.diag(rates), harvested, weights.rate_weights * rates, weights.energy_weights @ harvested])

    def best_times(self) -> Floats | None:
        """The times with the largest value at this power; None if no times meet the requirements.

        An objective that does not weigh the slots' figures leaves the spare time to be shared fairly.
        """
        objective, count = self.objective, len(self.rates_bps_hz)
        fair = Demands(objective.system.requirements.rate_weights, np.zeros(len(self.harvested_w)))
        pushed = objective.per_unit.asks_rates or objective.per_unit.asks_energy
        supplies, required = self._supplies(), _amounts(objective.required)
        unit = _amounts(objective.per_unit if pushed else fair)
        if unit[:count].all() and not unit[count:].any():  # in proportion, which is best if it meets the rest
            times = unit[:count] / self.rates_bps_hz
            if (supplies @ (times := times / times.sum()) >= required).all():
                return np.asarray(times)
        rows = np.block([
            [-supplies[unit > 0], unit[unit > 0, None]],
            [-supplies[required > 0], np.zeros(((required > 0).sum(), 1))],
            [np.ones(count), 0.0],
        ])  # fmt: skip
        limits = np.concatenate([np.zeros((unit > 0).sum()), -required[required > 0] * _WITHIN_ROUNDING, [1.0]])
        solution = maximise(np.eye(count + 1)[-1], rows, limits).solution
        if solution is None:
            return None
        total = solution[:count].sum()
        return solution[:count] / total if total else np.ones(count) / count

    def least_times(self, demands: Demands) -> tuple[Floats | None, Floats]:
        """The shortest times that meet the demands, which may sum to more than 1, and the demands' multipliers."""
        supplies, amounts = self._supplies(), _amounts(demands)
        vertex = maximise(-np.ones(supplies.shape[1]), -supplies[amounts > 0], -amounts[amounts > 0])
        multipliers = np.zeros(len(amounts))
        multipliers[amounts > 0] = vertex.multipliers
        return vertex.solution, multipliers

    def rule_out(self, demands: Demands) -> bool:
        """Weak duality: at any prices, a mixture of the slots is worth no more than the best slot."""
        prices = self.least_times(demands)[1]
        return bool((prices @ self._supplies()).max() * (1 + 1e-12) < prices @ _amounts(demands))


def _amounts(demands: Demands) -> Floats:
    return np.concatenate([demands.rates_bps_hz, demands.energies_w, [demands.rate_sum_bps_hz, demands.energy_sum_w]])
