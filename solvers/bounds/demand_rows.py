"""An objective's demands as rows of a relaxation, and their multipliers as a cut's prices.

The relaxation takes the demands of the best bound so far, and maximises the `margin` by which it meets those that rise
with the value (Dinkelbach's method). The requirements may be missed at a high price, so that the programme always has
a solution. If they cannot be met, its multipliers prove that.
"""

import math

import numpy as np
from attrs import evolve

from passdsl.models.arrays import Floats, Indices
from passdsl.models.objectives.base import Objective
from passdsl.models.proofs.certificates import Certificate, short, shortened
from passdsl.models.proofs.energy_needs import needed_levels, peak_inputs_w
from passdsl.models.requirements import Demands
from passdsl.solvers.backends.conic import Answer, Programme
from passdsl.solvers.bounds.bound import Relaxed

STEP = 1e-5
"""The relative step of a difference quotient."""
_MISS_PRICE = 1e3  # margins per level missed; true prices are this high only within 1e-6 of the largest floor
_SLOWEST = 0.02  # of the fastest-rising demand: a slower one would leave the margin almost unbounded
_TOLERANCE = 1e-7
_SHORT_STEP = 0.7  # with full steps Clarabel can stall at the edge of a power cone, far from the solution
_NEGLIGIBLE = 1e-6  # of the largest multiplier: an interior-point solver's are never exactly zero
_NOTHING = 1e-300


