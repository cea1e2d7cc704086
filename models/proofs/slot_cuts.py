"""The checker for a scheme that gives each IU a time slot with its own placement. docs/bounds.md has the proof."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from attrs import evolve, frozen

from passdsl.models.access.base import LN2, Scheme, at_least_tiny
from passdsl.models.arrays import Floats, Indices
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


@frozen(eq=False)
class SlotRegion:
    """The designs in which EU j's amplitude a in slot k lies from low[k, j] to high[k, j].

    There a² ≤ (low + high) a - low · high. This stops a slot from harvesting as if it were in two places at once.
    """

    objective: Objective
    low: Floats
    high: Floats
    ranges: AntennaRanges

    @classmethod
    def whole(cls, objective: Objective, scheme: Scheme) -> tuple[Self, float]:
        """All designs, and their value with every user at its peak."""
        system = objective.system
        shape, peak_snr = (scheme.slots(system.iu_count), system.eu_count), system.snr(system.peak_gains)

        def overtime(value: float) -> float:
            demands = objective.demands(value)
            time_per_bit = LN2 / np.log1p(peak_snr * demands.power)
            return _least_worth(time_per_bit, demands, system.requirements.rate_weights) - SUPPORT_SAFETY

        ceiling = largest_value(objective, overtime, objective.single_user_bound())
        return cls(objective, np.zeros(shape), np.ones(shape), AntennaRanges.free(shape[0])), ceiling

    @property
    def boxed(self) -> tuple[Indices, ...]:
        """The slots and the EUs whose ranges are narrowed. A cut has a chord for each pair."""
        return np.nonzero(self.high - self.low < 1)

    def parts(self, split: list[Any]) -> Sequence[Self]:
        match split:
            case ["amplitude", slot, user, at] if self.objective.system.hull.least_power == 1:
                where = index_in(slot, self.low.shape[0]), index_in(user, self.low.shape[1])
                boxes = halves(self.low, self.high, where, number_in(at, "split"))
                return [evolve(self, low=low, high=high) for low, high in boxes]
            case ["antenna", slot, antenna, at]:
                return [
                    evolve(self, ranges=half) for half in self.ranges.halves(self.objective.system, slot, antenna, at)
                ]
        raise Malformed(f"its certificate has the unknown split {str(split)[:40]}.")

    def plain_bound(self, ceiling: float) -> float:
        return ceiling

    def cut_bound(self, cut: Certificate, ceiling: float) -> float:
        """At the cut's prices, a mixture of slots is worth no more than the best slot can be."""
        objective, system = self.objective, self.objective.system
        iu_count, eu_count = system.iu_count, system.eu_count
        prices, peak_snr = EnergyPrices.in_cut(cut, system, 2, averaged=True), system.snr(system.peak_gains)
        rate_prices, slopes = numbers_in(cut, "rates", iu_count), numbers_in(cut, "slopes", iu_count)
        powers = np.where(numbers_in(cut, "squared", iu_count) > 0, 2, system.hull.least_power)
        supports = self._supports(cut, slopes, powers, prices.floors + prices.sum_levels + prices.sum_squares)

        def best_slot(power: float) -> float:
            intercepts = _intercepts(rate_prices, peak_snr * power, slopes, powers) if iu_count else 0.0
            return float((intercepts * SUPPORT_SAFETY + supports).max())

        def energy_worth(demands: Demands) -> float:
            return prices.least_worth(demands, np.zeros(eu_count), np.ones(eu_count))

        at_full_power = best_slot(1.0)
        fixed_worth = energy_worth(objective.required) if objective.fixes_energy else None

        def excess(value: float) -> float:
            demands = objective.demands(value)
            worth = energy_worth(demands) if fixed_worth is None else fixed_worth
            worth += _least_worth(rate_prices, demands, system.requirements.rate_weights)
            return worth - (at_full_power if demands.power == 1 else best_slot(demands.power))

        return largest_value(objective, excess, ceiling)

    def _supports(self, cut: Certificate, slopes: Floats, powers: Indices, eu_prices: Floats) -> Floats:
        """For each slot, a bound on slope · (its IU's level) + Σ price · a². Its chord takes a share of each a²."""
        system, chords = self.objective.system, np.zeros(self.low.shape)
        chords[self.boxed] = numbers_in(cut, "chords", len(self.boxed[0]), most=1)
        eus, supports = system.iu_count + np.arange(system.eu_count), np.zeros(len(self.low))
        for k, (low, high) in enumerate(zip(self.low, self.high, strict=True)):
            on_chord, own = eu_prices * chords[k], slice(k, k + 1)
            users = np.concatenate([np.arange(system.iu_count)[own], eus, eus])
            exponents = np.concatenate([powers[own], np.repeat([2, 1], len(eus))])
            weights = np.concatenate([slopes[own], eu_prices * (1 - chords[k]), on_chord * (low + high)])
            priced = users[weights > 0], exponents[weights > 0], weights[weights > 0]
            support = system.hull.support(*priced, self.ranges.by_slot[k])
            supports[k] = support * SUPPORT_SAFETY - on_chord @ (low * high)
        return supports


def _least_worth(prices: Floats, demands: Demands, weights: Floats) -> float:
    """The least Σ price · R over the rates that meet the demands."""
    missing = max(demands.rate_sum_bps_hz - float(weights @ demands.rates_bps_hz), 0.0)
    return float(prices @ demands.rates_bps_hz) + (missing * float((prices / weights).min()) if missing else 0.0)


def _intercepts(prices: Floats, peak_snr: Floats, slopes: Floats, powers: Indices) -> Floats:
    """The largest price · log2(1 + peak_snr · a²) - slope · a^power for a from 0 to 1: at an end, or its last peak."""
    reach = np.minimum(prices / LN2, 1e50 * slopes + 1e-200) / np.maximum(slopes, 1e-250)
    noise = 1 / at_least_tiny(peak_snr)
    stationary = np.where(powers == 2, reach - noise, (reach + np.sqrt(np.maximum(reach**2 - noise, 0))) ** 2)
    squares = np.array([np.clip(stationary, 0, 1), np.ones(len(prices))])
    return np.asarray((prices * np.log1p(squares / noise) / LN2 - slopes * squares ** (powers / 2)).max(0, initial=0))


def bound(objective: Objective, scheme: Scheme, certificate: Certificate) -> float:
    region, ceiling = SlotRegion.whole(objective, scheme)
    return tree_bound(region, certificate, ceiling)
