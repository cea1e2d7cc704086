"""What the users ask for, and what a design must deliver to reach a value of an objective."""

import math

import numpy as np
from attrs import frozen

from passdsl.dsl.scenario import Scenario
from passdsl.models.arrays import Floats, column

MET = 1 - 5e-10
"""A design meets a demand if it gives this share of it: an optimum lies on its constraints, up to rounding."""
EASED = 1 - 1e-9
"""Proofs and `verify` ask for this share, so that they cover every design that counts as meeting its demands."""


@frozen(eq=False)
class Demands:
    """Lower limits on what the users get, and an upper limit on the power. The weights are the users' own."""

    rates_bps_hz: Floats
    """R_k ≥ each entry."""
    energies_w: Floats
    """E_j ≥ each entry."""
    rate_sum_bps_hz: float = 0.0
    """Σ weight_k R_k ≥ this."""
    energy_sum_w: float = 0.0
    """Σ weight_j E_j ≥ this."""
    power: float = 1.0
    """The share of `Radio.power` that may be spent."""

    @property
    def asks_rates(self) -> bool:
        return bool(self.rate_sum_bps_hz or self.rates_bps_hz.any())

    @property
    def asks_energy(self) -> bool:
        return bool(self.energy_sum_w or self.energies_w.any())

    def times(self, factor: float) -> "Demands":
        """With every lower limit scaled."""
        sums = factor * self.rate_sum_bps_hz, factor * self.energy_sum_w
        return Demands(factor * self.rates_bps_hz, factor * self.energies_w, *sums, self.power)


@frozen(eq=False)
class Requirements:
    """Each user's weight and minimum, and what the study's energy floor applies to."""

    rate_weights: Floats
    min_rates_bps_hz: Floats
    energy_weights: Floats
    min_energies_w: Floats
    sums_energy: bool = False
    """The floor applies to Σ weight_j E_j, and not to min E_j / weight_j."""

    @classmethod
    def of(cls, scenario: Scenario) -> "Requirements":
        return cls(
            rate_weights=np.array([user.weight for user in scenario.info_users]),
            min_rates_bps_hz=np.array([user.min_rate for user in scenario.info_users]),
            energy_weights=np.array([user.weight for user in scenario.energy_users]),
            min_energies_w=np.array([user.min_energy.watts for user in scenario.energy_users]),
            sums_energy=scenario.study.energy == "sum",
        )

    def floor_alone(self, floor_w: float) -> Demands:
        """What an energy floor asks, apart from the users' minimums. Without EUs it asks nothing."""
        no_rates = np.zeros(len(self.rate_weights))
        if self.sums_energy and len(self.energy_weights):
            return Demands(no_rates, np.zeros(len(self.energy_weights)), energy_sum_w=floor_w)
        return Demands(no_rates, floor_w * self.energy_weights)

    def at(self, floor_w: float) -> Demands:
        """What every design at this floor must deliver."""
        floor = self.floor_alone(floor_w)
        energies_w = np.maximum(floor.energies_w, self.min_energies_w)
        return Demands(self.min_rates_bps_hz, energies_w, energy_sum_w=floor.energy_sum_w)

    def floor_met_w(self, energies_w: Floats) -> Floats:
        """The largest floor that harvested powers of shape (J, ...) meet; infinite without EUs."""
        weights = column(self.energy_weights, energies_w) if len(energies_w) else 1.0
        summed = self.sums_energy and len(energies_w)
        return np.asarray((weights * energies_w).sum(0) if summed else (energies_w / weights).min(0, initial=math.inf))
