"""A result as a level 5 MAT-file.

It is written here because `scipy.io.savemat` stores text as UTF-8, which Octave cuts short unless it is ASCII.
"""

import json
import math
import re
import struct
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from passdsl.dsl.plain_data import to_data
from passdsl.results.result import FORMAT, Result

_Value = NDArray[np.float64] | str | list[str]

_PER_USER = ("rates_bps_hz", "energies_w", "power_shares", "bandwidth_shares", "time_shares")
_HEADER = b"MATLAB 5.0 MAT-file, written by passdsl".ljust(116) + bytes(8) + b"\x00\x01IM"
# The format's codes for types of data, and for classes of arrays.
_INT8, _INT32, _UINT32, _DOUBLE, _MATRIX, _UTF16 = 1, 5, 6, 9, 14, 17
_CELL_CLASS, _CHAR_CLASS, _DOUBLE_CLASS = 1, 4, 6
_TWO_UNITS = re.compile("[\ud800-\udfff\U00010000-\U0010ffff]")  # readers disagree on the length of these


def mat_bytes(result: Result, table: list[dict[str, Any]]) -> Iterator[bytes]:
    """The file in pieces. `table` has a row for each point."""
    yield _HEADER
    for name, value in _variables(result, table).items():
        yield _array(value, name)


def _variables(result: Result, table: list[dict[str, Any]]) -> dict[str, _Value]:
    def padded(name: str, dimensions: int) -> NDArray[np.float64]:
        parts = [np.array(getattr(point, name) or (), dtype=float, ndmin=dimensions) for point in result.points]
        array = np.full((len(parts), *np.max([part.shape for part in parts], axis=0)), math.nan)
        for index, part in enumerate(parts):
            array[index][tuple(slice(size) for size in part.shape)] = part
        return array

    scenario = result.scenario
    variables: dict[str, _Value] = {"passdsl_format": np.array(FORMAT, dtype=float)}
    for name in table[0]:
        column = [row[name] for row in table]
        words = name.startswith(("limiting", "message")) or any(isinstance(cell, str) for cell in column)
        variables[name] = _texts(column) if words else np.array(column, dtype=float)[:, None]
    variables["system_name"] = variables.pop("system")  # `system` would hide a built-in function
    variables |= {name: padded(name, 1) for name in _PER_USER}
    variables |= {name: padded(name, 2) for name in ("positions_m", "weight_phases_rad")}
    variables["decoding_order"] = padded("decoding_order", 1) + 1
    variables["info_names"], variables["energy_names"] = _texts(scenario.info_names), _texts(scenario.energy_names)
    variables["drops_xy_m"] = np.array(result.drops_xy_m, dtype=float)
    variables["scenario"] = json.dumps(to_data(scenario))
    return variables


def _texts(cells: Iterable[Any]) -> list[str]:
    return ["" if cell is None else str(cell) for cell in cells]


def _element(kind: int, data: bytes) -> bytes:
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def _array(value: _Value, name: str = "") -> bytes:
    """Doubles, a row of characters, or a column of cells."""
    shape: tuple[int, ...]
    if isinstance(value, str):
        text = _TWO_UNITS.sub(lambda match: ascii(match[0])[1:-1], value)
        kind, shape, body = _CHAR_CLASS, (min(len(text), 1), len(text)), _element(_UTF16, text.encode("utf-16-le"))
    elif isinstance(value, list):
        kind, shape, body = _CELL_CLASS, (len(value), 1), b"".join(map(_array, value))
    else:
        kind, shape = _DOUBLE_CLASS, np.atleast_2d(value).shape
        body = _element(_DOUBLE, value.astype("<f8").tobytes("F"))
    flags, sizes = struct.pack("<II", kind, 0), struct.pack(f"<{len(shape)}i", *shape)
    return _element(_MATRIX, _element(_UINT32, flags) + _element(_INT32, sizes) + _element(_INT8, name.encode()) + body)
