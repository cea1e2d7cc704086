"""Names for the array types, and two operations along the axis of users."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complexfloating[Any, Any]]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]


def column(values: Floats | None, like: Floats) -> Floats:
    """One value for each user, shaped to broadcast against `like`."""
    assert values is not None
    return values.reshape(-1, *[1] * (like.ndim - 1))


def log_sum_exp(terms: Floats) -> tuple[Floats, Floats]:
    """ln Σ exp along the first axis, and each term's share of the sum."""
    top = terms.max(0)
    parts = np.exp(terms - top)
    total = parts.sum(0)
    return top + np.log(total), parts / total