class DemandRows:
    """Along any axis of demands, the IUs together come first, then each EU, then the EUs' sum."""

    def __init__(self, objective: Objective, value: float, averaged: bool, iu_elasticity: float) -> None:
        """`iu_elasticity` is d ln(the amplitudes that the IUs need) / d ln(value)."""
        self.objective, self.value, self.averaged = objective, value, averaged
        self.demands, self.programme = objective.demands(value), Programme()
        self.margin, self._missed = self.programme.variables(1), self.programme.variables(1)
        self.programme.nonnegative(1, (self._missed, 1))
        rises = _log_amplitudes(objective, self.demands, averaged)
        rises -= _log_amplitudes(objective, objective.demands(value * (1 - STEP)), averaged)
        self._elasticities = np.append(iu_elasticity, rises / STEP)
        fastest = self._elasticities.max()
        self.paces = np.maximum(self._elasticities / fastest, _SLOWEST) if fastest > 0 else np.ones(len(rises) + 1)
        self._floor_rows: list[tuple[Indices, Indices]] = []
        self._knots: list[tuple[Indices, Floats]] = []
        self._sum_row = self._level_rows = self._square_rows = self._levels = np.empty(0, np.intp)
        self._power = 2

    @property
    def in_proportion(self) -> bool:
        """Whether all that is asked keeps its proportions at any value, so that one round finds the best prices."""
        objective, weights = self.objective, self.objective.system.requirements.energy_weights
        if objective.saves_power or objective.fixes_energy:
            return not (objective.saves_power and self.averaged)
        alike = len(set(objective.system.curves)) == 1 and np.ptp(weights) == 0
        plain = not (objective.involves_rates or objective.required.asks_energy)
        return bool(plain and alike and not (self.averaged and np.ptp(self.paces[1:-1]) > _SLOWEST))

    def required(self, levels: Indices, needs: Floats) -> Indices:
        """Rows for level ≥ need."""
        return self.programme.nonnegative(
            len(levels), (levels, 1), (self._missed, np.ones(len(levels))), constant=-needs
        )

    def rising(self, levels: Indices, needs: Floats, paces: Floats | float) -> Indices:
        """Rows for level ≥ need · (1 + pace · (margin - 1))."""
        terms = (levels, 1), (self.margin, -needs * paces)
        return self.programme.nonnegative(len(levels), *terms, constant=needs * (paces - 1))

    def ask_energy(self, levels: Indices, power: int, squares: Indices, low: Floats, high: Floats) -> None:
        """For the EUs' levels of this power, whose amplitudes lie from `low` to `high`. `squares` may be empty."""
        objective, system = self.objective, self.objective.system
        self._levels, self._power, everyone = levels, power, np.arange(system.eu_count)
        needs = needed_levels(system, objective.required, power, self.averaged)
        self._floor_rows.append((everyone, self.required(levels, np.maximum(needs, low**power))))
        unit = objective.per_unit
        if unit.energies_w.any() or objective.saves_power:
            asked = self.demands if objective.saves_power else unit.times(self.value)
            users = np.flatnonzero(asked.energies_w)
            needs = needed_levels(system, asked, power, self.averaged)[users]
            self._floor_rows.append((users, self.rising(levels[users], needs, self.paces[1 + users])))
        if self.demands.energy_sum_w:
            least = needed_levels(system, self.demands, power, False) ** (1 / power) * (not self.averaged)
            self._ask_sum(squares, np.minimum(np.maximum(low, least), high), high)

    def _ask_sum(self, squares: Indices, low: Floats, high: Floats) -> None:
        """Each EU's amplitude becomes a mixture of the corners of a broken line above its harvester's curve."""
        programme, system, total = self.programme, self.objective.system, self.programme.variables(1)
        unit_w = max(self.demands.energy_sum_w, _NEGLIGIBLE * self._richest_w)
        level_rows, square_rows = [], []
        for j, peak_w in enumerate(peak_inputs_w(system, self.demands).tolist()):
            inputs_w, outputs_w = system.curves[j].majorant(peak_w * low[j] ** 2, peak_w * high[j] ** 2)
            mix = programme.variables(len(inputs_w))
            programme.nonnegative(len(mix), (mix, 1))
            programme.zero(1, (mix, np.ones(len(mix))), constant=-1)
            used = mix, -((inputs_w / peak_w) ** (self._power / 2))
            level_rows.append(programme.nonnegative(1, (self._levels[j : j + 1], 1), used, (self._missed, 1)))
            if len(squares):
                terms = (squares[j : j + 1], 1), (mix, -inputs_w / peak_w), (self._missed, 1)
                square_rows.append(programme.nonnegative(1, *terms))
            self._knots.append((mix, system.requirements.energy_weights[j] * outputs_w))
        programme.zero(1, (total, -1), *((mix, worth_w / unit_w) for mix, worth_w in self._knots))
        need, rises = np.array([self.demands.energy_sum_w / unit_w]), self.objective.per_unit.energy_sum_w
        self._sum_row = self.rising(total, need, self.paces[-1]) if rises else self.required(total, need)
        self._level_rows, self._square_rows = np.ravel(level_rows), np.ravel(square_rows).astype(np.intp)
        self._sum_unit_w = unit_w

    @property
    def _richest_w(self) -> float:
        system = self.objective.system
        return float(system.requirements.energy_weights @ system.harvested(system.peak_gains))

    def solve(self) -> Answer:
        costs = np.append(self.margin, self._missed), [-1, _MISS_PRICE]
        answer = self.programme.minimise(*costs, _TOLERANCE, hasty=True)
        if answer.status != "Solved":
            answer = self.programme.minimise(*costs, _TOLERANCE, _SHORT_STEP)
        return evolve(answer, duals=np.maximum(answer.duals, 0))

    def _floor_duals(self, answer: Answer) -> Floats:
        duals = np.zeros(self.objective.system.eu_count)
        for users, rows in self._floor_rows:
            duals[users] += answer.duals[rows]
        return duals

    def level_prices(self, answer: Answer) -> Floats:
        """What each EU's level is worth, for its own floor and for the sum."""
        return self._floor_duals(answer) + (answer.duals[self._level_rows] if self._knots else 0.0)

    def energy_prices(self, answer: Answer, unit: float) -> Certificate:
        """The keys of a cut that `EnergyPrices` reads, in this unit."""
        prices: Certificate = {"eu": shortened(self._floor_duals(answer) / unit, _NEGLIGIBLE)}
        if len(self._sum_row) and (on_sum := float(answer.duals[self._sum_row[0]]) / unit) > _NEGLIGIBLE:
            prices["sum"] = short(on_sum / self._sum_unit_w)
            prices["sum_levels"] = shortened(answer.duals[self._level_rows] / unit, _NEGLIGIBLE)
            prices["sum_squares"] = shortened(answer.duals[self._square_rows] / unit, _NEGLIGIBLE)
        return {key: value for key, value in prices.items() if np.any(value)}

    def value_prices(self, answer: Answer, iu_worth: float, value: float) -> Floats:
        """`Relaxed.prices`. `iu_worth` is the margin that is lost per e-fold of the amplitudes that the IUs need."""
        on_floors = self._power * self._floor_duals(answer) * np.maximum(answer.values[self._levels], 0)
        on_sum = (
            2 * answer.duals[self._sum_row].sum() * self.demands.energy_sum_w / self._sum_unit_w if self._knots else 0
        )
        worths = np.concatenate([[iu_worth], on_floors, [on_sum]])
        # Where a harvester's curve is flat, the value is taken to rise with the square of the amplitudes.
        per_e_fold = float(worths @ self._elasticities) or float(worths.sum()) / 2
        return np.asarray(worths * (value / max(per_e_fold, _NOTHING)))

    def value_per_margin(self, answer: Answer, prices: Floats) -> float:
        """From multipliers of the energy rows to the objective's value."""
        worth = self._power * self._floor_duals(answer) @ np.maximum(answer.values[self._levels], 0)
        if self._knots:
            worth += 2 * answer.duals[self._sum_row].sum() * self.demands.energy_sum_w / self._sum_unit_w
        return float(prices[1:].sum() / max(worth, _NOTHING))

    def sum_overclaims(self, answer: Answer, gains: Floats) -> Floats:
        """What each EU adds to the sum beyond what it harvests with these gains, in e-folds of the sum's amplitude."""
        system = self.objective.system
        if not self._knots:
            return np.zeros(system.eu_count)
        claimed_w = np.array([answer.values[mix] @ worth_w for mix, worth_w in self._knots])
        harvested_w = system.requirements.energy_weights * system.harvested(gains * self.demands.power)
        return np.asarray(np.maximum(claimed_w - harvested_w, 0) / (2 * self._sum_unit_w))


def _log_amplitudes(objective: Objective, demands: Demands, averaged: bool) -> Floats:
    """ln of what each EU needs, and then their sum, up to constants."""
    squares = needed_levels(objective.system, demands, 2, averaged)
    return np.asarray(np.log(np.append(squares, demands.energy_sum_w) + _NOTHING) / 2)


def slope_per_w(objective: Objective, start: Relaxed) -> float:
    """The start's prices as one slope of the bound: what it loses per watt of floor."""
    if not objective.floor_w or start.prices[1:].sum() < 100 * _NEGLIGIBLE * start.prices[0]:
        return 0.0
    lower, averaged = evolve(objective, floor_w=objective.floor_w * (1 - STEP)), len(start.mixtures) > 1
    rises = _log_amplitudes(objective, objective.required, averaged) - _log_amplitudes(lower, lower.required, averaged)
    slope = float(start.prices[1:] @ rises) / (STEP * objective.floor_w)
    return slope if math.isfinite(slope) else 0.0
