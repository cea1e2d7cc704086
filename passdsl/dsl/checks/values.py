"""Converters for the fields of declarations. Each returns a plain value or says what is wrong with it.

Their argument types are what mypy accepts for the field.
"""

import contextlib
import math
import numbers
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sized
from typing import Any, SupportsFloat, SupportsIndex, TypeVar

from passdsl.dsl.checks import size_limits
from passdsl.units import Frequency, Power, flattened, unwrapped

T = TypeVar("T")
_NEARLY_WHOLE = 1e-6
"""Of a number up to 100: the rounding that `geomspace` leaves, even in single precision."""
_short = reprlib.Repr()
_short.maxother = 80


class Invalid(ValueError):
    """Each argument is a sentence without its subject: "is nan. Give a finite number."."""

    def about(self, subject: str) -> list[str]:
        return [f"{subject}{'' if fault.startswith('[') else ' '}{fault}" for fault in self.args]


def refuse(value: object, advice: str) -> Invalid:
    return Invalid(f"is {_short.repr(value)}. {advice}")


def number(value: object, low: float, high: float, unit: str = "", *, above: bool = False) -> float:
    """A real number from `low` (or just above it) to `high`."""
    value = unwrapped(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise refuse(value, f"Give a plain number{' in' + unit if unit else ''}.")
    plain: Any = value
    if plain != plain or plain in (math.inf, -math.inf):
        raise refuse(value, "Give a finite number.")
    if not low <= plain <= high or (above and plain == low):
        span = f"above {low:g} and at most {high:g}" if above else f"from {low:g} to {high:g}"
        cause = "It cannot be negative: give" if plain < 0 <= low else "Give"
        raise refuse(value, f"{cause} a number {span}{unit}.")
    return float(value)


def whole(value: object, low: int, high: int) -> int:
    value = unwrapped(value)
    if (
        isinstance(value, float)
        and math.isfinite(value)
        and abs(value - round(value)) <= _NEARLY_WHOLE * min(abs(value), 100)
    ):
        value = round(value)
    if isinstance(value, bool) or not isinstance(value, int):
        raise refuse(value, "Give a whole number.")
    if not low <= value <= high:
        raise refuse(value, f"Give a whole number from {low} to the limit of {high}.")
    return value


def choice(value: T, *choices: str) -> T:
    if not isinstance(value, str) or value not in choices:
        *others, last = (f'"{word}"' for word in choices)
        raise refuse(value, f"Give {', '.join(others)} or {last}.")
    return value


def is_list(value: object) -> bool:
    """Whether it has items to go through. Text and mappings do not count."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def each(values: object, convert: Callable[[Any], T], most: int, least: int = 1) -> tuple[T, ...]:
    """A list, tuple, range, array or table whose items all pass `convert`. A lone column or row is a list."""
    shape = getattr(values, "shape", None)
    if isinstance(values, Sized) and is_list(values) and shape != () and len(values) > most:
        raise Invalid(f"has more than {most} items, which is the limit.")
    if isinstance(shape, tuple) and len(shape) == 2 and 1 in shape:
        with contextlib.suppress(Invalid):
            return each(unwrapped(values), convert, most, least)
        values = flattened(values)
    values = unwrapped(values)
    if isinstance(values, Mapping):
        raise refuse(values, "Give a list, such as list(d.values()) for the values of a dict d.")
    if not isinstance(values, Iterable) or not is_list(values):
        raise refuse(values, f"Give a list: [{_short.repr(values)}].")
    items: list[T] = []
    faults: list[str] = []
    for index, item in enumerate(values):
        if index >= most:
            raise Invalid(f"has more than {most} items, which is the limit.")
        try:
            items.append(convert(item))
        except Invalid as error:
            faults += error.about(f"[{index}]")
    if faults:
        raise Invalid(*faults[:10])
    if len(items) < least:
        raise refuse(values, f"Give at least {least} item{'s' * (least > 1)}.")
    return tuple(items)


def instance(value: T, *kinds: type) -> T:
    """A declaration of one of these kinds."""
    if isinstance(value, kinds):
        return value
    if isinstance(value, type) and value in kinds:
        raise Invalid(f"is the class {value.__name__}. Call it: {value.__name__}().")
    advice = "Give " + " or ".join(f"{kind.__name__}(...)" for kind in kinds) + "."
    if hasattr(value, "__attrs_attrs__") and not isinstance(value, Power | Frequency):
        raise Invalid(f"is {getattr(value, '__name__', type(value).__name__ + '(...)')}. {advice}")
    raise refuse(value, advice)


def power_or_zero(value: Power) -> Power:
    bare: Any = unwrapped(value)
    if isinstance(bare, int | float):
        spellings = f"dBm({bare:g})" + (f" or W({bare:g})" if bare >= 0 else "")
        raise Invalid(f"is the bare number {bare:g}. Give its unit: {spellings}.")
    if not isinstance(value, Power):
        kind = "That is a frequency. " if isinstance(bare, Frequency) else ""
        raise refuse(value, f"{kind}Give a power in W, mW, uW, nW, dBm or dBW, such as dBm(30).")
    if not math.isfinite(value.watts):
        raise refuse(value, "Give a finite power.")
    if value.watts < 0:
        raise refuse(value, "A power cannot be negative. For a level in decibels use dBm or dBW.")
    if value.watts != 0 and not 1e-30 <= value.watts <= 1e9:
        raise refuse(value, "Give a power from 1e-30 W to 1e9 W.")
    return value


def power(value: Power) -> Power:
    if power_or_zero(value).watts == 0:
        raise refuse(value, "Give a power above zero.")
    return value


def optional_power(value: Power | None) -> Power | None:
    return None if value is None else power(value)


def frequency(value: Frequency) -> Frequency:
    bare: Any = unwrapped(value)
    if isinstance(bare, int | float):
        raise Invalid(f"is the bare number {bare:g}. Give its unit: {'GHz' if bare < 1e4 else 'Hz'}({bare:g}).")
    if not isinstance(value, Frequency):
        kind = "That is a power. " if isinstance(bare, Power) else ""
        raise refuse(value, f"{kind}Give a frequency in Hz, MHz or GHz, such as GHz(28).")
    if not 1e8 <= value.hertz <= 1e13:
        raise refuse(value, "Give a finite frequency from MHz(100) to GHz(10000).")
    return value


def coordinate(value: SupportsFloat) -> float:
    return number(value, -size_limits.DISTANCE_M, size_limits.DISTANCE_M, " metres")


def length(value: SupportsFloat) -> float:
    return number(value, 0, size_limits.DISTANCE_M, " metres", above=True)


def interval(value: Iterable[SupportsFloat]) -> tuple[float, float]:
    ends = flattened(value)
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise refuse(value, "Give a pair (from, to) in metres.")
    start, end = each(ends, coordinate, 2)
    if start > end:
        raise refuse(value, f"Give the smaller end first: ({end:g}, {start:g}).")
    return start, end


def fraction(value: SupportsFloat) -> float:
    return number(value, 0, 1, above=True)


def count(value: SupportsIndex) -> int:
    return whole(value, 1, 100_000)


def text(value: str) -> str:
    if not isinstance(value, str):
        raise refuse(value, "Give text in quotes.")
    return str(value)


def optional_text(value: str | None) -> str | None:
    return None if value is None else text(value)
