"""The rows of text in a file: CSV in any dialect, or the sheets of an .xlsx workbook."""

import csv
import io
import itertools
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from attrs import frozen

from passdsl.errors import InputError, Problem, nearest
from passdsl.files import decode, read_bytes

Rows = Iterator[tuple[int, list[str]]]
"""Each row that is not empty, with the line on which it starts."""

_BLANKS = " \t\n\v\f\xa0\u2007\u2009\u202f\u3000\u200b\ufeff"
_MOST_UNPACKED_BYTES = 2 * 10**9


class ExactNumber(str):
    """The text of a workbook's number, in which a point can only be a decimal point."""

    __slots__ = ()


@frozen
class Sheet:
    """One way to read a file as rows."""

    rows: Callable[[], Rows]
    delimiter: str | None = None
    name: str | None = None


def sheets_of(path: Path, encoding: str | None, sheet: str | None) -> list[Sheet]:
    """The text split by each delimiter, or each sheet of a workbook. The caller picks the one that has its header."""
    data, file = read_bytes(path), str(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(Problem("This is an .xls workbook, or one with a password. Save it as .xlsx or CSV.", file))
    if data.startswith(b"PK\x03\x04"):
        return _workbook_sheets(data, file, sheet)
    if sheet is not None:
        raise InputError(Problem(f"This is not a workbook, so it has no sheet {sheet!r}. Remove sheet=.", file))
    advice = 'Name its encoding, such as encoding="gbk", "cp949" or "cp1250", or save it as .xlsx or as UTF-8.'
    text = decode(data, path, encoding, advice)
    return [Sheet(partial(_text_rows, text, delimiter), delimiter) for delimiter in ",;\t| "]


class BrokenRow(InputError):
    """The text cannot be split any further with this delimiter."""


def _text_rows(text: str, delimiter: str) -> Rows:
    reader, line = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), 1
    try:
        for row in reader:
            if any(cells := [cell.strip(_BLANKS) for cell in row]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise BrokenRow(f"Row {line} cannot be read ({error}). Look for a quote that is not closed.") from error


def _workbook_sheets(data: bytes, file: str, chosen: str | None) -> list[Sheet]:
    book = _opened(data, file, values=True)
    names = [sheet.title for sheet in book.worksheets]
    if chosen is not None and chosen not in names:
        meant = nearest(str(chosen), names)
        advice = f"Did you mean {meant!r}?" if meant else f"Its sheets: {', '.join(map(repr, names))}."
        raise InputError(Problem(f"The workbook has no sheet {chosen!r}. {advice}", file))
    return [Sheet(partial(_sheet_rows, book[name], data, file), name=name) for name in names if chosen in (None, name)]


def _opened(data: bytes, file: str, values: bool) -> Any:
    import openpyxl  # it takes a tenth of a second

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > _MOST_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to more than {_MOST_UNPACKED_BYTES / 1e9:g} GB")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
    except Exception as error:  # openpyxl passes on whatever zipfile and the XML parser raise
        raise _unreadable(file, error) from error


def _unreadable(file: str, error: Exception) -> InputError:
    return InputError(Problem(f"This is not a readable .xlsx workbook ({error}). Save it as .xlsx or CSV.", file))


def _cells(sheet: Any, file: str) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs state them wrongly
    rows = sheet.iter_rows()
    while True:
        try:
            with warnings.catch_warnings(action="ignore"):
                batch = list(itertools.islice(rows, 100))
        except Exception as error:
            raise _unreadable(file, error) from error
        if not batch:
            return
        yield from batch


def _sheet_rows(sheet: Any, data: bytes, file: str) -> Rows:
    """A formula that no spreadsheet has yet computed has no value. It is given as its text, and not as empty."""
    formulas: Iterator[tuple[int, Any]] | None = None
    for line, row in enumerate(_cells(sheet, file), 1):
        cells = [_cell_text(cell) for cell in row]
        if any(cell.value is None and cell.data_type == "n" and hasattr(cell, "row") for cell in row):
            formulas = formulas or enumerate(_cells(_opened(data, file, values=False)[sheet.title], file), 1)
            written = next(same for number, same in formulas if number == line)
            cells = [text or _cell_text(formula) for text, formula in zip(cells, written, strict=True)]
        if any(cells):
            yield line, cells


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip(_BLANKS)
    if cell.number_format.endswith("%") and not cell.number_format.endswith("\\%"):  # 0.45, which is shown as 45%
        return ExactNumber(f"{value * 100:.15g}%")
    return ExactNumber(repr(value))
