"""The proved upper bound on TDMA's least rate. docs/bounds.md has the proof."""

import heapq
import itertools

import numpy as np
from attrs import frozen

from passdsl.models.access.base import LN2
from passdsl.models.arrays import Floats, Indices
from passdsl.models.system import System
from passdsl.solvers.backends.conic import Programme
from passdsl.solvers.bounds.guide_hull import Hull
from passdsl.solvers.bounds.one_placement import SAFETY, Bound, Relaxed, needed_levels, price_of

# The levels at which a slot's rate is replaced by tangents.
_CUTS = np.exp(-7 * np.linspace(0, 1, 48) ** 2)
_WORTH_BRANCHING = 1e-3  # of the rate
_EFFORT = 100  # the most branchings, times the number of slots and of energy users


def _rate_cuts(peak_snr: float, power: int) -> tuple[Floats, Floats]:
    """Lines a + b y that lie above log2(1 + peak_snr · y^(2 / power)) for all y from 0 to 1."""
    levels = _CUTS**power
    snr = peak_snr * _CUTS**2
    slopes = 2 / power * snr / (1 + snr) / levels / LN2
    intercepts = np.log1p(snr) / LN2 - slopes * levels
    # With power 1 the curve is convex up to an SNR of 1. A tangent beyond that is above it if it is so at y = 0.
    valid = (power == 2) | ((snr >= 1) & (intercepts >= 0))
    return intercepts[valid], slopes[valid]


@frozen(eq=False)
class _Box:
    """The designs in which energy user j's amplitude a in slot k lies from low[k, j] to high[k, j], relaxed.

    There a² ≤ (low + high) a - low · high. This stops a slot from harvesting as if it were in two places at once.
    """

    low: Floats
    high: Floats
    value: float
    start: Relaxed
    amplitudes: Floats
    excess: Floats
    """What the relaxation gains in each slot from each user harvesting more than a², as a fraction of the rate."""


