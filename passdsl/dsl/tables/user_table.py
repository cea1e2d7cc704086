"""Users from a table, as spreadsheets save it."""

import csv
import io
import re
import unicodedata
from decimal import Decimal
from pathlib import Path

from passdsl.dsl.checks import values
from passdsl.dsl.declarations.users import EnergyUser, Harvester, InfoUser, LinearHarvester, User
from passdsl.errors import InputError, Origin, Problem, complain
from passdsl.files import PathLike, decode, read_bytes
from passdsl.units import dBm

_KINDS = {"info": InfoUser, "iu": InfoUser, "information": InfoUser, "energy": EnergyUser, "eu": EnergyUser}
_METRES = {"": "1", "m": "1", "metre": "1", "meter": "1", "metres": "1", "meters": "1", "cm": "0.01", "mm": "0.001"}
_UNITS = {"kind": {"": "1"}, "name": {"": "1"}, "x": _METRES, "y": _METRES, "z": _METRES, "noise": {"dbm": "1"}}
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,3})?", re.IGNORECASE | re.ASCII)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑‒", "-"))
_MOST_REPORTED = 20

_Rows = list[tuple[int, list[str]]]
"""Each row that is not empty, with the line on which it starts."""


def read_users(path: PathLike, harvester: Harvester = LinearHarvester()) -> list[User]:  # noqa: B008  (it is frozen)
    """The users of a CSV file with the columns kind, x, y, and optionally z, name, noise_dbm.

    A relative path starts from the file that calls this. Every energy user gets the `harvester`.
    """
    caller = Origin.of_caller().file
    path = caller.parent / path if caller.is_file() else Path(path)
    try:
        return _Table(path).users(harvester)
    except InputError as error:
        complain(*error.problems[:_MOST_REPORTED])
        return [InfoUser(0, 1000)]  # problems are being collected, and this lets the rest of the scenario be checked


def _heading(cell: str) -> tuple[str, str]:
    """The name and the unit: X (m), x_m and x/m are all the same."""
    name, *unit = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", cell).lower()) or [""]
    return {"type": "kind"}.get(name, name), " ".join(word for word in unit if word != "in")


def _misspelt(name: str, unit: str) -> str | None:
    """The optional column that an unknown heading may stand for, which it would be unsafe to skip."""
    if unit == "dbm" or sorted(name) == sorted("noise"):
        return "noise_dbm"
    return "name" if sorted(name) == sorted("name") else {"height": "z"}.get(name)


def _rows(text: str, delimiter: str) -> _Rows:
    reader, rows, line = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), [], 1
    try:
        for row in reader:
            if any(cells := [cell.strip().strip("\u200b\ufeff") for cell in row]):
                rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error:
        return []
    return rows


