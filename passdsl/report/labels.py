"""Names and numbers as readers see them."""

import math
import unicodedata
from collections.abc import Iterable
from typing import Any

from attrs import frozen

from passdsl.dsl import case_labels
from passdsl.dsl.case_labels import swept_field
from passdsl.dsl.cases import Case
from passdsl.dsl.declarations.baseline_systems import SYSTEM_LABELS
from passdsl.notation import prefix_for, with_unit
from passdsl.results.result import Point, Status

RATE = "bit/s/Hz"
SYSTEMS = SYSTEM_LABELS
STATUSES = {Status.INFEASIBLE: "infeasible", Status.NOT_FOUND: "not found", Status.FAILED: "failed"}

# A column spans at most this ratio with a fixed number of decimals. A smaller value is written with an exponent.
_WIDEST_RATIO = 1e6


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


def swept_title(key: str) -> str:
    return printable(swept_field(key).title)


def swept_number(key: str, value: Any) -> float | None:
    """In the unit of `swept_title`; None for a value that is not a number."""
    return swept_field(key).number(value)


def swept_text(key: str, value: Any) -> str:
    return printable(swept_field(key).text(value))


def case_label(case: Case) -> str:
    """Such as "40 dBm, N = 4". A swept path may hold a user's name."""
    return printable(case_labels.case_label(case))


def case_parts(case: Case) -> list[str]:
    """The label of each swept value by itself."""
    return [case_label({key: value}) for key, value in case.items()]


def in_common(some: list[list[str]], every: list[list[str]]) -> str:
    """Such as "30 dBm", if the settings that have it are just these. Each setting is given by its labels."""
    shared = [part for part in some[0] if all(part in other for other in some)]
    return joined(*shared) if sum(set(shared) <= set(other) for other in every) == len(some) else ""


def target_label(point: Point) -> str:
    return f"rho {point.rho:g}" if point.rho is not None else f"floor {with_unit(point.energy_floor_w or 0, 'W')}"


@frozen
class Scale:
    """One unit and one number of decimals for a whole column."""

    size: float
    unit: str
    decimals: int

    @classmethod
    def of_powers(cls, watts: Iterable[float | None], digits: int = 3) -> "Scale":
        """Four digits for the largest value, and at least `digits` for the least."""
        known = sorted(value for value in watts if value) or [1.0]
        known = [value for value in known if value * _WIDEST_RATIO >= known[-1]]
        size, prefix = prefix_for(known[len(known) // 2])
        decimals = max(3 - _exponent(known[-1] / size), min(digits - 1 - _exponent(known[0] / size), 9), 0)
        return cls(size, f"{prefix}W", decimals)

    @classmethod
    def of_rates(cls, rates: Iterable[float | None]) -> "Scale":
        return cls(1.0, RATE, min(max(3, 3 - _exponent(max((rate for rate in rates if rate), default=1.0))), 12))

    def __call__(self, value: float | None) -> str:
        return "-" if value is None else f"{value / self.size:z.{self.decimals}f}"

    def never_zero(self, value: float | None) -> str:
        """For a power, which may be many orders under the others in its column."""
        return f"{value / self.size:.2g}" if value and float(self(value)) == 0 else self(value)

    def down(self, value: float | None) -> str:
        """Rounded down, as a lower bound must be."""
        return "-" if value is None else self.up(-value).removeprefix("-")

    def span(self, values: Iterable[float]) -> str:
        """From the least to the most, with the unit: "0.002 to 0.332 bit/s/Hz"."""
        ordered = sorted(values)
        if self.unit.endswith("W"):  # powers may lie decades apart
            return " to ".join(dict.fromkeys(with_unit(value, "W") for value in (ordered[0], ordered[-1])))
        return " to ".join(dict.fromkeys([self(ordered[0]), self(ordered[-1])])) + f" {self.unit}"

    def up(self, value: float | None) -> str:
        """Rounded up, as a gap or an upper bound must be."""
        if value is None:
            return "-"
        return self(math.ceil(value / self.size * 10**self.decimals - 1e-3) / 10**self.decimals * self.size + 0.0)


def _exponent(value: float) -> int:
    return math.floor(math.log10(value) + 1e-9)
