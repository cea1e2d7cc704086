"""TDMA with slots that may mix placements: a linear programme, whose columns are found as they are needed.

Its prices are the ones from which a proof on sites starts. Nothing here is a proof.
"""

import functools
import math

import numpy as np

from passdsl.models.arrays import Floats, Indices
from passdsl.models.objectives.base import Objective
from passdsl.models.proofs.certificates import largest_value
from passdsl.models.proofs.sites.angles import Score
from passdsl.models.proofs.sites.layout import SiteLayout, distinct
from passdsl.models.proofs.sites.slot_choices import fairest
from passdsl.models.proofs.sites.table import table_of
from passdsl.models.proofs.sites.time_slots import SlotDemands
from passdsl.solvers.bounds.sites import ascent

_SETTLED = 1e-9  # the prices are final when neither a placement nor the value gains more than this share
_MOST_ROUNDS = 40
_WORK = 2e8  # figures formed, over all rounds: about a second
_TABLE_NODES = 30_000  # in search of the placement that is worth most
_NEARBY_NODES = 50_000
_KEPT = 4  # new placements for each slot and round
_COLUMNS = 12  # of each slot, for each demand that all slots serve: more only slow the linear programme
_RIVAL = 0.02  # a slot's rate gets tangents at the placements that are worth at most this much less than the best
_SAME_ANCHOR = 1.1  # amplitudes within this factor share a tangent


