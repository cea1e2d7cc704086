"""A table of placements, and which of its rows belong to which point."""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from attrs import evolve, frozen

from passdsl.dsl.case_labels import swept_field
from passdsl.dsl.cases import count_cases, count_points, targets
from passdsl.dsl.declarations.baseline_systems import PINCHING
from passdsl.dsl.plain_data import to_data
from passdsl.dsl.scenario import Scenario
from passdsl.dsl.tables.numerals import METRES, PLAIN, WATTS, CellUnit, Units
from passdsl.dsl.tables.table import BadCell, Column, Table
from passdsl.errors import InputError, Problem
from passdsl.solvers.scoring.mat_designs import is_mat_file, mat_sheet
from passdsl.solvers.scoring.placements import Fault, Placement, illegal
from passdsl.solvers.scoring.requests import Request

MOST_ROWS = 10_000_000
SAME_VALUE = 1e-4
"""A floor or a swept value is recognised to this relative precision, since MATLAB's `csvwrite` keeps five digits."""

_COUNTS: Units = dict.fromkeys(("", "index", "id", "number", "no"), CellUnit())
_HERTZ: Units = {"": CellUnit(), "hz": CellUnit(), "mhz": CellUnit(6), "ghz": CellUnit(9)}
_UNITS_BY_ENDING: dict[str, Units] = {"_w": {**WATTS, **PLAIN}, "_m": METRES, "_hz": _HERTZ}
_WITHIN_A_PLACEMENT = ("slot", "guide", "antenna")
_TARGET_COLUMNS = {"energy_floor_w": "energy_floor", "rho": "rho"}
_COLUMNS = (
    Column("position", METRES, required=True, aliases=("positions",), example="position_m"),
    Column("scheme", aliases=("access",)),
    Column("energy_floor", WATTS, aliases=("floor",), example="energy_floor_w"),
    Column("rho", PLAIN, aliases=("ρ",)),
    *(Column(name, _COUNTS, is_common_word=True) for name in ("drop", "case", "point", *_WITHIN_A_PLACEMENT)),
    *map(Column, ("system", "method", "status", "weight_phase")),  # the rest of an export
)

_ANY = "any"
"""Stands for an empty cell: the row serves every value."""
_UNKNOWN = "unknown"
"""Stands for a value that the scenario does not have."""


@frozen
class _Key:
    """A column that tells fronts or points apart."""

    column: str
    cells: Sequence[Hashable]
    wanted: Callable[[Request], Hashable]
    varies: bool


