"""The keys and values of a case, as readers see them."""

import functools
import math
from typing import Any

import attrs

from passdsl.dsl.cases import Case
from passdsl.dsl.declarations.base import KINDS, key_of
from passdsl.dsl.declarations.sweep import Sweep
from passdsl.dsl.plain_data import to_data

# What a field is called and the unit in which it is shown, where its path and its SI unit would not do.
_SHOWN = {
    "power": ("Power", "dBm"),
    "noise": ("Noise", "dBm"),
    "frequency": ("Frequency", "GHz"),
    "light_speed": ("Light speed", "m/s"),
    "antennas": ("Antennas", ""),
    "length": ("Length", "m"),
    "height": ("Height", "m"),
    "n_eff": ("n_eff", ""),
    "min_spacing": ("Spacing", "mm"),
    "loss_db_per_m": ("Loss", "dB/m"),
    "coupling": ("Coupling", ""),
    "sites": ("Sites", "m"),
    "keep_out": ("Keep out", "m"),
    "placement_error": ("Placement error", "mm"),
}
_COUNTS = {"waveguide.count": "Guides", "users.info": "IUs", "users.energy": "EUs"}
_UNITS = {"m": "m", "w": "µW", "bps_hz": "bit/s/Hz", "per_w": "1/W"}
_PER_SI_UNIT = {"GHz": 1e-9, "mm": 1e3, "µW": 1e6}
_MOST_ITEMS = 3


@attrs.frozen
class SweptField:
    """One key of a case."""

    name: str
    unit: str
    column: str
    """Its heading in an export, which ends in the SI unit."""
    field: str
    """The name of the declaration's field."""

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def number(self, value: Any) -> float | None:
        """In `unit`; None for a value that is not a number."""
        if not isinstance(value, int | float):
            return None
        return 10 * math.log10(value) + 30 if self.unit == "dBm" else value * _PER_SI_UNIT.get(self.unit, 1)

    def text(self, value: Any) -> str:
        """In `unit`, without it."""
        if (number := self.number(value)) is not None:
            digits = 9 if self.field == "light_speed" else 5
            return (
                str(value) if isinstance(value, int) else f"{round(number, 9 if self.unit == 'dBm' else 30):.{digits}g}"
            )
        if isinstance(value, dict):
            return _declaration_text(value)
        if not value:
            return {"min_spacing": "default", "sites": "anywhere", "noise": "default"}.get(self.field, "none")
        if isinstance(value, str):
            return value
        if self.field == "sites":
            return f"{len(value)} in {min(value):g}..{max(value):g}"
        if self.field in ("x", "y"):
            return f"{value[0]:g}..{value[1]:g}"
        shown = [f"{v[0]:g}..{v[1]:g}" if self.field == "keep_out" else self.text(v) for v in value[:_MOST_ITEMS]]
        return " ".join(shown) + f" +{len(value) - _MOST_ITEMS}" * (len(value) > _MOST_ITEMS)


def _declaration_text(data: dict[str, Any]) -> str:
    """Its kind, and the fields that differ from their defaults."""
    if data["type"].endswith("Coupling"):
        return f"{data['fraction']:g}" if "fraction" in data else "equal"
    parts = []
    for field in attrs.fields(KINDS[data["type"]]):
        value = data.get(key_of(field), field.default)
        if value is not field.default and value != to_data(field.default):
            shown = swept_field(f".{field.name}")
            parts.append(f"{field.name}={shown.text(value)} {shown.unit}".strip())
    return f"{data['type']}({', '.join(parts)})"


@functools.cache
def swept_field(key: str) -> SweptField:
    """For a key of a case: a keyword of `Sweep` with its unit, such as "power_w", or a path, or "drop"."""
    for field in attrs.fields(Sweep):
        if key == key_of(field) and field.name in _SHOWN:
            return SweptField(*_SHOWN[field.name], key, field.name)
    parent, _, leaf = key.rpartition(".")
    fields = (attrs.fields_dict(kind).get(leaf) for kind in KINDS.values() if attrs.has(kind))
    si_unit = next((field.metadata.get("unit") for field in fields if field), None)
    name, unit = _SHOWN.get(leaf, (None, _UNITS.get(si_unit or "", "")))
    if not name or parent not in ("radio", "waveguide", "waveguide.guide"):
        name = _COUNTS.get(key, key)
    return SweptField(name, unit, f"{key}_{si_unit}" if si_unit else key, leaf)


def case_label(case: Case) -> str:
    """Such as "40 dBm, N = 4, users.IU1.x = -8 m". A path may hold a user's name, and so any character."""

    def part(key: str, value: Any) -> str:
        if key == "drop":
            return f"drop {value}"
        field = swept_field(key)
        text = f"{field.text(value)} {field.unit if value or value == 0 else ''}".strip()
        if key in _COUNTS:
            return f"{text} {field.name.replace('Guide', 'guide').removesuffix('s' * (value == 1))}"
        if (field.name == key and "." in key) or key == "seed":
            return f"{key} = {text}"
        return (
            f"{ {'Power': '', 'Frequency': '', 'Antennas': 'N ='}.get(field.name, field.name.lower()) } {text}".strip()
        )

    return ", ".join(part(*item) for item in case.items())
