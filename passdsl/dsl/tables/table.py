"""A table with known columns: finding its header, and reading its cells as text or as numbers in SI."""

import contextlib
import functools
import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path

from attrs import field, frozen

from passdsl.dsl.tables.numerals import CellUnit, Numeral, Units, is_ordinary, numeral, words
from passdsl.dsl.tables.sheets import BrokenRow, ExactNumber, Sheet, sheets_of
from passdsl.errors import InputError, Origin, Problem, nearest, notify
from passdsl.files import PathLike

_MOST_ROWS_ABOVE_HEADER = 100


@frozen
class Column:
    """A column that a reader knows. Its heading is its name or an alias, and then a unit."""

    name: str
    units: Units | None = field(default=None, eq=False)
    """None for text."""
    required: bool = False
    aliases: tuple[str, ...] = ()
    example: str = ""
    """A heading to suggest, where the unit is unclear."""
    is_common_word: bool = False
    """Then a heading with a strange unit, such as "weight (kg)", is another column and no fault."""


@frozen
class BadCell:
    """Why a cell is not a number, as a sentence that starts with its column."""

    fault: str


@frozen
class _Heading:
    index: int
    column: Column
    unit: str

    @property
    def is_clear(self) -> bool:
        return self.column.units is None or not self.unit or self.unit in self.column.units


def beside_caller(path: PathLike) -> Path:
    """A relative path starts from the user's file that made the call."""
    caller = Origin.of_caller().file
    return caller.parent / path if caller.is_file() else Path(path)


