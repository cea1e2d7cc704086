"""Users from a table, as spreadsheets save it."""

import re
from collections.abc import Iterator
from typing import Any

import attrs

from passdsl.dsl.checks import size_limits, values
from passdsl.dsl.declarations.base import converted
from passdsl.dsl.declarations.users import EnergyUser, Harvester, InfoUser, LinearHarvester, User
from passdsl.dsl.tables.numerals import METRES, PLAIN, RATES, WATTS, words
from passdsl.dsl.tables.table import BadCell, Column, Table, beside_caller
from passdsl.errors import InputError, Origin, Problem, complain
from passdsl.files import PathLike
from passdsl.units import Power

_KINDS: dict[str, Any] = dict.fromkeys(("info", "iu", "information"), InfoUser) | {
    "energy": EnergyUser,
    "eu": EnergyUser,
}
_COLUMNS = (
    Column("kind", required=True, aliases=("type",)),
    Column("x", METRES, required=True, example="x_m"),
    Column("y", METRES, required=True, example="y_m"),
    Column("z", METRES, example="z_m"),
    Column("name"),
    Column("noise", WATTS, aliases=("noise power",), example="noise_dbm"),
    Column("weight", PLAIN, is_common_word=True),
    Column("min_rate", RATES, aliases=("minimum rate", "minrate"), example="min_rate_bps_hz"),
    Column("min_energy", WATTS, aliases=("minimum energy", "minenergy"), example="min_energy_uw, or min_energy_dbm"),
)
_NOT_APPLICABLE = ("nan", "na", "n/a", "#n/a", "none", "null", "-", "–", "—")
_MOST_REPORTED = 20


def read_users(
    path: PathLike,
    harvester: Harvester = LinearHarvester(),  # noqa: B008  (it is frozen)
    *,
    encoding: str | None = None,
    sheet: str | None = None,
) -> list[User]:
    """The users of a CSV or .xlsx table: kind, x, y, and optionally z, name, noise_dbm, weight, min_rate, min_energy_w.

    A relative path starts from the file that calls this. Every energy user gets the `harvester`. `encoding` is that of
    a CSV file which is not Unicode, such as "gbk"; `sheet` names a sheet of a workbook.
    """
    try:
        try:
            converted(attrs.fields(EnergyUser).harvester, harvester)
        except values.Invalid as error:
            raise InputError(*map(Origin.of_caller().problem, error.about("read_users: harvester"))) from error
        table = Table(beside_caller(path), _COLUMNS, most_rows=size_limits.TABLE_ROWS, encoding=encoding, sheet=sheet)
        return _users(table, harvester)
    except InputError as error:
        complain(*error.problems[:_MOST_REPORTED])
        # Problems are being collected. With its fields unset, this user skips only the checks that would read them.
        return [object.__new__(InfoUser)]


def _header_faults(table: Table) -> Iterator[str]:
    """Columns that are too like a known one to be ignored safely, and a table with no rows."""
    for cell in table.ignored:
        name, *unit = words(cell) or [""]
        meant = "name" if sorted(name) == sorted("name") else "z" if name == "height" else None
        if sorted(name) == sorted("noise") or unit == ["dbm"]:
            meant = "noise_dbm"
        if meant and meant.removesuffix("_dbm") not in table:
            yield f"The column {cell!r} may mean {meant}. Rename it, or remove it."
    if not table.lines:
        yield "There are no users under the header. Add a row for each."


def _users(table: Table, harvester: Harvester) -> list[User]:
    if problems := [Problem(fault, table.file, table.header_line) for fault in _header_faults(table)]:
        raise InputError(*problems)
    texts = {column.name: table.texts(column.name) for column in _COLUMNS}
    numbers = {column: table.numbers(column.name) for column in _COLUMNS if column.units}
    users, noisy = list[User](), list[int]()
    for index, line in enumerate(table.lines):
        kind = _KINDS.get(re.sub(r"[\s_]*user$", "", " ".join(words(said := texts["kind"][index]))))
        if index in table.row_faults or kind is None:
            unknown = f"kind is {said[:40]!r}. Give info (or IU) or energy (or EU)."
            problems.append(table.problem(index, table.row_faults.get(index, unknown)))
            continue
        fields: dict[str, Any] = {"harvester": harvester} if kind is EnergyUser else {}
        for column, cells in numbers.items():
            if kind is EnergyUser and column.name == "noise":
                noisy += [line] * isinstance(cells[index], float)
                continue
            try:
                fields |= _field(kind, column, texts[column.name][index], cells[index])
            except values.Invalid as error:
                problems += [table.problem(index, fault) for fault in error.args]
        if len(problems) >= _MOST_REPORTED:
            break
        if not problems:
            users.append(kind(name=texts["name"][index] or None, **fields))
    if problems:
        raise InputError(*problems)
    table.announce_ignored()
    if noisy:
        table.notice(f"An energy user's noise is ignored, as in row {noisy[0]}.")
    return users


def _field(kind: Any, column: Column, text: str, number: float | BadCell | None) -> dict[str, Any]:
    """What one cell adds to its user: nothing, if it is empty. Raises `Invalid`, with whole sentences."""
    field = attrs.fields_dict(kind).get(column.name)
    if field is None:
        if number and text.lower() not in _NOT_APPLICABLE:
            raise values.Invalid(f"{column.name} is {text[:40]!r}, and an {kind.__name__} has none. Empty the cell.")
        return {}
    if isinstance(number, BadCell):
        raise values.Invalid(number.fault)
    if number is None:
        if column.required:
            raise values.Invalid(f"{column.name} is empty. Give a plain number.")
        return {}
    try:
        return {column.name: converted(field, Power(number) if column.units is WATTS else number)}
    except values.Invalid as error:
        raise values.Invalid(*error.about(column.name)) from error