class _Table:
    def __init__(self, path: Path) -> None:
        self._file, data = str(path), read_bytes(path)
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            raise InputError(Problem("This is a workbook. Save the sheet as CSV.", self._file))
        text = decode(data, path)
        candidates = [
            (len({"kind", "x", "y"} & {_heading(cell)[0] for cell in cells}), -index, delimiter, rows)
            for delimiter in ",;\t|"
            for rows in [_rows(text, delimiter)]
            for index, (_, cells) in enumerate(rows[:100])
        ]
        found, start, self._delimiter, rows = max(candidates, key=lambda c: c[:2], default=(0, 0, "", []))
        if found < 2:
            raise InputError(Problem("No row is a header. Add one above the users: kind,x,y", self._file))
        (self._header_line, self._header), *self._body = rows[-start:]
        self._columns = self._find_columns()

    def _find_columns(self) -> dict[str, tuple[int, Decimal]]:
        """Each known column's place, and its unit's size. Others, such as notes, are skipped."""
        columns, faults = dict[str, tuple[int, Decimal]](), []
        for index, cell in enumerate(self._header):
            name, unit = _heading(cell)
            if name in columns:
                faults.append(f"There are two columns for {name}. Remove one.")
            elif name in _UNITS:
                if unit not in _UNITS[name] and name not in ("kind", "name"):
                    advice = "noise_dbm, in dBm" if name == "noise" else f"{name}, in metres"
                    faults.append(f"The unit of the column {cell!r} is unclear. Call it {advice}.")
                columns[name] = index, Decimal(_UNITS[name].get(unit, "1"))
            elif meant := _misspelt(name, unit):
                faults.append(f"The column {cell!r} may mean {meant}. Rename it, or remove it.")
        faults += [f"The header has no column {name}. Add it." for name in ("kind", "x", "y") if name not in columns]
        if not self._body:
            faults.append("There are no users under the header. Add a row for each.")
        if faults:
            raise InputError(*(Problem(fault, self._file, self._header_line) for fault in faults))
        return columns

    def _cell(self, cells: list[str], name: str) -> str:
        return cells[index] if name in self._columns and (index := self._columns[name][0]) < len(cells) else ""

    def _decimal_marks(self) -> set[str]:
        """The marks that the table's unmistakable numbers use; else the one that goes with its delimiter."""
        cells = [self._cell(row, name).translate(_DASHES) for _, row in self._body for name in ("x", "y", "z", "noise")]
        sure = [cell for cell in cells if _NUMBER.fullmatch(cell) and not _MAYBE_THOUSANDS.fullmatch(cell)]
        return {mark for mark in ".," if any(mark in cell for cell in sure)} or {".", *"," * (self._delimiter == ";")}

    def _number(self, cells: list[str], name: str, marks: set[str]) -> float | None:
        cell = self._cell(cells, name)
        text = re.sub(r"^([+-])\s+", r"\1", unicodedata.normalize("NFKC", cell).translate(_DASHES))
        if not text and name in ("z", "noise"):
            return None
        if not _NUMBER.fullmatch(text):
            raise values.Invalid(f"{name} is {repr(cell[:40]) if cell else 'empty'}. Give a plain number.")
        if (doubt := _MAYBE_THOUSANDS.fullmatch(text)) and doubt[1] not in marks:
            raise values.Invalid(
                f"{name} is {cell!r}, where {doubt[1]!r} may mark decimals or thousands. Add a 0 to decimals."
            )
        number = float(Decimal(text.replace(",", ".")) * self._columns[name][1])
        try:
            return values.number(number, -270, 120, " dBm") if name == "noise" else values.coordinate(number)
        except values.Invalid as error:
            raise values.Invalid(f"{name} {error}") from error

    def users(self, harvester: Harvester) -> list[User]:
        users, problems, marks = list[User](), list[Problem](), self._decimal_marks()
        width = max(index for index, cell in enumerate(self._header) if cell) + 1
        for line, cells in self._body:
            faults, numbers = [], {}
            kind = _KINDS.get(re.sub(r"[\s_]*user$", "", self._cell(cells, "kind").lower()))
            if any(cells[width:]):
                faults.append("it has more cells than the header. Quote any cell that holds the separator.")
            elif any("\n" in cell and self._delimiter in cell for cell in cells):
                faults.append("a quote seems to swallow the rows below. Close it, or keep the cell on one line.")
            elif kind is None:
                faults.append(f"kind is {self._cell(cells, 'kind')[:40]!r}. Give info (or IU) or energy (or EU).")
            for name in ("x", "y", "z", "noise"):
                try:
                    numbers[name] = self._number(cells, name, marks)
                except values.Invalid as error:
                    faults.append(str(error))
            problems += [Problem(f"In row {line}, {fault}", self._file, line) for fault in faults]
            if not faults:
                x, y, z = (numbers[axis] or 0.0 for axis in "xyz")
                name_, noise = self._cell(cells, "name") or None, numbers["noise"]
                if kind is InfoUser:
                    users.append(InfoUser(x, y, z, name_, None if noise is None else dBm(noise)))
                else:
                    users.append(EnergyUser(x, y, z, name_, harvester))
        if problems:
            raise InputError(*problems)
        return users
