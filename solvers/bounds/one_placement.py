"""Proved upper bounds. docs/bounds.md has the proofs.

A conic relaxation proposes weights, and the bound is then computed from those weights alone. It holds for any
weights, so it does not depend on how well the relaxation was solved.
"""

import heapq
import itertools
import math

import numpy as np
from attrs import frozen

from passdsl.models.access.base import Branch, SharedScheme
from passdsl.models.arrays import Floats, Indices
from passdsl.models.physics.harvesters import last_true
from passdsl.models.system import System
from passdsl.solvers.backends.conic import Programme
from passdsl.solvers.bounds.guide_hull import Hull

SAFETY = 1 + 1e-8
"""Covers rounding in the proofs."""


@frozen(eq=False)
class Relaxed:
    """A solution of the relaxation: where a search should start."""

    mixtures: list[Floats]
    """For each slot."""
    gains: Floats
    """Of each user, in its own slot or on average."""
    times: Floats
    prices: Floats
    """What the objective loses per e-fold of the amplitude that each energy user needs."""


@frozen(eq=False)
class Bound:
    value: float
    starts: tuple[Relaxed, ...]
    """The most promising first."""
    price: float = 0.0
    """What the relaxation's value loses per watt of floor."""


def needed_levels(system: System, hull: Hull, floor_w: float, slotted: bool) -> tuple[Floats, int]:
    """The levels that the energy users need, or need on average over the slots, and their power."""
    peaks, floor_w = hull.peak_gains[system.iu_count :], floor_w * (1 - 1e-9)  # a design may miss its floor by this
    if not slotted:
        return (system.gains_for(floor_w) / peaks) ** (hull.least_power / 2), hull.least_power
    peaks_w = peaks * system.watts_per_gain
    return np.array([c.mean_input_for(floor_w, p) / p for c, p in zip(system.curves, peaks_w, strict=True)]), 2


def price_of(system: System, hull: Hull, floor_w: float, start: Relaxed) -> float:
    """The start's prices as one slope, per watt of floor."""
    if start.prices.sum() < 1e-4 or not floor_w:  # the solver's duals are never exactly zero
        return 0.0
    slotted = len(start.mixtures) > 1
    (lower, _), (needs, power) = (needed_levels(system, hull, floor_w * step, slotted) for step in (1 - 1e-6, 1))
    return float(start.prices @ np.log(needs / lower)) / (power * 1e-6 * floor_w)


def _one_slot(hull: Hull, programme: Programme, users: Indices, power: int) -> tuple[Indices, Indices]:
    """A mixture of mass 1, and variables for the users' levels under it."""
    mass, levels = programme.variables(1), programme.variables(len(users))
    programme.zero(1, (mass, 1), constant=-1)
    mixture = hull.mixture(programme, mass)
    programme.zero(len(users), hull.levels(mixture, users, np.full(len(users), power)), (levels, -1))
    return mixture, levels


def weighted_bound(system: System, hull: Hull, rho: float) -> Bound:
    """On ρ A_I + (1 - ρ) A_E, in units of the amplitudes."""
    users, weights = np.arange(2), np.array([rho, 1 - rho]) * np.sqrt(hull.peak_gains)
    power, shares = hull.least_power, weights / weights.sum()
    here, value = np.ones(2), math.inf
    for _ in range(1 if power == 1 else 4):  # a level of power 2 enters through the tangent of its square root
        slopes = shares * here ** (1 / power - 1) / power
        programme = Programme()
        mixture, levels = _one_slot(hull, programme, users, power)
        answer = programme.minimise(levels, -slopes)
        support = hull.support(users, np.full(2, power), slopes)
        value = min(value, support + shares @ here ** (1 / power) - slopes @ here)
        here = np.clip(answer.values[levels], 1e-6, 1)
    start = Relaxed([answer.values[mixture]], hull.peak_gains * here ** (2 / power), np.ones(1), np.zeros(1))
    return Bound(min(value, 1.0) * weights.sum() * SAFETY, (start,))


def energy_bound(system: System, hull: Hull, slots: int) -> Bound:
    """On the largest floor, in watts."""
    users = system.iu_count + np.arange(system.eu_count)
    value = guess = float(system.harvested(hull.peak_gains).min())
    for _ in range(4):  # the ratios between the needs depend on the floor, unless the harvesters are alike
        needs, power = needed_levels(system, hull, guess, slots > 1)
        programme = Programme()
        mixture, levels = _one_slot(hull, programme, users, power)
        scale = programme.variables(1)
        floor = programme.nonnegative(len(users), (levels, 1), (scale, -needs))
        answer = programme.minimise(scale, -1)
        weights = np.maximum(answer.duals[floor], 1e-12)
        support = hull.support(users, np.full(len(users), power), weights)

        def possible(floor_w: float, weights: Floats = weights, support: float = support) -> bool:
            return bool(weights @ needed_levels(system, hull, floor_w, slots > 1)[0] <= support)

        value = guess = last_true(possible, value * 1e-12, value)
        later = needed_levels(system, hull, guess, slots > 1)[0]
        if np.allclose(later / later.sum(), needs / needs.sum(), rtol=1e-4):
            break
    gains = hull.peak_gains.copy()
    gains[users] *= np.clip(answer.values[levels], 1e-9, 1) ** (2 / power)
    prices = weights * needs / (weights @ needs)
    mixtures, times = hull.split(answer.values[mixture], slots)
    return Bound(value * SAFETY, (Relaxed(mixtures, gains, times, prices),))


