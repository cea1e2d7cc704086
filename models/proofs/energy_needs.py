"""What the demands for energy are worth at a cut's prices. docs/bounds.md has the proof."""

import math

import numpy as np
from attrs import frozen

from passdsl.models.arrays import Floats
from passdsl.models.physics.harvesters import least_net_cost
from passdsl.models.proofs.certificates import Certificate, number_in, numbers_in
from passdsl.models.requirements import Demands
from passdsl.models.system import System

_BEYOND_THE_PEAK = 2.0  # stands for any level that is out of reach, so that sums stay finite


def peak_inputs_w(system: System, demands: Demands) -> Floats:
    return system.peak_gains[system.iu_count :] * (system.watts_per_gain * demands.power)


def needed_levels(system: System, demands: Demands, power: int, averaged: bool) -> Floats:
    """The level of this power that each EU needs: at all times, or else `averaged` over the slots."""
    users = zip(system.curves, demands.energies_w.tolist(), peak_inputs_w(system, demands).tolist(), strict=True)
    squares = [
        (curve.mean_input_for(floor_w, peak_w) if averaged else curve.input_for(floor_w)) / peak_w
        for curve, floor_w, peak_w in users
    ]
    return np.minimum(squares, _BEYOND_THE_PEAK) ** (power / 2)


@frozen(eq=False)
class EnergyPrices:
    """Weights on the EUs' levels: for their own floors, and for the floor on the sum of their harvests."""

    system: System
    power: int
    averaged: bool
    floors: Floats
    sum_per_w: float
    sum_levels: Floats
    sum_squares: Floats

    @classmethod
    def in_cut(cls, cut: Certificate, system: System, power: int, averaged: bool) -> "EnergyPrices":
        floors, levels, squares = (numbers_in(cut, key, system.eu_count) for key in ("eu", "sum_levels", "sum_squares"))
        return cls(system, power, averaged, floors, number_in(cut.get("sum", 0), "sum"), levels, squares)

    def least_worth(self, demands: Demands, low: Floats, high: Floats) -> float:
        """A lower bound on Σ (floors + sum_levels) · level + sum_squares · a², over the designs that meet the demands
        and whose amplitudes a lie from `low` to `high`."""
        system = self.system
        needs = np.maximum(needed_levels(system, demands, self.power, self.averaged), low**self.power)
        low = low if self.averaged else needs ** (1 / self.power)
        if (low > high).any():
            return math.inf
        worth = float(self.floors @ needs)
        if not self.sum_per_w:
            return worth
        on_amplitudes, on_squares = self.sum_levels * (self.power == 1), self.sum_levels * (self.power == 2)
        per_watt = self.sum_per_w * system.requirements.energy_weights
        costs = map(
            least_net_cost,
            *(system.curves, peak_inputs_w(system, demands), low, high),
            *(on_amplitudes, on_squares + self.sum_squares, per_watt),
        )
        return worth + self.sum_per_w * demands.energy_sum_w + float(sum(costs))
