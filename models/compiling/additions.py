"""The constraints and the objective that a user has added to a model, evaluated at any design."""

import operator
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core import expr

from passdsl.errors import InputError
from passdsl.models.arrays import Floats
from passdsl.models.compiling.compiled import Compiled
from passdsl.models.design import Design

MET_WITHIN = 1e-6
"""Of a constraint's size."""

_NUDGE = 1e-6
_OPERATORS: dict[type, Any] = {
    expr.ProductExpression: operator.mul,
    expr.DivisionExpression: operator.truediv,
    expr.PowExpression: operator.pow,
    expr.NegationExpression: operator.neg,
    expr.SumExpression: lambda *terms: sum(terms),
}

Values = dict[int, Any]
"""A number, or an array of them, for each entry of the named quantities, by that entry's `id`."""


class Additions:
    """Of a model whose own components have the names `built`."""

    def __init__(self, compiled: Compiled, built: frozenset[str], start: Design) -> None:
        model, self._compiled, self._built = compiled.model, compiled, built
        self._name_of = {id(entry): name for name, entry, _ in self._entries(start)}
        self._units = {id(entry): unit for _, entry, unit in self._entries(start, as_units=True)}
        self.constraints = [c for c in model.component_data_objects(pyo.Constraint, active=True) if self._is_added(c)]
        self.objectives = [o for o in model.component_data_objects(pyo.Objective, active=True) if self._is_added(o)]

    def _is_added(self, item: Any) -> bool:
        return item.parent_component().name not in self._built

    def _entries(self, design: Design, as_units: bool = False) -> Iterator[tuple[str, Any, float]]:
        """A unit is what counts as a real change in a quantity that happens to be near zero."""
        for name, values in self._compiled.quantities(design).items():
            if as_units:
                usual = 1.0 if name == "position_m" else values.max(initial=0)
                values = np.where(values > 0, values, usual) if name == "harvested_w" else np.full(len(values), usual)
            for entry, value in zip(self._compiled.model.component(name).values(), values.tolist(), strict=True):
                yield name, entry, value

    def values_at(self, design: Design) -> Values:
        return {id(entry): value for _, entry, value in self._entries(design)}

    def _leaves(self, node: Any) -> dict[int, Any]:
        """The named quantities and the other variables in an expression."""
        if type(node) in expr.native_numeric_types:
            return {}
        if id(node) in self._name_of or node.is_variable_type():
            return {id(node): node}
        arguments = node.args if node.is_expression_type() else ()
        return {key: leaf for argument in arguments for key, leaf in self._leaves(argument).items()}

    def names_in(self, item: Any) -> set[str | None]:
        """The named quantities that a constraint uses. None stands for any other variable."""
        return {self._name_of.get(key) for key in self._leaves(item.expr)}

    def variables(self) -> list[Any]:
        """Those that the user has added."""
        return [v for v in self._compiled.model.component_data_objects(pyo.Var) if self._is_added(v)]

    @property
    def uses_internals(self) -> bool:
        """Whether they use or fix the model's own variables, whose meaning depends on where it was started."""
        items, model = (*self.constraints, *self.objectives), self._compiled.model
        used = [leaf for item in items for key, leaf in self._leaves(item.expr).items() if key not in self._name_of]
        fixed = [variable for variable in model.component_data_objects(pyo.Var) if variable.fixed]
        return not all(map(self._is_added, used + fixed))

    def size(self, item: Any, values: Values) -> float:
        """How much a constraint or an objective changes if each quantity in it changes by its own size.

        Tolerances are shares of this, since 1e-8 is nothing in metres, and a tenth of a harvested power in watts.
        """
        body = item.expr if item.ctype is pyo.Objective else item.body
        leaves, here, size = self._leaves(body), evaluated(body, values), 0.0
        has_units = any(key in self._name_of for key in leaves)
        for key, leaf in leaves.items():
            value = float(evaluated(leaf, values))
            step = _NUDGE * max(abs(value), self._units.get(key, 0.0 if has_units else 1.0))
            size += abs(evaluated(body, values | {key: value + step}) - here) / _NUDGE
        limits = [] if item.ctype is pyo.Objective else [abs(side) for side in (item.lb, item.ub) if side is not None]
        return float(max([np.nan_to_num(size), *limits]) or 1.0)

    def breaches(self, design: Design) -> Iterator[tuple[Any, float]]:
        """Each constraint that a design breaks, and by how much."""
        values = self.values_at(design)
        for constraint in self.constraints:
            if (amount := float(excess(constraint, values))) > MET_WITHIN * self.size(constraint, values):
                yield constraint, amount


def excess(constraint: Any, values: Values) -> Floats:
    """How far a constraint's body is beyond its limits, in its own units; infinite where it has no value."""
    body = evaluated(constraint.body, values)
    low, high = -np.inf if constraint.lb is None else constraint.lb, np.inf if constraint.ub is None else constraint.ub
    return np.where(np.isfinite(body), np.maximum(np.maximum(low - body, body - high), 0), np.inf)


@np.errstate(all="ignore")
def evaluated(node: Any, values: Values) -> Any:
    """A Pyomo expression in NumPy, with `values` in place of the named quantities."""
    if id(node) in values:
        return np.asarray(values[id(node)])
    if type(node) in expr.native_numeric_types:
        return np.float64(node)
    if not node.is_expression_type():
        return np.float64((node.value or 0.0) if node.is_variable_type() else pyo.value(node))
    arguments = [evaluated(argument, values) for argument in node.args]
    if node.is_named_expression_type():
        return arguments[0]
    if isinstance(node, expr.UnaryFunctionExpression):
        name = node.getname()
        return getattr(np, f"arc{name[1:]}" if name.startswith(("asin", "acos", "atan")) else name)(*arguments)
    for kind, apply in _OPERATORS.items():
        if isinstance(node, kind):
            return apply(*arguments)
    raise InputError(f"An added expression uses {node.getname()}. Use arithmetic and Pyomo's own functions.")
