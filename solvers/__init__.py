"""The methods and the bounds. `solve`, `score` and `solve_model` are the public entries."""

from passdsl.solvers.custom.local_solve import solve_model
from passdsl.solvers.errors import SolverError
from passdsl.solvers.runtime.driver import solve
from passdsl.solvers.scoring.scorer import score

__all__ = ["SolverError", "score", "solve", "solve_model"]
