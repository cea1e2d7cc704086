"""The placements in a MAT-file, as the rows of a table."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from passdsl.dsl.cases import count_cases, count_points
from passdsl.dsl.scenario import Scenario
from passdsl.dsl.tables.numerals import words
from passdsl.dsl.tables.sheets import ExactNumber, Rows, Sheet
from passdsl.errors import InputError, Problem
from passdsl.files import read_bytes

_ALL_AXES = "guide_positions_m"
"""The variable of an export that has an axis for each of point, slot, guide and antenna."""
_NUMBERS = ("point", "case", "drop", "slot", "guide", "antenna")
_KEYS = (*_NUMBERS, "scheme", "energy_floor_w", "rho")
# MATLAB keeps the word `case` for itself, and the file of `passdsl cases` marks what it holds for each point.
_COLUMN_NAMES = {"case_index": "case"} | {f"point_{key}": key for key in _KEYS}
_HOW_TO_SAVE = "Save it with: save('-v7', 'designs.mat', 'positions_m')"


def is_mat_file(path: Path) -> bool:
    return path.suffix.lower() == ".mat"


def mat_sheet(path: Path, scenario: Scenario) -> Sheet:
    """A row for each antenna. The variable of positions has an entry for each placement, or for each antenna."""
    try:
        variables = _variables(read_bytes(path))
        name = _name_of_positions(variables)
        positions = variables.pop(name)
        vectors = {_COLUMN_NAMES.get(key, key): _cells(value) for key, value in variables.items() if _is_vector(value)}
        entries = _entries(positions, vectors)
        columns = _columns(vectors, len(entries), scenario)
    except _Refusal as refusal:
        raise InputError(Problem(str(refusal), str(path))) from refusal
    has_guides = name == _ALL_AXES or any(len(case.guides) > 1 for case in scenario.variants("waveguide"))
    axes = [axis for axis in ("slot", "guide", "antenna") if axis not in columns and (axis != "guide" or has_guides)]
    if not any(np.ndim(entry) for entry in entries):
        axes = []

    def rows() -> Rows:
        yield 0, ["position_m" if name == _ALL_AXES else name, *axes, *columns]
        for row, entry in enumerate(entries):
            keys = [cells[row] for cells in columns.values()]
            for position, labels in _antennas(np.asarray(entry), len(axes), trailing=name == _ALL_AXES):
                yield row + 1, [position, *labels, *keys]

    return Sheet(rows)


class _Refusal(Exception):
    """What is wrong with the file, and the way out."""


def _name_of_positions(variables: dict[str, Any]) -> str:
    names = [_ALL_AXES] if _ALL_AXES in variables else [n for n in variables if n.lower().startswith("position")]
    if len(names) != 1:
        found = ", ".join(names or variables) or "nothing"
        raise _Refusal(f"It should hold one variable of positions, and holds {found}. {_HOW_TO_SAVE}")
    return names[0]


def _entries(positions: Any, vectors: dict[str, list[str]]) -> list[Any]:
    """A vector of positions is one placement, unless another vector tells its entries apart."""
    if positions.dtype == object:
        return [np.squeeze(entry) for entry in positions.ravel()]
    if positions.ndim > 2 or not _is_vector(positions):
        return list(positions)
    told_apart = any(len(vectors.get(key, ())) == positions.size for key in _KEYS)
    return list(positions.ravel()) if told_apart else [positions.ravel()]


def _columns(vectors: dict[str, list[str]], rows: int, scenario: Scenario) -> dict[str, list[str]]:
    """A lone scheme or floor holds for every row. Rows that nothing tells apart are the cases, or else the points."""
    for key in _KEYS:
        if key in vectors and len(vectors[key]) != rows and (key in _NUMBERS or len(vectors[key]) > 1):
            raise _Refusal(
                f"The length of {key} is {len(vectors[key])}, and the positions have {rows} rows. Make them agree."
            )
    columns = {key: cells * (rows // len(cells)) for key, cells in vectors.items() if len(cells) in (1, rows)}
    swept = [words(axis.key)[0] for axis in scenario.axes]
    if rows <= 1 or any(
        len(set(cells)) > 1 for key, cells in columns.items() if key in _KEYS or words(key)[0] in swept
    ):
        return columns
    cases, points = count_cases(scenario), count_points(scenario)
    if rows not in (cases, points):
        raise _Refusal(
            f"The positions have {rows} rows, and the scenario has {cases} cases and {points} points. "
            "Give a row for each, or add a vector such as `drop` or `point`."
        )
    return columns | {"case" if rows == cases else "point": [str(number) for number in range(rows)]}


def _antennas(entry: Any, axes: int, trailing: bool) -> Iterator[tuple[str, list[str]]]:
    """Each position and its indices; NaN pads. MATLAB drops `trailing` axes of length one, and a user leading ones."""
    if entry.ndim > axes or entry.dtype.kind not in "fiu":
        yield f"{entry.dtype.name}{list(entry.shape)}", [""] * axes  # it is reported as a cell that is no number
        return
    ones = (1,) * (axes - entry.ndim)
    for indices, position in np.ndenumerate(entry.reshape(entry.shape + ones if trailing else ones + entry.shape)):
        if not np.isnan(position):
            yield ExactNumber(repr(float(position))), [str(index) for index in indices]


def _variables(data: bytes) -> dict[str, Any]:
    """A struct's fields count as variables."""
    from scipy.io import loadmat

    try:
        loaded = loadmat(io.BytesIO(data))
    except Exception as error:  # a damaged file can fail in any way
        kind = "version 7.3" if data.startswith(b"MATLAB 7.3") else "Octave's text" if data.startswith(b"#") else ""
        cause = f"It is in the format of {kind}" if kind else f"It is not a readable MAT-file ({error})"
        raise _Refusal(f"{cause}. {_HOW_TO_SAVE}") from error
    variables: dict[str, Any] = {}
    for name, value in loaded.items():
        if name == "None":  # SciPy's name for an object
            advice = "Use cellstr() for strings, and table2struct() for a table."
            raise _Refusal(f"It holds a MATLAB object, which only MATLAB can read. {advice}")
        if isinstance(value, np.ndarray) and value.dtype.names:
            variables |= {
                field: value[field].item() if value.size == 1 else value[field] for field in value.dtype.names
            }
        elif isinstance(value, np.ndarray):
            variables[name] = value
    return variables


def _is_vector(value: Any) -> bool:
    return bool(value.size) and bool(value.size == max(value.shape))


def _cells(vector: Any) -> list[str]:
    def cell(entry: Any) -> str:
        item = entry.item() if np.size(entry) == 1 else ""
        if isinstance(item, int | float):
            return "" if np.isnan(item) else ExactNumber(repr(item))
        return str(item).strip()

    return [cell(entry) for entry in vector.ravel()]
