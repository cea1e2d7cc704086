"""Pieces that several Pyomo models share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo
from numpy.typing import ArrayLike

from passdsl.models.access.base import Scheme, Shares
from passdsl.models.arrays import Floats


def parameter(*indices: range) -> Any:
    return pyo.Param(*indices, mutable=True, initialize=1.0, within=pyo.Any)


def assign(component: Any, values: ArrayLike) -> None:
    """Set a Param or a Var from an array, in the order of its indices."""
    for item, value in zip(component.values(), np.ravel(values).tolist(), strict=True):
        item.set_value(value, skip_validation=True) if item.is_variable_type() else item.set_value(value)


def read(component: Any) -> Floats:
    return np.array([item.value for item in component.values()], dtype=float)


def divide_resources(model: Any, scheme: Scheme, snr: Sequence[Any]) -> None:
    """Add the scheme's shares and the objective ln(least rate). Logarithms keep shares of 1e-10 well scaled."""
    users = range(len(snr))
    model.log_share = pyo.Var(scheme.resources, users)
    model.log_rate = pyo.Var()
    log_rates = scheme.share_out(model, snr, pyo)
    model.least_rate = pyo.Objective(expr=model.log_rate, sense=pyo.maximize)
    model.rates = pyo.Constraint(users, rule=lambda m, k: m.log_rate <= log_rates[k])
    model.budget = pyo.Constraint(
        scheme.resources, rule=lambda m, resource: sum(pyo.exp(m.log_share[resource, k]) for k in users) <= 1
    )


def start_from(model: Any, scheme: Scheme, shares: Shares, rate: float) -> None:
    """Start the variables of `divide_resources`, with the users in the order of decoding if there is one."""
    order = slice(None) if shares.order is None else shares.order
    divided = np.array([getattr(shares, resource)[order] for resource in scheme.resources])
    assign(model.log_share, np.log(np.maximum(divided, 1e-200)))
    assign(model.log_rate, np.log(max(rate, 1e-200)))
