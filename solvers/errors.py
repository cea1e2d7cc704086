"""The failure of a solver."""


class SolverError(RuntimeError):
    """A solver crashed or stopped early. This says nothing about whether the problem is feasible."""
