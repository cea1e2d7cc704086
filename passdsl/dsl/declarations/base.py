"""The base of every declaration: it checks all arguments at once and remembers where the user wrote them."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

import attrs

from passdsl.dsl.checks.values import Invalid
from passdsl.errors import Origin, Problem, complain, has_complained, nearest

# Field metadata: the SI unit that ends the field's key in a stored result.
METRES = {"unit": "m"}
WATTS = {"unit": "w"}
HERTZ = {"unit": "hz"}
# Marks a field that came after the first release. It is stored only where it differs from its default, so a scenario
# that does not use it keeps its stored form, and with that the digest by which a run folder knows it.
ADDED = {"added": True}


class _Checked(type):
    def __call__(cls: Any, *args: Any, **kwargs: Any) -> Any:
        """Build a declaration.

        While problems are being collected, a faulty one is still returned, with its faulty fields unset.
        """
        origin, kind = Origin.of_caller(), cls.__name__
        fields = attrs.fields_dict(cls)
        positional = [name for name, field in fields.items() if not field.kw_only]
        given = dict(zip(positional, args, strict=False))
        problems, faulty = [], set()
        if len(args) > len(positional):
            takes = f"only {', '.join(positional)}" if positional else "no values"
            advice = f"Name the others: {', '.join(f'{n}=' for n in fields if n not in positional)}."
            problems.append(
                origin.problem(f"{kind} takes {takes} by position. {advice * (fields.keys() > {*positional})}")
            )
        for name, value in kwargs.items():
            if name not in fields:
                meant = nearest(name, fields)
                faulty.add(meant)
                advice = f"Did you mean {meant}?" if meant else f"Its fields: {', '.join(fields) or 'none'}."
                problems.append(origin.problem(f"{kind} has no field {name!r}. {advice}", name))
            elif name in given:
                problems.append(origin.problem(f"{kind}.{name} is given twice. Remove one.", name))
            else:
                given[name] = value

        clean = {}
        for name, field in fields.items():
            if name in given or (name not in faulty and field.default is not attrs.NOTHING):
                convert: Any = field.converter
                try:
                    clean[name] = convert(given.get(name, field.default))
                except Invalid as error:
                    for fault in error.args:
                        problems.append(origin.problem(f"{kind}.{name}{' ' * (fault[0] != '[')}{fault}", name))
            elif name not in faulty:
                problems.append(origin.problem(f"{kind} needs {name}. Add {name}=..."))

        declaration: Any = object.__new__(cls)
        for name, value in {**clean, "_origin": origin}.items():
            object.__setattr__(declaration, name, value)
        complain(*problems, *run_checks([declaration._conflicts], incomplete=bool(problems)))
        return declaration


def run_checks(checks: Iterable[Callable[[], Iterable[Problem]]], *, incomplete: bool = False) -> Iterator[Problem]:
    """What the checks find. One that reads a faulty field is skipped: that fault is already on the list."""
    for check in checks:
        try:
            yield from check()
        except AttributeError:
            if not incomplete and not has_complained():
                raise


class Declaration(metaclass=_Checked):
    """Subclasses are frozen attrs classes with a converter from `passdsl.values` on each field."""

    __slots__ = ("_origin",)

    def _conflicts(self) -> Iterable[Problem]:
        """Problems between fields that are each fine alone."""
        return ()


def problem_at(declaration: Declaration, field: str | None, message: str) -> Problem:
    """A problem at the line where the user wrote this field. A copy has no such line."""
    origin: Origin | None = getattr(declaration, "_origin", None)
    return origin.problem(message, field) if origin else Problem(message)


D = TypeVar("D", bound=Declaration)


def replaced(declaration: D, **changes: Any) -> D:
    """A copy with values that are already checked. Unlike `attrs.evolve` it checks nothing, and so is quick."""
    copy = object.__new__(type(declaration))
    for name in (*attrs.fields_dict(type(declaration)), "_origin"):  # type: ignore[arg-type]
        if name in changes or hasattr(declaration, name):
            object.__setattr__(copy, name, changes[name] if name in changes else getattr(declaration, name))
    return copy
