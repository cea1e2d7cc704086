"""Stage 2 of `Refined`: put the antennas in phase, by moving one at a time to its best place given the others.

Many restarts run side by side. For each move, one matrix product ranks a table of thousands of positions by their
first-order effect. The best of each block of the table is centred on its peak and scored by the merit itself.
Arrays are single precision, with the users first and the restarts second.
"""

import math
from collections.abc import Callable

import numpy as np

from passdsl.models.arrays import Complexes, Flags, Floats, Indices
from passdsl.models.physics.channel import GuideChannel
from passdsl.models.physics.rail import Rail
from passdsl.solvers.search.refined import tuning
from passdsl.solvers.search.refined.merit import Merit


def _turn(phase: Floats) -> Complexes:
    """exp(-j · phase), for single-precision phases."""
    turned = np.empty(phase.shape, np.complex64)
    turned.real, turned.imag = np.cos(phase), -np.sin(phase)
    return turned


def _terms(guide: GuideChannel, scales: Floats, x: Floats) -> Complexes:
    """c_u(x) over each user's peak amplitude."""
    size, phase = guide.polar(x)
    turns = phase / math.tau
    size = (size * scales.reshape(-1, *[1] * x.ndim)).astype(np.float32)
    return size * _turn((turns - np.rint(turns)).astype(np.float32) * np.float32(math.tau))


def _gains(fields: Complexes) -> Floats:
    return fields.real**2 + fields.imag**2