class Table:
    """Raises `InputError` for a fault of the whole file or its header. Those of a row or cell are left to the caller.

    `lines` has the number of each row, and `row_faults` a sentence for each row, by index, whose cells are out of step.
    `ignored` has the headings that no column took. `sheets` gives the rows of a file in some other format.
    """

    def __init__(
        self,
        path: Path,
        columns: Sequence[Column],
        *,
        most_rows: int,
        encoding: str | None = None,
        sheet: str | None = None,
        sheets: list[Sheet] | None = None,
    ) -> None:
        self.file, self._columns = str(path), columns
        self._spellings = {tuple(words(name)): c for c in columns for name in (*c.aliases, c.name)}
        source, above = self._with_header(sheets or sheets_of(path, encoding, sheet))
        try:
            (self.header_line, header), *body = itertools.islice(source.rows(), above, above + most_rows + 3)
        except BrokenRow as error:
            raise InputError(Problem(str(error), self.file)) from error
        self._delimiter = source.delimiter
        if body and self._is_row_of_units(header, body[0][1]):
            pairs = itertools.zip_longest(header, body.pop(0)[1], fillvalue="")
            header = [name if words(name)[1:][-1:] == words(unit) else f"{name} {unit}".strip() for name, unit in pairs]
        if len(body) > most_rows:
            raise InputError(Problem(f"The table has more than {most_rows:,} rows, which is the limit.", self.file))
        body = [row for row in body if row[1] != header]  # tables that were joined repeat it
        self._header, self.lines, self._rows = header, [line for line, _ in body], [cells for _, cells in body]
        self._headings = self._checked_headings()
        taken = {heading.index for heading in self._headings.values()}
        self.ignored = [cell for index, cell in enumerate(header) if cell and index not in taken]
        self.row_faults = dict(self._rows_out_of_step())

    def _matched(self, header: list[str]) -> Iterator[_Heading]:
        for index, cell in enumerate(header):
            said = words(cell[:200])
            for length in range(len(said), 0, -1):
                if column := self._spellings.get(tuple(said[:length])):
                    unit = said[length:]
                    yield _Heading(index, column, " ".join(unit[1:] if unit[1:] and unit[0] == "in" else unit))
                    break

    def _with_header(self, sheets: list[Sheet]) -> tuple[Sheet, int]:
        """The sheet or the delimiter with the likeliest header, and the number of rows above it."""
        found = []
        for sheet in sheets:
            candidates = []
            with contextlib.suppress(BrokenRow):
                for above, (_, cells) in enumerate(itertools.islice(sheet.rows(), _MOST_ROWS_ABOVE_HEADER)):
                    headings = list(self._matched(cells))
                    known = {heading.column for heading in headings}
                    required, clear = sum(c.required for c in known), {h.column for h in headings if h.is_clear}
                    if len(known) >= min(2, len(self._columns)) or (required and required == self._required_count):
                        # Spaces separate cells only where nothing else does; a lone column has no delimiter.
                        rank = len(known) > 1, sheet.delimiter != " ", required, len(clear), len(known), -above
                        candidates.append((*rank, len(cells) == 1 and sheet.delimiter == "\t"))
            found += [(max(candidates), sheet)] if candidates else []
        if not found:
            example = ",".join(c.example or c.name for c in self._columns[: max(2, self._required_count)])
            raise InputError(Problem(f"No row is a header. Add one above the rows: {example}", self.file))
        best, sheet = max(found, key=lambda pair: pair[0][: 3 if pair[1].name else None])
        if sheet.name and (others := [other.name for rank, other in found if rank[:3] == best[:3] and other != sheet]):
            self.notice(f"The sheet {sheet.name!r} was read, and not {others[0]!r}. Choose one with sheet=.")
        return sheet, -best[-2]

    @property
    def _required_count(self) -> int:
        return sum(column.required for column in self._columns)

    def _is_row_of_units(self, header: list[str], cells: list[str]) -> bool:
        """Laboratory files put the units under the names, or a dash where there is none. A heading may have it too."""
        below = [(h, " ".join(words(cells[h.index]))) for h in self._matched(header) if h.index < len(cells)]
        units = [h.unit in ("", unit) and unit in (h.column.units or ()) for h, unit in below if unit]
        return all(units) and (bool(units) or not any(map(words, cells)))

    def _checked_headings(self) -> dict[str, _Heading]:
        headings, faults, matched = dict[str, _Heading](), [], list(self._matched(self._header))
        for heading in matched:
            column = heading.column
            has_clear_twin = any(other.column is column and other.is_clear for other in matched)
            if not heading.is_clear and (column.is_common_word or has_clear_twin):
                continue
            if column.name in headings:
                faults.append(f"There are two columns for {column.name}. Remove one.")
            elif not heading.is_clear or self._lacks_unit(heading):
                cell = self._header[heading.index]
                faults.append(f"The unit of the column {cell!r} is unclear. Call it {column.example or column.name}.")
            headings[column.name] = heading
        missing = [column for column in self._columns if column.required and column.name not in headings]
        faults += [
            f"The header has no column {column.name}. Add it: {column.example or column.name}" for column in missing
        ]
        if faults:
            raise InputError(*(Problem(fault, self.file, self.header_line) for fault in faults))
        return headings

    def _lacks_unit(self, heading: _Heading) -> bool:
        """A power has its unit in the heading, or in each cell."""
        if heading.column.units is None or heading.unit in heading.column.units:
            return False
        written = (numeral(cell) for cell in self._cells(heading.index) if cell)
        return any(number and not number.unit and float(number.digits) for number in written)

    def _rows_out_of_step(self) -> Iterator[tuple[int, str]]:
        if self._delimiter is None:
            return
        width = max(index for index, cell in enumerate(self._header) if cell) + 1
        last_line = [*self.lines[1:], None]
        for index, cells in enumerate(self._rows):
            if len(cells) > width and any(cells[width:]):
                yield index, "it has more cells than the header. Quote any cell that holds the separator."
            elif last_line[index] != self.lines[index] + 1 and any("\n" in c and self._delimiter in c for c in cells):
                yield index, "a quote seems to swallow the rows below. Close it, or keep the cell on one line."

    def __contains__(self, name: str) -> bool:
        return name in self._headings

    def unit_of(self, name: str) -> str:
        """As its heading gives it, in lower case."""
        return self._headings[name].unit

    def _cells(self, index: int) -> list[str]:
        return [cells[index] if index < len(cells) else "" for cells in self._rows]

    def texts(self, name: str) -> list[str]:
        """The column's cell in each row. All are empty if the table lacks the column."""
        return self._cells(self._headings[name].index) if name in self else [""] * len(self.lines)

    def numbers(self, name: str) -> list[float | BadCell | None]:
        """The column's number in each row, in SI; None for an empty cell."""
        if name not in self:
            return [None] * len(self.lines)
        heading = self._headings[name]
        is_si = (heading.column.units or {}).get(heading.unit) == CellUnit()
        read = functools.lru_cache(maxsize=4096, typed=True)(functools.partial(self._number, heading))
        return [float(cell) if is_si and is_ordinary(cell) else read(cell) for cell in self.texts(name)]

    def _number(self, heading: _Heading, cell: str) -> float | BadCell | None:
        if not cell:
            return None
        units, number, said = heading.column.units or {}, numeral(cell), f"{heading.column.name} is {cell[:40]!r}"
        if units.get(heading.unit, CellUnit()).decibels and cell.lower().replace("−", "-") in ("-inf", "-∞"):
            return 0.0
        if number is None:
            formula = "The workbook holds no value for it: open it in a spreadsheet, and save it. " * (cell[0] == "=")
            return BadCell(f"{said}. {formula}Give a plain number.")
        unit = (
            units.get(number.unit or heading.unit)
            if float(number.digits) or heading.unit or number.unit
            else CellUnit()
        )
        if unit is None:
            return BadCell(
                f"{said}, whose unit is unclear. Give a plain number, under {heading.column.example or 'it'}."
            )
        if number.is_doubtful and not isinstance(cell, ExactNumber) and not self._marks_decimals(number, unit):
            advice = f"Write {number.digits.replace('.', '')} for thousands, or add a 0 to decimals."
            return BadCell(f"{said}, where {number.decimal_mark!r} may mark decimals or thousands. {advice}")
        return number.in_si(unit)

    def _marks_decimals(self, number: Numeral, unit: CellUnit) -> bool:
        """Whether the mark in a number such as 1.500 is safely a decimal mark.

        The table's unmistakable numbers decide. Without any, it is unsafe in a small unit such as mm, where thousands
        are everyday values; in others, a point is a decimal point, and so is a comma between semicolons.
        """
        if self._sure_marks:
            return self._sure_marks == {number.decimal_mark}
        if unit.exponent < 0 and not unit.decibels and number.unit != "%":
            return False
        return number.decimal_mark == "." or self._delimiter == ";"

    @functools.cached_property
    def _sure_marks(self) -> set[str]:
        columns = [self.texts(name) for name, heading in self._headings.items() if heading.column.units]
        marks = set()
        for mark, cells in itertools.product(".,", columns):
            written = (numeral(cell) for cell in cells if mark in cell and not isinstance(cell, ExactNumber))
            if sure := next((n for n in written if n and n.decimal_mark and not n.is_doubtful), None):
                marks.add(sure.decimal_mark)
        return marks

    def problem(self, index: int, fault: str) -> Problem:
        """A fault in the row with this index."""
        return Problem(f"In row {self.lines[index]}, {fault}", self.file, self.lines[index])

    def notice(self, message: str) -> None:
        notify(Problem(message, self.file))

    def announce_ignored(self) -> None:
        """One notice for the columns that were not read, with the names that they may misspell."""
        absent = [column.name for column in self._columns if column.name not in self]
        names = []
        for cell in self.ignored[:10]:
            meant = None if any(self._matched([cell])) else nearest("_".join(words(cell)), absent)
            names.append(repr(cell[:40]) + (f" (did you mean {meant}?)" if meant else ""))
        unnamed = {index for index, cell in enumerate(self._header) if not cell}
        if self._delimiter is None:
            unnamed |= set(range(len(self._header), max(map(len, self._rows), default=0)))
        # A first column with no heading is the index that pandas and R write.
        names += [f"number {index + 1}, with no heading" for index in sorted(unnamed - {0}) if any(self._cells(index))][
            :3
        ]
        if names:
            subject = f"The column {names[0]} is" if len(names) == 1 else f"The columns {', '.join(names)} are"
            self.notice(f"{subject} ignored. Those that are read: {', '.join(c.name for c in self._columns)}.")
