"""Typed powers and frequencies. Each unit takes a number, or a list or array of numbers to give a tuple."""

import math
import numbers
import operator
import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Context, Decimal
from typing import Any, Generic, Literal, Self, SupportsFloat, TypeVar, overload

import attrs

from passdsl.errors import Origin, complain, notify

__all__ = ["Frequency", "GHz", "Hz", "MHz", "Power", "W", "dBW", "dBm", "mW", "nW", "uW"]


_NUMBER = re.compile(r"\s*[+-]?\d*\.?\d+([eE][+-]?\d+)?\s*")
_LONGEST_LIST = 1_000_000


class _Measure:
    """Sums, differences and multiples, in SI. dBm(30) + dBm(30) is two watts."""

    __slots__ = ()

    @property
    def _si(self) -> float:
        raise NotImplementedError

    def _of(self, si: float) -> Self:
        return type(self)(float(si))  # type: ignore[call-arg]

    def __add__(self, other: Self) -> Self:
        return self._of(self._si + other._si) if type(other) is type(self) else NotImplemented

    def __radd__(self, other: Literal[0]) -> Self:
        """For `sum`, which starts from 0."""
        return self if type(other) is int and other == 0 else NotImplemented

    def __sub__(self, other: Self) -> Self:
        return self._of(self._si - other._si) if type(other) is type(self) else NotImplemented

    def __mul__(self, factor: float) -> Self:
        is_number = isinstance(factor, numbers.Real)
        return self._of(self._si * float(factor)) if is_number else NotImplemented

    __rmul__ = __mul__

    @overload
    def __truediv__(self, other: float) -> Self: ...
    @overload
    def __truediv__(self, other: Self) -> float: ...
    def __truediv__(self, other: Any) -> Any:
        if type(other) is type(self):
            return self._si / other._si
        return self._of(self._si / float(other)) if isinstance(other, numbers.Real) else NotImplemented


@attrs.frozen(order=True, repr=False)
class Power(_Measure):
    """A power. The paper's "energy" is one too."""

    watts: float
    spelling: str = attrs.field(default="", eq=False, order=False)

    @property
    def _si(self) -> float:
        return self.watts

    @property
    def dbm(self) -> float:
        """The level in dBm, which is -inf for no power."""
        if self.watts <= 0:
            return -math.inf if self.watts == 0 else math.nan
        return round(10 * math.log10(self.watts) + 30, 12)  # so that dBm(23).dbm is 23

    def __repr__(self) -> str:
        return self.spelling or f"W({self.watts:g})"


@attrs.frozen(order=True, repr=False)
class Frequency(_Measure):
    """A frequency."""

    hertz: float
    spelling: str = attrs.field(default="", eq=False, order=False)

    @property
    def _si(self) -> float:
        return self.hertz

    def __repr__(self) -> str:
        return self.spelling or f"Hz({self.hertz:g})"


Quantity = TypeVar("Quantity", Power, Frequency)


def unwrapped(value: Any) -> Any:
    """A NumPy scalar, an array, a Series or a DataFrame as a plain number or lists of rows; anything else as it is."""
    if hasattr(value, "to_numpy"):  # going through a DataFrame would give its column labels
        labels = [value.name] if hasattr(value, "dtype") and hasattr(value, "name") else getattr(value, "columns", [])
        if numeric := [label for label in labels if isinstance(label, str) and _NUMBER.fullmatch(label)]:
            message = f"The column {numeric[0]!r} has a number as its label, which is not among its values."
            notify(Origin.of_caller().problem(f"{message} If its file has no header, read it with header=None."))
        value = value.to_numpy()
    return value.tolist() if hasattr(value, "tolist") else value


def flattened(value: Any) -> Any:
    """As `unwrapped`, but an array or a table with a single column or row becomes a plain list."""
    shape, plain = getattr(value, "shape", ()), unwrapped(value)
    return [item for row in plain for item in row] if len(shape) == 2 and 1 in shape else plain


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
        shape = getattr(value, "shape", ())
        if isinstance(value, Mapping):
            return self._refused("a dict. Give a list, such as list(d.values()) for the values of a dict d")
        if len(shape) > 2 or (len(shape) == 2 and 1 not in shape):
            return self._refused(f"a table of {' × '.join(map(str, shape))} values. Give one column of it")
        if (math.prod(shape) if hasattr(value, "shape") else operator.length_hint(value)) > _LONGEST_LIST:
            return self._refused(f"more than {_LONGEST_LIST} values, which is the limit")
        value = flattened(value)
        if isinstance(value, Iterable) and not isinstance(value, str | bytes):
            return tuple(self._one(unwrapped(item)) for item in value)
        return self._one(value)

    def _refused(self, what: str) -> tuple[Quantity, ...]:
        complain(Origin.of_caller().problem(f"{self}() was given {what}."))
        return self._one(10), self._one(20)  # problems are being collected, and the rest of the file is checked too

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
