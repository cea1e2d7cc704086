"""Names and numbers as readers see them."""

import math
import unicodedata
from collections.abc import Iterable
from typing import Any

from attrs import frozen

from passdsl.dsl.cases import Case
from passdsl.dsl.declarations.baseline_systems import SYSTEM_LABELS
from passdsl.notation import prefix_for, with_unit
from passdsl.results.result import Point, Status

RATE = "bit/s/Hz"
SYSTEMS = SYSTEM_LABELS
STATUSES = {Status.INFEASIBLE: "infeasible", Status.NOT_FOUND: "not found", Status.FAILED: "failed"}

# For each key of a case: what it is called, and its unit.
_SWEPT = {
    "power_w": ("Power", "dBm"),
    "noise_w": ("Noise", "dBm"),
    "frequency_hz": ("Frequency", "GHz"),
    "light_speed_m_s": ("Light speed", "m/s"),
    "antennas": ("Antennas", ""),
    "length_m": ("Length", "m"),
    "height_m": ("Height", "m"),
    "n_eff": ("n_eff", ""),
    "min_spacing_m": ("Spacing", "mm"),
    "loss_db_per_m": ("Loss", "dB/m"),
    "coupling": ("Coupling", ""),
    "sites_m": ("Sites", "m"),
    "keep_out_m": ("Keep out", "m"),
    "placement_error_m": ("Placement error", "mm"),
}


def printable(text: str) -> str:
    """Control characters are spelt out, so that a name cannot move the cursor or change the colours."""
    hidden = ("Cc", "Cs", "Zl", "Zp")
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in hidden or c in "\u202d\u202e\ufffe\uffff" else c for c in text
    )


def short(name: str, most: int = 20) -> str:
    return name if len(name := printable(name)) <= most else f"{name[: most - 6]}~{name[-5:]}"


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def listed(names: Iterable[str], most: int = 4, separator: str = ", ") -> str:
    """The first few, and how many more there are."""
    every = list(dict.fromkeys(names))
    return separator.join(every if len(every) <= most else [*every[: most - 1], f"and {len(every) - most + 1:,} more"])


def joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))


def sentence(where: str, what: str) -> str:
    """Such as "At floor 50 nW: TDMA leads." `where` may be empty."""
    text = f"{where}: {what}" if where else what
    return f"{text[0].upper()}{text[1:]}."


def in_dbm(watts: float | None) -> str:
    return f"{10 * math.log10(watts) + 30:.2f}" if watts else "-"


def swept_column(key: str) -> str:
    return key


def swept_title(key: str) -> str:
    name, unit = _SWEPT[key]
    return f"{name} ({unit})" if unit else name


def swept_number(key: str, value: Any) -> float | None:
    """In the unit of `swept_title`; None for a value that is not a number."""
    if not isinstance(value, int | float):
        return None
    unit = _SWEPT[key][1]
    return 10 * math.log10(value) + 30 if unit == "dBm" else value * {"GHz": 1e-9, "mm": 1e3}.get(unit, 1)


def swept_text(key: str, value: Any) -> str:
    if (number := swept_number(key, value)) is not None:
        return f"{round(number, 9):.9g}" if key == "light_speed_m_s" else f"{round(number, 9):.5g}"
    if isinstance(value, dict):
        return f"{value['fraction']:g}" if "fraction" in value else "equal"
    if not value:
        return {"min_spacing_m": "default", "sites_m": "anywhere"}.get(key, "none")
    if key == "sites_m":
        return f"{len(value)} in {min(value):g}..{max(value):g}"
    return " ".join(f"{low:g}..{high:g}" for low, high in value[:3]) + f" +{len(value) - 3}" * (len(value) > 3)


def case_label(case: Case) -> str:
    """Such as "40 dBm, N = 4"."""

    def part(key: str, value: Any) -> str:
        if key == "drop":
            return f"drop {value}"
        name, unit = _SWEPT[key]
        name = {"power_w": "", "frequency_hz": "", "antennas": "N ="}.get(key, name.lower())
        return f"{name} {swept_text(key, value)} {unit if value or value == 0 else ''}".strip()

    return ", ".join(part(*item) for item in case.items())


def target_label(point: Point) -> str:
    return f"rho {point.rho:g}" if point.rho is not None else f"floor {with_unit(point.energy_floor_w or 0, 'W')}"


@frozen
class Scale:
    """One unit and one number of decimals for a whole column."""

    size: float
    unit: str
    decimals: int

    @classmethod
    def of_powers(cls, watts: Iterable[float | None]) -> "Scale":
        """Four digits for the middle value, and at least three for the least."""
        known = sorted(value for value in watts if value) or [1.0]
        size, prefix = prefix_for(known[len(known) // 2])
        decimals = max(3 - _exponent(known[-1] / size), min(2 - _exponent(known[0] / size), 9), 0)
        return cls(size, f"{prefix}W", decimals)

    @classmethod
    def of_rates(cls, rates: Iterable[float | None]) -> "Scale":
        return cls(1.0, RATE, min(max(3, 3 - _exponent(max((rate for rate in rates if rate), default=1.0))), 12))

    def __call__(self, value: float | None) -> str:
        return "-" if value is None else f"{value / self.size:.{self.decimals}f}"

    def down(self, value: float | None) -> str:
        """Rounded down, as a lower bound must be."""
        return "-" if value is None else self.up(-value).removeprefix("-")

    def span(self, values: Iterable[float]) -> str:
        """From the least to the most, with the unit: "0.002 to 0.332 bit/s/Hz"."""
        ordered = sorted(values)
        return " to ".join(dict.fromkeys([self(ordered[0]), self(ordered[-1])])) + f" {self.unit}"

    def up(self, value: float | None) -> str:
        """Rounded up, as a gap or an upper bound must be."""
        if value is None:
            return "-"
        return self(math.ceil(value / self.size * 10**self.decimals - 1e-3) / 10**self.decimals * self.size + 0.0)


def _exponent(value: float) -> int:
    return math.floor(math.log10(value) + 1e-9)
