"""The base of every declaration: it checks all arguments at once and remembers where the user wrote them."""

import functools
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, TypeVar

import attrs

from passdsl.dsl.checks.values import Invalid
from passdsl.errors import Origin, Problem, complain, has_complained, nearest, notify

if TYPE_CHECKING:
    Field = attrs.Attribute[Any]
else:
    Field = attrs.Attribute

# Field metadata: the SI unit that ends the field's key in a stored result.
METRES = {"unit": "m"}
WATTS = {"unit": "w"}
HERTZ = {"unit": "hz"}
BPS_HZ = {"unit": "bps_hz"}
# Marks a field that came after the first release. It is stored only where it differs from its default, so a scenario
# that does not use it keeps its stored form, and with that the digest by which a run folder knows it.
ADDED = {"added": True}

KINDS: dict[str, Any] = {}
"""Every class of declaration, by the name that is its "type" in a stored result."""

_restoring = ContextVar("restoring", default=False)


@contextmanager
def restoring() -> Iterator[None]:
    """Within this block declarations come from a stored result, and no rule newer than format 1 may refuse them."""
    token = _restoring.set(True)
    try:
        yield
    finally:
        _restoring.reset(token)


def is_restoring() -> bool:
    return _restoring.get()


class _Checked(type):
    def __call__(cls: Any, *args: Any, **kwargs: Any) -> Any:
        """Build a declaration with attrs' own `__init__`, after a pass that finds every faulty argument.

        attrs stops at the first fault, and cannot name its line. While problems are being collected, a faulty
        declaration is still returned, with its faulty fields unset, so that the rest of the file is checked too.
        """
        origin = Origin.of_caller()
        clean, problems = _arguments(cls, args, kwargs, origin)
        if problems:
            declaration: Any = object.__new__(cls)
            for name, value in clean.items():
                object.__setattr__(declaration, name, value)
        else:
            declaration = type.__call__(cls, **clean)
        object.__setattr__(declaration, "_origin", origin)
        problems += run_checks([declaration._conflicts], incomplete=bool(problems))
        complain(*problems)
        if not origin.through_library and not has_complained():
            for notice in declaration._notices():
                notify(notice)
        return declaration


def _arguments(
    cls: type, args: tuple[Any, ...], kwargs: dict[str, Any], origin: Origin
) -> tuple[dict[str, Any], list[Problem]]:
    """The converted value of each field that is sound, and the problems of the others."""
    kind, fields = cls.__name__, _fields(cls)
    positional = [name for name, field in fields.items() if not field.kw_only]
    given = dict(zip(positional, args, strict=False))
    problems, misspelt = [], set()
    if len(args) > len(positional):
        takes = f"only {', '.join(positional)}" if positional else "no values"
        advice = f"Name the others: {', '.join(f'{n}=' for n in fields if n not in positional)}."
        problems.append(origin.problem(f"{kind} takes {takes} by position. {advice * (fields.keys() > {*positional})}"))
    for name, value in kwargs.items():
        if name not in fields:
            meant = nearest(name, fields)
            misspelt.add(meant)
            advice = f"Did you mean {meant}?" if meant else f"Its fields: {', '.join(fields) or 'none'}."
            problems.append(origin.problem(f"{kind} has no field {name!r}. {advice}", name))
        elif name in given:
            problems.append(origin.problem(f"{kind}.{name} is given twice. Remove one.", name))
        else:
            given[name] = value

    clean = {}
    for name, field in fields.items():
        if name in given:
            try:
                clean[name] = converted(field, given[name])
            except Invalid as error:
                problems += [origin.problem(fault, name) for fault in error.about(f"{kind}.{name}")]
        elif name not in misspelt:
            if field.default is attrs.NOTHING:
                problems.append(origin.problem(f"{kind} needs {name}. Add {name}=..."))
            else:
                clean[name] = field.default
    return clean, problems


def converted(field: Field, value: Any) -> Any:
    """The value as the field would hold it. Raises `Invalid`."""
    convert: Any = field.converter
    return convert(value)


def run_checks(checks: Iterable[Callable[[], Iterable[Problem]]], *, incomplete: bool = False) -> Iterator[Problem]:
    """What the checks find. One that reads a faulty field is skipped: that fault is already on the list."""
    for check in checks:
        try:
            yield from check()
        except AttributeError:
            if not incomplete and not has_complained():
                raise


class Declaration(metaclass=_Checked):
    """Subclasses are frozen attrs classes with a converter, which passes its own output, on each field."""

    __slots__ = ("_origin",)

    def __init_subclass__(cls) -> None:
        if cls.__module__.startswith(f"{__package__.rpartition('.')[0]}."):
            KINDS[cls.__name__] = cls
            return
        parent = next(base for base in cls.__mro__ if base in KINDS.values() or base is Declaration).__name__
        curve = "give its curve as MeasuredHarvester(inputs=[...], outputs=[...])"
        advice = curve if parent.endswith("Harvester") else f"write a function that returns {parent}(...)"
        message = f"{cls.__name__} is a subclass of {parent}. A declaration is only data: what a subclass adds would"
        complain(Origin.of_caller().problem(f"{message} be neither solved nor saved. Instead, {advice}."))

    def _conflicts(self) -> Iterable[Problem]:
        """Problems between fields that are each fine alone."""
        return ()

    def _notices(self) -> Iterable[Problem]:
        """What is declared and will have no effect."""
        return ()


_fields = functools.cache(attrs.fields_dict)


def fields_of(declaration: Declaration) -> dict[str, Field]:
    return _fields(type(declaration))


def key_of(field: Field) -> str:
    """`power` is stored as "power_w"."""
    return f"{field.name}_{field.metadata['unit']}" if "unit" in field.metadata else field.name


def problem_at(declaration: Declaration, field: str | None, message: str) -> Problem:
    """A problem at the line where the user wrote this field. A default or a stored declaration has no such line."""
    origin = origin_of(declaration)
    return origin.problem(message, field) if origin else Problem(message)


def origin_of(declaration: Declaration) -> Origin | None:
    origin: Origin | None = getattr(declaration, "_origin", None)
    return None if origin is None or origin.code.co_filename.startswith("<frozen ") else origin


D = TypeVar("D", bound=Declaration)


def replaced(declaration: D, **changes: Any) -> D:
    """A copy with values that are already checked. Unlike `attrs.evolve` it checks nothing, and so is quick."""
    copy = object.__new__(type(declaration))
    for name in (*fields_of(declaration), "_origin"):
        if (value := changes.get(name, getattr(declaration, name, attrs.NOTHING))) is not attrs.NOTHING:
            object.__setattr__(copy, name, value)
    return copy
