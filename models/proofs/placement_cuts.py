"""The checker for schemes whose users share one placement. docs/bounds.md has the proof."""

import functools
import math
from collections.abc import Sequence
from typing import Any, Self, cast

import numpy as np
from attrs import evolve, frozen

from passdsl.models.access.base import Scheme
from passdsl.models.access.shared_placement import IDLE_RATE, PowerTangent, SharedPlacementScheme
from passdsl.models.arrays import Floats
from passdsl.models.design import Malformed
from passdsl.models.objectives.base import Objective
from passdsl.models.proofs.antenna_ranges import AntennaRanges
from passdsl.models.proofs.certificates import (
    SUPPORT_SAFETY,
    Certificate,
    halves,
    index_in,
    largest_value,
    number_in,
    numbers_in,
    tree_bound,
)
from passdsl.models.proofs.energy_needs import EnergyPrices
from passdsl.models.requirements import Demands

_LEAST_LEVEL = 1e-9  # of a tangent point
_LARGEST_EXPONENT = 200


@frozen(eq=False)
class PlacementRegion:
    """The designs whose `strongest` IUs are these, in this order, and whose rates and EUs' amplitudes lie in boxes."""

    objective: Objective
    scheme: SharedPlacementScheme
    peak_snr: Floats
    strongest: tuple[int, ...]
    low_rates: Floats
    high_rates: Floats
    low_amplitudes: Floats
    high_amplitudes: Floats
    ranges: AntennaRanges

    @classmethod
    @functools.lru_cache(maxsize=1)  # the proposer and then the checker ask for the same
    def whole(cls, objective: Objective, scheme: Scheme) -> tuple[Self, float]:
        """All designs, and their value with every user at its peak."""
        system, scheme = objective.system, cast(SharedPlacementScheme, scheme)
        rates = np.zeros(system.iu_count), np.maximum(system.single_user_limits()[0], IDLE_RATE)
        amplitudes = np.zeros(system.eu_count), np.ones(system.eu_count)
        region = cls(objective, scheme, system.snr(system.peak_gains), (), *rates, *amplitudes, AntennaRanges.free(1))
        return region, float(scheme.best_values(objective, system.peak_gains))

    @property
    def unranked(self) -> list[int]:
        """The IUs whose place in the order is open, and still matters."""
        has_surplus = self.high_rates > np.maximum(self.objective.required.rates_bps_hz, IDLE_RATE)
        matters = self.scheme.ordered | has_surplus
        return [k for k in np.flatnonzero(matters).tolist() if k not in self.strongest]

    def parts(self, split: list[Any]) -> Sequence[Self]:
        system = self.objective.system
        match split:
            case ["strongest"] if self.unranked:
                return [self._with_next(k) for k in self.unranked]
            case ["rate", user, at] if self.objective.per_unit.rate_sum_bps_hz:
                boxes = halves(self.low_rates, self.high_rates, index_in(user, system.iu_count), number_in(at, "split"))
                return [evolve(self, low_rates=low, high_rates=np.maximum(high, IDLE_RATE)) for low, high in boxes]
            case ["surplus", price] if self.objective.per_unit.rate_sum_bps_hz:
                return self._with_one_surplus(*self.scheme.trading_at(number_in(price, "split"), self.peak_snr))
            case ["amplitude", user, at]:
                where = index_in(user, system.eu_count), number_in(at, "split")
                boxes = halves(self.low_amplitudes, self.high_amplitudes, *where)
                return [evolve(self, low_amplitudes=low, high_amplitudes=high) for low, high in boxes]
            case ["antenna", slot, antenna, at]:
                return [evolve(self, ranges=half) for half in self.ranges.halves(system, slot, antenna, at)]
        raise Malformed(f"its certificate has the unknown split {str(split)[:40]}.")

    def _with_next(self, user: int) -> Self:
        """A sum rate loses nothing if a weaker user of no more weight hands its surplus to this one."""
        objective, high = self.objective, self.high_rates.copy()
        if objective.per_unit.rate_sum_bps_hz:
            weights = objective.system.requirements.rate_weights
            pinned = [k for k in self.unranked if k != user and weights[k] <= weights[user]]
            high[pinned] = np.minimum(high, np.maximum(objective.required.rates_bps_hz, IDLE_RATE))[pinned]
        return evolve(self, strongest=(*self.strongest, user), high_rates=high)

    def _with_one_surplus(self, linear: SharedPlacementScheme, most: Floats) -> list[Self]:
        """Where the power is linear in the rates, a sum rate loses nothing if one user takes all the surplus."""
        least = np.maximum(self.objective.required.rates_bps_hz, IDLE_RATE)
        highs = np.where(np.eye(len(least)), np.maximum(most, least), least)
        return [evolve(self, scheme=linear, strongest=(), low_rates=least, high_rates=high) for high in highs]

    def tangent(self, levels: Floats, rates: Floats) -> PowerTangent:
        snr = self.peak_snr * levels ** (2 / self.objective.system.hull.least_power)
        return self.scheme.power_within(self.strongest, self.peak_snr, snr, rates)

    def least_rates(self, demands: Demands) -> Floats:
        """Under a sum rate, a user must make up what the others cannot give."""
        low = np.maximum(np.maximum(demands.rates_bps_hz, self.low_rates), IDLE_RATE)
        if not demands.rate_sum_bps_hz:
            return low
        weights = self.objective.system.requirements.rate_weights
        spare = float(weights @ self.high_rates) * SUPPORT_SAFETY - demands.rate_sum_bps_hz
        return np.maximum(low, self.high_rates - spare / weights)

    def cheapest_scales(self, demands: Demands, slopes: Floats) -> Floats:
        """Values of ρ(R) with Σ slope · ρ no higher than at any rates that meet the demands.

        ρ is concave, so it lies above its chord on each box. The sum is made up along the chords, cheapest first.
        """
        scale = self.scheme.rate_scale
        low, weights = self.least_rates(demands), self.objective.system.requirements.rate_weights
        bottom = scale(low)[0]
        if not demands.rate_sum_bps_hz or (missing := demands.rate_sum_bps_hz - weights @ low) <= 0:
            return bottom
        high = np.maximum(self.high_rates, low)
        rises, room = scale(high)[0] - bottom, weights * (high - low) + 1e-300
        order = np.argsort(slopes * rises / np.maximum(room, 1e-100))
        before = (np.cumsum(room[order]) - room[order])[np.argsort(order)]
        return np.asarray(bottom + rises * np.clip(missing - before, 0, room) / room)

    def overspent(self, tangent: PowerTangent, scales: Floats, demands: Demands) -> float:
        """A lower bound on ln(power needed / power allowed) at the SNRs of the tangent, whose ρ(R) are `scales`."""
        rise = tangent.rate_slopes @ (self.cheapest_scales(demands, tangent.rate_slopes) - scales)
        return float(tangent.log_power + rise) - math.log(demands.power)

    def plain_bound(self, ceiling: float) -> float:
        """With every IU at its peak. For the whole region, that is the ceiling already."""
        objective = self.objective
        if objective.per_unit.rate_sum_bps_hz:
            ceiling = min(ceiling, float(objective.system.requirements.rate_weights @ self.high_rates))
        if not (self.strongest or self.low_rates.any()):
            return ceiling
        rates = self.least_rates(objective.demands(ceiling))
        tangent, scales = self.tangent(np.ones(len(rates)), rates), self.scheme.rate_scale(rates)[0]
        return largest_value(
            objective, lambda t: self.overspent(tangent, scales, objective.demands(t)) - 1e-12, ceiling
        )

    def cut_bound(self, cut: Certificate, ceiling: float) -> float:
        """The demands need a weighted sum of levels. They are ruled out if that exceeds the hull's support."""
        objective, system = self.objective, self.objective.system
        iu_count, power = system.iu_count, system.hull.least_power
        prices = EnergyPrices.in_cut(cut, system, power, averaged=False)
        iu_price, iu_weights = number_in(cut.get("iu", 0), "iu") * bool(iu_count), np.zeros(iu_count)
        if iu_price:
            levels = np.maximum(numbers_in(cut, "levels", iu_count, most=1), _LEAST_LEVEL)
            rates = self._tangent_rates(cut)
            tangent, scales = self.tangent(levels, rates), self.scheme.rate_scale(rates)[0]
            elasticity = max(float(tangent.elasticities.sum()), 1e-100)
            iu_weights = iu_price * tangent.elasticities / elasticity / levels
        users = np.concatenate([np.arange(iu_count + system.eu_count), iu_count + np.arange(system.eu_count)])
        powers = np.repeat([power, 2], [iu_count + system.eu_count, system.eu_count])
        weights = np.concatenate([iu_weights, prices.floors + prices.sum_levels, prices.sum_squares])
        priced = users[weights > 0], powers[weights > 0], weights[weights > 0]
        support = system.hull.support(*priced, self.ranges.by_slot[0]) * SUPPORT_SAFETY

        def energy_worth(demands: Demands) -> float:
            return prices.least_worth(demands, self.low_amplitudes, self.high_amplitudes)

        fixed_worth = energy_worth(objective.required) if objective.fixes_energy else None

        def excess(value: float) -> float:
            demands = objective.demands(value)
            worth = energy_worth(demands) if fixed_worth is None else fixed_worth
            if iu_price:
                exponent = self.overspent(tangent, scales, demands) * power / (2 * elasticity)
                worth += iu_price * math.exp(min(exponent, _LARGEST_EXPONENT))
            return worth - support

        return largest_value(objective, excess, ceiling)

    def _tangent_rates(self, cut: Certificate) -> Floats:
        """A cut lists them, or else names the value whose demands they are."""
        if "rates" in cut:
            rates = numbers_in(cut, "rates", len(self.high_rates))
        else:
            rates = self.objective.demands(max(number_in(cut.get("value"), "value"), 1e-200)).rates_bps_hz
        return np.clip(rates, IDLE_RATE, self.high_rates)


def bound(objective: Objective, scheme: Scheme, certificate: Certificate) -> float:
    region, ceiling = PlacementRegion.whole(objective, scheme)
    return tree_bound(region, certificate, ceiling)