class DesignTable:
    """Raises `InputError` for a fault of the whole file. A fault of a row is that of its placement alone."""

    def __init__(self, path: Path, scenario: Scenario, encoding: str | None, sheet: str | None) -> None:
        swept = {axis.key: list(to_data(axis.values)) for axis in scenario.axes}
        columns = {key: _swept_column(key, values) for key, values in swept.items()}
        sheets = [mat_sheet(path, scenario)] if is_mat_file(path) else None
        self._table = table = Table(
            path, [*_COLUMNS, *columns.values()], most_rows=MOST_ROWS, encoding=encoding, sheet=sheet, sheets=sheets
        )
        if sheets is None:
            table.announce_ignored()
        self._positions = table.numbers("position")
        self._labels = [table.numbers(name) for name in _WITHIN_A_PLACEMENT]
        self._target_column = _TARGET_COLUMNS[scenario.study.target_key]
        self._targets = table.numbers(self._target_column)
        self._rows = [row for row, name in enumerate(table.texts("system")) if name.lower() in ("", PINCHING)]
        keys = [self._scheme_key(scenario), *(self._swept_key(key, columns[key], swept[key]) for key in swept)]
        keys.append(self._count_key("drop", scenario.drops, lambda request: request.case.get("drop", 0)))
        self._keys = self._with_numbers(keys, scenario)
        self._fronts = defaultdict[tuple[Hashable, ...], dict[Any, list[int]]](lambda: defaultdict(list))
        cells = list(zip(*(key.cells for key in self._keys), strict=True))
        for row in self._rows:
            self._fronts[cells[row]][self._targets[row]].append(row)
        # Where rows with empty cells compete with fuller ones, the fuller win.
        self._patterns = sorted({tuple(cell == _ANY for cell in front) for front in self._fronts}, key=_emptiness)
        self._unused = {row for row in self._rows if self._positions[row] is not None}

    def _scheme_key(self, scenario: Scenario) -> _Key:
        cells = [text.lower() or _ANY for text in self._table.texts("scheme")]
        return _Key("scheme", cells, lambda request: request.scheme, len(scenario.schemes) > 1)

    def _swept_key(self, key: str, column: Column, values: list[Any]) -> _Key:
        """Cells and cases are both turned into the index of their value."""

        @cache
        def index_of(cell: Any) -> Hashable:
            if cell in (None, ""):
                return values.index(None) if None in values and column.name in self._table else _ANY
            if isinstance(cell, str):
                with suppress(ValueError, RecursionError):
                    cell = json.loads(cell)
            if isinstance(cell, int | float):
                cell = _nearest(cell, (value for value in values if isinstance(value, int | float)))
            return values.index(cell) if cell is not None and cell in values else _UNKNOWN

        cells = self._table.numbers(column.name) if column.units else self._table.texts(column.name)
        wanted = lambda request: values.index(request.case[key])  # noqa: E731
        return _Key(column.name, list(map(index_of, cells)), wanted, len(values) > 1)

    def _count_key(self, column: str, count: int, wanted: Callable[[Request], int]) -> _Key:
        cells = self._table.numbers(column)
        if count in cells and 0 not in cells and count + 1 not in cells and (count > 1 or 1 in cells):
            advice = f"Here they run from 0 to {count - 1}: subtract 1, or copy the column of `passdsl cases`."
            raise InputError(Problem(f"The column {column} seems to count from 1. {advice}", self._table.file))
        return _Key(column, [_ANY if cell is None else cell for cell in cells], wanted, count > 1)

    def _with_numbers(self, keys: list[_Key], scenario: Scenario) -> list[_Key]:
        """`case` and `point` count only where they are needed, for they shift when drops or baselines are added."""
        table, (scheme, *of_a_case) = self._table, keys
        lacking = [key.column for key in keys if key.varies and key.column not in table]
        if "case" in table and {key.column for key in of_a_case} & set(lacking):
            keys = [*keys, self._count_key("case", count_cases(scenario), lambda request: request.case_index)]
            lacking = [column for column in lacking if column == scheme.column]
        fronts = count_cases(scenario) * len(scenario.systems) * len(scenario.schemes)
        lacking += [self._target_column] * (count_points(scenario) > fronts and self._target_column not in table)
        if "point" in table and (lacking or self._points_coincide(keys)):
            return [*keys, self._count_key("point", count_points(scenario), lambda request: request.point)]
        if lacking:
            table.notice(f"There is no column for {' or '.join(lacking)}, so a placement serves each of their values.")
        return keys

    def _points_coincide(self, keys: list[_Key]) -> bool:
        """As when a floor is asked for twice."""
        rows = list(zip(*(key.cells for key in keys), self._targets, self._table.numbers("point"), strict=True))
        distinct = {rows[row] for row in self._rows}
        return len(distinct) > len({cells[:-1] for cells in distinct})

    def _matching(self, request: Request) -> Iterator[dict[Any, list[int]]]:
        wanted = [key.wanted(request) for key in self._keys]
        for pattern in self._patterns:
            front = tuple(_ANY if is_empty else value for is_empty, value in zip(pattern, wanted, strict=True))
            if front in self._fronts:
                yield self._fronts[front]

    def placements(self, front: Sequence[Request]) -> list[tuple[Request, Placement | Fault]]:
        """For the requests of one case and scheme. Where the solver chooses the floors, the table may choose others."""
        if front and None in targets(front[0].scenario) and (floors := self._own_floors(front)):
            front = [evolve(front[0], target=floor_w) for floor_w in floors]
        return [(request, self._placement(request, front)) for request in front]

    def _own_floors(self, front: Sequence[Request]) -> list[float]:
        """The floors that the table gives for a front, if any of them is not one of the front's."""
        if self._keys[-1].column == "point":
            return []
        given = {t for rows in self._matching(front[0]) for t in rows if isinstance(t, float) and 0 <= t < math.inf}
        known = [request.target for request in front]
        return [] if all(_nearest(floor, known) is not None for floor in given) else sorted(given)

    def _placement(self, request: Request, front: Sequence[Request]) -> Placement | Fault:
        for by_target in self._matching(request):
            target = _nearest(request.target, (t for t in by_target if isinstance(t, float)))
            if target not in (None, request.target) and _nearest(target, (r.target for r in front)) != request.target:
                target = None  # it is nearer to another point's
            if rows := by_target.get(target):
                self._unused.difference_update(rows)
                return self._assembled(rows)
        return Fault("missing", "The table has no placement for this point.")

    def _assembled(self, rows: list[int]) -> Placement | Fault:
        """Slots, guides and antennas go in the order of their numbers, which may start from 0 or from 1."""
        if all(self._positions[row] is None for row in rows):
            return Fault("missing", f"The positions are empty, from row {self._table.lines[rows[0]]} on.")
        slots = defaultdict[float, dict[float, list[float]]](lambda: defaultdict(list))
        seen = set()
        for row in rows:
            position, labels = self._positions[row], tuple(column[row] for column in self._labels)
            fault = self._table.row_faults.get(row)
            fault = fault or next((cell.fault for cell in (position, *labels) if isinstance(cell, BadCell)), None)
            if not fault and labels in seen and labels[-1] is not None:
                fault = f"antenna {labels[-1]:g} comes again. Is a column missing that tells the rows apart?"
            if fault or not isinstance(position, float):
                return illegal(f"in row {self._table.lines[row]}, {fault or 'the position is empty.'}")
            seen.add(labels)
            slot, guide = (label if isinstance(label, float) else 0.0 for label in labels[:2])
            slots[slot][guide].append(position)
        return tuple(tuple(tuple(row) for _, row in sorted(guides.items())) for _, guides in sorted(slots.items()))

    def announce_unused(self) -> None:
        """Call it once every placement has been asked for."""
        if not self._unused:
            return
        first = min(self._unused)
        named = ("point", "case", *(key.column for key in self._keys), self._target_column)
        cells = [f"{name} {cell[:30]}" for name in dict.fromkeys(named) if (cell := self._table.texts(name)[first])]
        count = f"{len(self._unused):,} rows match" if len(self._unused) > 1 else "1 row matches"
        self._table.notice(
            f"{count} no point of the scenario, and will not be scored. "
            f"The first is row {self._table.lines[first]}: {', '.join(cells)}."
        )


def _swept_column(key: str, values: list[Any]) -> Column:
    """Its heading is an export's, or has another unit: power_w or power (dBm)."""
    heading = swept_field(key).column
    if not all(value is None or isinstance(value, int | float) for value in values):
        return Column(heading, aliases=(key,))
    for ending, units in _UNITS_BY_ENDING.items():
        if heading.endswith(ending):
            return Column(heading.removesuffix(ending), units, example=heading, is_common_word=True)
    return Column(heading, PLAIN, aliases=(key,), is_common_word=True)


def _nearest(value: float, known: Iterable[float]) -> float | None:
    """The known value that this one stands for."""
    close = (other for other in known if math.isclose(value, other, rel_tol=SAME_VALUE))
    return min(close, key=lambda other: abs(other - value), default=None)


def _emptiness(pattern: tuple[bool, ...]) -> tuple[int, tuple[bool, ...]]:
    return sum(pattern), pattern
