"""`--set path=value`. The value is parsed, never executed."""

import ast
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import attrs

from passdsl import units
from passdsl.dsl.checks.values import Invalid
from passdsl.dsl.declarations.base import KINDS, Field, converted, replaced
from passdsl.dsl.declarations.sweep import Sweep
from passdsl.dsl.paths import Route, holders, resolve, with_value
from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError, collecting, nearest, notify

_UNITS = {name: unit for name in units.__all__ if isinstance(unit := getattr(units, name), units.Unit)}
_METRES = {"m": "1", "cm": "0.01", "mm": "0.001"}
_QUOTED_OR_MEASURED = re.compile(
    r"""("[^"]*"|'[^']*')|(?<![\w.])([+-]?(?>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?))\s*([^\W\d_]+)"""
)
_EXAMPLES = "Write a value such as 8, 30dBm, sum, [1, 2], None or LinearHarvester(0.3). It is parsed, never executed."
_MOST_CHARACTERS = 200_000


def overridden(scenario: Scenario, settings: Iterable[str]) -> Scenario:
    """The scenario with each "path=value" in place, in order, and then checked as a whole. Raises `InputError`."""
    settings, routes, problems = list(settings), list[tuple[str, Route]](), list[str]()
    for setting in settings:
        try:
            scenario, changed = _with_setting(scenario, setting)
        except Invalid as error:
            problems += [f"--set {fault}" for fault in error.args]
        else:
            routes = [(path, route) for path, route in routes if not any(route[: len(c)] == c for c in changed)]
            routes += [(setting.partition("=")[0].strip(), route) for route in changed]
    if problems:
        raise InputError(*problems)
    if not settings:
        return scenario
    found = [problem for _, route in routes for holder in holders(scenario, route) for problem in holder._conflicts()]
    if found := found or list(scenario._conflicts()):
        given = ", ".join(f"{setting:.60}" for setting in settings)
        raise InputError(*(f"With --set {given}: {problem.message}" for problem in found))
    for path, route in routes:
        for axis in scenario.axes:
            if any(target.route == route[: len(target.route)] for target in axis.targets):
                advice = f"Set sweep.{axis.name}=[...]" if axis.keyword != "fields" else "Change the sweep"
                raise InputError(
                    f"--set {path} would have no effect: {axis.name} is swept. {advice}, or set sweep=None."
                )
    for notice in scenario._notices():
        notify(notice)
    return scenario


def _with_setting(scenario: Scenario, setting: str) -> tuple[Scenario, list[Route]]:
    path, equals, text = (part.strip() for part in setting.partition("="))
    if not equals or not path or not text:
        raise Invalid(f"{setting!r:.80} is not path=value. Write, for example: --set radio.power=30dBm")
    if path.startswith("sweep.") and scenario.sweep is None:
        scenario = replaced(scenario, sweep=replaced(Sweep(antennas=[1]), antennas=None))
    try:
        targets = resolve(scenario, path)
        for target in targets:
            scenario = with_value(scenario, target.route, _value_for(target.field, text))
    except Invalid as error:
        raise Invalid(*error.about(path)) from error
    return scenario, [target.route for target in targets]


def _value_for(field: Field, text: str) -> Any:
    """A lone item stands for a list of one, and a name needs no quotes."""
    if field.name == "name" and text[0] not in "'\"" and text != "None":
        return converted(field, text)
    value = parsed(text, lengths=field.metadata.get("unit") == "m")
    try:
        return converted(field, value)
    except Invalid as error:
        if "Give a list" not in error.args[0] and "Give a pair" not in error.args[0]:
            raise
        return converted(field, [value])


def parsed(text: str, lengths: bool = True) -> Any:
    """Numbers, numbers with units, words, None, lists, and declarations. Raises `Invalid` for anything else."""

    def as_call(match: re.Match[str]) -> str:
        quoted, number, unit = match.groups()
        if quoted:
            return quoted
        unit = unicodedata.normalize("NFKC", unit).replace("μ", "u")
        if unit in _METRES and (lengths or "(" in text):
            return repr(float(Decimal(number) * Decimal(_METRES[unit])))
        # Letter case matters only between milli and mega.
        meant = [name for name in _UNITS if name.lower() == unit.lower() and unit not in ("MW", "mHz")]
        if not meant:
            advice = f"The units are {', '.join(_UNITS)}, and for a length {', '.join(_METRES)}."
            raise Invalid(f"cannot take the unit {unit!r:.20}. {advice}")
        return f"{meant[0]}({number})"

    try:
        if len(text) > _MOST_CHARACTERS:
            raise ValueError("too long")
        tree = ast.parse(_QUOTED_OR_MEASURED.sub(as_call, text.replace("−", "-")), mode="eval")
        with collecting() as problems:
            value = _built(tree.body)
    except Invalid:
        raise
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError) as error:
        raise Invalid(f"cannot be {text!r:.80}. {_EXAMPLES}") from error
    if problems:
        raise Invalid(*(f"cannot be {text!r:.80}: {problem.message}" for problem in problems))
    return value


def _built(node: ast.expr | None) -> Any:
    makers: dict[str, Any] = _UNITS | {name: kind for name, kind in KINDS.items() if attrs.has(kind)}
    match node:
        case ast.Constant(value=int() | float() | str() | None as value):
            return value
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=ast.Constant(value=int() | float() as number)):
            return -number if isinstance(sign, ast.USub) else number
        case ast.List(elts=items) | ast.Tuple(elts=items):
            return [_built(item) for item in items]
        case ast.Dict(keys=keys, values=items):
            return {_built(key): _built(item) for key, item in zip(keys, items, strict=True)}
        case ast.Name(id=word):
            kinds = [kind for name, kind in makers.items() if name in KINDS and name.lower() == word.lower()]
            return kinds[0]() if kinds else None if word.lower() in ("none", "null") else word
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=keywords):
            if name not in makers:
                meant = nearest(name, makers)
                raise Invalid(f"cannot call {name:.40}. {f'Did you mean {meant}?' if meant else _EXAMPLES}")
            return makers[name](*map(_built, arguments), **{str(k.arg): _built(k.value) for k in keywords})
    raise ValueError("not a value")
