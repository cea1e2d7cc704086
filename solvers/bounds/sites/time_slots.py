"""TDMA: prices from slots that may mix placements, and then the choice of one placement for each slot."""

import contextlib
import math
from typing import cast

import numpy as np

from passdsl.models.access.base import OneChainScheme
from passdsl.models.arrays import Indices
from passdsl.models.proofs.sites import time_slots
from passdsl.models.proofs.sites.slot_choices import ChoiceSearch, OutOfWork
from passdsl.models.proofs.sites.table import table_of
from passdsl.models.proofs.sites.time_slots import Outcome, SlotDemands
from passdsl.solvers.bounds.sites.mixing import Mixing
from passdsl.solvers.bounds.sites.proposal import Proposer, rounded

_STEP = 1 + 2e-8  # a design must beat the best by this factor to matter
_MOST_ATTEMPTS = 12  # at a proof, each of which lists placements anew
_MOST_FAILURES = 4  # ... of those that end without a better design
_NEARBY = 3000  # placements for each slot, among which a good design is sought before any proof
_NEARBY_WORTH = 0.05  # ... and how much less than the best they may be worth
_DEEPEST = 0.1  # a search over angles does not list placements that are worth this much less than the best
_CAUTION = 0.6  # the share of the depth that a listing reached, on which the next attempt counts


class TimeSlotProposer(Proposer):
    def offer(self, placements: Indices) -> None:
        scheme, gains = cast(OneChainScheme, self.scheme), self.layout.gains(placements)
        shares = scheme.allocate(self.objective, gains)
        value = float(self.objective.values(*scheme.figures(self.objective.system, gains, shares), shares.spent))
        if value > self.value:
            self.placements, self.value = placements, value

    def run(self) -> None:
        mixing = Mixing(self.layout, self.objective, self.bound, self.rng)
        self.offer(mixing.design)
        if self.placements is not None:
            for slot, placement in enumerate(self.placements):
                mixing.pools[slot] = np.vstack([mixing.pools[slot], placement])
        mixing.settle()
        self.offer(mixing.design)
        if mixing.value > self._target:
            demands = mixing.demands(mixing.value)
            best = mixing.top(demands) * (1 - _NEARBY_WORTH)
            needed = mixing.demands(self._target)
            thresholds = np.maximum(
                needed.thresholds(mixing.top(needed)) / mixing.top(needed) * mixing.top(demands), best
            )
            self._improve(mixing, [mixing.nearby(demands, k, float(t), _NEARBY) for k, t in enumerate(thresholds)])
        self._prove(mixing)

    @property
    def _target(self) -> float:
        """The least value that would be a gain."""
        return (
            max(self.value * _STEP + 1e-100, self.objective.least_value)
            if self.placements is not None
            else self.objective.least_value
        )

    def _improve(self, mixing: Mixing, lists: list[Indices]) -> None:
        """Find the best design in the lists. After each gain, a bold target saves many small steps."""
        search, bold, ceiling = ChoiceSearch(time_slots.CHOICE_WORK / 2), False, mixing.value
        lists = [time_slots.thinned(mixing.demands(ceiling), slot, some) for slot, some in enumerate(lists)]
        with contextlib.suppress(OutOfWork):
            while (target := self._target) < ceiling:
                target, before = (target + ceiling) / 2 if bold else target, self.value
                demands = mixing.demands(target)
                choice = time_slots.choose(demands, lists, mixing.prices(demands), mixing.top(demands), search)
                if choice is not None:
                    self.offer(choice)
                if self.value == before:
                    ceiling = target
                bold = self.value > before

    def _prove(self, mixing: Mixing) -> None:
        """Try the best design's value. Where that needs too many placements, settle for a value that needs fewer."""
        needed = mixing.demands(self._target)
        top = mixing.top(needed)
        within_reach = table_of(self.layout) or needed.thresholds(top).min() > top * (1 - _DEEPEST)
        least = 0.0 if within_reach else mixing.value * _STEP
        failures = 0
        for _ in range(_MOST_ATTEMPTS):
            if failures == _MOST_FAILURES or (value := rounded(max(self._target, least))) >= self.bound:
                return
            demands, before = mixing.demands(value), self.value
            top, outcome = mixing.top(demands), self._examine(mixing, value)
            if outcome.proved or outcome.top == math.inf:
                return
            if outcome.choice is not None:
                self.offer(outcome.choice)
            for slot, placements in enumerate(outcome.lists):
                mixing.include(demands, slot, placements)
            if missed := mixing.top(demands) > top * (1 + 1e-9):
                mixing.settle(explore=False)
            if not outcome.given_up:
                self._improve(mixing, outcome.lists)
            if outcome.choice is not None and self.value > before:
                continue
            failures += 1
            if failures > 1 or not (missed or self.value > before):
                least = max(mixing.value_at(_provable_top(demands, outcome, top, failures)), value * _STEP)

    def _examine(self, mixing: Mixing, value: float) -> Outcome:
        demands = mixing.demands(value)
        prices = [rounded(price) for price in mixing.prices(demands).tolist()]
        keys: dict[str, object] = {
            "value": value,
            "prices": prices,
            "top": (top := rounded(mixing.top(demands) * (1 + 3e-9))),
        }
        anchors = [0.0] * 2 * demands.slots
        if not table_of(self.layout):
            anchors = keys["anchors"] = [
                rounded(a, 3) for k in range(demands.slots) for a in mixing.anchors(demands, k)
            ]
        outcome = time_slots.examine(self.layout, self.objective, value, tuple(prices), top, tuple(anchors))
        if outcome.proved:
            self.certify(value if value > self.objective.least_value else -math.inf, **keys)
        return outcome


def _provable_top(demands: SlotDemands, failed: Outcome, top: float, failures: int) -> float:
    """A largest worth at which a proof should succeed, after one failed at `top`."""
    if (overstated := failed.rests.max() / max(top, 1e-9)) >= 1:
        return float(overstated ** -(1.02 + (failures - 1) ** 2 / 8)) / _STEP
    depth = min(float((demands.least_times() * (top - failed.rests.clip(0))).min()), (top - 1) / 2)
    return 1 + _CAUTION * depth if depth > 0 and failures + 1 < _MOST_FAILURES else 1 / _STEP