class _Table:
    """Candidate positions in blocks: half of them nearest to the antennas, half at random distances from them."""

    def __init__(self, guide: GuideChannel, scales: Floats, rail: Rail, near: Floats, rng: np.random.Generator) -> None:
        self.step = math.tau / (guide.wavenumber * (guide.n_eff + 1) * tuning.STEPS_PER_TURN)
        blocks = max(tuning.BLOCKS, rail.antennas // (1 if rail.discrete else 4))
        if rail.discrete:
            self.block = math.ceil(len(rail.low_m) / (4 * blocks))
            self.x = np.pad(rail.low_m, (0, -len(rail.low_m) % self.block), mode="edge")
        else:
            self.block, width = tuning.BLOCK, tuning.BLOCK * self.step
            farthest = max(2 * float(guide.distances(near).min(0).max()), blocks * width)
            reach = (
                np.append(width * np.arange(8 * blocks) / 24, width * (farthest / width) ** rng.random(8 * blocks))
                .reshape(2, -1)
                .T.ravel()
            )
            centres = rail.nearest(rng.choice(near, len(reach)) + reach * rng.choice([-1, 1], len(reach)))
            numbers, first = np.unique(np.floor(centres / width), return_index=True)
            chosen = np.sort(numbers[np.argsort(first)[:blocks]])
            self.x = rail.nearest(
                (chosen[:, None] * width + (np.arange(tuning.BLOCK) + rng.random()) * self.step).ravel()
            )
        self.terms = _terms(guide, scales, self.x)
        self.parts = np.concatenate([self.terms.real, self.terms.imag])
        self.starts = np.arange(0, len(self.x), self.block)


class _Slot:
    """One slot's antennas in every restart."""

    def __init__(self, merit: Merit, slot: int, x: Floats, loose: Flags, rng: np.random.Generator) -> None:
        users = merit.margins.users(slot)
        self.guide, self.rail, self.scales = (
            merit.system.guide_to(users),
            merit.system.rail,
            merit.system.peak_gains[users] ** -0.5,
        )
        self.weights = self.guide.weights.astype(np.float32)
        self.x, self.loose, self.rows = x.copy(), loose, np.arange(len(x))
        self.terms = _terms(self.guide, self.scales, x)
        # A loose antenna counts as perfectly in phase until it is moved: with the others, or else with a random place.
        anchors = rng.choice(x.ravel(), len(x)) + rng.normal(
            0, tuning.ANCHOR_WAVELENGTHS * math.tau / self.guide.wavenumber, len(x)
        )
        aim = (self.terms * ~self.loose) @ self.weights + 1e-4 * _terms(self.guide, self.scales, anchors)
        self.terms = np.where(self.loose, np.abs(self.terms) * _turn(-np.angle(aim))[..., None], self.terms)

    def fields(self) -> Complexes:
        if self.weights[0] == self.weights[-1]:
            return self.terms @ self.weights
        fields: Complexes = (self.terms * self.weights[self.x.argsort().argsort()]).sum(-1)
        return fields

    def without(self, n: int, at: Floats) -> tuple[Complexes, Floats]:
        """The others' fields, and antenna n's weight, were it at each position of `at` (restarts, candidates)."""
        if self.weights[0] == self.weights[-1]:
            return (self.terms @ self.weights - self.weights[0] * self.terms[..., n])[..., None], self.weights[:1]
        others = np.delete(self.x, n, 1)
        rows, order = np.arange(len(others))[:, None], others.argsort()
        terms = self.terms[:, rows, order + (order >= n)]
        promoted = np.cumsum(terms * (self.weights[:-1] - self.weights[1:]), -1)  # those before it couple more
        by_rank = (terms @ self.weights[1:])[..., None] + np.pad(promoted, ((0, 0), (0, 0), (1, 0)))
        ranks = (at[..., None] > others[:, None]).sum(-1)
        return by_rank[:, rows, ranks], self.weights[ranks]

    def candidates(self, group: Indices, table: _Table, pull: Complexes) -> tuple[Floats, Complexes]:
        """Positions (restarts, candidates) where Re Σ_u conj(pull_u) c_u is high, and their terms.

        The last ones are where the group's antennas are now.
        """
        here, rail = self.x[:, group], self.rail
        ranking = np.concatenate([pull.real, pull.imag]).T @ table.parts
        others = np.delete(self.x, group, 1) if rail.discrete or len(group) == 1 else self.x
        first = table.x.searchsorted(others - (rail.spacing_m - 1e-10), side="right")
        span = table.x.searchsorted(others + (rail.spacing_m - 1e-10)) - first
        taken = np.arange(span.max(initial=0))
        first += len(table.x) * self.rows[:, None]
        ranking.ravel()[(first[..., None] + taken)[taken < span[..., None]]] = -np.inf
        best = ranking.reshape(len(here), -1, table.block).argmax(-1) + table.starts
        own = _terms(self.guide, self.scales, here)
        x, terms = np.concatenate([table.x[best], here], 1), np.concatenate([table.terms.take(best, 1), own], 2)
        if not rail.discrete:  # one Newton step to the peak
            slopes, along = self.guide.phase_slopes(x).astype(np.float32), terms * pull.conj()[..., None]
            shift = (along.imag * slopes).sum(0) / ((np.abs(along.real) * slopes * slopes).sum(0) + 1e-20)
            moved = rail.nearest(x + shift.clip(-table.step, table.step))
            x, terms = moved, terms * _turn(slopes * (moved - x).astype(np.float32))
        return np.concatenate([x, here], 1), np.concatenate([terms, own], 2)

    def too_close(self, x: Floats, n: int) -> Flags:
        return np.abs(x - self.x[:, n, None]) < self.rail.spacing_m - 1e-10

    def crowding(self, x: Floats) -> Indices:
        """How many antennas are too close to each candidate. The restarts are laid end to end, for one search."""
        gap = self.rail.spacing_m - 1e-10
        shift = self.rows[:, None] * (self.rail.high_m[-1] - self.rail.low_m[0] + 4 * gap)
        taken, at = (np.sort(self.x) + shift).ravel(), x + shift
        count: Indices = taken.searchsorted(at + gap) - taken.searchsorted(at - gap, side="right")
        return count


class Alignment:
    """Restarts from placements (restarts, slots, antennas), of which the `loose` antennas are yet to be placed."""

    def __init__(
        self, merit: Merit, placements: Floats, loose: Flags, prices: Floats, rng: np.random.Generator
    ) -> None:
        self._merit, self._rng = merit, rng
        self._slots = [_Slot(merit, s, placements[:, s], loose[:, s], rng) for s in range(placements.shape[1])]
        self._tallies = [merit.margins.tally(s, _gains(slot.fields())) for s, slot in enumerate(self._slots)]
        self.prices = prices.astype(np.float32)

    @property
    def placements(self) -> Floats:
        return np.sort(np.stack([slot.x for slot in self._slots], 1))

    @property
    def total(self) -> Floats:
        return np.asarray(sum(self._tallies))

    def sweep(self, stiffness: float) -> None:
        """Move every antenna once."""
        for s in self._rng.permutation(len(self._slots)):
            slot = self._slots[s]
            table = _Table(slot.guide, slot.scales, slot.rail, slot.x.ravel(), self._rng)
            elsewhere = (self.total - self._tallies[s])[..., None]

            def score(gains: Floats, s: int = s, elsewhere: Floats = elsewhere) -> Floats:
                return self._merit.score(
                    elsewhere + self._merit.margins.tally(s, gains), self.prices[..., None], stiffness
                )

            order = self._rng.permutation(slot.rail.antennas)
            for first in range(0, len(order), tuning.GROUP):
                self._move(slot, order[first : first + tuning.GROUP], table, score)
            self._tallies[s] = self._merit.margins.tally(s, _gains(slot.fields()))

    def reprice(self, stiffness: float) -> None:
        self.prices = self._merit.repriced(self.total, self.prices, stiffness)

    def _move(self, slot: _Slot, group: Indices, table: _Table, score: Callable[[Floats], Floats]) -> None:
        users, restarts, antennas = slot.terms.shape
        fields = slot.fields()
        sizes = np.abs(fields)
        # Each user's worth is a secant of the merit, over a random part of one antenna's contribution.
        drop = (sizes + 1e-2) / antennas * np.exp(-tuning.LEAST_PROBE * self._rng.random(restarts, np.float32))
        probes = score((sizes[..., None] - drop[..., None] * np.eye(users, users + 1, dtype=np.float32)[:, None]) ** 2)
        worth = np.maximum(probes[:, -1] - probes[:, :-1].T, 0) / drop
        x, terms = slot.candidates(group, table, (worth / (worth.sum(0) + 1e-20) + 1e-3) * fields / (sizes + 1e-20))
        crowding = slot.crowding(x)
        for n in group:
            crowding -= slot.too_close(x, n)
            rest, weight = slot.without(n, x)
            best = np.where(crowding, -np.inf, score(_gains(rest + weight * terms))).argmax(1)
            slot.x[:, n], slot.terms[..., n] = x[slot.rows, best], terms[:, slot.rows, best]
            crowding += slot.too_close(x, n)
