"""What the algorithms ask of an objective.

An objective is a *value* to maximise. For each value t it states the `Demands` that reaching t makes, and these rise
with t. Allocations, searches and proofs work from those demands, so they need not know which objective they serve.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from attrs import evolve, field, frozen

from passdsl.models.arrays import Floats, Indices, column
from passdsl.models.design import Design
from passdsl.models.requirements import EASED, MET, Demands
from passdsl.models.system import System
from passdsl.results.result import Point


@frozen(eq=False)
class Terms:
    """What a Pyomo model offers to an objective, as expressions. IUs are in the model's order."""

    log_rates: Sequence[Any]
    energies_w: Sequence[Any]
    log_power: Any = 0.0
    """ln of the share of `Radio.power` that is spent."""
    gains: Sequence[Any] = ()
    """Each user's gain over its value at the start, where a model has one placement."""


@frozen(eq=False)
class Objective(ABC):
    system: System
    floor_w: float = 0.0
    share_asked: float = field(default=1.0, kw_only=True)
    """Of the floor and the users' minimums."""

    least_value: ClassVar[float] = 0.0
    """No allowed design has a lower value."""
    saves_power: ClassVar[bool] = False
    """The value is `Radio.power` over the power that is spent."""
    proof: ClassVar[str | None] = None
    """The kind of certificate that bounds it, if demands do not describe it and so the scheme's kind will not do."""

    @cached_property
    def required(self) -> Demands:
        """What every design must deliver, whatever its value."""
        return self.system.requirements.at(self.floor_w).times(self.share_asked)

    @cached_property
    def per_unit(self) -> Demands:
        """What each unit of value asks."""
        return self._per_unit()

    def _per_unit(self) -> Demands:
        return self.system.requirements.floor_alone(0.0)

    def demands(self, value: float) -> Demands:
        """What a design of this value delivers."""
        required, unit = self.required, self.per_unit
        return Demands(
            np.maximum(required.rates_bps_hz, value * unit.rates_bps_hz),
            np.maximum(required.energies_w, value * unit.energies_w),
            value * unit.rate_sum_bps_hz,
            max(required.energy_sum_w, value * unit.energy_sum_w),
            1 / value if self.saves_power else 1.0,
        )

    @cached_property
    def involves_rates(self) -> bool:
        return self.required.asks_rates or self.per_unit.asks_rates

    @cached_property
    def fixes_energy(self) -> bool:
        """The EUs need the same gains at every value."""
        return not (self.per_unit.asks_energy or (self.saves_power and self.required.asks_energy))

    @property
    def is_trivial(self) -> bool:
        """All allowed designs are equally good, as for a rate without IUs."""
        return not (self.per_unit.asks_rates or self.per_unit.asks_energy or self.saves_power or self.proof)

    @cached_property
    def eased(self) -> Self:
        """As a proof takes it, so that the proof covers designs that meet their demands only up to rounding."""
        return evolve(self, share_asked=EASED)

    def reached(self, rates_bps_hz: Floats, energies_w: Floats, power: Floats | float = 1.0) -> Floats:
        """The value of figures of shape (users, ...), whether or not they meet the requirements."""
        if self.saves_power:
            return np.asarray(1 / np.asarray(power))
        return self._multiple(self.per_unit, rates_bps_hz, energies_w, 0.0 if self.is_trivial else math.inf)

    def values(self, rates_bps_hz: Floats, energies_w: Floats, power: Floats | float = 1.0) -> Floats:
        """As `reached`, but minus infinity where a requirement is missed."""
        allowed = (self._multiple(self.required, rates_bps_hz, energies_w, math.inf) >= MET) & (power * MET <= 1)
        return np.where(allowed, self.reached(rates_bps_hz, energies_w, power), -math.inf)

    def _multiple(self, demands: Demands, rates_bps_hz: Floats, energies_w: Floats, most: float) -> Floats:
        """How many times over the figures meet the demands."""
        weights, multiple = self.system.requirements, np.full(rates_bps_hz.shape[1:], most)
        for figures, each, weight, total in (
            (rates_bps_hz, demands.rates_bps_hz, weights.rate_weights, demands.rate_sum_bps_hz),
            (energies_w, demands.energies_w, weights.energy_weights, demands.energy_sum_w),
        ):
            if (asked := each > 0).any():
                multiple = np.minimum(multiple, (figures[asked] / column(each[asked], figures)).min(0))
            if total:
                multiple = np.minimum(multiple, (column(weight, figures) * figures).sum(0) / total)
        return multiple

    def value(self, design: Design) -> float:
        """Minus infinity if the design is not allowed."""
        return float(self.values(design.rates_bps_hz, design.energies_w, design.shares.spent))

    def single_user_bound(self) -> float:
        """The value if every user were served as if alone; minus infinity if even that misses a requirement."""
        return float(self.values(*self.system.single_user_limits()))

    def tolerance(self, threshold: float, bound: float) -> float:
        """The distance to the bound at which a search with this `threshold` may stop."""
        return threshold * bound

    def figures(self, design: Design) -> dict[str, Any]:
        """The keys of a solved point that hold the value."""
        return {}

    def stored_bound(self, bound: float) -> dict[str, Any]:
        """The keys of a point that hold this bound on the value."""
        return {}

    def bound_of(self, point: Point) -> float | None:
        """The inverse of `stored_bound`."""
        return None

    @staticmethod
    @abstractmethod
    def formulate(model: Any, terms: Terms, pyo: Any) -> None:
        """Add the Pyomo objective, with what it needs. All that depends on the case is a mutable Param."""

    @abstractmethod
    def start(self, design: Design, order: Indices) -> dict[str, Any]:
        """The values of those Params and Vars by name, at a design whose IUs the model lists in this order."""


def log_of(values: Any) -> Any:
    """For Pyomo's starting values, where a zero must stay finite."""
    return np.log(np.maximum(values, 1e-200))
