"""Proposing certificates for schemes whose users share one placement. models/proofs/placement_cuts.py checks them."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from attrs import frozen

from passdsl.models.access.shared_placement import PowerTangent, SharedPlacementScheme
from passdsl.models.arrays import Floats, Indices
from passdsl.models.objectives.base import Objective
from passdsl.models.proofs.certificates import Certificate, short, shortened
from passdsl.models.proofs.placement_cuts import PlacementRegion
from passdsl.solvers.backends.conic import Answer
from passdsl.solvers.bounds.bound import Bound, Relaxed
from passdsl.solvers.bounds.branching import Cut, branch_and_bound
from passdsl.solvers.bounds.demand_rows import STEP, DemandRows, slope_per_w
from passdsl.solvers.bounds.relaxation import Relaxation, level_variables, whole_mixture
from passdsl.solvers.bounds.whole_antennas import MORE_CUTS, keeping_antennas_whole

_WORTH_BRANCHING = 5e-5  # of the value: a quarter of what `Refined` aims for
_SPARE_CUTS = 12  # beyond one for each IU
_CUTS_FOR_A_SUM = 12  # more, for a floor on the EUs' sum, whose chords need narrow boxes
_CUTS_TIMES_USERS = 1300  # with many users each cut is slow, and the bound is left looser
_RIVALS, _RIVAL_WITHIN = 3, 0.01  # relaxed solutions that the search starts from, and how near the best they must be
_ROUNDS = 4  # of relaxing one region; each takes its tangent where the last ended
_SETTLED = 3e-4  # a change in the prices that costs the bound about its square
_PRICE_SETTLED = 0.02  # likewise for ln of the price of bandwidth, in nats of rate
_NEWTON_STEPS = 12
_LEAST_LEVEL = 1e-6
_NEAR_IDLE = 8  # a range of rates whose ends differ by the square of this is split this factor under its top


@frozen(eq=False)
class _Touch:
    """A tangent to the IUs' least power, at some levels and at the rates of some value."""

    region: PlacementRegion
    levels: Floats
    value: float
    rates: Floats
    tangent: PowerTangent

    @classmethod
    def at(cls, region: PlacementRegion, levels: Floats, value: float) -> "_Touch":
        """Under a sum rate, the users whose rates may be near zero get none, where a tangent is steepest."""
        demands, weights = region.objective.demands(value), region.objective.system.requirements.rate_weights
        rates = np.minimum(region.least_rates(demands), region.high_rates)
        if demands.rate_sum_bps_hz:
            room, near_idle = region.high_rates - rates, rates * _NEAR_IDLE**2 < region.high_rates
            missing = demands.rate_sum_bps_hz - weights @ (rates + room * near_idle)
            rates = rates + room * ~near_idle * np.clip(missing / (weights @ (room * ~near_idle) + 1e-300), 0, 1)
        return cls(region, levels, value, rates, region.tangent(levels, rates))

    def overspent(self, value: float) -> float:
        scales = self.region.scheme.rate_scale(self.rates)[0]
        return self.region.overspent(self.tangent, scales, self.region.objective.demands(value))

    @property
    def elasticity(self) -> float:
        """-d ln(power) / d ln(SNRs)."""
        return max(float(self.tangent.elasticities.sum()), 1e-100)

    def steepness(self) -> float:
        """d ln(power needed / power allowed) / d ln(value)."""
        return (self.overspent(self.value) - self.overspent(self.value * (1 - STEP))) / STEP

    def moved(self, levels: Floats, ceiling: float) -> "_Touch":
        """At other levels, and at the value that they can give. Newton's method falls to it from above."""
        touch = _Touch.at(self.region, levels, self.value)
        for _ in range(_NEWTON_STEPS if self.region.objective.per_unit.asks_rates else 0):
            if (steepness := touch.steepness()) <= 0:
                break
            value = min(touch.value * math.exp(np.clip(-touch.overspent(touch.value) / steepness, -5, 5)), ceiling)
            if abs(value - touch.value) < _SETTLED * value:
                break
            touch = _Touch.at(self.region, levels, value)
        return touch


