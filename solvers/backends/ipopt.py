"""Solving Pyomo models with Ipopt, in this process or through an executable."""

import functools
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from attrs import frozen

from passdsl.solvers.backends.casadi_plugin import CasadiIpopt
from passdsl.solvers.errors import SolverError

Stage = TypeVar("Stage")

# The models are scaled to order one. By default Ipopt would relax the spacing by 1e-8 m.
_OPTIONS = {"tol": 1e-10, "constr_viol_tol": 1e-10, "bound_relax_factor": 0.0, "max_iter": 500, "acceptable_tol": 1e-8}
# From a start that is nearly optimal, a large barrier would throw the antennas out of phase.
WARM = {"mu_init": 1e-5, "bound_push": 1e-5, "bound_frac": 1e-5, "tol": 1e-8, "max_iter": 30}
# On such small matrices, MUMPS would spend most of its time preparing. An executable may be built without MUMPS.
_SMALL_MUMPS = {"mumps_permuting_scaling": 0, "mumps_scaling": 0, "mumps_pivot_order": 0, "min_refinement_steps": 0}
WARM |= _SMALL_MUMPS

MODELS_KEPT = 32
"""A case needs a few models for each scheme, and building one again takes about ten of its solves."""


@functools.lru_cache(maxsize=MODELS_KEPT)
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
        return stage, functools.partial(self.solve, stage.model, in_process)

    def solve(self, model: Any, in_process: CasadiIpopt, /, **options: Any) -> str | None:
        """That function, for any model. `in_process` keeps the model's translation from one call to the next."""
        try:
            if self.executable is None:
                return _solve_in_process(in_process, model, _OPTIONS | options)
            from passdsl.solvers.backends.executable import solve_with  # it imports all of Pyomo, which is slow

            portable = {name: value for name, value in options.items() if name not in _SMALL_MUMPS}
            return solve_with(self.executable, model, _OPTIONS | portable)
        except SolverError:
            raise
        except Exception as error:
            raise SolverError(f"Ipopt could not solve '{model.local_name}': {error}") from error


def _solve_in_process(solver: CasadiIpopt, model: Any, options: dict[str, Any]) -> str | None:
    answer = solver.run(model, options)
    if not answer.converged:
        return answer.status.replace("_", " ").lower()
    answer.load_vars()
    return None
