"""What all certificates share: how they are written and read, their trees, and the step from a cut to a bound.

A certificate is JSON data from anyone. Whatever it holds, it gives a true bound or raises `Malformed`.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, Protocol, Self

import numpy as np

from passdsl.models.arrays import Floats
from passdsl.models.design import Malformed
from passdsl.models.objectives.base import Objective
from passdsl.models.roots import crossing

Certificate = dict[str, Any]

SAFETY = 1 + 1e-8
"""Each bound is raised by this, to cover rounding in its proof."""
SUPPORT_SAFETY = 1 + 1e-12
"""Likewise a support, where it is compared with what the demands need."""

_DIGITS = 6  # any weights give a proof, and rounding them to this costs about 1e-6 of the bound
_LARGEST = 1e100  # so that no product of a certificate's numbers overflows
_LEAST = 1e-100  # a smaller number is read as 0: products of it would underflow, and no margin covers that rounding


def short(number: float) -> float:
    """A number as a certificate holds it."""
    return float(f"{min(number, _LARGEST):.{_DIGITS}g}") or 0


def shortened(numbers: Floats, negligible: float = 0.0) -> list[float]:
    """Entries up to `negligible` become 0, which keeps a solver's noise out of the result."""
    return [short(number) if number > negligible else 0 for number in numbers.tolist()]


def number_in(value: Any, name: str, most: float = _LARGEST) -> float:
    if type(value) not in (int, float) or not 0 <= value <= most:
        raise Malformed(f"its certificate's {name} should be a number from 0 to {most:g}.")
    return float(value) if value >= _LEAST else 0.0


def numbers_in(cut: Certificate, key: str, count: int, most: float = _LARGEST) -> Floats:
    """The cut's list under this key. A missing list is all zeros."""
    values = cut.get(key, [0] * count)
    if not isinstance(values, list) or len(values) != count:
        raise Malformed(f"its certificate's {key} should be {count} numbers.")
    return np.array([number_in(value, key, most) for value in values])


def index_in(value: Any, count: int) -> int:
    if type(value) is not int or not 0 <= value < count:
        raise Malformed("its certificate names a user, slot or antenna that there is not.")
    return value


def largest_value(objective: Objective, excess: Callable[[float], float], ceiling: float) -> float:
    """The value above which a cut rules everything out, or `ceiling` if that is less.

    A positive `excess(t)` proves that the demands of the value t cannot be met. Minus infinity means that not even the
    requirements can.
    """
    if ceiling == -math.inf or not (at_ceiling := excess(ceiling)) > 0:
        return ceiling
    if excess(objective.least_value) > 0:
        return -math.inf
    return crossing(excess, ceiling, at_ceiling)[1]


class Region(Protocol):
    """A set of designs."""

    def plain_bound(self, ceiling: float) -> float:
        """What holds for them without any cut, given that none exceeds the ceiling."""

    def cut_bound(self, cut: Certificate, ceiling: float) -> float: ...

    def parts(self, split: list[Any]) -> Sequence[Self]:
        """Smaller regions that cover this one, whatever `split` says."""


def tree_bound(region: Region, node: Any, ceiling: float) -> float:
    """A node may have a `cut`, and a `split` with a node for each of its `parts`. The bound is the worst leaf's."""
    if not isinstance(node, dict) or not isinstance(node.get("cut", {}), dict):
        raise Malformed("its certificate has a branch or a cut that is not an object.")
    if ceiling == -math.inf:
        return ceiling
    ceiling = region.plain_bound(ceiling)
    if "cut" in node and ceiling > -math.inf:
        ceiling = region.cut_bound(node["cut"], ceiling)
    if "split" not in node:
        return ceiling
    split, nodes = node["split"], node.get("parts")
    if not (isinstance(split, list) and isinstance(nodes, list) and len(parts := region.parts(split)) == len(nodes)):
        raise Malformed("its certificate's branches do not cover their split.")
    return max(tree_bound(part, child, ceiling) for part, child in zip(parts, nodes, strict=True))


def halves(low: Floats, high: Floats, index: Any, at: float) -> list[tuple[Floats, Floats]]:
    """Two boxes that cover the one from `low` to `high`."""
    lower_high, upper_low = high.copy(), low.copy()
    lower_high[index] = upper_low[index] = min(max(at, low[index]), high[index])
    return [(low, lower_high), (upper_low, high)]
