"""Values to try for any field of a scenario."""

import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any, SupportsFloat, SupportsIndex

import attrs
from attrs import frozen

from passdsl.dsl.checks import size_limits, values
from passdsl.dsl.declarations.base import ADDED, D, Declaration, Field, converted, key_of, problem_at
from passdsl.dsl.declarations.hardware import Coupling, Radio, Waveguide
from passdsl.dsl.declarations.users import RandomUsers
from passdsl.dsl.paths import Route, Target, resolve, with_value
from passdsl.errors import Problem
from passdsl.units import Frequency, Power, flattened, unwrapped

# What makes the cases, or is compared within each of them, cannot differ between them.
_NOT_SWEPT: dict[Route, str] = {
    ("name",): "It only labels the result.",
    ("sweep",): "List the values of the field itself.",
    ("access",): "Every scheme in access=[...] is solved in each case.",
    ("baselines",): "Every baseline in baselines=[...] is solved in each case.",
    ("users", "drops"): "Set the largest number: fewer drops are the first of them.",
}
_DEEPEST_LIST = 4  # a list of placements, each [slot][guide][antenna]


def _listed(value: Any, field: Field) -> tuple[Any, ...]:
    """The values of one field, each passed by that field's own converter."""
    items = values.each(value, lambda item: converted(field, item), size_limits.SWEPT_CASES)
    if len(set(items)) < len(items):
        raise values.refuse(list(items), "It has a value twice. Remove one.")
    return items


def _checked_as_their_fields(_: type, fields: list[Field]) -> list[Field]:
    """Give each keyword's list the converter and the unit of the field that it sweeps."""
    swept = attrs.fields_dict(Radio) | attrs.fields_dict(Waveguide)

    def checked(field: Field) -> Field:
        target = swept[field.name]
        return field.evolve(converter=lambda v: None if v is None else _listed(v, target), metadata=target.metadata)

    return [checked(field) if field.name in swept else field for field in fields]


def _frozen(value: Any, depth: int = 0) -> Any:
    """Lists as tuples and numbers as Python's own. The field that a path names checks the rest."""
    value = unwrapped(value)
    if values.is_list(value) and depth < _DEEPEST_LIST:
        return values.each(value, lambda item: _frozen(item, depth + 1), size_limits.SWEPT_CASES, least=0)
    return float(value) if isinstance(value, numbers.Real) and not isinstance(value, int) else value


def _is_column(value: Any) -> bool:
    return getattr(value, "shape", ())[1:] == (1,)


def _by_path(
    value: Mapping[str, Iterable[object]] | tuple[tuple[str, Iterable[object]], ...],
) -> tuple[tuple[str, tuple[Any, ...]], ...]:
    given: Any = value
    pairs = list(given.items()) if isinstance(given, Mapping) else given
    is_pairs = isinstance(pairs, list | tuple) and all(isinstance(p, tuple) and len(p) == 2 for p in pairs)
    if not is_pairs or not all(isinstance(path, str) for path, _ in pairs):
        raise values.refuse(value, 'Give a dict from paths to lists: {"users.IU1.x": [-4, 0, 4]}.')
    swept, faults = [], []
    for path, listed in pairs:
        try:
            swept.append(
                (
                    path,
                    values.each(flattened(listed) if _is_column(listed) else listed, _frozen, size_limits.SWEPT_CASES),
                )
            )
        except values.Invalid as error:
            faults += error.about(f"[{path!r}]")
    if faults:
        raise values.Invalid(*faults)
    return tuple(swept)


@frozen(eq=False)
class Axis:
    """One list of a sweep, on the fields that it names in one scenario."""

    name: str
    """The keyword or the path."""
    key: str
    """Its key in a case: the keyword with its unit, or the path."""
    keyword: str
    """The argument of `Sweep` that holds it."""
    targets: tuple[Target, ...]
    values: tuple[Any, ...]

    @property
    def field(self) -> Field:
        return self.targets[0].field

    def applied(self, scenario: D, value: Any) -> D:
        for target in self.targets:
            scenario = with_value(scenario, target.route, value)
        return scenario


