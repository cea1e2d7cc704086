"""The best certificate so far, and the value that it rules out."""

import math
from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

import numpy as np

from passdsl.models.arrays import Floats
from passdsl.models.objectives.base import Objective
from passdsl.models.proofs.certificates import Certificate, short
from passdsl.models.proofs.precoding.reach import Needs, Reach
from passdsl.models.proofs.precoding.schemes import Proof
from passdsl.models.proofs.precoding.weights import LARGEST_WEIGHT, SMALLEST_WEIGHT
from passdsl.models.requirements import Demands

# Values are bracketed to this share of themselves, and an improvement by less than the second is not pursued.
_RESOLUTION, _WORTH_PURSUING = 4e-6, 2e-4
# Where the bound can be exact, values are bracketed more finely, until it is this near or after so many proposals.
_EXACT_RESOLUTION, _EXACT_GAP, _EXACT_ROUNDS = 1e-7, 2e-6, 24
# A value this far under the single-user bound is as good as none.
_NEGLIGIBLE_VALUE = 1e-12
ROUNDS = 4
"""Of Dinkelbach's method, which gains digits quickly."""

P = TypeVar("P", bound=Proof)


def stored(**weights: Floats | float) -> Certificate:
    """As a part of a certificate: rounded, within the checker's range, and without those that are all zero."""

    def number(value: float) -> float:
        return short(min(value, LARGEST_WEIGHT)) if value >= SMALLEST_WEIGHT else 0

    return {
        key: [number(value) for value in np.ravel(values)] if np.ndim(values) else number(float(values))
        for key, values in weights.items()
        if (np.asarray(values) >= SMALLEST_WEIGHT).any()
    }


def without_dust(weights: Floats, scale: float) -> Floats:
    """An interior-point solver leaves about this share of `scale` on a weight that should be zero."""
    return np.where(weights > 1e-6 * scale, weights, 0)


def bracket(
    objective: Objective, rules_out: Callable[[Demands], Any], top: float, resolution: float = _RESOLUTION
) -> tuple[float, float]:
    """Close values up to `top`: one that is left open, and one that is ruled out or is `top`.

    Both are minus infinity if every value is ruled out.
    """

    def closed(value: float) -> bool:
        return bool(rules_out(objective.demands(value)))

    if top == -math.inf or closed(objective.least_value):
        return -math.inf, -math.inf
    lowest, high, step = max(objective.least_value, top * _NEGLIGIBLE_VALUE), top, resolution
    while (low := max(high * math.exp(-step), lowest)) < high and closed(low):
        high, step = low, 30 * step if step < 0.1 else 2 * step
    while high > low * (1 + 2 * resolution):
        middle = math.sqrt(low) * math.sqrt(high)
        low, high = (low, middle) if closed(middle) else (middle, high)
    return low, high


class Draft(Generic[P]):
    def __init__(self, reach: Reach, objective: Objective, read: Callable[[Reach, Any], P]) -> None:
        self.reach, self.objective, self._read = reach, objective, read
        self.certificate: Certificate = {}
        self.proof, self._ceiling = read(reach, {}), objective.single_user_bound()
        self.open_value, self.bound = bracket(objective, self.proof.rules_out, self._ceiling)

    @property
    def settled(self) -> bool:
        """Nothing is left to prove."""
        return self.bound <= 0

    @property
    def needs(self) -> Needs:
        """Those of a value just under the bound: the next to rule out."""
        return self.needs_at(self.open_value)

    def needs_at(self, value: float) -> Needs:
        return self.proof.needs(self.objective.demands(value))

    def read(self, certificate: Certificate) -> P:
        return self._read(self.reach, certificate)

    def offer(self, certificate: Certificate, *, exact: bool = False) -> bool:
        """Keep it if it proves more. Returns whether another try is worth while."""
        if self.settled:
            return False
        proof, before = self.read(certificate), self.bound
        if not proof.rules_out(self.objective.demands(self.open_value)):
            return False
        self.certificate, self.proof = certificate, proof
        self.open_value, self.bound = bracket(
            self.objective, proof.rules_out, self.open_value, _EXACT_RESOLUTION if exact else _RESOLUTION
        )
        return not self.settled and self.bound < before * (1 - _WORTH_PURSUING)

    def descend(self, propose: Callable[[Needs], Certificate], rounds: int) -> None:
        """Dinkelbach's method: the best certificate against one value gives the next, lower one."""
        for _ in range(rounds):
            if self.settled or not self.offer(propose(self.needs)):
                return

    def close_in(self, propose: Callable[[Needs], Certificate]) -> None:
        """For a proposer that rules out any value that cannot be reached.

        Where interference limits the rates, each of Dinkelbach's steps is nearly as long as the last. So the next aim
        is where a secant says that the steps end. An aim that is not ruled out limits those after it from below.
        """
        reached, aim, misses = self.objective.least_value, self.open_value, 0
        before: tuple[float, float] | None = None
        for _ in range(_EXACT_ROUNDS):
            if self.settled or self.open_value - reached < _EXACT_GAP * self.bound:
                return
            self.offer(propose(self.needs_at(aim)), exact=True)
            if self.bound > aim:
                reached, misses = aim, misses + 1
                aim += (self.open_value - aim) * (0.1 if misses == 1 else 0.5)
                continue
            step, leap, misses = aim - self.bound, 0.0, 0
            if before:
                leap = step * (before[0] - aim) / (before[1] - step) if before[1] > step else math.inf
            before, short_of = (aim, step), self.bound * (1 - _EXACT_GAP / 2)
            aim = min(max(aim - leap, reached + (self.bound - reached) / 4), short_of)

    def finished(self, lists: Iterable[list[Any]] = ()) -> Certificate:
        """The certificate and the value that it rules out. These lists in it lose what that value does not need."""
        if self.bound >= self._ceiling:
            return {}
        value = self.objective.least_value if self.bound == -math.inf else self.bound
        for parts in lists:
            for part in list(parts):
                parts.pop(place := parts.index(part))
                if not self.read(self.certificate).rules_out(self.objective.demands(value)):
                    parts.insert(place, part)
        return self.certificate | {"value": min(value, LARGEST_WEIGHT)}
