"""Points and limits as JSON data and back. cattrs checks each value against its annotation."""

import functools
import json
import math
import typing
from collections.abc import Callable
from enum import Enum
from typing import TYPE_CHECKING, Any, TypeVar

import attrs

if TYPE_CHECKING:
    import cattrs

T = TypeVar("T")

# Field metadata for keys that came after the first release. They hold long lists, so they are stored with no spaces.
COMPACT = {"compact": True}
SPARSE = COMPACT | {"sparse": True}
"""Moreover, the key is left out where it is null."""

_origin: Callable[[Any], Any] = typing.get_origin
to_json = json.JSONEncoder(allow_nan=False).encode
_compact_json = json.JSONEncoder(allow_nan=False, separators=(",", ":")).encode


def to_record(value: Any) -> Any:
    """A record's fields by name, as `json` can write them; anything else as it is."""
    if not attrs.has(type(value)):
        return value
    kind: Any = type(value)
    nested = _fields_with(kind, "record")
    absent = {name for name in _fields_with(kind, "sparse") if getattr(value, name) is None}
    return {
        name: to_record(getattr(value, name)) if name in nested else getattr(value, name)
        for name in _fields_with(kind, None)
        if name not in absent
    }


def record_json(record: Any) -> str:
    """One line of JSON."""
    data = to_record(record)
    newer = {name: data.pop(name) for name in _fields_with(record.__class__, "compact") if name in data}
    return f"{to_json(data)[:-1]}, {_compact_json(newer)[1:]}" if newer else to_json(data)


@functools.cache
def _fields_with(kind: Any, mark: str | None) -> tuple[str, ...]:
    return tuple(field.name for field in attrs.fields(kind) if mark is None or mark in field.metadata)


def from_record(kind: type[T], data: Any, where: str) -> T:
    """Build a `kind` from JSON data. A `ValueError` names the faulty part, starting from `where`."""
    try:
        return _converter(detailed=False).structure(data, kind)
    except (ValueError, KeyError):
        pass
    import cattrs

    try:  # again, with the slower converter that keeps track of where it is
        return _converter(detailed=True).structure(data, kind)
    except (cattrs.BaseValidationError, ValueError) as error:
        fault, _, place = cattrs.transform_error(error, where, _described)[0].rpartition(" @ ")
        raise ValueError(f"{place} {fault}") from error


def _described(error: BaseException, _: type | None) -> str:
    return "is missing" if isinstance(error, KeyError) else str(error)


def _refusal(data: Any, expected: str) -> ValueError:
    return ValueError(f"is {data!r:.60}, and should be {expected}")


def _finite(data: Any, _: type) -> float:
    if type(data) not in (float, int) or not math.isfinite(data):
        raise _refusal(data, "a finite number")
    return float(data)


def _exactly(data: Any, kind: Any) -> Any:
    if type(data) is not (plain := _origin(kind) or kind):
        raise _refusal(data, f"of type {plain.__name__}")
    return data


def _one_of(data: Any, kind: Any) -> Any:
    choices = list(typing.get_args(kind) or kind)
    if data not in choices:
        raise _refusal(data, f"one of {', '.join(choices)}")
    return choices[choices.index(data)]


def _is_choice(kind: Any) -> bool:
    return _origin(kind) is typing.Literal or (isinstance(kind, type) and issubclass(kind, Enum))


def _only_from(kinds: tuple[type, ...], expected: str, hook: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def checked(data: Any, kind: Any) -> Any:
        if isinstance(data, kinds):
            return hook(data, kind)
        if type(data) is kind:  # a scenario, which is built before its result
            return data
        raise _refusal(data, expected)

    return checked


@functools.cache
def _converter(detailed: bool) -> "cattrs.Converter":
    """By itself cattrs would coerce: "1" to 1.0, 1.5 to 1, and text to a tuple of letters. A result is stricter."""
    import cattrs.cols
    import cattrs.gen

    converter = cattrs.Converter(detailed_validation=detailed)

    def for_tuple(kind: Any) -> Any:
        items = cattrs.cols.list_structure_factory(kind, converter)
        return _only_from((list, tuple), "a list", lambda data, _: tuple(items(data, kind)))

    def for_record(kind: Any) -> Any:
        build = functools.cache(lambda: cattrs.gen.make_dict_structure_fn(kind, converter))
        return _only_from((dict,), "an object", lambda data, _: build()(data, kind))

    converter.register_structure_hook(float, _finite)
    converter.register_structure_hook(int, _exactly)
    converter.register_structure_hook(str, lambda data, kind: (_one_of if _is_choice(kind) else _exactly)(data, kind))
    converter.register_structure_hook_func(lambda kind: _origin(kind) is dict, _exactly)
    converter.register_structure_hook_func(_is_choice, _one_of)
    converter.register_structure_hook_factory(lambda kind: _origin(kind) is tuple, for_tuple)
    converter.register_structure_hook_factory(attrs.has, for_record)
    return converter
