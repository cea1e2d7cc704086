"""Pieces that the cone programmes share."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from passdsl.models.arrays import Floats, Indices
from passdsl.models.proofs.precoding.reach import Reach
from passdsl.solvers.backends.conic import Programme, Term

T = TypeVar("T")

TOLERANCE = 1e-6
"""Of the solver. The weights are stored to six digits."""

# Each guide starts with so many evenly spread nodes, and with those nearest to so many users.
_SPREAD_NODES, _NEAREST_USERS = 7, 6
_MOST_NODES = 20
# A programme is solved again, up to so many times in all, while it overlooks more than this share of the norm.
_MOST_EXCHANGES, _OVERLOOKED = 3, 1e-3
# The values of z that are tried, as neighbours of each other.
KEEPS = (0.85, 0.7, 0.55, 0.4, 0.25, 0.1)


class Nodes:
    """The few nodes of each guide that a programme sees. Those that a check finds to matter are added."""

    def __init__(self, reach: Reach) -> None:
        self._chosen = np.zeros(reach.levels.shape[1:], dtype=bool)
        for chosen, levels in zip(self._chosen, np.swapaxes(reach.levels, 0, 1), strict=True):
            peaks = levels.argmax(1)
            chosen[peaks[np.argsort(-levels.max(1))[:_NEAREST_USERS]]] = True
            chosen[np.linspace(peaks.min(), peaks.max(), _SPREAD_NODES).round().astype(int)] = True

    @property
    def guides(self) -> Indices:
        """The guide of each node."""
        return np.nonzero(self._chosen)[0]

    def of(self, levels: Floats) -> Floats:
        """Shape (nodes, users), from (users, guides, all nodes)."""
        return levels[:, self._chosen].T

    def overlooked(self, values: Floats) -> bool:
        """Add the peaks of each guide's values, and say whether they were much above those seen."""
        seen, best = np.where(self._chosen, values, 0).max(1), values.max(1)
        padded = np.pad(values, ((0, 0), (1, 1)))
        peaks = (values > padded[:, :-2]) & (values >= padded[:, 2:])
        self._chosen |= peaks & (values > seen[:, None] * (1 + _OVERLOOKED / 10))
        for guide in np.flatnonzero(self._chosen.sum(1) > _MOST_NODES):
            nodes = np.flatnonzero(self._chosen[guide])
            self._chosen[guide, nodes[np.argsort(-values[guide, nodes])[_MOST_NODES:]]] = False
        return bool(best.sum() > seen.sum() * (1 + _OVERLOOKED))

    def refine(self, solve: Callable[[], tuple[T, Floats]]) -> T:
        """`solve` gives an answer, and its values at all nodes."""
        for _ in range(_MOST_EXCHANGES):
            answer, values = solve()
            if not self.overlooked(values):
                break
        return answer


def weights(programme: Programme, count: int) -> Indices:
    """New variables that are not negative."""
    variables = programme.variables(count)
    if count:
        programme.nonnegative(count, (variables, 1))
    return variables


def largest_sum(
    programme: Programme, variables: Indices, scales: Floats, count: int, shift: Floats | float = 0
) -> Term:
    """An expression that is at least the sum of the `count` largest of scale · variable + shift, and can equal it."""
    count = min(count, len(variables))
    threshold, excess = programme.variables(1), weights(programme, len(variables))
    ones = np.ones(len(variables))
    programme.nonnegative(len(ones), (excess, 1), (threshold, ones), (variables, np.diag(-scales)), constant=-shift)
    return np.append(threshold, excess), np.append(count, ones)


def above_squares(programme: Programme, vectors: list[Term], divisor: Term | None, constant: float) -> Indices:
    """A new variable for each cone, at least ‖vector‖² / (coefficient · divisor's variable + constant).

    Each term of the vectors has coefficients of shape (cones, entries, variables), or else (cones, entries) with a
    variable for each.
    """
    cones, entries = np.shape(vectors[0][1])[:2]
    above, size = programme.variables(cones), entries + 2
    sums, differences = np.zeros(size), np.zeros(size)
    sums[:2], differences[:2] = (1, 1), (1, -1)
    terms: list[Term] = [(np.repeat(above, size), np.tile(sums, cones))]
    if divisor is not None:
        terms.append((np.repeat(divisor[0], size), np.tile(differences, cones) * np.asarray(divisor[1])))
    for variables, coefficients in vectors:
        padded = np.zeros((cones, size, *np.shape(coefficients)[2:]))
        padded[:, 2:] = 2 * np.asarray(coefficients)
        if padded.ndim == 2:
            terms.append((np.pad(variables, ((0, 0), (2, 0))).ravel(), padded.ravel()))
        else:
            terms.append((variables, padded.reshape(cones * size, -1)))
    programme.second_order(cones * size, *terms, constant=np.tile(differences * constant, cones), cones=cones)
    return above


def maximise(programme: Programme, terms: list[Term]) -> Floats:
    """The variables' values at the largest sum of these terms. Whatever the solver returns is made finite."""
    variables = np.concatenate([variables for variables, _ in terms])
    gains = np.concatenate([np.broadcast_to(np.asarray(gain, float), len(variables)) for variables, gain in terms])
    distinct, place = np.unique(variables, return_inverse=True)
    values = programme.minimise(distinct, -np.bincount(place, gains), TOLERANCE).values
    return np.clip(np.nan_to_num(values), 0, 1e20)


class KeepSearch:
    """Climbs along `KEEPS` to the z with the best score, starting where it last ended."""

    def __init__(self) -> None:
        self._place = len(KEEPS) // 2 - 1
        self.given_up = False
        """Set by a caller that found z = 1 clearly better."""

    def best(self, solve: Callable[[float], tuple[float, T]]) -> tuple[float, T]:
        best = solve(KEEPS[self._place])
        for step in (1, -1):
            start = self._place
            while 0 <= self._place + step < len(KEEPS) and (tried := solve(KEEPS[self._place + step]))[0] > best[0]:
                best, self._place = tried, self._place + step
            if self._place != start:
                break
        return best
