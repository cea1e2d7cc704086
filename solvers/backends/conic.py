"""Small conic programmes, solved by Clarabel."""

from typing import Any

import clarabel
import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike

from passdsl.models.arrays import Floats, Indices

Term = tuple[Indices, ArrayLike]
"""Some variables and their coefficients, one row for each row of the constraint."""


@frozen(eq=False)
class Answer:
    """Clarabel's last iterate. Callers check or certify it, so it need not be optimal."""

    values: Floats
    duals: Floats


class _Columns:
    """The attributes of a SciPy CSC matrix that Clarabel reads, from entries at distinct places.

    Importing SciPy would make Pyomo import `scipy.stats`, which takes longer than all else at start-up.
    """

    has_canonical_format = True

    def __init__(self, rows: Indices, columns: Indices, entries: Floats, shape: tuple[int, int]) -> None:
        order = np.lexsort((rows, columns))
        self.shape, self.data, self.indices = shape, entries[order].tolist(), rows[order].tolist()
        self.indptr = np.searchsorted(columns[order], np.arange(shape[1] + 1)).tolist()


class Programme:
    """Minimise a linear cost, subject to affine expressions lying in cones."""

    def __init__(self) -> None:
        self._variables = self._rows = 0
        self._entries: list[tuple[Indices, Indices, Floats]] = []
        self._constants: list[Floats] = []
        self._cones: list[Any] = []

    def variables(self, count: int) -> Indices:
        self._variables += count
        return np.arange(self._variables - count, self._variables)

    def _add(self, cone: Any, rows: int, terms: tuple[Term, ...], constant: ArrayLike) -> Indices:
        """Returns the rows, which index the duals."""
        for variables, coefficients in terms:
            matrix = np.asarray(coefficients, dtype=float)
            if matrix.ndim == 0:  # one variable for each row
                self._entries.append((self._rows + np.arange(rows), variables, np.full(rows, matrix)))
            else:
                matrix = matrix.reshape(rows, len(variables))
                row, position = np.nonzero(matrix)
                self._entries.append((self._rows + row, variables[position], matrix[row, position]))
        self._constants.append(np.zeros(rows) + np.asarray(constant, dtype=float))
        self._cones.append(cone)
        self._rows += rows
        return np.arange(self._rows - rows, self._rows)

    def zero(self, rows: int, *terms: Term, constant: ArrayLike = 0.0) -> Indices:
        return self._add(clarabel.ZeroConeT(rows), rows, terms, constant)

    def nonnegative(self, rows: int, *terms: Term, constant: ArrayLike = 0.0) -> Indices:
        return self._add(clarabel.NonnegativeConeT(rows), rows, terms, constant)

    def above_inverse_power(self, above: Indices, base: Indices, exponent: float) -> None:
        """above ≥ base^(-exponent), for one variable each."""
        self._add(clarabel.PowerConeT(1 / (1 + exponent)), 3, ((above, [1, 0, 0]), (base, [0, 1, 0])), [0, 0, 1])

    def semidefinite(self, side: int, variables: Indices, signs: Floats, rows: Indices) -> None:
        """Row `rows[i]` of a symmetric matrix's scaled upper triangle, by columns, is signs[i] · variables[i]."""
        self._entries.append((self._rows + rows, variables, signs))
        self._add(clarabel.PSDTriangleConeT(side), side * (side + 1) // 2, (), 0.0)

    def minimise(self, variables: Indices, costs: ArrayLike, tolerance: float = 1e-8) -> Answer:
        rows, columns, entries = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        matrix = _Columns(rows, columns, -entries, (self._rows, self._variables))
        cost = np.zeros(self._variables)
        cost[variables] = costs
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.max_threads = False, 1
        settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = tolerance
        no_squares = _Columns(rows[:0], columns[:0], entries[:0], (self._variables, self._variables))
        solver = clarabel.DefaultSolver(
            no_squares, cost, matrix, np.concatenate(self._constants), self._cones, settings
        )
        interrupts: list[BaseException] = []
        if self._rows > 1000:
            solver.set_termination_callback(_watcher(interrupts))
        solution = solver.solve()
        if interrupts:
            raise interrupts[0]
        values, duals = (np.nan_to_num(np.array(part), posinf=0, neginf=0) for part in (solution.x, solution.z))
        return Answer(values, duals)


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