class _Round:
    """One conic programme for a region, and what follows from its solution."""

    def __init__(self, relaxation: Relaxation, region: PlacementRegion, value: float, touch: _Touch | None) -> None:
        objective, system = region.objective, region.objective.system
        self._region, self._power, self._touch = region, system.hull.least_power, touch
        iu_elasticity = touch.steepness() / (2 * touch.elasticity) if touch else 0.0
        self._rows = rows = DemandRows(objective, value, False, iu_elasticity)
        self._mixture = whole_mixture(relaxation, rows.programme, region.ranges.by_slot[0])
        users = np.arange(system.iu_count + system.eu_count)
        self._levels = level_variables(relaxation, rows.programme, self._mixture, users, self._power)
        if touch:
            self._ask_rates(touch)
        has_squares = rows.demands.energy_sum_w and self._power == 1
        squares = (
            level_variables(relaxation, rows.programme, self._mixture, users[system.iu_count :], 2)
            if has_squares
            else users[:0]
        )
        rows.ask_energy(
            self._levels[system.iu_count :], self._power, squares, region.low_amplitudes, region.high_amplitudes
        )
        self._answer: Answer = rows.solve()
        self.levels = np.clip(self._answer.values[self._levels], _LEAST_LEVEL, 1)

    def _ask_rates(self, touch: _Touch) -> None:
        """The IUs need a power mean of their levels, each over its level at the tangent, to be large enough."""
        rows, programme, count = self._rows, self._rows.programme, len(touch.levels)
        self._mean, inverses = programme.variables(1), programme.variables(count)
        self._exponent = touch.tangent.curvature * 2 / self._power
        self._costs = touch.tangent.elasticities / touch.elasticity * touch.levels**self._exponent
        programme.power(inverses, self._levels[:count], self._mean, 1 / (1 + self._exponent))
        programme.nonnegative(1, (self._mean, 1), (inverses, -self._costs))
        need = np.exp(np.clip([touch.overspent(rows.value) * self._power / (2 * touch.elasticity)], -30, 5))
        rises = rows.objective.per_unit.asks_rates or rows.objective.saves_power
        self._iu_row: Indices = (
            rows.rising(self._mean, need, rows.paces[0]) if rises else rows.required(self._mean, need)
        )

    @property
    def _iu_price(self) -> float:
        return (
            float(self._answer.duals[self._iu_row[0]] * max(self._answer.values[self._mean[0]], 0))
            if self._touch
            else 0.0
        )

    def cut(self, touch: _Touch | None) -> Certificate:
        """With the tangent that is taken at this solution."""
        unit = max(self._iu_price, float(self._answer.duals.max(initial=0)) * 1e-3, 1e-300)
        cut = self._rows.energy_prices(self._answer, unit)
        if touch is None or not (price := short(self._iu_price / unit)):
            return cut
        where = (
            {"rates": shortened(touch.rates, 1e-99)}
            if self._rows.demands.rate_sum_bps_hz
            else {"value": short(touch.value)}
        )
        return {"iu": price, "levels": shortened(touch.levels)} | where | cut

    def settled(self, touch: _Touch | None, value: float) -> bool:
        """Whether another round would find the same prices."""
        if touch and self._iu_price > _SETTLED:
            modelled = self._costs * touch.levels**-self._exponent
            if np.abs(touch.tangent.elasticities / touch.elasticity - modelled / modelled.sum()).sum() > _SETTLED:
                return False
        return self._rows.in_proportion or value > self._rows.value * (1 - _SETTLED)

    def outcome(self, data: Certificate, value: float, touch: _Touch | None) -> Cut:
        region, system = self._region, self._region.objective.system
        gains = system.peak_gains * self.levels ** (2 / self._power)
        prices = self._rows.value_prices(self._answer, self._power * self._iu_price, value)
        rates, doubts = _rate_doubts(region, touch, value, prices[0]) if touch else (np.zeros(system.iu_count), [])
        amplitudes = self.levels[system.iu_count :] ** (1 / self._power)
        for j, overclaim in enumerate(prices[-1] * self._rows.sum_overclaims(self._answer, gains)):
            low, high = region.low_amplitudes[j], region.high_amplitudes[j]
            at = np.clip(amplitudes[j], low + (high - low) / 20, high - (high - low) / 20)
            doubts.append((float(overclaim), ["amplitude", j, round(float(at), 4)]))
        start = Relaxed([self._answer.values[self._mixture]], np.ones(1), gains, rates, value, prices)
        split = max(doubts, key=lambda doubt: doubt[0])[1] if doubts else None
        return Cut(data, value, start, sum(max(doubt, 0.0) for doubt, _ in doubts), split)


