"""Solving Pyomo models with Ipopt, in this process or through an executable."""

import functools
import logging
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from attrs import frozen
from pyomo.contrib.solver.common.results import TerminationCondition

from passdsl.solvers.backends.casadi_plugin import CasadiIpopt
from passdsl.solvers.errors import SolverError

Stage = TypeVar("Stage")

# The models are scaled to order one. By default Ipopt would relax the spacing by 1e-8 m.
_OPTIONS = {"tol": 1e-10, "constr_viol_tol": 1e-10, "bound_relax_factor": 0.0, "max_iter": 500, "acceptable_tol": 1e-8}
# From a start that is nearly optimal, a large barrier would throw the antennas out of phase.
WARM = {"mu_init": 1e-5, "bound_push": 1e-5, "bound_frac": 1e-5, "tol": 1e-8, "max_iter": 30}
# On such small matrices, MUMPS would spend most of its time preparing.
_SMALL_MUMPS = {"mumps_permuting_scaling": 0, "mumps_scaling": 0, "mumps_pivot_order": 0, "min_refinement_steps": 0}
WARM |= _SMALL_MUMPS


@functools.lru_cache(maxsize=32)
def _built(kind: Any, *arguments: Hashable) -> tuple[Any, Any]:
    return kind(*arguments), CasadiIpopt()


@frozen
class Ipopt:
    """Ipopt from the CasADi wheel, or the given executable."""

    executable: str | None = None

    def stage(self, kind: Callable[..., Stage], *arguments: Hashable) -> tuple[Stage, Callable[..., str | None]]:
        """`kind(*arguments)`, built once in this process, and a function that solves its `model`.

        That function takes Ipopt's options and loads the answer. It returns None on convergence, and otherwise how
        Ipopt ended. It raises `SolverError` if Ipopt cannot run.
        """
        stage, in_process = _built(kind, *arguments)

        def solve(**options: Any) -> str | None:
            solver = in_process
            if self.executable is not None:
                # It may be built without MUMPS, and Pyomo would pass these options in a file named after the model,
                # whose spaces break the path.
                solver = _external(self.executable)
                options = {k: v for k, v in options.items() if k not in _SMALL_MUMPS}
            solver.config.load_solutions = solver.config.raise_exception_on_nonoptimal_result = False
            solver.config.solver_options.set_value(_OPTIONS | options)
            try:
                results = solver.solve(stage.model)
            except Exception as error:
                raise SolverError(f"Ipopt could not solve '{stage.model.local_name}': {error}") from error
            ending = results.termination_condition
            if ending == TerminationCondition.convergenceCriteriaSatisfied:
                for variable, value in results.solution_loader.get_vars().items():
                    variable.set_value(value, skip_validation=True)
                return None
            if self.executable and results.solution_loader.get_number_of_solutions() == 0 and ending.name == "error":
                raise SolverError(f"{self.executable} gave no answer for '{stage.model.local_name}'.")
            return str(ending.name)

        return stage, solve


def _external(executable: str) -> Any:
    import pyomo.environ  # noqa: F401  (registers the .nl writer, and is slow to import)
    from pyomo.contrib.solver.solvers.ipopt import Ipopt as Executable

    logging.getLogger("pyomo.contrib.solver").setLevel(logging.ERROR)
    solver = Executable(executable=executable)
    solver.config.writer_config.linear_presolve = False  # it would drop constraints that only Params make trivial
    return solver
