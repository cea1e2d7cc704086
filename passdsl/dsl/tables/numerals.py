"""Numbers and units as people write them in a table."""

import math
import re
import unicodedata
from collections.abc import Mapping

from attrs import frozen

_DASHES = str.maketrans(dict.fromkeys("−–—‐‑‒", "-") | {"’": "'"})
_PLAIN = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+))(?:[eE]([+-]?\d{1,3}))?", re.ASCII)
# Groups of three that cannot be decimals: 1 234, 1'234.5, 1,234.5, 1.234,5 and 1.234.567.
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ '.,])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d*)?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_WITH_UNIT = re.compile(r"(.*?[\d.])\s*((?:[^\W\d_]|%)(?:[^\W\d_]|[/ ])*)")


@frozen
class CellUnit:
    """10^`exponent` SI units, or decibels above that."""

    exponent: int = 0
    decibels: bool = False


_PREFIXES = {"f": -15, "p": -12, "n": -9, "u": -6, "m": -3, "k": 3}

Units = Mapping[str, CellUnit]
"""By their `words`. The key "" allows a number with no unit."""

PLAIN: Units = {"": CellUnit()}
METRES: Units = dict.fromkeys(("", "m", "metre", "meter", "metres", "meters"), CellUnit()) | {
    "cm": CellUnit(-2),
    "mm": CellUnit(-3),
}
# Headings are read without regard to case, and nobody here means megawatts.
WATTS: Units = (
    {f"{prefix}w": CellUnit(exponent) for prefix, exponent in _PREFIXES.items()}
    | dict.fromkeys(("w", "watt", "watts"), CellUnit())
    | {"dbm": CellUnit(-3, decibels=True), "dbw": CellUnit(decibels=True)}
)
RATES: Units = dict.fromkeys(("", "bps hz", "bit s hz", "bits s hz", "b s hz"), CellUnit())
RATIOS: Units = dict.fromkeys(("", "fraction"), CellUnit()) | dict.fromkeys(("%", "percent", "pct"), CellUnit(-2))


def words(text: str) -> list[str]:
    """X (m), x_m and x/m are all ["x", "m"]."""
    return re.findall(r"[^\W_]+|%", unicodedata.normalize("NFKC", text).lower().replace("μ", "u"))


@frozen
class Numeral:
    """A number as it was written."""

    digits: str
    """With a decimal point, and no separators."""
    exponent: int = 0
    unit: str = ""
    decimal_mark: str = ""
    """The mark that it uses for decimals, or that its separator of thousands implies."""
    is_doubtful: bool = False
    """As in 1,500: the mark may as well separate thousands."""

    def in_si(self, unit: CellUnit) -> float:
        if not unit.decibels:
            return float(f"{self.digits}e{self.exponent + unit.exponent}")  # in decimal, so that 50 nW is 5e-08
        level = float(f"{self.digits}e{self.exponent}") + 10 * unit.exponent
        return 10 ** (level / 10) if level < 3000 else math.inf


def numeral(cell: str) -> Numeral | None:
    """None if the cell is not a number, with or without a unit."""
    text, unit = re.sub(r"^([+-])\s+", r"\1", unicodedata.normalize("NFKC", cell).translate(_DASHES)), ""
    if measured := _WITH_UNIT.fullmatch(text):
        text, unit = measured[1], " ".join(words(measured[2]))
    if plain := _PLAIN.fullmatch(text):
        mark = next((mark for mark in ".," if mark in text), "")
        return Numeral(plain[1].replace(",", "."), int(plain[2] or 0), unit, mark, bool(_EITHER.fullmatch(text)))
    if grouped := _GROUPED.fullmatch(text):
        whole, separator, decimals = grouped.groups("")
        mark = decimals[:1] or {".": ",", ",": "."}.get(separator, "")
        return Numeral(whole.replace(separator, "") + decimals.replace(",", "."), 0, unit, mark)
    return None


is_ordinary = re.compile(r"-?(?![1-9]\d{0,2}\.\d{3}$)\d{1,20}(?:\.\d+)?(?:[eE][+-]?\d{1,2})?", re.ASCII).fullmatch
"""Whether `float` reads the cell, and nobody could read it otherwise. Most cells of a long table are such."""
