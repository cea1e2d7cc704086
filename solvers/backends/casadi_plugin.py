"""A Pyomo solver plugin, `ipopt_casadi`, that runs the Ipopt of the CasADi wheel in this process."""

import math
import operator
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import casadi
import numpy as np
from pyomo.common.collections import ComponentMap
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.contrib.solver.common.util import NoOptimalSolutionError
from pyomo.core import Constraint, Objective, expr, value
from pyomo.core.base.suffix import active_import_suffix_generator

# No banner, and no `ipopt.opt` from the working folder.
_QUIET = {"print_level": 0, "sb": "yes", "option_file_name": ""}
_FULL_LOG = 5  # Ipopt's default print level
_OPERATORS = {
    expr.ProductExpression: operator.mul,
    expr.DivisionExpression: operator.truediv,
    expr.PowExpression: operator.pow,
    expr.NegationExpression: operator.neg,
    expr.SumExpression: lambda first=0.0, *others: sum(others, first),
}
_SAME_NAMES = "log log10 exp sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh".split()  # noqa: SIM905
_FUNCTIONS = {name: name for name in _SAME_NAMES} | {"abs": "fabs"}
_ENDINGS = {
    "Solve_Succeeded": TerminationCondition.convergenceCriteriaSatisfied,
    "Solved_To_Acceptable_Level": TerminationCondition.convergenceCriteriaSatisfied,
    "Infeasible_Problem_Detected": TerminationCondition.locallyInfeasible,
    "Maximum_Iterations_Exceeded": TerminationCondition.iterationLimit,
    "Maximum_WallTime_Exceeded": TerminationCondition.maxTimeLimit,
    "Diverging_Iterates": TerminationCondition.unbounded,
}


class _Translator:
    """Pyomo expressions as CasADi ones: Vars become variables, mutable Params parameters. Shared parts stay shared."""

    def __init__(self) -> None:
        self.variables: list[tuple[Any, Any]] = []
        self.parameters: list[tuple[Any, Any]] = []
        self.named: list[tuple[Any, Any]] = []
        self._done: dict[int, tuple[Any, Any]] = {}

    def __call__(self, node: Any) -> Any:
        if type(node) in expr.native_numeric_types:
            return float(node)
        if id(node) not in self._done:
            self._done[id(node)] = node, self._translate(node)  # holding the node keeps its id unique
        return self._done[id(node)][1]

    def _translate(self, node: Any) -> Any:
        if not node.is_expression_type():
            if node.is_constant():
                return float(value(node))
            if node.is_variable_type() and not node.is_continuous():
                raise ValueError(f"Ipopt cannot handle the discrete variable {node.name}.")
            symbol = casadi.SX.sym("s")
            (self.variables if node.is_variable_type() else self.parameters).append((node, symbol))
            return symbol
        arguments = [self(argument) for argument in node.args]
        if node.is_named_expression_type():
            self.named.append((node, node.expr))
            return arguments[0]
        if isinstance(node, expr.UnaryFunctionExpression) and node.getname() in _FUNCTIONS:
            return getattr(casadi, _FUNCTIONS[node.getname()])(*arguments)
        for kind, apply in _OPERATORS.items():
            if isinstance(node, kind):
                return apply(*arguments)  # type: ignore[operator]
        raise NotImplementedError(f"ipopt_casadi cannot translate {node.getname()}.")


class _Program:
    """One translated model. It is solved again and again with the present Params, bounds and starting values."""

    def __init__(self, objective: Any, constraints: list[Any], options: dict[str, Any]) -> None:
        def stack(items: Any) -> Any:
            return casadi.SX(casadi.vertcat(*items))

        translate = _Translator()
        self.constraints, self.sense = constraints, int(objective.sense)
        sides = [constraint.to_bounded_expression() for constraint in constraints]
        cost = self.sense * translate(objective.expr)
        bodies = stack(translate(body) for _, body, _ in sides)
        lower = stack(-math.inf if side is None else translate(side) for side, _, _ in sides)
        upper = stack(math.inf if side is None else translate(side) for _, _, side in sides)
        self.variables = [variable for variable, _ in translate.variables]
        self._parameters = [parameter for parameter, _ in translate.parameters]
        self._source = self._fingerprint(objective, constraints), options, translate.named
        x, p = (stack(symbol for _, symbol in pairs) for pairs in (translate.variables, translate.parameters))
        self._sides = casadi.Function("sides", [p], [lower, upper])
        settings = {"ipopt": options, "print_time": False, "show_eval_warnings": False, "calc_lam_p": False}
        self.ipopt = casadi.nlpsol(
            "nlp", "ipopt", {"x": x, "p": p, "f": cost, "g": bodies}, settings | {"no_nlp_grad": True}
        )

    @staticmethod
    def _fingerprint(objective: Any, constraints: list[Any]) -> list[Any]:
        return [objective.sense, *(part for item in (objective, *constraints) for part in (item, item.expr))]

    def stands_for(self, objective: Any, constraints: list[Any], options: dict[str, Any]) -> bool:
        (parts, old_options, named), now = self._source, self._fingerprint(objective, constraints)
        same = len(parts) == len(now) and all(map(operator.is_, parts, now))
        return same and options == old_options and all(node.expr is body for node, body in named)

    def run(self) -> Any:
        p = casadi.DM([float(parameter.value) for parameter in self._parameters])
        lower, upper = self._sides(p)
        bounds = np.array([(v.value, v.value) if v.fixed else v.bounds for v in self.variables], dtype=float)
        low, high = np.where(np.isnan(bounds), [-math.inf, math.inf], bounds).T.tolist()
        return self.ipopt(x0=[v.value or 0.0 for v in self.variables], p=p, lbg=lower, ubg=upper, lbx=low, ubx=high)


