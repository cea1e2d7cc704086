"""Schemes whose users share one placement. All that they need to state is the least power for given rates."""

import math
from abc import abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
from attrs import evolve, frozen

from passdsl.models.access.base import LN2, MOST_POWER, OneChainScheme, at_least_tiny
from passdsl.models.arrays import Floats, column
from passdsl.models.design import Design, Malformed, Shares
from passdsl.models.objectives.base import Objective
from passdsl.results.result import Limit, Record

IDLE_RATE = 1e-120
"""Stands for a rate of zero, which has no logarithm."""
_NEWTON_STEPS = 200
_ROUNDING = 1e-12


@frozen(eq=False)
class PowerTangent:
    """The least power P for some rates and SNRs, as a share of `Radio.power`, and a plane that lies under ln P:

    ln P ≥ log_power + Σ_k rate_slope_k · Δρ(R_k) - Σ_k elasticity_k · Δ ln(snr_k),   with ρ the scheme's rate scale.
    """

    log_power: Floats
    rate_slopes: Floats
    elasticities: Floats
    curvature: float = 1.0
    """Near here, P rises as Σ_k elasticity_k · (snr_k / its value here)^(-curvature). It guides, and proves nothing."""


class SharedPlacementScheme(OneChainScheme):
    """Here SNRs and rates have shape (K, ...), for any number of placements at once."""

    proof = "one_placement"
    ordered: ClassVar[bool] = False
    """The power has one formula for each order of the users' SNRs."""

    @abstractmethod
    def least_power(self, snr: Floats, rates: Floats) -> PowerTangent:
        """For rates of at least `IDLE_RATE`. If the scheme is `ordered`, the plane holds for this order only."""

    def power_within(self, strongest: tuple[int, ...], peak_snr: Floats, snr: Floats, rates: Floats) -> PowerTangent:
        """A plane that holds for all placements in which these users are the strongest, in this order."""
        return self.least_power(snr, rates)

    def bandwidth_price(self, snr: Floats, rates: Floats) -> float | None:
        """What the whole band is worth in power, at the least power for these rates; None if it is not divided."""
        return None

    def trading_at(self, price: float, peak_snr: Floats) -> tuple["SharedPlacementScheme", Floats]:
        """A scheme that gives all the rates that this one does, and whose power is linear in them; and the most that
        each user can get under it. Raises `Malformed` if there is none."""
        raise Malformed("its certificate puts a price on bandwidth that is not divided, or already has one.")

    @abstractmethod
    def rate_scale(self, rates: Floats) -> tuple[Floats, Floats]:
        """ρ(R), a rising concave function in which ln P is convex, and dρ / d ln R."""

    @abstractmethod
    def rates_at(self, scale: Floats) -> Floats:
        """The inverse of ρ."""

    @abstractmethod
    def shares_for(self, snr: Floats, rates: Floats) -> Shares:
        """The shares that give these rates with the least power, for one placement."""

    @abstractmethod
    def fair_rate(self, snr: Floats, weights: Floats) -> Floats:
        """The largest ξ for which every user can get weight_k · ξ, if the scheme has a quick way; else more."""

    @abstractmethod
    def surplus(self, snr: Floats, weights: Floats, minimum: Floats) -> Floats:
        """Each user's rate above its minimum, at the largest Σ weight_k R_k."""

    @abstractmethod
    def surrogate(self, snr: Floats, rates: Floats) -> Callable[[Floats], Floats]:
        """A cheap stand-in for -ln(P) / 2 at these rates and nearby SNRs, up to a constant."""

    def best_rate(self, snr: Floats) -> Floats:
        """The max-min rate."""
        return self.fair_rate(at_least_tiny(snr), np.ones(len(snr)))

    def best_rates(self, objective: Objective, snr: Floats) -> Floats:
        """The rates that serve the objective best with all the power; the minimums where those are out of reach.

        An objective that does not weigh rates leaves the spare power to be shared fairly.
        """
        weights, snr = objective.system.requirements.rate_weights, at_least_tiny(snr)
        minimum, unit = objective.required.rates_bps_hz, objective.per_unit
        least = column(np.maximum(minimum, IDLE_RATE), snr) * np.ones(snr.shape)
        if unit.rate_sum_bps_hz:
            surplus = self.surplus(snr, weights, minimum)
            return self.rates_along(self.least_power, snr, least, least, surplus, np.full(snr.shape[1:], 2.0))
        weights = unit.rates_bps_hz if unit.rates_bps_hz.any() else weights
        level = self.fair_rate(snr, np.maximum(weights, IDLE_RATE))
        if not minimum.any() and (weights == weights[0]).all():
            return column(weights, snr) * level
        return self.rates_along(self.least_power, snr, least, 0.0, column(weights, snr), level)

    def rates_along(
        self,
        power_for: Callable[[Floats, Floats], PowerTangent],
        snr: Floats,
        least: Floats,
        base: Any,
        direction: Floats,
        start: Floats,
    ) -> Floats:
        """The rates max(least, base + s · direction) that take all the power; `least`, if that already does.

        ln P is convex in ln s, so Newton's method falls to the answer from any start above it.
        """
        has_room = power_for(snr, least).log_power < -_ROUNDING if least.max() > IDLE_RATE else np.True_
        step_size = np.where(has_room, start, 0.0)
        for _ in range(_NEWTON_STEPS):
            moved = step_size * direction
            rates = np.maximum(least, base + moved)
            tangent = power_for(snr, rates)
            slope = (tangent.rate_slopes * self.rate_scale(rates)[1] * (base + moved >= least) * moved / rates).sum(0)
            excess = np.where(has_room & (slope > 0), tangent.log_power, 0.0)
            if np.abs(excess).max() < _ROUNDING:
                break
            step_size = step_size * np.exp(np.minimum(-excess / np.maximum(slope, 1e-300), 1))
        return np.asarray(rates)

    def power_needed(self, objective: Objective, gains: Floats) -> Floats:
        """The least share of `Radio.power` that meets the requirements, for gains of shape (users, ...)."""
        system, required = objective.system, objective.required
        power = np.full(gains.shape[1:], 1e-200)
        if required.asks_energy:
            needs = column(system.gains_for(required.energies_w), gains)
            power = (needs / at_least_tiny(gains[system.iu_count :])).max(0)
        if required.asks_rates:
            rates = column(np.maximum(required.rates_bps_hz, IDLE_RATE), gains) * np.ones(gains.shape[1:])
            log_power = self.least_power(at_least_tiny(system.snr(gains)), rates).log_power
            power = np.maximum(power, np.exp(np.minimum(log_power, math.log(MOST_POWER))))
        # A little more, since a harvester's threshold forgives no rounding.
        return np.asarray(np.minimum(power * (1 + _ROUNDING / 2), MOST_POWER))

    def best_values(self, objective: Objective, gains: Floats) -> Floats:
        """The objective's value under the best shares, for gains of shape (users, ...); minus infinity if none do."""
        system, minimum = objective.system, objective.required.rates_bps_hz
        if objective.saves_power:
            power = self.power_needed(objective, gains)
            return np.where(power <= 1 + _ROUNDING, 1 / power, -math.inf)
        snr = at_least_tiny(system.snr(gains))
        rates = column(minimum, snr) * np.ones(snr.shape) if system.iu_count else snr
        within_reach = self.least_power(snr, rates + IDLE_RATE).log_power <= _ROUNDING if minimum.any() else True
        if objective.per_unit.asks_rates:
            rates = self.best_rates(objective, snr)
        return np.where(within_reach, objective.values(rates, system.harvested(gains)), -math.inf)

    def allocate(self, objective: Objective, gains: Floats) -> Shares:
        system, gains = objective.system, gains[:, 0]
        spent = float(self.power_needed(objective, gains)) if objective.saves_power else 1.0
        if system.iu_count < 2:
            return evolve(self.even_shares(system.iu_count), spent=spent)
        snr = at_least_tiny(system.snr(gains) * spent)
        return evolve(self.shares_for(snr, np.maximum(self.best_rates(objective, snr), IDLE_RATE)), spent=spent)

    def design_of(self, objective: Objective, record: Record) -> Design:
        """A limit stores no shares of power or bandwidth, so it gets the best ones."""
        if isinstance(record, Limit):
            return self.settle(objective, objective.system.transmitter.settings_of(record, 1))
        return super().design_of(objective, record)

    def refutes(self, objective: Objective, settings: Floats, certificate: Any) -> bool:
        """The best shares are known exactly, so there is nothing to store."""
        return bool(self.best_values(objective.eased, objective.system.channel.gains(settings)[:, 0]) == -math.inf)


def single_user_rates(snr: Floats) -> Floats:
    return np.asarray(np.log1p(snr) / LN2)


def as_shares(amounts: Floats, rates: Floats) -> Floats:
    """Amounts over their sum. An idle user gets exactly nothing, unless all are idle."""
    served = rates > 2 * IDLE_RATE
    amounts = np.where(served, amounts, 0.0) if served.any() else amounts
    return amounts / float(amounts.sum())
