"""The least transmit power that meets every requirement. The value is `Radio.power` over that power."""

import math
from typing import Any

import numpy as np
from attrs import frozen

from passdsl.models.arrays import Indices
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective, Terms
from passdsl.results.result import Point

# At the usual SNRs, a rate within a fraction of its bound needs a power within about ten times that fraction.
_POWER_PER_RATE = 10


@frozen(eq=False)
class LeastTransmitPower(Objective):
    least_value = 1.0
    saves_power = True

    def single_user_bound(self) -> float:
        system, required = self.system, self.required
        with np.errstate(over="ignore"):
            for_rates = np.expm1(math.log(2) * required.rates_bps_hz) / system.snr(system.peak_gains)
        for_energy = system.gains_for(required.energies_w) / system.peak_gains[system.iu_count :]
        power = max(*for_rates, *for_energy, 1e-200)
        return float(1 / power) if power <= 1 else -math.inf

    def tolerance(self, threshold: float, bound: float) -> float:
        return _POWER_PER_RATE * threshold * bound

    def figures(self, design: Design) -> dict[str, Any]:
        return {"transmit_power_w": design.shares.spent * self.system.power_w}

    def stored_bound(self, bound: float) -> dict[str, Any]:
        return {"transmit_power_bound_w": self.system.power_w / bound}

    def bound_of(self, point: Point) -> float | None:
        return self.system.power_w / point.transmit_power_bound_w if point.transmit_power_bound_w else None

    @staticmethod
    def formulate(model: Any, terms: Terms, pyo: Any) -> None:
        model.least_power = pyo.Objective(expr=terms.log_power, sense=pyo.minimize)

    def start(self, design: Design, order: Indices) -> dict[str, Any]:
        return {}
