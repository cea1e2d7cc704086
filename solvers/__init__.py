"""The methods and the bounds. `solve` and `score` are the public entries."""

from passdsl.solvers.errors import SolverError
from passdsl.solvers.runtime.driver import solve
from passdsl.solvers.scoring.scorer import score

__all__ = ["SolverError", "score", "solve"]
