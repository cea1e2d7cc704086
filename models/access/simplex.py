"""Small linear programmes whose coefficients may differ by any factor.

Under TDMA one slot can give an EU 1e20 times its floor and the next slot nothing. A solver with absolute tolerances
fails there. This simplex method has none: an entry is zero only if it cancelled, so scaling a row or a column changes
nothing. Cancellation can still lose the digits that matter, so each answer is checked, and a faulty one is found again
in exact fractions. The answers prove nothing by themselves, and the proofs use only the multipliers.
"""

from collections.abc import Callable
from fractions import Fraction

import numpy as np
from attrs import frozen

from passdsl.models.arrays import Floats, Indices

# Of the terms whose difference an entry is. The second is for many pivots, whose rounding can pass for an entry.
_CANCELLED = 1e-13, 1e-10
_ACCURACY = 1e-11  # of the terms of each condition for optimality
_LARGEST_EXACT = 1500  # entries; fractions would take seconds on a larger table
_PIVOTS_PER_LINE = 50  # Bland's rule cannot cycle in exact arithmetic; this stops any other that does


@frozen(eq=False)
class Vertex:
    solution: Floats | None
    """None if no x meets the constraints."""
    multipliers: Floats
    """y ≥ 0, one for each row. They are optimal; or, without a solution, they give yᵀA ≥ 0 and yᵀb < 0."""


def maximise(gains: Floats, rows: Floats, limits: Floats) -> Vertex:
    """max gains · x subject to rows @ x ≤ limits and x ≥ 0, for a problem that is bounded."""
    table = np.empty((len(rows) + 2, len(gains) + 1))
    table[:-2, :-1], table[:-2, -1] = rows, limits
    table[-2:, :-1], table[-2:, -1] = (np.abs(gains) + (gains == 0), -gains), 0.0
    for cancelled in _CANCELLED:
        if _is_right(vertex := _solved(table, _longest_step, cancelled), gains, rows, limits):
            return vertex
    if table.size > _LARGEST_EXACT:
        return vertex
    return _solved(np.asarray(np.frompyfunc(Fraction, 1, 1)(table)), _blands_step, 0)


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


Step = tuple[int | None, int | None]
"""The row and the column of a pivot. A row alone cannot be met, and neither means that the vertex is the best."""


def _solved(table: Floats, step: Callable[[Floats, Indices, Indices], Step], cancelled: float) -> Vertex:
    """The table's last row holds the costs. The one above holds positive ones, which lead to a feasible vertex."""
    height, width = len(table) - 2, table.shape[1] - 1
    basic, free = np.arange(width, width + height), np.arange(width)

    def by_variable(places: Indices, values: Floats) -> Floats:
        every = np.zeros(width + height)
        every[places] = np.maximum(values, 0)
        return every

    for _ in range(_PIVOTS_PER_LINE * (height + width)):
        row, enters = step(table, basic, free)
        if row is None:
            break
        if enters is None:
            return Vertex(None, by_variable(np.append(free, basic[row]), np.append(table[row, :-1], 1))[width:])
        table = _pivoted(table, row, enters, cancelled)
        basic[row], free[enters] = free[enters], basic[row]
    return Vertex(by_variable(basic, table[:-2, -1])[:width], by_variable(free, table[-1, :-1])[width:])


def _longest_step(table: Floats, basic: Indices, free: Indices) -> Step:
    """The dual step, or else the primal one, that gains most. Few pivots lose few digits."""
    entries, values = table[:-2, :-1], table[:-2, -1]
    if len(broken := np.flatnonzero(values < 0)):
        row, enters = _farthest(-entries[broken], -values[broken], table[-2, :-1])
        return int(broken[row]), enters
    if not len(options := np.flatnonzero(table[-1, :-1] < 0)):
        return None, None
    option, blocking = _farthest(entries[:, options].T, -table[-1, options], values)
    return blocking, int(options[option])


def _farthest(uses: Floats, gains: Floats, room: Floats) -> tuple[int, int | None]:
    """The move that gains most before it has used up some room, and that room; None if it uses none."""
    with np.errstate(over="ignore"):
        lengths = np.divide(np.maximum(room, 0), uses, out=np.full(uses.shape, np.inf), where=uses > 0)
        move = int((gains * lengths.min(1, initial=np.inf)).argmax())
    tightest = np.where(lengths[move] <= lengths[move].min(initial=np.inf), uses[move], 0)  # of ties, the largest pivot
    return move, int(tightest.argmax()) if (tightest > 0).any() else None


def _blands_step(table: Floats, basic: Indices, free: Indices) -> Step:
    """Among equals, always the variable with the lowest number."""
    entries, values = table[:-2, :-1], table[:-2, -1]
    if len(broken := np.flatnonzero(values < 0)):
        row = broken[basic[broken].argmin()]
        options = np.flatnonzero(entries[row] < 0)
        return row, options[free[options].argmin()] if len(options) else None
    if not len(options := np.flatnonzero(table[-1, :-1] < 0)):
        return None, None
    enters = options[free[options].argmin()]
    if not len(blocking := np.flatnonzero(entries[:, enters] > 0)):
        return None, None
    ratios = values[blocking] / entries[blocking, enters]
    tightest = blocking[ratios <= ratios.min()]
    return tightest[basic[tightest].argmin()], enters


def _pivoted(table: Floats, row: int, enters: int, cancelled: float) -> Floats:
    pivot = table[row, enters]
    change = np.outer(table[:, enters], table[row] / pivot)
    new = table - change
    if cancelled:
        new[np.abs(new) <= cancelled * np.abs(change)] = 0
    new[row], new[:, enters] = table[row] / pivot, -table[:, enters] / pivot
    new[row, enters] = 1 / pivot
    return new
