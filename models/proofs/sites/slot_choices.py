"""TDMA: does any choice of one option for each slot meet the demands?"""

from collections.abc import Sequence

import numpy as np
from attrs import frozen

from passdsl.models.access.simplex import maximise
from passdsl.models.arrays import Floats, Indices

_ROUNDING = 1e-12
_CHUNK = 50_000  # partial choices that are weighed at once
_PROGRAMME_WORK = 100_000  # a linear programme takes about as long as weighing so many options
_CALL_WORK = 1000  # ... and so does a handful of NumPy's calls, however short the arrays


class OutOfWork(Exception):
    """The search was given up, so nothing is proved."""


@frozen(eq=False)
class Options:
    """What each of a slot's placements offers."""

    times: Floats
    """The least share of the time in which it gives the slot's user the rate demanded."""
    surpluses: Floats
    """Of shape (demands that all slots serve, options): what it yields per unit of time over the demand, less 1."""


@frozen(eq=False)
class _Cut:
    """For prices μ ≥ 0, let d_k = μ · (slot k's surpluses), and D ≥ every d_k. The demands need Σ τ_k d_k ≥ 0.

    Slot k takes at least its time t_k, and the spare time earns at most D. So they need Σ t_k (D - d_k) ≤ D.
    """

    margins: Sequence[Floats]
    """d, for each slot and option."""
    tops: Floats
    """The largest d from each slot on."""
    costs: Floats
    """The least Σ t (D - d) from each slot on, where D is that slot's entry of `tops`."""

    @classmethod
    def of(cls, slots: Sequence[Options], prices: Floats) -> "_Cut":
        margins = [prices @ slot.surpluses for slot in slots]
        tops = np.maximum.accumulate([margin.max() for margin in reversed(margins)])[::-1]
        least = [(slot.times * (tops[:, None] - m)).min(1) for slot, m in zip(slots, margins, strict=True)]
        return cls(margins, tops, np.tril(least).sum(0))


