"""Making, setting and reading the components of a Pyomo model."""

from typing import Any

import numpy as np
import pyomo.core as pyo
from numpy.typing import ArrayLike

from passdsl.models.arrays import Floats

FLOOR_MARGIN = 1e-8
"""Ipopt meets a constraint to about 1e-10, so it is asked for this fraction more than a requirement."""


def parameter(*indices: Any) -> Any:
    return pyo.Param(*indices, mutable=True, initialize=1.0, within=pyo.Any)


def assign(component: Any, values: ArrayLike) -> None:
    """Set a Param or a Var from an array, in the order of its indices."""
    for item, value in zip(component.values(), np.ravel(values).tolist(), strict=True):
        item.set_value(value, skip_validation=True) if item.is_variable_type() else item.set_value(value)


def read(component: Any) -> Floats:
    return np.array([item.value for item in component.values()], dtype=float)
