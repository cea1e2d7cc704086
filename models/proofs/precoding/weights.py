"""Reading a certificate's weights, and comparing the two sides of an inequality with room for rounding."""

from typing import Any

import numpy as np

from passdsl.models.arrays import Flags, Floats
from passdsl.models.design import Malformed

# Within this range, squares and products of weights neither overflow nor vanish. A smaller weight counts as zero.
SMALLEST_WEIGHT, LARGEST_WEIGHT = 1e-30, 1e30
# More inequalities of one kind than any proposer makes, so that a damaged file cannot take hours to check.
_MOST_PARTS = 64
ROUNDING = 1e-9
"""Far more than a sum of positive terms is off by, relative to its size, and than a design may overspend."""


def exceeds(cost: Floats | float, budget: Floats | float) -> Flags:
    """cost > budget beyond rounding, where each is a sum of positive terms. A NaN exceeds nothing."""
    return np.asarray(cost > budget * (1 + ROUNDING) + 1e-100)


class Part:
    """One object of a certificate. Whatever is malformed raises `Malformed`."""

    def __init__(self, data: Any, *keys: str) -> None:
        if not isinstance(data, dict):
            raise Malformed(f"a part of its certificate is a {type(data).__name__}, and not an object.")
        if unknown := [key for key in data if key not in keys]:
            raise Malformed(f"its certificate has the key {unknown[0]!r} where only {', '.join(keys)} may be.")
        self._data = data

    def weights(self, key: str, count: int) -> Floats:
        """So many numbers, none of them negative. They are zeros if the key is missing."""
        values = self._data.get(key, [0] * count)
        if not isinstance(values, list | tuple) or len(values) != count:
            raise Malformed(f"its certificate's {key!r} should be a list of {count} number(s).")
        return np.array([self._checked(key, value) for value in values], dtype=float)

    def weight(self, key: str) -> float:
        return self._checked(key, self._data.get(key, 0))

    @staticmethod
    def _checked(key: str, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= LARGEST_WEIGHT:
            raise Malformed(f"its certificate's {key!r} has {value!r}, and not a number from 0 to {LARGEST_WEIGHT:g}.")
        return float(value) if value >= SMALLEST_WEIGHT else 0.0

    def fractions(self, key: str, count: int, least: float) -> Floats:
        """So many numbers from `least` to 1. They are ones if the key is missing."""
        values = self.weights(key, count) if key in self._data else np.ones(count)
        if ((values < least) | (values > 1)).any():
            raise Malformed(f"its certificate's {key!r} should lie from {least:g} to 1.")
        return values

    def users(self, key: str, among: int, fewest: int, most: int) -> list[int]:
        """Distinct numbers of users."""
        values = self._data.get(key)
        if (
            not isinstance(values, list | tuple)
            or not all(type(value) is int and 0 <= value < among for value in values)
            or not fewest <= len(set(values)) == len(values) <= most
        ):
            raise Malformed(f"its certificate's {key!r} should name {fewest} to {most} of {among} users, each once.")
        return list(values)

    def one(self, key: str) -> Any:
        """A part within this one, still to be read; None if it is missing."""
        return self._data.get(key)

    def each(self, key: str) -> list[Any]:
        """A list of parts within this one, still to be read."""
        parts = self._data.get(key, [])
        if not isinstance(parts, list | tuple) or len(parts) > _MOST_PARTS:
            raise Malformed(f"its certificate's {key!r} should be a list of at most {_MOST_PARTS} objects.")
        return list(parts)
