"""TDMA on sites: a proof that no design reaches a value.

Price the demands at y ≥ 0 with Σ y = 1, and let a placement's *worth* in slot k be Σ y · yield / demand. A design that
meets the demands has Σ τ_k worth_k ≥ 1. If no worth exceeds M, then τ_k (M - worth_k) ≤ M - 1 in each slot. So M < 1
is a proof, and otherwise few placements are left for each slot, whose combinations are searched.
"""

import functools
import math

import numpy as np
from attrs import frozen

from passdsl.models.access.base import LN2
from passdsl.models.arrays import Floats, Indices
from passdsl.models.objectives.base import Objective
from passdsl.models.proofs.certificates import Certificate, number_in, numbers_in
from passdsl.models.proofs.sites import angles
from passdsl.models.proofs.sites.layout import SiteLayout
from passdsl.models.proofs.sites.slot_choices import ChoiceSearch, Options, OutOfWork, undominated
from passdsl.models.proofs.sites.table import table_of

CHOICE_WORK = 1e8
"""Options weighed in one search among the slots' combinations: about half a second."""

_LISTED_FIGURES = 4e6  # placements times users, over all slots
_ANGLES_WORK = 1e8  # over all slots
_DOMINANCE_WORK = 4e8  # over all slots
_AMPLITUDES = np.linspace(0, 1 + 1e-12, 8193)  # on which a curve is laid under a parabola
_ROUNDING = 1e-11
_TINY = 1e-150  # a smaller demand is dropped, so that nothing overflows


@frozen(eq=False)
class SlotDemands:
    """The demands of one value, in rows: each IU's rate, each EU's harvest, the sum of rates, the sum of harvests."""

    layout: SiteLayout
    objective: Objective
    amounts: Floats
    inverses: Floats
    """1 / each demand, or 0 where there is none."""
    power: float

    @classmethod
    def of(cls, layout: SiteLayout, objective: Objective, value: float) -> "SlotDemands":
        asked = objective.demands(value)
        amounts = np.concatenate([asked.rates_bps_hz, asked.energies_w, [asked.rate_sum_bps_hz, asked.energy_sum_w]])
        return cls(layout, objective, amounts, (amounts > _TINY) / np.maximum(amounts, _TINY), asked.power)

    @property
    def slots(self) -> int:
        return self.objective.system.iu_count

    @property
    def shared(self) -> Indices:
        """The rows that all slots serve."""
        return self.slots + np.flatnonzero(self.inverses[self.slots :])

    def figures(self, slot: int, gains: Floats) -> tuple[Floats, Floats]:
        """The rate of the slot's user, and each EU's harvest, while the slot lasts."""
        system = self.objective.system
        snr = gains[slot] * (self.power * system.watts_per_gain / system.noise_w[slot])
        return np.log1p(snr + 1e-100) / LN2, system.harvested(gains * self.power)

    def yields(self, slot: int, gains: Floats) -> Floats:
        """What the slot gives in each row, per unit of time, over the demand."""
        weights, (rates, harvests) = self.objective.system.requirements, self.figures(slot, gains)
        own = np.outer(np.arange(self.slots) == slot, rates)
        sums = weights.rate_weights[slot] * rates, weights.energy_weights @ harvests
        return self.inverses[:, None] * np.vstack([own, harvests, *sums])

    def options(self, slot: int, gains: Floats) -> Options:
        """Any time above 1 rules an option out, so none is counted as more than 2."""
        yields = self.yields(slot, gains)
        return Options(
            1 / np.maximum(yields[slot], 0.5) if self.inverses[slot] else yields[slot], yields[self.shared] - 1
        )

    def _unit_prices(self, slot: int, prices: Floats) -> tuple[float, Floats]:
        """What a bit/s/Hz of the slot's user is worth, and a watt of each EU."""
        weights, units = self.objective.system.requirements, prices * self.inverses
        per_watt = units[self.slots : -2] + units[-1] * weights.energy_weights
        return float(units[slot] + units[-2] * weights.rate_weights[slot]), per_watt

    def alike(self, prices: Floats) -> list[int]:
        """For each slot, the first in which every placement has the same worth. So it is where no rate has a price."""
        unpriced = [slot for slot in range(self.slots) if not self._unit_prices(slot, prices)[0]]
        return [unpriced[0] if slot in unpriced else slot for slot in range(self.slots)]

    def worth(self, slot: int, prices: Floats, gains: Floats) -> Floats:
        (per_bit, per_watt), (rates, harvests) = self._unit_prices(slot, prices), self.figures(slot, gains)
        return np.asarray(per_bit * rates + per_watt @ harvests)

    def majorant(self, slot: int, prices: Floats, anchor: float) -> angles.Score:
        """A score that is at least the worth. It is closest where the IU has amplitude `anchor`."""
        per_bit, per_watt = self._unit_prices(slot, prices)
        system, scales = self.objective.system, self.layout.scales
        rates, harvests = self.figures(slot, scales[:, None] * _AMPLITUDES**2)
        curves, linear, square = np.zeros((len(scales), len(_AMPLITUDES))), *np.zeros((2, len(scales)))
        curves[slot], curves[self.slots :] = per_bit * rates, per_watt[:, None] * harvests
        square[self.slots :] = (curves[self.slots :, 1:] / _AMPLITUDES[1:] ** 2).max(1)
        peak_snr = self.power * system.snr(scales)[slot]
        slope = per_bit / LN2 * peak_snr / (1 + peak_snr * anchor**2)
        if peak_snr * anchor**2 > 4:  # the tangent in the amplitude then lies above the whole curve
            linear[slot] = 2 * anchor * slope
        else:
            square[slot] = slope
        parabolas = np.outer(linear, _AMPLITUDES) + np.outer(square, _AMPLITUDES**2)
        return angles.Score(linear, square, float((curves[:, 1:] - parabolas[:, :-1]).max(1).sum()))

    def least_times(self) -> Floats:
        """What each slot takes at least, for its user's own rate."""
        peaks = self.layout.scales[:, None] * (1 + _ROUNDING)
        return np.asarray(
            self.amounts[: self.slots] / np.concatenate([self.figures(k, peaks)[0] for k in range(self.slots)])
        )

    def thresholds(self, top: float) -> Floats:
        """If no worth exceeds `top`, no slot of a design that meets the demands is worth less than this."""
        if top <= 1 - _ROUNDING:
            return np.full(self.slots, 1 - _ROUNDING)
        return np.asarray(top - (top - 1 + _ROUNDING) / self.least_times().clip(_TINY, 1))


