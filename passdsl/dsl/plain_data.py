"""Declarations as plain data, in SI, with the unit at the end of each key.

This does not use cattrs, as results do. Every `check` and `solve` comes through here, and cattrs would add about 20 ms
to each. It would check nothing either: a declaration checks its own fields. A test keeps cattrs out of `check`.
"""

from typing import Any

import attrs

from passdsl.dsl.declarations.base import KINDS, Declaration, fields_of, key_of
from passdsl.units import Frequency, Power

_QUANTITIES: dict[str | None, Any] = {"w": Power, "hz": Frequency}


def to_data(value: Any) -> Any:
    """A declaration, or the value of one of its fields, as JSON data."""
    if isinstance(value, Power):
        return value.watts
    if isinstance(value, Frequency):
        return value.hertz
    if isinstance(value, tuple):
        return [to_data(item) for item in value]
    if isinstance(value, Declaration):
        data = {"type": type(value).__name__}
        for name, field in fields_of(value).items():
            if "added" not in field.metadata or getattr(value, name) != field.default:
                data[key_of(field)] = (_paths_to_data if "paths" in field.metadata else to_data)(getattr(value, name))
        return data
    return value


def from_data(data: Any, unit: str | None = None) -> Any:
    """The inverse of `to_data`. It builds declarations only, and checks them as if a user had written them."""
    if isinstance(data, list):
        return tuple(from_data(item, unit) for item in data)
    if isinstance(data, dict):
        kind = KINDS.get(data["type"]) if isinstance(data.get("type"), str) else None
        if kind is None or not attrs.has(kind):
            raise ValueError(f"{data.get('type')!r} is not a kind of declaration")
        fields = {key_of(field): field for field in attrs.fields(kind)}
        if unknown := data.keys() - fields.keys() - {"type"}:
            raise ValueError(f"{kind.__name__} has no field {min(unknown)!r}")
        arguments = {
            f.name: _paths_from_data(data[key])
            if "paths" in f.metadata
            else from_data(data[key], f.metadata.get("unit"))
            for key, f in fields.items()
            if key in data
        }
        return kind(**arguments)
    if unit in _QUANTITIES and type(data) in (int, float):
        return _QUANTITIES[unit](float(data))
    return data


def _unit_in(value: Any) -> str | None:
    if isinstance(value, tuple):
        return next(filter(None, map(_unit_in, value)), None)
    return next((unit for unit, kind in _QUANTITIES.items() if isinstance(value, kind)), None)


def _paths_to_data(swept: Any) -> Any:
    """A list, because the order of a sweep's paths is the order of its cases."""
    return [{"path": path, "values": to_data(values), "unit": _unit_in(values)} for path, values in swept]


def _paths_from_data(data: Any) -> Any:
    try:
        return tuple((item["path"], from_data(item["values"], item["unit"])) for item in data)
    except (KeyError, TypeError) as error:
        raise ValueError("Sweep.fields should be a list of paths with their values and unit") from error
