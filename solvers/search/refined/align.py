"""Stage 2 of `Refined`: put the antennas in phase, by moving one at a time to its best place given the others.

Many restarts run side by side. For each move, one matrix product ranks a table of thousands of positions by their
first-order effect. The best of each block of the table is centred on its peak and scored by the merit itself.
Arrays are single precision, with the users first and the restarts second.
"""

import math
from collections.abc import Callable

import numpy as np

from passdsl.models.arrays import Complexes, Flags, Floats, Indices
from passdsl.solvers.search.refined import tuning
from passdsl.solvers.search.refined.candidates import Listeners, Table, grid_of, turn
from passdsl.solvers.search.refined.merit import Merit

_TINY = 1e-20  # keeps a quotient finite
_ROUNDING_M = 1e-10


def _gains(fields: Complexes) -> Floats:
    parts = np.square(fields.view(np.float32))
    return parts[..., ::2] + parts[..., 1::2]


def is_crowd(merit: Merit, slots: int) -> bool:
    """Whether there are far more users than the antennas can keep in phase."""
    return len(merit.margins.users(0)) > tuning.CROWD * slots * merit.system.antennas


class _Slot:
    """One slot's antennas in every restart."""

    def __init__(self, merit: Merit, slot: int, x: Floats, loose: Flags, rng: np.random.Generator) -> None:
        system = merit.system
        self.listeners = listeners = Listeners(system, merit.margins.users(slot))
        self._rail, self._step_m = system.rail, grid_of(system).step_m
        self._gap_m = system.rail.spacing_m - _ROUNDING_M
        self._weights = system.guide.weights.astype(np.complex64)
        self._equal_weights = self._weights[0] == self._weights[-1]
        self.x, self._rows = x.copy(), np.arange(len(x))
        self._true_terms = terms = listeners.terms(x)
        # A loose antenna counts as perfectly in phase until it is moved: with the others, or else with a random place.
        spread_m = tuning.ANCHOR_WAVELENGTHS * math.tau / system.guide.wavenumber
        anchors = x.ravel()[rng.integers(x.size, size=len(x))] + rng.normal(0, spread_m, len(x))
        aim = (terms * ~loose) @ self._weights + tuning.ANCHOR_WEIGHT * listeners.terms(anchors)
        self.terms = np.where(loose, np.abs(terms) * turn(-np.angle(aim))[..., None], terms)

    def fields(self) -> Complexes:
        if self._equal_weights:
            return (self.terms.reshape(-1, len(self._weights)) @ self._weights).reshape(self.terms.shape[:2])
        fields: Complexes = (self.terms * self._weights[self.x.argsort().argsort()]).sum(-1)
        return fields

    def share_of(self, n: int) -> Complexes:
        """What antenna n adds to the fields."""
        rank = 0 if self._equal_weights else (self.x < self.x[:, n, None]).sum(1)
        return np.asarray(self._weights[rank] * self.terms[..., n])

    def copy_restarts(self, sources: Indices) -> None:
        self.x, self._rows = self.x[sources], np.arange(len(sources))
        self.terms, self._true_terms = self.terms.take(sources, 1), self._true_terms.take(sources, 1)

    def move(self, group: Indices, table: Table, pull: Complexes, score: Callable[[Floats], Floats]) -> None:
        """Put each antenna of the group in turn on the candidate with the best score."""
        x, terms = self._candidates(group, table, pull)
        leaving, crowding = self._too_close(x, self.x.T[group, :, None]), self._crowding(x)
        weighted, firsts = terms * self._weights[0], self._rows * x.shape[1]
        for n, freed in zip(group.tolist(), leaving, strict=True):
            crowding -= freed
            if self._equal_weights:
                fields = weighted + (self.fields() - self.share_of(n))[..., None]
            else:
                fields = self._fields_by_rank(n, x, terms)
            best = np.where(crowding, -np.inf, score(_gains(fields))).argmax(1) + firsts
            self.x[:, n], self.terms[..., n] = x.take(best), terms.reshape(len(terms), -1).take(best, 1)
            crowding += self._too_close(x, self.x[:, n, None])
        self._true_terms[..., group] = self.terms[..., group]

    def _fields_by_rank(self, n: int, x: Floats, terms: Complexes) -> Complexes:
        """With antenna n at each position x, where an antenna's weight depends on how many lie before it."""
        others, weights = np.delete(self.x, n, 1), self._weights
        rows, order = self._rows[:, None], others.argsort()
        ordered = self.terms[:, rows, order + (order >= n)]
        promoted = np.cumsum(ordered * (weights[:-1] - weights[1:]), -1)  # those before it couple more
        by_rank = (ordered @ weights[1:])[..., None] + np.pad(promoted, ((0, 0), (0, 0), (1, 0)))
        ranks = (x[..., None] > others[:, None]).sum(-1)
        return np.ascontiguousarray(by_rank[:, rows, ranks] + weights[ranks] * terms)

    def _candidates(self, group: Indices, table: Table, pull: Complexes) -> tuple[Floats, Complexes]:
        """Positions (restarts, candidates) where Re Σ_u conj(pull_u) c_u is high, and their terms.

        The last ones are where the group's antennas are now.
        """
        here, own, rail = self.x[:, group], self._true_terms[..., group], self._rail
        ranking = np.concatenate([pull.real, pull.imag]).T @ table.parts
        others = np.delete(self.x, group, 1) if rail.discrete or len(group) == 1 else self.x
        first = table.x.searchsorted(others - self._gap_m, side="right")
        span = table.x.searchsorted(others + self._gap_m) - first
        taken = np.arange(span.max(initial=0))
        first += len(table.x) * self._rows[:, None]
        ranking.ravel()[(first[..., None] + taken)[taken < span[..., None]]] = -np.inf
        best = ranking.reshape(len(here), -1, table.block).argmax(-1) + np.arange(0, len(table.x), table.block)
        x, terms = np.concatenate([table.x[best], here], 1), np.concatenate([table.terms(best), own], 2)
        if not rail.discrete:  # one Newton step to the peak
            slopes, along = self.listeners.phase_slopes(x), terms * pull.conj()[..., None]
            shift = (along.imag * slopes).sum(0) / ((np.abs(along.real) * slopes * slopes).sum(0) + _TINY)
            moved = rail.nearest(x + np.minimum(np.maximum(shift, -self._step_m), self._step_m))
            x, terms = moved, terms * turn(slopes * (moved - x).astype(np.float32))
        return np.concatenate([x, here], 1), np.concatenate([terms, own], 2)

    def _too_close(self, x: Floats, antenna_m: Floats) -> Flags:
        return np.abs(x - antenna_m) < self._gap_m

    def _crowding(self, x: Floats) -> Indices:
        """How many antennas are too close to each candidate. The restarts are laid end to end, for one search."""
        gap = self._gap_m
        shift = self._rows[:, None] * (self._rail.high_m[-1] - self._rail.low_m[0] + 4 * gap)
        taken, at = (np.sort(self.x) + shift).ravel(), x + shift
        count: Indices = taken.searchsorted(at + gap) - taken.searchsorted(at - gap, side="right")
        return count


