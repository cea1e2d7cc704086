"""Small conic programmes, solved by Clarabel."""

from typing import Any

import clarabel
import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike

from passdsl.models.arrays import Floats, Indices

Term = tuple[Indices, ArrayLike]
"""Some variables and their coefficients, one row for each row of the constraint."""

SLOW_ABOVE_ROWS = 1000
"""A larger programme may run for seconds, so it calls back into Python at each step, where Ctrl-C can be noticed."""


@frozen(eq=False)
class Answer:
    """Clarabel's last iterate. Callers check or certify it, so it need not be optimal."""

    values: Floats
    duals: Floats
    status: str = "Unknown"
    """Clarabel's word for how it ended, such as "Solved" or "PrimalInfeasible". It is a hint, and never a proof."""


class _Columns:
    """The attributes of a SciPy CSC matrix that Clarabel reads, from entries in any order.

    Clarabel's public way is `scipy.sparse.csc_matrix`. But once SciPy is imported, Pyomo imports `scipy.stats`,
    and the two add 0.7 s to every start. tests/solvers/backends/test_conic.py holds this class to SciPy's.
    """

    has_canonical_format = True

    def __init__(self, rows: Indices, columns: Indices, entries: Floats, shape: tuple[int, int]) -> None:
        places, place_of_entry = np.unique(columns * shape[0] + rows, return_inverse=True)
        self.shape, self.indices = shape, (places % shape[0]).tolist()
        self.data = np.bincount(place_of_entry, entries).tolist()  # entries at one place add up
        self.indptr = np.searchsorted(places // shape[0], np.arange(shape[1] + 1)).tolist()


class Programme:
    """Minimise a linear cost, subject to affine expressions lying in cones.

    Each expression is Σ coefficients @ variables + constant, over its terms. A term with one variable for each row
    may give one coefficient for all, or one for each, in place of a diagonal matrix. A variable may come in several
    terms of one expression.
    """

    def __init__(self) -> None:
        self._variables = self._rows = 0
        self._entries: list[tuple[Indices, Indices, Floats]] = []
        self._constants: list[Floats] = []
        self._cones: list[Any] = []

    def variables(self, count: int) -> Indices:
        self._variables += count
        return np.arange(self._variables - count, self._variables)

    def _add(self, cones: list[Any], rows: int, terms: tuple[Term, ...], constant: ArrayLike) -> Indices:
        """Returns the rows, which index the duals."""
        for variables, coefficients in terms:
            matrix = np.asarray(coefficients, dtype=float)
            if matrix.ndim == 0:  # one variable for each row
                self._entries.append((self._rows + np.arange(rows), variables, np.full(rows, matrix)))
            elif matrix.shape == (rows,) == variables.shape:
                (row,) = np.nonzero(matrix)
                self._entries.append((self._rows + row, variables[row], matrix[row]))
            else:
                matrix = matrix.reshape(rows, len(variables))
                row, position = np.nonzero(matrix)
                self._entries.append((self._rows + row, variables[position], matrix[row, position]))
        self._constants.append(np.zeros(rows) + np.asarray(constant, dtype=float))
        self._cones += cones
        self._rows += rows
        return np.arange(self._rows - rows, self._rows)

    def zero(self, rows: int, *terms: Term, constant: ArrayLike = 0.0) -> Indices:
        return self._add([clarabel.ZeroConeT(rows)], rows, terms, constant)

    def nonnegative(self, rows: int, *terms: Term, constant: ArrayLike = 0.0) -> Indices:
        return self._add([clarabel.NonnegativeConeT(rows)], rows, terms, constant)

    def second_order(self, rows: int, *terms: Term, constant: ArrayLike = 0.0, cones: int = 1) -> Indices:
        """s[0] ≥ ‖s[1:]‖. With several `cones`, the rows are split evenly among them, in order."""
        assert rows % cones == 0
        return self._add([clarabel.SecondOrderConeT(rows // cones)] * cones, rows, terms, constant)

    def exponential(self, rows: int, *terms: Term, constant: ArrayLike = 0.0) -> Indices:
        """y exp(x / y) ≤ z, with y ≥ 0, for each three rows (x, y, z). So (t, 1, u) says that t ≤ ln u."""
        assert rows % 3 == 0
        return self._add([clarabel.ExponentialConeT()] * (rows // 3), rows, terms, constant)

    def positive_semidefinite(self, side: int, *terms: Term, constant: ArrayLike = 0.0) -> Indices:
        """The rows are a symmetric matrix's upper triangle, by columns, with √2 times each entry off the diagonal."""
        return self._add([clarabel.PSDTriangleConeT(side)], side * (side + 1) // 2, terms, constant)

    def power(self, first: Indices, second: Indices, below: Indices, exponent: float) -> None:
        """first^exponent · second^(1 - exponent) ≥ |below|, for each three variables in turn."""
        variables = np.stack(np.broadcast_arrays(first, second, below), 1).ravel()
        self._add([clarabel.PowerConeT(exponent)] * (len(variables) // 3), len(variables), ((variables, 1),), 0.0)

    def semidefinite(self, side: int, variables: Indices, signs: Floats, rows: Indices) -> None:
        """Row `rows[i]` of a symmetric matrix's scaled upper triangle, by columns, is signs[i] · variables[i]."""
        self._entries.append((self._rows + rows, variables, signs))
        self._add([clarabel.PSDTriangleConeT(side)], side * (side + 1) // 2, (), 0.0)

    def minimise(
        self, variables: Indices, costs: ArrayLike, tolerance: float = 1e-8, step: float = 0.99, hasty: bool = False
    ) -> Answer:
        """`step` is the share of the way to a cone's boundary that one iteration may go.

        `hasty` leaves out Clarabel's scaling and refinement, which take a third of its time on a small programme.
        """
        rows, columns, entries = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        matrix = _Columns(rows, columns, -entries, (self._rows, self._variables))
        cost = np.zeros(self._variables)
        cost[variables] = costs
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.max_threads, settings.max_step_fraction = False, 1, step
        if hasty:
            settings.iterative_refinement_enable = settings.equilibrate_enable = settings.presolve_enable = False
        settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = tolerance
        no_squares = _Columns(rows[:0], columns[:0], entries[:0], (self._variables, self._variables))
        solver = clarabel.DefaultSolver(
            no_squares, cost, matrix, np.concatenate(self._constants), self._cones, settings
        )
        interrupts: list[BaseException] = []
        if self._rows > SLOW_ABOVE_ROWS:
            solver.set_termination_callback(_watcher(interrupts))
        solution = solver.solve()
        if interrupts:
            raise interrupts[0]
        values, duals = (np.nan_to_num(np.array(part), posinf=0, neginf=0) for part in (solution.x, solution.z))
        return Answer(values, duals, str(solution.status))


def _watcher(interrupts: list[BaseException]) -> Any:
    """A callback in which Python can notice Ctrl-C. It is a generator, so that the signal lands inside the `try`."""

    def watch() -> Any:
        try:
            while True:
                yield False
        except KeyboardInterrupt as error:
            interrupts.append(error)
            yield True

    watching = watch()
    next(watching)
    return watching.send