class Mixing:
    def __init__(self, layout: SiteLayout, objective: Objective, ceiling: float, rng: np.random.Generator) -> None:
        self._layout, self._objective, self._ceiling, self._rng = layout, objective, ceiling, rng
        self._table, self._work, slots = table_of(layout), _WORK, objective.system.iu_count
        loudest = [self._loudest(user) for user in np.eye(len(layout.scales))]
        self.pools = [np.vstack([loudest[0], *loudest[slots:]]), *loudest[1:slots]]
        """For each slot, the placements that were worth most at some prices."""
        self.design = np.vstack(loudest[:slots])
        """A placement for each slot, near to the mixture."""
        self.value = ceiling
        """No mixture of the pools does better."""
        self._units = np.zeros(len(layout.scales) + 2)  # what a unit of each demand is worth

    def _loudest(self, user: Floats) -> Indices:
        if self._table:
            return np.asarray(self._table.best(lambda gains: user @ gains, -math.inf, _TABLE_NODES).placement)[None]
        nothing = np.empty((0, self._layout.antennas), np.intp)
        return ascent.climb(self._layout, Score(user, 0 * user), nothing, self._rng)[:1]

    def demands(self, value: float) -> SlotDemands:
        return SlotDemands.of(self._layout, self._objective, max(value, self._objective.least_value))

    def prices(self, demands: SlotDemands) -> Floats:
        prices = self._units * demands.amounts
        return prices / (prices.sum() or 1)

    def _worths(self, demands: SlotDemands, slot: int, placements: Indices) -> Floats:
        return demands.worth(slot, self.prices(demands), self._layout.gains(placements))

    def top(self, demands: SlotDemands) -> float:
        """The largest worth in the pools."""
        return max(float(self._worths(demands, slot, pool).max()) for slot, pool in enumerate(self.pools))

    def value_at(self, top: float) -> float:
        """The value at which the largest worth in the pools falls to `top`."""
        first = self.demands(self._ceiling)
        worth = self.top(first) * float(self._units @ first.amounts)  # in the units, and so for any value at this power

        def excess(value: float) -> float:
            demands = self.demands(value)
            asked = float(self._units @ demands.amounts)
            return top * asked - (worth if demands.power == first.power else self.top(demands) * asked)

        return largest_value(self._objective, excess, self._ceiling)

    def include(self, demands: SlotDemands, slot: int, placements: Indices) -> None:
        """Add the best few to the slot's pool, and drop its worst if it is full."""
        best = placements[np.argsort(-self._worths(demands, slot, placements), kind="stable")[:_KEPT]]
        pool = distinct(np.vstack([self.pools[slot], best]))
        ranked = np.argsort(-self._worths(demands, slot, pool), kind="stable")
        self.pools[slot] = pool[ranked[: _COLUMNS * (len(demands.shared) + 1)]]

    def settle(self, explore: bool = True) -> None:
        """Solve at the present value, add what is worth most, and move to the value that the prices allow."""
        for _ in range(_MOST_ROUNDS):
            demands, before = self.demands(self.value), self.value
            if self._work < 0 or not demands.inverses.any():
                return
            self._solve(demands)
            top = self.top(demands)
            for slot in sorted(set(demands.alike(self.prices(demands)))) if explore else ():
                self.include(demands, slot, self._best(demands, slot))
            self.value = self.value_at(1.0)
            if self.top(demands) <= top * (1 + _SETTLED) and math.isclose(self.value, before, rel_tol=_SETTLED):
                return

    def _solve(self, demands: SlotDemands) -> None:
        rows = demands.inverses > 0
        yields = np.hstack([demands.yields(k, self._layout.gains(pool))[rows] for k, pool in enumerate(self.pools)])
        self._work -= 10 * len(yields) * yields.size
        prices, times = fairest(yields)
        self._units = np.zeros(len(rows))
        self._units[rows] = prices * demands.inverses[rows]
        self.design = self._rounded(times)

    def _rounded(self, times: Floats) -> Indices:
        """Each slot takes its longest placement. A slot that has none takes one that another slot had to drop."""
        columns, slots = np.vstack(self.pools), np.repeat(np.arange(len(self.pools)), [len(p) for p in self.pools])
        chosen: dict[int, int] = {}
        dropped = []
        for column in np.argsort(-times, kind="stable")[: np.count_nonzero(times)].tolist():
            if chosen.setdefault(int(slots[column]), column) != column:
                dropped.append(column)
        chosen.update(zip([slot for slot in range(len(self.pools)) if slot not in chosen], dropped, strict=False))
        return np.array([columns[chosen[k]] if k in chosen else pool[0] for k, pool in enumerate(self.pools)])

    def _best(self, demands: SlotDemands, slot: int) -> Indices:
        layout, prices = self._layout, self.prices(demands)
        if self._table:
            self._work -= min(layout.count, _TABLE_NODES) * len(layout.scales)
            known = float(self._worths(demands, slot, self.pools[slot]).max())
            found = self._table.best(functools.partial(demands.worth, slot, prices), known, _TABLE_NODES).placement
            return self.pools[slot][:0] if found is None else found[None]
        scores = self._scores(demands, slot)
        self._work -= len(scores) * ascent.work_of(layout)
        return np.vstack([ascent.climb(layout, score, np.vstack(self.pools), self._rng) for score in scores])

    def anchors(self, demands: SlotDemands, slot: int) -> tuple[float, float]:
        """The least and the largest amplitude of the slot's user, among the placements that are worth most."""
        worths = self._worths(demands, slot, self.pools[slot])
        amplitudes = np.abs(self._layout.fields(self.pools[slot])[slot]).clip(max=1)
        rivals, best = amplitudes[worths >= worths.max() * (1 - _RIVAL)], float(amplitudes[worths.argmax()])
        low, high = float(rivals.min()), float(rivals.max())
        if high <= low * _SAME_ANCHOR:
            return best, best
        middle = math.sqrt(low * high)  # on each side of it, the placement that is worth most
        low, high = (
            float(amplitudes[side][worths[side].argmax()]) for side in (amplitudes <= middle, amplitudes > middle)
        )
        return low, high

    def _scores(self, demands: SlotDemands, slot: int) -> list[Score]:
        return [demands.majorant(slot, self.prices(demands), a) for a in sorted(set(self.anchors(demands, slot)))]

    def nearby(self, demands: SlotDemands, slot: int, threshold: float, most: int) -> Indices:
        """Placements that are worth about as much as the best, and none that are worth less than the threshold."""
        if self._table:
            worth = functools.partial(demands.worth, slot, self.prices(demands))
            found = [self._table.above(worth, threshold, _NEARBY_NODES)[0]]
        else:
            peaks = np.vstack(self.pools)
            found = [ascent.neighbours(self._layout, score, peaks, threshold) for score in self._scores(demands, slot)]
        placements = np.vstack(found)
        best = placements[np.argsort(-self._worths(demands, slot, placements), kind="stable")[:most]]
        return distinct(np.vstack([best, *self.pools]))
