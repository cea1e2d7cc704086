"""A result as a level 5 MAT-file.

It is written here because `scipy.io.savemat` stores text as UTF-8, which Octave cuts short unless it is ASCII.
"""

import itertools
import json
import math
import re
import struct
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from passdsl.dsl.plain_data import to_data
from passdsl.report.series import placements_of
from passdsl.results.result import FORMAT, Result

Variable = NDArray[np.float64] | NDArray[np.complex128] | str | list[str]

_PER_USER = ("rates_bps_hz", "energies_w", "power_shares", "bandwidth_shares", "time_shares")
_WORDS = ("limiting_info_user", "limiting_energy_user", "message", "placement_fault", "reference_status")
_LONGEST_NAME = 59  # MATLAB allows 63 characters, and a number may be added
_HEADER = b"MATLAB 5.0 MAT-file, written by passdsl".ljust(116) + bytes(8) + b"\x00\x01IM"
# The format's codes for types of data, and for classes of arrays.
_INT8, _INT32, _UINT32, _DOUBLE, _MATRIX, _UTF16 = 1, 5, 6, 9, 14, 17
_CELL_CLASS, _CHAR_CLASS, _DOUBLE_CLASS = 1, 4, 6
_COMPLEX_FLAG = 0x800
_TWO_UNITS = re.compile("[\ud800-\udfff\U00010000-\U0010ffff]")  # readers disagree on the length of these


def mat_file(variables: Mapping[str, Variable]) -> Iterator[bytes]:
    """The file in pieces. The names must be legal in MATLAB."""
    yield _HEADER
    for name, value in variables.items():
        yield _array(value, name)


def table_variables(table: Sequence[Mapping[str, Any]], words: Container[str] = ()) -> dict[str, Variable]:
    """A column vector, or a column of cells, for each column. Those in `words` are text even if they are empty."""
    variables: dict[str, Variable] = {}
    for heading in table[0]:
        column = [row[heading] for row in table]
        is_text = heading in words or any(isinstance(cell, str) for cell in column)
        variables[_legal(heading, variables)] = _texts(column) if is_text else np.array(column, dtype=float)[:, None]
    return variables


def _legal(heading: str, taken: Container[str]) -> str:
    """A swept path as a name: users.IU1.x_m becomes users_IU1_x_m. A number keeps apart two that would meet."""
    name = re.sub(r"\W+", "_", heading, flags=re.ASCII).strip("_")[:_LONGEST_NAME]
    return next(each for n in itertools.count(1) if (each := name + f"_{n}" * (n > 1)) not in taken)


def padded(items: Sequence[Any], dimensions: int) -> NDArray[np.float64]:
    """Nested lists of that depth as one array, with a first index for the item. NaN fills what is ragged or None."""
    if dimensions == 0:
        return np.array(items, dtype=float)
    sizes = np.array([len(item or ()) for item in items], dtype=int)
    inner = padded([part for item in items for part in item or ()], dimensions - 1)
    array = np.full((len(items), sizes.max(initial=int(dimensions > 1)), *inner.shape[1:]), math.nan)
    array[np.arange(array.shape[1]) < sizes[:, None]] = inner
    return array


def variables_of(result: Result, table: Sequence[Mapping[str, Any]]) -> dict[str, Variable]:
    """`table` has a row for each point."""

    def stacked(name: str, dimensions: int) -> NDArray[np.float64]:
        return padded([getattr(point, name) for point in result.points], dimensions)

    scenario = result.scenario
    variables: dict[str, Variable] = {"passdsl_format": np.array(FORMAT, dtype=float)}
    variables |= table_variables(table, _WORDS)
    variables["system_name"] = variables.pop("system")  # `system` would hide a built-in function
    variables |= {name: stacked(name, 1) for name in _PER_USER}
    variables |= {name: stacked(name, 2) for name in ("positions_m", "weight_phases_rad")}
    variables["decoding_order"] = stacked("decoding_order", 1) + 1
    variables["info_names"], variables["energy_names"] = _texts(scenario.info_names), _texts(scenario.energy_names)
    variables["drops_xy_m"] = np.array(result.drops_xy_m, dtype=float)
    variables["scenario"] = json.dumps(to_data(scenario))
    variables["common_rates_bps_hz"] = stacked("common_rates_bps_hz", 1)
    variables["guide_positions_m"] = padded([placements_of(point) for point in result.points], 3)
    parts = stacked("precoders_sqrt_w", 4)
    variables["precoders_sqrt_w"] = parts[..., 0] + 1j * parts[..., 1] if parts.size else np.zeros(parts.shape[:-1])
    return variables


def _texts(cells: Iterable[Any]) -> list[str]:
    return ["" if cell is None else str(cell) for cell in cells]


def _element(kind: int, data: bytes) -> bytes:
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def _array(value: Variable, name: str = "") -> bytes:
    """Doubles, a row of characters, or a column of cells."""
    shape: tuple[int, ...]
    if isinstance(value, str):
        text = _TWO_UNITS.sub(lambda match: ascii(match[0])[1:-1], value)
        kind, shape, body = _CHAR_CLASS, (min(len(text), 1), len(text)), _element(_UTF16, text.encode("utf-16-le"))
    elif isinstance(value, list):
        kind, shape, body = _CELL_CLASS, (len(value), 1), b"".join(map(_array, value))
    else:
        kind, shape = _DOUBLE_CLASS, np.atleast_2d(value).shape
        parts = (value.real, value.imag) if np.iscomplexobj(value) else (value,)
        kind |= _COMPLEX_FLAG * (len(parts) > 1)
        body = b"".join(_element(_DOUBLE, part.astype("<f8").tobytes("F")) for part in parts)
    flags, sizes = struct.pack("<II", kind, 0), struct.pack(f"<{len(shape)}i", *shape)
    return _element(_MATRIX, _element(_UINT32, flags) + _element(_INT32, sizes) + _element(_INT8, name.encode()) + body)