@frozen(eq=False)
class Outcome:
    proved: bool
    """No design meets the demands."""
    top: float
    """No worth exceeds this."""
    lists: list[Indices]
    """For each slot, the placements that were searched."""
    rests: Floats
    """For each slot, no placement outside its list is worth more."""
    choice: Indices | None = None
    """A placement for each slot that could not be ruled out."""
    given_up: bool = False
    """The lists have too many combinations."""


def bound(layout: SiteLayout, objective: Objective, certificate: Certificate) -> float:
    """The certificate's `value` if no design reaches it, and else infinity."""
    system, value = objective.system, max(number_in(certificate.get("value"), "value"), objective.least_value)
    prices = numbers_in(certificate, "prices", system.iu_count + system.eu_count + 2)
    anchors = numbers_in(certificate, "anchors", 2 * system.iu_count, most=1)
    top = number_in(certificate.get("top", 0), "top")
    if not examine(layout, objective, value, tuple(prices), top, tuple(anchors)).proved:
        return math.inf
    return value if value > objective.least_value else -math.inf


@functools.lru_cache(maxsize=4)
def examine(
    layout: SiteLayout,
    objective: Objective,
    value: float,
    prices: tuple[float, ...],
    top: float,
    anchors: tuple[float, ...],
) -> Outcome:
    """Try to prove that no design reaches the value. `top` is a guess at M, which is checked."""
    demands = SlotDemands.of(layout, objective, value)
    shares = np.array(prices) * (demands.inverses > 0)
    if not shares.sum() > 0:
        return Outcome(False, math.inf, [], np.empty(0))
    shares /= shares.sum()
    listings: dict[tuple[int, float], tuple[Indices, float, float]] = {}
    keys = list(zip(demands.alike(shares), (demands.thresholds(top) - 10 * _ROUNDING).tolist(), strict=True))
    for slot, threshold in dict.fromkeys(keys):
        own_anchors = np.unique(anchors[2 * slot : 2 * slot + 2])
        placements, rest = _worth_more(demands, slot, shares, own_anchors, threshold)
        worths = demands.worth(slot, shares, layout.gains(placements))
        listings[slot, threshold] = placements[worths > rest], rest, float(worths.max(initial=rest))
    lists, rests = [listings[key][0] for key in keys], np.array([listings[key][1] for key in keys])
    if (found := max(listings[key][2] for key in keys)) < 1 - _ROUNDING:
        return Outcome(True, found, lists, rests)
    if not ((rests < demands.thresholds(max(found, 1.0))) | (rests < 0)).all():
        return Outcome(False, found, lists, rests)
    lists = [thinned(demands, slot, placements) for slot, placements in enumerate(lists)]
    try:
        choice = choose(demands, lists, shares, found, ChoiceSearch(CHOICE_WORK))
    except OutOfWork:
        return Outcome(False, found, lists, rests, given_up=True)
    return Outcome(choice is None, found, lists, rests, choice)


def choose(
    demands: SlotDemands, lists: list[Indices], prices: Floats, top: float, search: ChoiceSearch
) -> Indices | None:
    """A placement from each list that may meet the demands; None if it is proved that none do."""
    options = [demands.options(slot, demands.layout.gains(placements)) for slot, placements in enumerate(lists)]
    shared = prices[demands.shared]
    choice = search.find(options, shared, top - shared.sum())
    return None if choice is None else np.array([placements[i] for placements, i in zip(lists, choice, strict=True)])


def thinned(demands: SlotDemands, slot: int, placements: Indices) -> Indices:
    """Without placements that another of them equals or beats in every row."""
    yields = demands.yields(slot, demands.layout.gains(placements))
    return placements[undominated(yields[yields.any(1)], _DOMINANCE_WORK / demands.slots)]


def _worth_more(
    demands: SlotDemands, slot: int, prices: Floats, anchors: Floats, threshold: float
) -> tuple[Indices, float]:
    """Some placements, and a worth that no other exceeds: the threshold, if they are few enough."""
    layout = demands.layout
    if table := table_of(layout):
        most = int(_LISTED_FIGURES / len(layout.scales) / demands.slots)
        return table.above(functools.partial(demands.worth, slot, prices), threshold, most)
    majorants = [demands.majorant(slot, prices, anchor) for anchor in anchors]
    listing = angles.above(layout, majorants, max(threshold, 0), _ANGLES_WORK / demands.slots)
    return listing.placements, listing.rest