def shared_rate_bound(system: System, hull: Hull, scheme: SharedScheme, floor_w: float) -> Bound:
    """On the least rate under one placement: best-first branch and bound over the scheme's branches."""
    peak_snr, tick = system.snr(hull.peak_gains), itertools.count()
    # Entries: minus the branch's bound, a tie-breaker, the branch, and the relaxation's solution once it is solved.
    queue: list[tuple[float, int, Branch, Relaxed | None]] = []

    def enqueue(branch: Branch, ceiling: float) -> None:
        tangent = branch.tangent(peak_snr)
        heapq.heappush(queue, (-min(ceiling, tangent.rate_at(tangent.log_score)), next(tick), branch, None))

    root = scheme.root(peak_snr)
    for branch in root.split() or [root]:
        enqueue(branch, float(scheme.best_rate(peak_snr)))
    starts: list[tuple[float, Relaxed]] = []
    solves_left = min(system.iu_count + 12, 1300 // len(hull.peak_gains))  # with many users, the bound is left looser
    while solves_left:
        value, _, branch, relaxed = queue[0]
        if relaxed is None:
            tighter, relaxed = _branch_bound(system, hull, branch, floor_w)
            heapq.heapreplace(queue, (max(value, -tighter), next(tick), branch, relaxed))
            starts.append((float(scheme.best_rate(system.snr(relaxed.gains))), relaxed))
            solves_left -= 1
        elif max(rate for rate, _ in starts) < -value * (1 - 5e-5) and (parts := branch.split()):
            heapq.heappop(queue)
            for part in parts:
                enqueue(part, -value)
        else:
            break
    starts.sort(key=lambda pair: -pair[0])
    rivals = tuple(start for rate, start in starts[:3] if rate >= 0.99 * starts[0][0])
    return Bound(-queue[0][0] * SAFETY, rivals, price_of(system, hull, floor_w, rivals[0]))


def _branch_bound(system: System, hull: Hull, branch: Branch, floor_w: float) -> tuple[float, Relaxed]:
    info, users = system.iu_count, np.arange(system.iu_count + system.eu_count)
    needs, power = needed_levels(system, hull, floor_w, slotted=False)
    peak_snr, here = system.snr(hull.peak_gains), np.ones(len(users))
    tangent, value = branch.tangent(peak_snr), math.inf
    for _ in range(4):
        exponent, shares = tangent.curvature * 2 / power, tangent.elasticities / tangent.elasticities.sum()
        costs = shares * here[:info] ** exponent
        programme = Programme()
        mixture, levels = _one_slot(hull, programme, users, power)
        inverses = programme.variables(info)
        for k in range(info):
            programme.above_inverse_power(inverses[k : k + 1], levels[k : k + 1], exponent)
        floor = programme.nonnegative(system.eu_count, (levels[info:], 1), constant=-needs)
        answer = programme.minimise(inverses, costs / exponent, tolerance=1e-7)
        here = np.clip(answer.values[levels], 1e-6, 1)
        prices = np.maximum(answer.duals[floor], 0) / (costs @ here[:info] ** -exponent)

        tangent = branch.tangent(peak_snr * here[:info] ** (2 / power))
        total = tangent.elasticities.sum()
        weights = np.concatenate([tangent.elasticities / total / here[:info], prices])
        room = max(hull.support(users, np.full(len(users), power), weights) * (1 + 1e-12) - prices @ needs, 1e-30)
        value = min(value, tangent.rate_at(min(tangent.log_score + total * 2 / power * math.log(room), 700)))
        moved = np.abs(
            tangent.elasticities / total - costs * here[:info] ** -exponent / (costs @ here[:info] ** -exponent)
        )
        if room < 1 + 1e-4 or moved.sum() < 3e-4:
            break
    rate = tangent.rate_at(tangent.log_score)
    slope = (tangent.rate_at(tangent.log_score + 2e-6 * total) - rate) / 1e-6
    return value, Relaxed(
        [answer.values[mixture]], hull.peak_gains * here ** (2 / power), np.ones(1), slope * prices * needs
    )
