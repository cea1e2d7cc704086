"""A rectifier's measured curve from a table, as a datasheet or a laboratory gives it."""

from passdsl.dsl.checks import size_limits, values
from passdsl.dsl.declarations.users import MeasuredHarvester, curve_faults
from passdsl.dsl.tables.numerals import RATIOS, WATTS
from passdsl.dsl.tables.table import BadCell, Column, Table, beside_caller
from passdsl.errors import InputError, Problem, complain
from passdsl.files import PathLike
from passdsl.units import Power, W


def _spellings(*names: str) -> tuple[str, ...]:
    return (*names, *(f"{name} power" for name in names))


_INPUTS = _spellings(
    "input", "inputs", "in", "p in", "pin", "rf", "p rf", "prf", "rf in", "rf input", "input rf", "received"
)
_OUTPUTS = _spellings(
    "output", "outputs", "out", "p out", "pout", "dc", "p dc", "pdc", "dc out", "dc output", "output dc", "harvested"
)
_EFFICIENCIES = (
    *("eff", "eta", "η", "pce"),
    *(f"{a} {b} efficiency" for a in ("", "rf dc", "rf to dc", "power") for b in ("", "conversion")),
)
_COLUMNS = (
    Column("input", WATTS, required=True, aliases=(*_INPUTS, "power in", "incident power"), example="input_dbm"),
    Column("output", WATTS, aliases=(*_OUTPUTS, "power out"), example="output_uw", is_common_word=True),
    Column("efficiency", RATIOS, aliases=_EFFICIENCIES, example="efficiency (%)"),
)
_SURELY_PERCENT = 5
"""An efficiency above this, with no unit, cannot be a fraction that is slightly off."""
_MOST_REPORTED = 20


def read_harvester(path: PathLike, *, encoding: str | None = None, sheet: str | None = None) -> MeasuredHarvester:
    """The curve in a CSV or .xlsx table with a column of input power, and one of output power or of efficiency.

    Headings give the units: input_dbm, Output (µW), Efficiency (%). The other arguments are those of `read_users`.
    """
    try:
        table = Table(beside_caller(path), _COLUMNS, most_rows=size_limits.POINTS, encoding=encoding, sheet=sheet)
        return _curve(table)
    except InputError as error:
        complain(*error.problems[:_MOST_REPORTED])
        return MeasuredHarvester(W([0, 1]), W([0, 1]))  # problems are being collected, and the rest is checked too


def _curve(table: Table) -> MeasuredHarvester:
    if "output" not in table and "efficiency" not in table:
        message = "The header has no column of output power or of efficiency. Add output_uw, or efficiency (%)."
        raise InputError(Problem(message, table.file, table.header_line))
    if len(table.lines) < 2:
        raise InputError(Problem("A curve needs at least two rows under the header.", table.file, table.header_line))
    inputs, given = _filled(table, "input", "output" if "output" in table else "efficiency")
    if "output" not in table:
        given = [received * ratio for received, ratio in zip(inputs, _as_fractions(table, given), strict=True)]
    elif "efficiency" in table:
        table.notice("The table has both output and efficiency. The output is read, and the efficiency is ignored.")
    rows = sorted(range(len(inputs)), key=inputs.__getitem__)
    curve = _powers(table, "input", inputs, rows), _powers(table, "output", given, rows)
    if problems := [table.problem(rows[point], fault) for point, _, fault in curve_faults(*curve)]:
        raise InputError(*problems)
    table.announce_ignored()
    return MeasuredHarvester(*curve)


def _filled(table: Table, *names: str) -> list[list[float]]:
    """These columns, each with a number in every row."""
    columns, faults = [table.numbers(name) for name in names], list(table.row_faults.items())
    for name, cells in zip(names, columns, strict=True):
        for index, cell in enumerate(cells):
            if not isinstance(cell, float) and index not in table.row_faults:
                faults.append((index, cell.fault if isinstance(cell, BadCell) else f"{name} is empty. Give a number."))
    if faults:
        raise InputError(*(table.problem(*fault) for fault in sorted(faults)))
    return [[cell for cell in cells if isinstance(cell, float)] for cells in columns]


def _as_fractions(table: Table, efficiencies: list[float]) -> list[float]:
    texts, unit, top = table.texts("efficiency"), table.unit_of("efficiency"), max(efficiencies)
    cells_say_percent = any("%" in text for text in texts)
    if not unit and not cells_say_percent and top > _SURELY_PERCENT:
        table.notice(f"The efficiency reaches {top:g}, so it is read as percent. To say so, call it 'efficiency (%)'.")
        efficiencies = [value / 100 for value in efficiencies]
    elif RATIOS[unit].exponent and not cells_say_percent and top <= 0.01:
        table.notice(f"The efficiency is at most {top * 100:g}%. If it is a fraction, take the % out of its heading.")
    advice = "Give a fraction from 0 to 1, or up to 100 under 'efficiency (%)': nothing gives more than it receives."
    if faults := [index for index, value in enumerate(efficiencies) if not 0 <= value <= 1]:
        raise InputError(*(table.problem(index, f"efficiency is {texts[index]!r}. {advice}") for index in faults))
    return efficiencies


def _powers(table: Table, name: str, watts: list[float], rows: list[int]) -> list[Power]:
    powers, problems = [], []
    for index in rows:
        try:
            powers.append(values.power_or_zero(Power(watts[index])))
        except values.Invalid as error:
            problems += [table.problem(index, fault) for fault in error.about(name)]
    if problems:
        raise InputError(*problems)
    return powers
