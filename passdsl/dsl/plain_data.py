"""Declarations as plain data, in SI, with the unit at the end of each key."""

from typing import Any

import attrs

from passdsl.dsl.declarations import access_schemes, baseline_systems, hardware, methods, studies, users
from passdsl.dsl.declarations.base import Declaration
from passdsl.dsl.declarations.sweep import Sweep
from passdsl.dsl.scenario import Scenario
from passdsl.units import Frequency, Power

_KINDS: dict[str, Any] = {
    name: kind
    for module in (access_schemes, baseline_systems, hardware, methods, studies, users)
    for name, kind in vars(module).items()
    if isinstance(kind, type) and issubclass(kind, Declaration) and attrs.has(kind)
} | {"Scenario": Scenario, "Sweep": Sweep}


def key_of(field: "attrs.Attribute[Any]") -> str:
    """`power` is stored as "power_w"."""
    return f"{field.name}_{field.metadata['unit']}" if "unit" in field.metadata else field.name


def to_data(value: Any) -> Any:
    """A declaration, or the value of one of its fields, as JSON data."""
    if isinstance(value, Power):
        return value.watts
    if isinstance(value, Frequency):
        return value.hertz
    if isinstance(value, tuple):
        return [to_data(item) for item in value]
    if isinstance(value, Declaration):
        every = attrs.fields(type(value))  # type: ignore[arg-type]
        fields = [f for f in every if "added" not in f.metadata or getattr(value, f.name) != f.default]
        return {"type": type(value).__name__} | {key_of(f): to_data(getattr(value, f.name)) for f in fields}
    return value


def from_data(data: Any, unit: str | None = None) -> Any:
    """The inverse of `to_data`. It builds declarations only, and checks them as if a user had written them."""
    if isinstance(data, list):
        return tuple(from_data(item, unit) for item in data)
    if isinstance(data, dict):
        if not isinstance(data.get("type"), str) or data["type"] not in _KINDS:
            raise ValueError(f"{data.get('type')!r} is not a kind of declaration")
        kind = _KINDS[data["type"]]
        fields = {key_of(field): field for field in attrs.fields(kind)}
        if unknown := data.keys() - fields.keys() - {"type"}:
            raise ValueError(f"{kind.__name__} has no field {min(unknown)!r}")
        return kind(
            **{f.name: from_data(data[key], f.metadata.get("unit")) for key, f in fields.items() if key in data}
        )
    if unit in ("w", "hz") and type(data) in (int, float):
        return Power(float(data)) if unit == "w" else Frequency(float(data))
    return data
