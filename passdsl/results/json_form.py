"""attrs records as JSON data and back, with each value checked against its annotation."""

import functools
import math
import types
import typing
from enum import Enum
from typing import Any, Literal, TypeVar

import attrs

T = TypeVar("T")


def to_record(value: Any) -> Any:
    return attrs.asdict(value) if attrs.has(type(value)) else value


def from_record(kind: type[T], data: Any, where: str) -> T:
    """Build a `kind` from JSON data. A `ValueError` names the faulty part, starting from `where`."""
    built: T = _reader(typing.cast(Any, kind))(data, where)
    return built


@functools.cache
def _reader(kind: Any) -> typing.Callable[[Any, str], Any]:
    origin, options = typing.get_origin(kind), typing.get_args(kind)

    def expect(holds: bool, data: Any, where: str, what: str) -> Any:
        if not holds:
            raise ValueError(f"{where} is {repr(data)[:60]}, and should be {what}")
        return data

    if origin in (types.UnionType, typing.Union):  # X | None
        present = _reader(options[0])
        return lambda data, where: None if data is None else present(data, where)
    if origin is tuple:
        item = _reader(options[0])
        return lambda data, where: tuple(
            item(x, f"{where}[{i}]")
            for i, x in enumerate(expect(isinstance(data, list | tuple), data, where, "a list"))
        )
    if origin is Literal or (isinstance(kind, type) and issubclass(kind, Enum)):
        choices = list(options or kind)
        listed = "one of " + ", ".join(choices)
        return lambda data, where: choices[choices.index(expect(data in choices, data, where, listed))]
    if kind is float:
        return lambda data, where: float(
            expect(type(data) in (int, float) and math.isfinite(data), data, where, "a finite number")
        )
    if not attrs.has(kind):
        plain = origin or kind
        return lambda data, where: expect(type(data) is plain, data, where, f"of type {plain.__name__}")

    def record(data: Any, where: str) -> Any:
        if isinstance(data, kind):
            return data
        expect(isinstance(data, dict), data, where, "an object")
        fields = attrs.fields(kind)
        if missing := [f.name for f in fields if f.name not in data and f.default is attrs.NOTHING]:
            raise ValueError(f"{where} has no {missing[0]}")
        return kind(**{f.name: _reader(f.type)(data[f.name], f"{where}.{f.name}") for f in fields if f.name in data})

    return record
