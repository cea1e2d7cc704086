"""Typed powers and frequencies. Each unit takes a number, or a list or array of numbers to give a tuple."""

import math
import numbers
from collections.abc import Callable, Iterable
from decimal import Context, Decimal
from typing import Any, Generic, SupportsFloat, TypeVar, overload

import attrs

from passdsl.errors import Origin, complain

__all__ = ["Frequency", "GHz", "Hz", "MHz", "Power", "W", "dBW", "dBm", "mW", "nW", "uW"]


@attrs.frozen(order=True, repr=False)
class Power:
    """A power. The paper's "energy" is one too."""

    watts: float
    spelling: str = attrs.field(default="", eq=False, order=False)

    def __repr__(self) -> str:
        return self.spelling or f"W({self.watts:g})"


@attrs.frozen(order=True, repr=False)
class Frequency:
    """A frequency."""

    hertz: float
    spelling: str = attrs.field(default="", eq=False, order=False)

    def __repr__(self) -> str:
        return self.spelling or f"Hz({self.hertz:g})"


Quantity = TypeVar("Quantity", Power, Frequency)


def unwrapped(value: Any) -> Any:
    """A NumPy scalar or array as a plain number or list; anything else as it is."""
    return value.tolist() if hasattr(value, "tolist") else value


class Unit(Generic[Quantity]):
    """Turns numbers into typed values, held in SI."""

    def __init__(self, name: str, kind: type[Quantity], to_si: Callable[[float], float]) -> None:
        self._name, self._to_si = name, to_si
        self._kind: type[Quantity] = kind

    def __repr__(self) -> str:
        return self._name

    @overload
    def __call__(self, value: Iterable[SupportsFloat]) -> tuple[Quantity, ...]: ...
    @overload
    def __call__(self, value: SupportsFloat) -> Quantity: ...
    def __call__(self, value: Any) -> Quantity | tuple[Quantity, ...]:
        value = unwrapped(value)
        if isinstance(value, Iterable) and not isinstance(value, str | bytes):
            return tuple(self._one(unwrapped(item)) for item in value)
        return self._one(value)

    def _one(self, value: object) -> Quantity:
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            complain(Origin.of_caller().problem(f"{self}() was given {value!r}. It takes a plain number: {self}(10)."))
            value = 10
        try:
            return self._kind(self._to_si(float(value)), f"{self}({float(value):g})")
        except OverflowError:
            return self._kind(math.inf, f"{self}({value})")


def _times_ten_to(exponent: int) -> Callable[[float], float]:
    """In decimal, so that uW(0.05) is exactly the float 5e-08."""
    return lambda value: float(Decimal(repr(value)).scaleb(exponent, Context(prec=20)))


W = Unit("W", Power, float)
mW = Unit("mW", Power, _times_ten_to(-3))
uW = Unit("uW", Power, _times_ten_to(-6))
nW = Unit("nW", Power, _times_ten_to(-9))
dBW = Unit("dBW", Power, lambda value: 10 ** (value / 10))
dBm = Unit("dBm", Power, lambda value: 10 ** ((value - 30) / 10))
Hz = Unit("Hz", Frequency, float)
MHz = Unit("MHz", Frequency, _times_ten_to(6))
GHz = Unit("GHz", Frequency, _times_ten_to(9))
