"""`solve_model`: Ipopt from the model's start, and from a few others if that start breaks the added constraints."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyomo.core as pyo

from passdsl.errors import InputError
from passdsl.files import PathLike
from passdsl.models.compiling.additions import Additions, evaluated
from passdsl.models.compiling.compiled import OBJECTIVE_SIZE, REACH_RAD
from passdsl.models.compiling.origin import WayBack
from passdsl.models.design import Design, Malformed
from passdsl.models.stages.pyomo_parts import read
from passdsl.results.result import Point
from passdsl.solvers.backends.casadi_plugin import CasadiIpopt
from passdsl.solvers.backends.ipopt import WARM, Ipopt
from passdsl.solvers.custom.relocation import Relocation
from passdsl.solvers.errors import SolverError
from passdsl.solvers.runtime.one_case import alone
from passdsl.solvers.runtime.workers import Workers

_OPTIONS = WARM | {"max_iter": 300, "constr_viol_tol": 1e-9, "acceptable_constr_viol_tol": 1e-8}
_OPTIONS["obj_scaling_factor"] = 1 / OBJECTIVE_SIZE
_RUNS = 6  # from one start, while some antenna ends at its reach
_IDLE = 1e-6  # of the sum of the rates


def solve_model(model: Any, *, ipopt: PathLike | None = None) -> Point:
    """Solve a model of `compile_scenario(scenario, at=point)`, with all that was added to it, and give its point.

    It is a local solve. Where the start breaks an added constraint on positions or harvested powers, antennas are first
    moved to where it holds. The model is left at the answer, and the point is that of `point_from`. `ipopt` is an
    executable to use instead of the built-in Ipopt. Raises `SolverError` if no valid design is found.
    """
    way, solver = WayBack.of(model), Workers.checked(1, None, ipopt).ipopt
    if (count := len(list(model.component_data_objects(pyo.Objective, active=True)))) != 1:
        raise InputError(f"The model has {count} active objectives. Keep one: deactivate() the others.")
    additions = way.additions()
    with alone():
        try:
            with _scaled(model, additions, way.origin.design):
                return way.point_of(_Attempts(way, additions, solver).best(), additions)
        except Malformed as error:
            raise SolverError(
                f"No design was found that meets the scenario and the added constraints: {error} "
                "The solve is local, so one may exist. Start at another point, or ease a constraint."
            ) from error


@contextmanager
def _scaled(model: Any, additions: Additions, start: Design) -> Iterator[None]:
    """Within this block, each addition is replaced by a copy of the size that Ipopt expects."""
    values, block = additions.values_at(start), pyo.Block(concrete=True)
    block.constraints, block.objectives = pyo.ConstraintList(), pyo.ObjectiveList()
    for constraint in additions.constraints:
        size = additions.size(constraint, values)
        low, high = (None if side is None else side / size for side in (constraint.lb, constraint.ub))
        body = constraint.body / size
        block.constraints.add(body == low if constraint.equality else (low, body, high))
    for objective in additions.objectives:
        factor = OBJECTIVE_SIZE / additions.size(objective, values)
        block.objectives.add(factor * objective.expr, sense=objective.sense)
    originals = (*additions.constraints, *additions.objectives)
    model.add_component("_passdsl_scaled", block)
    try:
        for item in originals:
            item.deactivate()
        yield
    finally:
        model.del_component(block)
        for item in originals:
            item.activate()


class _Attempts:
    def __init__(self, way: WayBack, additions: Additions, ipopt: Ipopt) -> None:
        self._way, self._additions, self._ipopt, self._in_process = way, additions, ipopt, CasadiIpopt()
        self._compiled, self._model = way.compiled, way.compiled.model
        self._own_variables = additions.variables()
        self._first_values = [variable.value for variable in self._own_variables]
        self._best: tuple[float, Design, list[Any]] | None = None
        self._fault = ""

    def best(self) -> Design:
        """The model is left there. Raises `Malformed` with the cause of the last failure, if nothing valid is found."""
        compiled, start = self._compiled, self._way.origin.design
        if self._additions.uses_internals:  # they would mean something else after a new start
            if ending := self._run():
                raise Malformed(f"Ipopt ended with: {ending}.")
            return compiled.design()
        try:
            if not self._additions.objectives:  # it is the search's best, and so the answer if it is allowed
                self._offer(start)
            self._climb(start)
            if self._best is None or start.min_rate <= _IDLE * start.rates_bps_hz.sum() != 0:
                self._climb(compiled.opened(start))
            for moved in Relocation(self._way, self._additions, self._ipopt).starts():
                if not self._climb(moved):
                    self._climb(compiled.opened(moved))
        finally:
            _, design, values = self._best or (0, start, self._first_values)
            compiled.start_at(design, reach_rad=np.inf)
            self._set_own_variables(values)
        if self._best is None:
            raise Malformed(self._fault)
        return design

    def _set_own_variables(self, values: list[Any]) -> None:
        for variable, value in zip(self._own_variables, values, strict=True):
            variable.set_value(value, skip_validation=True)

    def _run(self) -> str | None:
        return self._ipopt.solve(self._model, self._in_process, **_OPTIONS)

    def _climb(self, design: Design) -> bool:
        """Whether Ipopt reaches a valid design from this one."""
        compiled, reached = self._compiled, False
        self._set_own_variables(self._first_values)
        for _ in range(_RUNS):
            compiled.start_at(design)
            if ending := self._run():
                self._fault = f"Ipopt ended with: {ending}."
                break
            reached |= self._offer(design := compiled.design())
            if not compiled.moving or np.abs(read(self._model.move)).max() < 0.99 * REACH_RAD:
                break
        return reached

    def _offer(self, design: Design) -> bool:
        """Whether it is valid. It is kept if it is the best so far."""
        try:
            self._way.point_of(design, self._additions)
        except Malformed as error:
            self._fault = str(error)
            return False
        value = self._compiled.objective.value(design)
        for objective in self._additions.objectives:
            value = -int(objective.sense) * float(evaluated(objective.expr, self._additions.values_at(design)))
        if self._best is None or value > self._best[0]:
            self._best = value, design, [variable.value for variable in self._own_variables]
        return True
