"""The methods and the bounds. `solve` is the public entry."""

from passdsl.solvers.errors import SolverError
from passdsl.solvers.runtime.driver import solve

__all__ = ["SolverError", "solve"]
