"""FDMA, NOMA and any other design with one placement: the table if there is one, and else caps."""

import functools
import math

import numpy as np

from passdsl.models.arrays import Floats, Indices
from passdsl.models.proofs.sites import angles, caps, one_slot
from passdsl.models.proofs.sites.table import Rising, table_of
from passdsl.solvers.bounds.sites.cap_choice import CapSearch
from passdsl.solvers.bounds.sites.proposal import Proposer, rounded

_ABOVE = 1 + 1e-9  # so that a value, once rounded, is not under the design's
_MARGIN = 1 + 1e-4  # on a depth, so that the proof also holds with another machine's rounding
_HALVINGS = 12  # of the distance from the best design to the bound, in search of a value that the caps cover


class OneSlotProposer(Proposer):
    @functools.cached_property
    def _values(self) -> Rising:
        return one_slot.values_of(self.objective, self.scheme)

    def offer(self, placements: Indices) -> None:
        found = one_slot.best_among(self.layout, self._values, placements, self.value)
        if found.placement is not None:
            self.placements, self.value = found.placement[None], found.value

    def run(self) -> None:
        if table := table_of(self.layout):
            found = one_slot.search(table, self._values, self.value)
            if found.placement is not None:
                self.offer(found.placement[None])
            self.certify(found.bound, **_value_key(self.value))
        if not self.closed and self._users_involved() <= angles.MOST_USERS:
            self._by_caps()

    def _users_involved(self) -> int:
        system, asked = self.objective.system, self.objective.demands(self.bound)
        return system.iu_count * asked.asks_rates + system.eu_count * asked.asks_energy

    def _by_caps(self) -> None:
        search = CapSearch(self.layout, self._values, self.objective.system.iu_count, self.rng)
        if self.placements is not None:
            search.offer(self.placements)
        weights = tuple(tuple(rounded(weight, 4) for weight in row) for row in search.weights().tolist())
        if search.placement is not None:
            self.offer(search.placement[None])
        if not weights:
            return
        listed = caps.listed(self.layout, weights)
        if (rivals := search.rivals(self.value)).least is not None:
            self.offer(listed.placements[rivals.may_hold(listed.placements)])
        if (value := self._least_covered(listed.weights)) is not None:
            self.certify(value, **_value_key(value), caps=[list(row) for row in weights])

    def _least_covered(self, weights: Floats) -> float | None:
        """A low value whose rivals all lie in the caps: the best design's, unless a cap had to be made smaller."""

        def depth(value: float) -> float:
            value = _value_key(value).get("value", value)
            return (
                caps.Rivals.of(self.layout, self._values, value, self.objective.system.iu_count).depth(weights)
                / _MARGIN
            )

        if (at_low := depth(self.value)) > 1:
            return self.value
        low, high = max(self.value, self.objective.least_value), self.bound
        if not (at_high := depth(high)) > 1:
            return None
        for _ in range(_HALVINGS):
            share = (1 - at_low) / (at_high - at_low) if math.isfinite(at_high) else 0.5
            middle = low + (high - low) * float(np.clip(share + 0.02, 0.1, 0.9))
            if (here := depth(middle)) > 1:
                high, at_high = middle, here
            else:
                low, at_low = middle, here
            if high - low < (high - self.value) / 20 and self.placements is not None:
                break
        return high


def _value_key(value: float) -> dict[str, float]:
    return {"value": rounded(value * _ABOVE)} if value > -math.inf else {}