@frozen(kw_only=True, field_transformer=_checked_as_their_fields)
class Sweep(Declaration):
    """Lists of values, which are crossed: by keyword for the radio and every guide, and by path for any field."""

    power: Iterable[Power] | None = None
    frequency: Iterable[Frequency] | None = None
    noise: Iterable[Power] | None = None
    light_speed: Iterable[SupportsFloat] | None = None
    antennas: Iterable[SupportsIndex] | None = None
    length: Iterable[SupportsFloat] | None = None
    height: Iterable[SupportsFloat] | None = None
    n_eff: Iterable[SupportsFloat] | None = None
    min_spacing: Iterable[SupportsFloat | None] | None = None
    loss_db_per_m: Iterable[SupportsFloat] | None = None
    coupling: Iterable[Coupling] | None = None
    sites: Iterable[Iterable[SupportsFloat] | None] | None = None
    keep_out: Iterable[Iterable[Iterable[SupportsFloat]]] | None = None
    placement_error: Iterable[SupportsFloat] | None = None
    fields: tuple[tuple[str, tuple[Any, ...]], ...] = attrs.field(
        default=(), converter=_by_path, metadata=ADDED | {"paths": True}
    )

    @property
    def _keywords(self) -> dict[str, tuple[Any, ...]]:
        names = (field.name for field in attrs.fields(Sweep) if field.name != "fields")
        return {name: listed for name in names if (listed := getattr(self, name)) is not None}

    @property
    def axes(self) -> dict[str, tuple[Any, ...]]:
        """The values of each swept keyword and path, as they were given."""
        return self._keywords | dict(self.fields)

    @property
    def size(self) -> int:
        return math.prod(map(len, self.axes.values()))

    def _conflicts(self) -> Iterable[Problem]:
        if not self.axes:
            yield problem_at(self, None, "Sweep has nothing to sweep. Give a list, such as Sweep(antennas=[2, 4, 8]).")
        elif self.size > size_limits.SWEPT_CASES:
            yield problem_at(self, None, f"Sweep has {self.size} combinations. The limit is {size_limits.SWEPT_CASES}.")

    def bound_to(self, scenario: Declaration) -> tuple[tuple[Axis, ...], tuple[Problem, ...]]:
        """The axes that are sound in this scenario, and the problems of the others."""
        if problems := list(self._conflicts()):
            return (), tuple(problems)
        axes = []
        for name, listed in self._keywords.items():
            targets = resolve(scenario, f"{'radio' if name in attrs.fields_dict(Radio) else 'waveguide'}.{name}")
            axes.append(Axis(name, key_of(targets[0].field), name, targets, listed))
        for path, listed in self.fields:
            try:
                axes.append(_path_axis(scenario, path, listed, axes))
            except values.Invalid as error:
                problems += [problem_at(self, "fields", fault) for fault in error.about(f"Sweep.fields[{path!r}]")]
        return tuple(axes), tuple(problems)


def _path_axis(scenario: Any, path: str, listed: tuple[Any, ...], earlier: list[Axis]) -> Axis:
    targets = resolve(scenario, path)
    route = targets[0].route
    if reason := _NOT_SWEPT.get(route) or (route[0] == "sweep" and _NOT_SWEPT["sweep",]):
        raise values.Invalid(f"cannot be swept. {reason}")
    if route == ("users",) and any(isinstance(users, RandomUsers) for users in (scenario.users, *listed)):
        raise values.Invalid("cannot be swept as a whole with RandomUsers. Sweep its fields, such as users.info.")
    for axis in earlier:
        if any(_rivals(mine, theirs) for mine in targets for theirs in axis.targets):
            raise values.Invalid(f"sets a field that {axis.name} sets too. Keep one of them.")
    return Axis(path, path, "fields", targets, _listed(listed, targets[0].field))


def _rivals(one: Target, other: Target) -> bool:
    return one.overlaps(other.route) or (*one.route[:-1], one.field.metadata.get("instead_of")) == other.route