class _Answer(SolutionLoader):  # type: ignore[misc]
    """Ipopt's last iterate, and its word for how it ended."""

    def __init__(self, model: Any, program: _Program) -> None:
        self._model, self._program, self._answer = model, program, program.run()
        self.status: str = program.ipopt.stats()["return_status"]
        self.ending = _ENDINGS.get(self.status, TerminationCondition.error)
        self.converged: bool = self.ending == TerminationCondition.convergenceCriteriaSatisfied

    @property
    def objective(self) -> float:
        return self._program.sense * float(self._answer["f"])

    def load_import_suffixes(self) -> None:
        for name, suffix in active_import_suffix_generator(self._model):
            suffix.clear()
            if name == "dual":
                suffix.update(self.get_duals())

    def get_number_of_solutions(self) -> int:
        return 1

    def get_vars(self, vars_to_load: Any = None) -> Any:
        found = ComponentMap(zip(self._program.variables, self._answer["x"].nonzeros(), strict=True))
        return found if vars_to_load is None else ComponentMap((v, found[v]) for v in vars_to_load)

    def get_duals(self, cons_to_load: Any = None) -> Any:
        duals = (-self._program.sense * self._answer["lam_g"]).nonzeros()
        found = dict(zip(self._program.constraints, duals, strict=True))
        return found if cons_to_load is None else {c: found[c] for c in cons_to_load}


@contextmanager
def _interruptible() -> Iterator[None]:
    """CasADi stops on Ctrl-C but swallows the exception. Raise it again once CasADi has returned."""
    previous = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(previous):
        yield
        return
    raised: list[BaseException] = []

    def handler(number: int, frame: Any) -> None:
        try:
            previous(number, frame)
        except BaseException as error:
            raised.append(error)
            raise

    signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        if raised:
            raise raised[0]


@SolverFactory.register("ipopt_casadi", doc="Ipopt from the CasADi wheel")
class CasadiIpopt(SolverBase):  # type: ignore[misc]
    """Keeps the last model translated, so solving it again after a change of Params costs only Ipopt's time."""

    _program: _Program | None = None

    def available(self) -> Any:
        return Availability.FullLicense if casadi.has_nlpsol("ipopt") else Availability.NotFound

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in casadi.__version__.split(".")[:2])

    def run(self, model: Any, options: dict[str, Any]) -> _Answer:
        """`solve` without Pyomo's configuration and results, for a search that solves one model many times."""
        (objective,) = model.component_data_objects(Objective, active=True)
        constraints = list(model.component_data_objects(Constraint, active=True))
        options = _QUIET | options
        with _interruptible():
            if self._program is None or not self._program.stands_for(objective, constraints, options):
                self._program = _Program(objective, constraints, options)
            return _Answer(model, self._program)

    def solve(self, model: Any, **keywords: Any) -> Any:
        config = self.config(value=keywords, preserve_implicit=True)
        options = ({"print_level": _FULL_LOG} if config.tee else {}) | config.solver_options.value()
        if config.time_limit is not None:
            options["max_wall_time"] = config.time_limit
        answer, results = self.run(model, options), Results()
        results.termination_condition, results.solution_loader = answer.ending, answer
        results.extra_info.status = answer.status
        if answer.converged:
            results.solution_status, results.incumbent_objective = SolutionStatus.optimal, answer.objective
            if config.load_solutions:
                answer.load_solution()
        elif config.raise_exception_on_nonoptimal_result:
            raise NoOptimalSolutionError()
        return results