class Alignment:
    """Restarts from placements (restarts, slots, antennas), of which the `loose` antennas are yet to be placed."""

    def __init__(
        self, merit: Merit, placements: Floats, loose: Flags, prices: Floats, rng: np.random.Generator
    ) -> None:
        self._merit, self._rng, self._grid = merit, rng, grid_of(merit.system)
        self._slots = [_Slot(merit, s, placements[:, s], loose[:, s], rng) for s in range(placements.shape[1])]
        self._tallies = [merit.margins.tally(s, _gains(slot.fields())) for s, slot in enumerate(self._slots)]
        self._group = 1 if is_crowd(merit, len(self._slots)) else tuning.GROUP
        self.prices = prices.astype(np.float32)

    @property
    def placements(self) -> Floats:
        return np.sort(np.stack([slot.x for slot in self._slots], 1))

    @property
    def total(self) -> Floats:
        return np.asarray(sum(self._tallies))

    def sweep(self, stiffness: float) -> None:
        """Move every antenna once."""
        for s in self._rng.permutation(len(self._slots)).tolist():
            slot = self._slots[s]
            table, score = self._grid.table(slot.listeners, slot.x.ravel(), self._rng), self._scorer(s, stiffness)
            order = self._rng.permutation(slot.x.shape[1])
            for first in range(0, len(order), self._group):
                group = order[first : first + self._group]
                pull = self._pull_on(slot, group[0], score) if self._group == 1 else self._pull(slot, score)
                slot.move(group, table, pull, score)
            self._tallies[s] = self._merit.margins.tally(s, _gains(slot.fields()))

    def recombine(self, stiffness: float) -> None:
        """Slot by slot, each restart takes the placement of any restart that suits its other slots best."""
        for s, slot in enumerate(self._slots if len(self._slots) >= tuning.SLOTS_TO_RECOMBINE else ()):
            totals = (self.total - self._tallies[s])[..., None] + self._tallies[s][:, None]
            sources = self._merit.score(totals, self.prices[..., None], stiffness).argmax(1)
            slot.copy_restarts(sources)
            self._tallies[s] = self._tallies[s][:, sources]

    def reprice(self, stiffness: float) -> None:
        self.prices = self._merit.repriced(self.total, self.prices, stiffness)

    def _scorer(self, s: int, stiffness: float) -> Callable[[Floats], Floats]:
        """The merit, as a function of one slot's gains (users, restarts, candidates)."""
        merit, prices = self._merit, self.prices[..., None]
        if len(self._slots) == 1:
            return lambda gains: merit.score(merit.margins.tally(s, gains), prices, stiffness)
        elsewhere = (self.total - self._tallies[s])[..., None]
        return lambda gains: merit.score(elsewhere + merit.margins.tally(s, gains), prices, stiffness)

    def _pull(self, slot: _Slot, score: Callable[[Floats], Floats]) -> Complexes:
        """On any antenna: each user's phase, times what the merit loses with a random part of one antenna's term."""
        _, restarts, antennas = slot.terms.shape
        fields = slot.fields()
        sizes = np.abs(fields)
        part = np.exp(-tuning.LEAST_PROBE * self._rng.random(restarts, np.float32))
        drop = (sizes + tuning.WEAKEST_FIELD) * (part / antennas)
        return _aimed(fields / (sizes + _TINY), _losses(score, sizes**2, (sizes - drop) ** 2) / drop)

    def _pull_on(self, slot: _Slot, n: int, score: Callable[[Floats], Floats]) -> Complexes:
        """On antenna n: the other antennas' phase at each user, times what the merit loses if n opposes them there."""
        rest = slot.fields() - (own := slot.share_of(n))
        sizes, reach = np.abs(rest), np.abs(own)
        in_quadrature, swing = sizes**2 + reach**2, 2 * sizes * reach
        opposed = np.maximum(in_quadrature - swing * self._rng.random(sizes.shape[1], np.float32), 0)
        losses = _losses(score, in_quadrature + tuning.USUAL_COSINE * swing, opposed)
        # The penalty is quadratic, so the losses themselves would leave one user to decide.
        return _aimed(rest / (sizes + _TINY), np.sqrt(losses) / (reach + _TINY))


def _losses(score: Callable[[Floats], Floats], gains: Floats, lowered: Floats) -> Floats:
    """What the score loses if one user alone has its lowered gain, for each user and restart."""
    probes, users = gains[..., None].repeat(len(gains) + 1, 2), np.arange(len(gains))
    probes[users, :, users] = lowered
    scores = score(probes)
    return np.asarray(np.maximum(scores[:, -1] - scores[:, :-1].T, 0))


def _aimed(phasors: Complexes, worth: Floats) -> Complexes:
    return np.asarray((worth / (worth.sum(0) + _TINY) + tuning.LEAST_WORTH) * phasors)