def _rate_doubts(
    region: PlacementRegion, touch: _Touch, value: float, price: float
) -> tuple[Floats, list[tuple[float, list[Any]]]]:
    """Rates that the IUs can get at the tangent's levels; and the value overclaimed, with a split against it."""
    objective, scheme, weights = region.objective, region.scheme, region.objective.system.requirements.rate_weights
    snr = region.peak_snr * touch.levels ** (2 / objective.system.hull.least_power)
    low, high = region.least_rates(objective.demands(value)), region.high_rates
    has_surplus = high > np.maximum(region.low_rates, objective.required.rates_bps_hz) + 1e-99
    if objective.per_unit.rate_sum_bps_hz and has_surplus.sum() > 1:
        rates = scheme.best_rates(objective, snr)
        user = int((weights * (high - low) * np.minimum(np.log(high / low), 1)).argmax())
        at = high[user] / _NEAR_IDLE if low[user] * _NEAR_IDLE**2 < high[user] else math.sqrt(low[user] * high[user])
        ranks_first = scheme.ordered and len(region.unranked) > 1
        return rates, [(value - float(weights @ rates), ["strongest"] if ranks_first else ["rate", user, short(at)])]
    if scheme.ordered and len(region.unranked) > 1:
        hidden = float(scheme.least_power(snr, touch.rates).log_power - touch.tangent.log_power)
        return touch.rates, [(price * hidden / 2, ["strongest"])]
    return touch.rates, []


def _relaxed(relaxation: Relaxation, region: PlacementRegion, ceiling: float) -> Cut:
    system, value = region.objective.system, ceiling
    touch = _Touch.at(region, np.ones(system.iu_count), value) if region.objective.involves_rates else None
    best: Certificate = {}
    for _ in range(_ROUNDS):
        solved = _Round(relaxation, region, value, touch)
        touch = touch and touch.moved(solved.levels[: system.iu_count], value)
        if (proved := region.cut_bound(cut := solved.cut(touch), value)) < value:
            best, value = cut, proved
        if value == -math.inf:
            return Cut(best, value, solved.outcome(best, ceiling, touch).start)
        if solved.settled(touch, value):
            break
    return solved.outcome(best, value, touch)


def placement_bound(
    objective: Objective, scheme: SharedPlacementScheme, relaxation: Relaxation, found: float | None = None
) -> Bound:
    """Given the value that a search has `found`, it also branches on the antennas' places."""
    system, (region, _) = objective.system, PlacementRegion.whole(objective.eased, scheme)
    sums_rates = objective.per_unit.rate_sum_bps_hz
    if sums_rates and np.ptp(system.requirements.rate_weights) and (price := _price(region, system.peak_gains)):
        return _at_the_best_price(region, price, lambda split: _branched(objective, scheme, relaxation, split, found))
    ranks_first = objective.involves_rates and (scheme.ordered or sums_rates) and len(region.unranked) > 1
    return _branched(objective, scheme, relaxation, ["strongest"] if ranks_first else None, found)


def _price(region: PlacementRegion, gains: Floats) -> float | None:
    snr = region.objective.system.snr(gains)
    return region.scheme.bandwidth_price(snr, region.scheme.best_rates(region.objective, snr))


def _at_the_best_price(region: PlacementRegion, price: float, bound_for: Callable[[list[Any]], Bound]) -> Bound:
    """The price of bandwidth moves to that of the relaxation's solution."""
    bounds = []
    for _ in range(_ROUNDS):
        bounds.append(bound := bound_for(["surplus", short(price)]))
        last, price = price, (bound.starts and _price(region, bound.starts[0].gains)) or price
        if abs(math.log(price / last)) < _PRICE_SETTLED:
            break
    return min(bounds, key=lambda bound: bound.value)


def _branched(
    objective: Objective,
    scheme: SharedPlacementScheme,
    relaxation: Relaxation,
    first_split: list[Any] | None,
    found: float | None,
) -> Bound:
    system, (region, ceiling) = objective.system, PlacementRegion.whole(objective.eased, scheme)
    most_cuts = system.iu_count + _SPARE_CUTS + _CUTS_FOR_A_SUM * system.requirements.sums_energy
    most_cuts = max(min(most_cuts, _CUTS_TIMES_USERS // len(system.peak_gains)), 1)
    relax: Callable[[PlacementRegion, float], Cut] = functools.partial(_relaxed, relaxation)
    if found is not None:
        relax, most_cuts = keeping_antennas_whole(relax, relaxation, found), most_cuts + MORE_CUTS
    tolerance = objective.tolerance(_WORTH_BRANCHING, ceiling)
    tree, cuts = branch_and_bound(region, ceiling, relax, most_cuts, tolerance, first_split)
    ranked = sorted((cut for cut in cuts if cut.start), key=lambda cut: -cut.estimate)[:_RIVALS]
    least = ranked[0].estimate - objective.tolerance(_RIVAL_WITHIN, max(ranked[0].value, 0)) if ranked else 0.0
    starts = tuple(cut.start for cut in ranked if cut.start and cut.estimate >= least)
    slope = slope_per_w(objective, starts[0]) if starts else None
    return Bound.checked(objective, scheme, {"kind": scheme.proof} | tree, starts, slope)