class ChoiceSearch:
    """Branch and bound over the slots. Each choice that survives all cuts is solved, and its multipliers cut further.

    A linear programme only proposes these: a choice is dropped by the inequality of `_Cut`, and by nothing else.
    """

    def __init__(self, work: float) -> None:
        self.work = work
        """What is left, over all calls."""
        self._prices: list[Floats] = []

    def find(self, slots: Sequence[Options], prices: Floats, top: float) -> Indices | None:
        """A choice that could not be ruled out. The options are tried in the order of the cut (`prices`, D = `top`)."""
        if not all(len(slot.times) for slot in slots):
            return None
        order = np.argsort([len(slot.times) for slot in slots], kind="stable")
        self._slots = [slots[k] for k in order]
        self._least_times = np.append(np.cumsum([slot.times.min() for slot in self._slots][::-1])[::-1], 0)
        self._cut_work = sum(len(slots) * len(slot.times) + _CALL_WORK for slot in slots)
        known = [prices, *(row for row in self._prices if len(row) == len(prices))]
        self.spend((len(prices) + len(known)) * self._cut_work)
        self._cuts = [_Cut.of(self._slots, row) for row in (*np.eye(len(prices)), *known)]
        leading = self._cuts[len(prices)]
        top = max(top, leading.tops[0])
        costs = [slot.times * (top - margin) for slot, margin in zip(self._slots, leading.margins, strict=True)]
        self._ranked = [np.argsort(cost, kind="stable") for cost in costs]
        self._extras = [np.sort(cost) - cost.min() for cost in costs]
        room = top - sum(cost.min() for cost in costs) + _ROUNDING * (1 + abs(top))
        choice = self._extend(np.empty((1, 0), np.intp), np.array([room]))
        return None if choice is None else choice[np.argsort(order)]

    def spend(self, work: float) -> None:
        self.work -= work
        if self.work < 0:
            raise OutOfWork

    def _extend(self, partial: Indices, rooms: Floats) -> Indices | None:
        """Search the completions of partial choices. `rooms` are what each leaves of the leading cut."""
        slot = partial.shape[1]
        counts = np.searchsorted(self._extras[slot], rooms, side="right")
        groups = np.flatnonzero(np.diff(np.cumsum(counts) // _CHUNK)) + 1
        for group in np.split(np.arange(len(partial)), groups):
            parents = np.repeat(group, counts[group])
            ranks = np.arange(len(parents)) - np.repeat(np.cumsum(counts[group]) - counts[group], counts[group])
            chosen = np.column_stack([partial[parents], self._ranked[slot][ranks]])
            alive, slacks = self._survivors(chosen, self._cuts[::-1])
            if not len(alive):
                continue
            if slot + 1 == len(self._slots):
                choice = self._settle(chosen[alive], slacks)
            else:
                alive = alive[np.argsort(-slacks, kind="stable")]
                choice = self._extend(chosen[alive], (rooms[parents] - self._extras[slot][ranks])[alive])
            if choice is not None:
                return choice
        return None

    def _survivors(self, chosen: Indices, cuts: Sequence[_Cut]) -> tuple[Indices, Floats]:
        """The rows that may have a completion that meets the demands, and the least slack of each."""
        depth = chosen.shape[1]
        self.spend(chosen.size + 5 * _CALL_WORK)
        times = np.array([slot.times[column] for slot, column in zip(self._slots, chosen.T, strict=False)])
        spare = 1 - times.sum(0) - self._least_times[depth]
        alive = np.flatnonzero(spare >= -_ROUNDING)
        columns, times, spare, slacks = chosen.T[:, alive], times[:, alive], spare[alive], spare[alive]
        for cut in cuts:
            if not len(alive):
                break
            self.spend(columns.size + _CALL_WORK)
            margins = np.array([margin[column] for margin, column in zip(cut.margins, columns, strict=False)])
            top, later = margins.max(0), 0.0
            if depth < len(self._slots):
                top = np.maximum(top, cut.tops[depth])
                later = cut.tops[depth] * self._least_times[depth] - cut.costs[depth]
            slack = (top * spare + (times * margins).sum(0) + later) / (1 + np.abs(top))
            slacks = np.minimum(slacks, slack)
            if not (keep := slack >= -_ROUNDING).all():
                alive, columns, times, spare, slacks = (
                    alive[keep],
                    columns[:, keep],
                    times[:, keep],
                    spare[keep],
                    slacks[keep],
                )
        return alive, slacks

    def _settle(self, chosen: Indices, slacks: Floats) -> Indices | None:
        while len(chosen):
            self.spend(
                _PROGRAMME_WORK + self._cut_work + 10 * self._slots[0].surpluses[:, 0].size ** 2 * len(self._slots)
            )
            best = int(slacks.argmax())
            times = np.array([slot.times[option] for slot, option in zip(self._slots, chosen[best], strict=True)])
            yields = 1 + np.column_stack(
                [s.surpluses[:, option] for s, option in zip(self._slots, chosen[best], strict=True)]
            )
            if not len(yields):
                return np.asarray(chosen[best])
            # Column k: what each demand gets if slot k takes all the spare time.
            prices = fairest((yields @ times)[:, None] + max(1 - times.sum(), 0) * yields)[0]
            cut = _Cut.of(self._slots, prices)
            alive, more = self._survivors(chosen, [cut])
            if best in alive:
                return np.asarray(chosen[best])
            self._prices.append(prices)
            self._cuts.append(cut)
            chosen, slacks = chosen[alive], np.minimum(slacks[alive], more)
        return None


def fairest(yields: Floats) -> tuple[Floats, Floats]:
    """Prices for the rows, and times for the columns, of the mixture of columns whose least row is largest."""
    rows, columns = yields.shape
    if not (served := yields.any(1)).all():
        return ~served / (~served).sum(), np.full(columns, 1 / columns)
    vertex = maximise(np.ones(rows), yields.T, np.ones(columns))
    assert vertex.solution is not None  # zero is feasible
    return vertex.solution / (vertex.solution.sum() or 1), vertex.multipliers / (vertex.multipliers.sum() or 1)


def undominated(figures: Floats, work: float) -> Indices:
    """Options (columns), among which one equals or beats any option in every figure (row).

    When the work runs out, the options that have not been compared are all kept.
    """
    merits = np.log(figures + 1e-300).sum(0)
    left, kept = np.argsort(-merits, kind="stable"), []
    figures = figures[:, left]
    while len(left) and work > 0:
        kept.append(left[0])
        work -= figures.size + 2 * _CALL_WORK
        better = (figures > figures[:, :1]).any(0)
        left, figures = left[better], np.compress(better, figures, axis=1)
    return np.concatenate([np.array(kept, np.intp), left])
