"""Small linear programmes whose coefficients may differ by any factor.

Under TDMA one slot can give an EU 1e20 times its floor and the next slot nothing. A solver with absolute tolerances
fails there. This simplex method has none: an entry is zero only if it cancelled, so scaling a row or a column changes
nothing. Cancellation can still lose the digits that matter, so each answer is checked, and a faulty one is found again
in exact fractions. The answers prove nothing by themselves, and the proofs use only the multipliers.
"""

from fractions import Fraction

import numpy as np
from attrs import frozen

from passdsl.models.arrays import Floats

_CANCELLED = 1e-13  # of the terms whose difference an entry is
_ACCURACY = 1e-11  # of the terms of each condition for optimality
_LARGEST_EXACT = 1500  # entries; fractions would take seconds on a larger table
_PIVOTS_PER_LINE = 50  # Bland's rule cannot cycle in exact arithmetic; this stops it if rounding makes it


@frozen(eq=False)
class Vertex:
    solution: Floats | None
    """None if no x meets the constraints."""
    multipliers: Floats
    """y ≥ 0, one for each row. They are optimal; or, without a solution, they give yᵀA ≥ 0 and yᵀb < 0."""


def maximise(gains: Floats, rows: Floats, limits: Floats) -> Vertex:
    """max gains · x subject to rows @ x ≤ limits and x ≥ 0, for a problem that is bounded."""
    table = np.block([[rows, limits[:, None]], [-gains, 0.0]])
    vertex = _solved(table, _CANCELLED)
    if table.size > _LARGEST_EXACT or _is_right(vertex, gains, rows, limits):
        return vertex
    return _solved(np.frompyfunc(Fraction, 1, 1)(table), 0)


def _is_right(vertex: Vertex, gains: Floats, rows: Floats, limits: Floats) -> bool:
    """Whether the solution and the multipliers are both feasible, and give the same value."""
    x, y = vertex.solution, vertex.multipliers
    if x is None:
        return bool(y @ limits < 0 and (y @ rows >= -_ACCURACY * (y @ np.abs(rows))).all())
    return bool(
        (rows @ x - limits <= _ACCURACY * (np.abs(rows) @ x)).all()
        and (gains - y @ rows <= _ACCURACY * (y @ np.abs(rows))).all()
        and abs(y @ limits - gains @ x) <= _ACCURACY * (y @ np.abs(limits))
    )


def _solved(table: Floats, cancelled: float) -> Vertex:
    height, width = len(table) - 1, table.shape[1] - 1
    basic, free = np.arange(width, width + height), np.arange(width)

    def by_variable(places: np.ndarray, values: Floats) -> Floats:
        every = np.zeros(width + height)
        every[places] = np.maximum(values, 0)
        return every

    for _ in range(_PIVOTS_PER_LINE * (height + width)):
        if len(broken := np.flatnonzero(table[:-1, -1] < 0)):  # a dual step, towards a feasible vertex
            row = broken[basic[broken].argmin()]
            if not len(options := np.flatnonzero(table[row, :-1] < 0)):
                return Vertex(None, by_variable(np.append(free, basic[row]), np.append(table[row, :-1], 1))[width:])
            enters = options[free[options].argmin()]
        elif len(options := np.flatnonzero(table[-1, :-1] < 0)):  # a primal step, towards the best one
            enters = options[free[options].argmin()]
            if not len(blocking := np.flatnonzero(table[:-1, enters] > 0)):
                break
            ratios = table[blocking, -1] / table[blocking, enters]
            tightest = blocking[ratios <= ratios.min()]
            row = tightest[basic[tightest].argmin()]
        else:
            break
        table = _pivoted(table, row, enters, cancelled)
        basic[row], free[enters] = free[enters], basic[row]
    return Vertex(by_variable(basic, table[:-1, -1])[:width], by_variable(free, table[-1, :-1])[width:])


def _pivoted(table: Floats, row: np.intp, enters: np.intp, cancelled: float) -> Floats:
    pivot = table[row, enters]
    change = np.outer(table[:, enters], table[row] / pivot)
    new = table - change
    if cancelled:
        new[np.abs(new) <= cancelled * np.abs(change)] = 0
    new[row], new[:, enters] = table[row] / pivot, -table[:, enters] / pivot
    new[row, enters] = 1 / pivot
    return new
