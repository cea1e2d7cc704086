"""Values to try for the fields of the radio and the guide."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any, SupportsFloat, SupportsIndex

import attrs
from attrs import frozen

from passdsl.dsl.checks import size_limits, values
from passdsl.dsl.declarations.base import Declaration, problem_at, replaced
from passdsl.dsl.declarations.hardware import Coupling, Guides, ParallelGuides, Radio, Waveguide
from passdsl.errors import Problem
from passdsl.units import Frequency, Power


def _checked_as_their_fields(_: type, fields: "list[attrs.Attribute[Any]]") -> "list[attrs.Attribute[Any]]":
    """Give each list the converter of the field that it sweeps."""
    swept = attrs.fields_dict(Radio) | attrs.fields_dict(Waveguide)

    def checked(name: str) -> Any:
        def convert(value: Any) -> tuple[Any, ...] | None:
            if value is None:
                return None
            items: tuple[Any, ...] = values.each(value, swept[name].converter, size_limits.SWEPT_CASES)  # type: ignore[arg-type]
            if len(set(items)) < len(items):
                raise values.refuse(list(items), "It has a value twice. Remove one.")
            return items

        return convert

    return [f.evolve(converter=checked(f.name), metadata=swept[f.name].metadata) for f in fields]


@frozen(kw_only=True, field_transformer=_checked_as_their_fields)
class Sweep(Declaration):
    """A list of values for any field of `Radio` or `Waveguide`. Several lists are crossed."""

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

    @property
    def axes(self) -> dict[str, tuple[Any, ...]]:
        """The swept fields and their values."""
        return {f.name: axis for f in attrs.fields(Sweep) if (axis := getattr(self, f.name)) is not None}

    @property
    def size(self) -> int:
        return math.prod(map(len, self.axes.values()))

    def combinations(self) -> Iterator[dict[str, Any]]:
        """Every choice of one value for each swept field."""
        axes = self.axes
        return (dict(zip(axes, choice, strict=True)) for choice in itertools.product(*axes.values()))

    def _conflicts(self) -> Iterable[Problem]:
        if not self.axes:
            yield problem_at(self, None, "Sweep has nothing to sweep. Give a list, such as Sweep(antennas=[2, 4, 8]).")
        elif self.size > size_limits.SWEPT_CASES:
            yield problem_at(self, None, f"Sweep has {self.size} combinations. The limit is {size_limits.SWEPT_CASES}.")


def with_values(guides: Guides, radio: Radio, swept: dict[str, Any]) -> tuple[Guides, Radio]:
    """The hardware with one combination of swept values in place, on every guide."""
    of_radio = {name: value for name, value in swept.items() if name in attrs.fields_dict(Radio)}
    of_guide = {name: value for name, value in swept.items() if name not in of_radio}
    if isinstance(guides, tuple):
        guides = tuple(replaced(guide, **of_guide) for guide in guides)
    elif isinstance(guides, ParallelGuides):
        guides = replaced(guides, guide=replaced(guides.guide, **of_guide))
    else:
        guides = replaced(guides, **of_guide)
    return guides, replaced(radio, **of_radio)