class _Relaxation:
    """A mixture for each slot, whose mass is the slot's time."""

    def __init__(self, system: System, hull: Hull, floor_w: float) -> None:
        self._hull, self._slots, self._harvesters = hull, system.iu_count, system.iu_count + np.arange(system.eu_count)
        self._needs, _ = needed_levels(system, hull, floor_w, slotted=True)
        peak_snr = system.snr(hull.peak_gains)
        self._unit = float(1 / (LN2 / np.log1p(peak_snr)).sum())  # the rate with every user at its peak
        self._powers = np.where(peak_snr > 100, hull.least_power, 2)
        self._cuts = [np.array(_rate_cuts(*pair)) / self._unit for pair in zip(peak_snr, self._powers, strict=True)]

    def _levels(self, programme: Programme, mixture: Indices, users: Indices, powers: Indices | int) -> Indices:
        levels = programme.variables(len(users))
        programme.zero(len(users), self._hull.levels(mixture, users, np.full(len(users), powers)), (levels, -1))
        return levels

    def solve(self, low: Floats, high: Floats) -> _Box:
        hull, slots, harvesters, count = self._hull, self._slots, self._harvesters, len(self._harvesters)
        programme, squared, none = Programme(), np.full(count, 2), np.empty(0, np.intp)
        rate, times = programme.variables(1), programme.variables(slots)
        programme.zero(1, (times, np.ones(slots)), constant=-1)
        mixtures, own, cuts = [hull.mixture(programme, times[k : k + 1]) for k in range(slots)], [], []
        for k, (intercepts, slopes) in enumerate(self._cuts):
            own.append(self._levels(programme, mixtures[k], np.array([k]), self._powers[k]))
            terms = (times[k : k + 1], intercepts), (own[k], slopes), (rate, -np.ones(len(slopes)))
            cuts.append(programme.nonnegative(len(slopes), *terms))
        # A slot without a box harvests linearly in its mixture, so all such slots share one set of rows.
        boxes = {k: np.flatnonzero(high[k] - low[k] < 1) for k in range(slots) if (high[k] - low[k] < 1).any()}
        pooled = programme.variables(len(mixtures[0]))
        programme.zero(len(pooled), (pooled, -1), *((m, 1) for k, m in enumerate(mixtures) if k not in boxes))
        harvests, rows = {k: programme.variables(count) for k in boxes}, {}
        for k, boxed in boxes.items():
            amplitudes = self._levels(programme, mixtures[k], harvesters[boxed], 1)
            chord = (amplitudes, np.diag((low[k] + high[k])[boxed])), (times[k : k + 1], -(low[k] * high[k])[boxed])
            rows[k] = (
                programme.nonnegative(count, hull.levels(mixtures[k], harvesters, squared), (harvests[k], -1))[boxed],
                programme.nonnegative(len(boxed), *chord, (harvests[k][boxed], -1)),
            )
        supplies = hull.levels(pooled, harvesters, squared), *((harvest, 1) for harvest in harvests.values())
        floor = programme.nonnegative(count, *supplies, constant=-self._needs)
        answer = programme.minimise(rate, -1, tolerance=1e-7)

        duals = np.maximum(answer.duals, 1e-100)
        duals /= sum(duals[part].sum() for part in cuts)
        prices, best = duals[floor], -np.inf
        for k in range(slots):
            boxed, (squares, chords) = boxes.get(k, none), rows.get(k, (none, none))
            on_chord = prices[boxed] * duals[chords] / (duals[chords] + duals[squares])
            on_square = prices - np.bincount(boxed, on_chord, count)
            users = np.concatenate([[k], harvesters, harvesters[boxed]])
            powers = np.repeat([self._powers[k], 2, 1], [1, count, len(boxed)])
            intercept, slope = self._cuts[k] @ duals[cuts[k]]
            weights = np.concatenate([[slope], np.maximum(on_square, 0), on_chord * (low[k] + high[k])[boxed]])
            support = hull.support(users, powers, weights) * (1 + 1e-12)
            best = max(best, intercept + support - on_chord @ (low[k] * high[k])[boxed])

        time = np.clip(answer.values[times], 1e-9, 1)
        gains = hull.peak_gains.copy()
        gains[:slots] *= np.clip(answer.values[np.ravel(own)] / time, 1e-3, 1) ** (2 / self._powers)
        start = Relaxed(
            [answer.values[m] for m in mixtures], gains, time / time.sum(), 2 * self._unit * prices * self._needs
        )
        measures = np.array(start.mixtures) / time[:, None]
        sizes, claimed = (
            measures @ np.transpose(hull.levels(pooled, harvesters, np.full(count, power))[1]) for power in (1, 2)
        )
        for k, harvest in harvests.items():
            claimed[k] = answer.values[harvest] / time[k]
        excess = prices * time[:, None] * (claimed - sizes ** (2 / hull.least_power))
        return _Box(low, high, self._unit * float(np.clip(best - prices @ self._needs, 0, 1)), start, sizes, excess)


def slotted_rate_bound(system: System, hull: Hull, floor_w: float) -> Bound:
    """Best-first branch and bound over the boxes."""
    relaxation, shape, tick = _Relaxation(system, hull, floor_w), (system.iu_count, system.eu_count), itertools.count()
    root = relaxation.solve(np.zeros(shape), np.ones(shape))
    queue = [(-root.value, next(tick), root)]
    for _ in range(_EFFORT // root.excess.size if root.excess.size and hull.least_power == 1 else 0):
        value, _, box = queue[0]
        if not value or box.excess.sum() < _WORTH_BRANCHING:
            break
        heapq.heappop(queue)
        where = np.unravel_index(box.excess.argmax(), shape)
        margin = (box.high[where] - box.low[where]) / 20
        low, high = box.low.copy(), box.high.copy()
        low[where] = high[where] = np.clip(box.amplitudes[where], box.low[where] + margin, box.high[where] - margin)
        for half in (relaxation.solve(box.low, high), relaxation.solve(low, box.high)):
            heapq.heappush(queue, (max(value, -half.value), next(tick), half))
    value, _, box = queue[0]
    start = box.start if value else root.start
    return Bound(-value * SAFETY, (start,), price_of(system, hull, floor_w, start))
