"""The question that a scenario asks."""

from collections.abc import Iterable
from typing import Any, ClassVar, Literal, SupportsFloat, SupportsIndex

from attrs import field, frozen

from passdsl.dsl.checks import size_limits, values
from passdsl.dsl.declarations.access_schemes import FDMA as FDMA
from passdsl.dsl.declarations.access_schemes import NOMA as NOMA
from passdsl.dsl.declarations.access_schemes import TDMA as TDMA
from passdsl.dsl.declarations.base import ADDED, METRES, WATTS, Declaration, problem_at
from passdsl.dsl.declarations.baseline_systems import AnalogArray as AnalogArray
from passdsl.dsl.declarations.baseline_systems import SingleAntenna as SingleAntenna
from passdsl.errors import Problem
from passdsl.units import Power, unwrapped

Rule = Literal["min", "sum"]
"""How the users' figures become one: the minimum of figure / weight, or the sum of weight · figure."""
Rows = tuple[tuple[float, ...], ...]


class Question(Declaration):
    """What checks, solvers and reports may ask of any study. Each also has `rate`, `energy` and `confidence`."""

    __slots__ = ()

    key: ClassVar[str]
    optimises: ClassVar[Literal["rate", "power", "amplitude"]] = "rate"
    target_key: ClassVar[Literal["energy_floor_w", "rho"]] = "energy_floor_w"
    """The field of a point that holds its target."""
    places_antennas: ClassVar[bool] = True

    def targets(self, trades: bool) -> list[float | None]:
        """The floor in watts, or the ρ, of each point. None is a floor that the solver chooses.

        `trades` says that there are users of both kinds, so that rate can be traded for energy.
        """
        return [0.0]


def _points(value: SupportsIndex | None) -> int | None:
    return None if value is None else values.whole(value, 1, size_limits.POINTS)


def _floors(value: Iterable[Power] | None) -> tuple[Power, ...] | None:
    return None if value is None else values.each(value, values.power_or_zero, size_limits.POINTS)


def _rule(value: Rule) -> Rule:
    return values.choice(value, "min", "sum")


def _confidence(value: SupportsFloat | None) -> float | None:
    return None if value is None else values.number(value, 0.5, 0.999)


@frozen
class ParetoFront(Question):
    """The best rate at each floor on the harvested power: at the given `floors`, or at `points` chosen ones.

    `rate` is "min" to maximise min R_k / weight_k, or "sum" for Σ weight_k R_k. `energy` says likewise what the floor
    applies to. With a `confidence`, each design meets its floor with that probability under the placement error.
    """

    key: ClassVar[str] = "pareto_front"
    points: int | None = field(default=None, converter=_points, metadata={"instead_of": "floors"})
    floors: tuple[Power, ...] | None = field(default=None, converter=_floors, metadata=WATTS | {"instead_of": "points"})
    confidence: float | None = field(default=None, converter=_confidence)
    rate: Rule = field(default="min", converter=_rule, kw_only=True, metadata=ADDED)
    energy: Rule = field(default="min", converter=_rule, kw_only=True, metadata=ADDED)

    @property
    def size(self) -> int:
        """The number of points: 20 when neither `points` nor `floors` is given."""
        return len(self.floors) if self.floors else self.points or 20

    def targets(self, trades: bool) -> list[float | None]:
        if self.floors:
            return [floor.watts for floor in self.floors]
        return [None] * self.size if self.size > 1 and trades else [0.0]

    def _conflicts(self) -> Iterable[Problem]:
        if self.points is not None and self.floors is not None:
            yield problem_at(self, "floors", f"ParetoFront has both points={self.points} and floors. Keep one of them.")


def _rhos(value: Iterable[SupportsFloat]) -> tuple[float, ...]:
    return values.each(value, lambda rho: values.number(rho, 0, 1), size_limits.POINTS)


@frozen
class WeightedSum(Question):
    """For one user of each kind, maximise ρ · (information user's amplitude) + (1 - ρ) · (energy user's)."""

    key: ClassVar[str] = "weighted_sum"
    optimises = "amplitude"
    target_key = "rho"
    rate: ClassVar[Rule] = "min"
    energy: ClassVar[Rule] = "min"
    confidence: ClassVar[None] = None
    rhos: tuple[float, ...] = field(default=tuple(step / 10 for step in range(11)), converter=_rhos)

    def targets(self, trades: bool) -> list[float | None]:
        return list(self.rhos)


_Row = Iterable[SupportsFloat]


def _opened(item: Any) -> Any:
    item = unwrapped(item)
    return values.each(item, unwrapped, size_limits.ANTENNAS, least=0) if values.is_list(item) else item


def _placements(value: _Row | Iterable[_Row] | Iterable[Iterable[_Row]]) -> Any:
    """Rows of positions, or tables of rows. A lone row becomes a table of one row."""

    def row(positions: Any) -> tuple[float, ...]:
        return values.each(positions, values.coordinate, size_limits.ANTENNAS)

    def table(rows: Any) -> Rows:
        return values.each(rows, row, max(size_limits.USERS_OF_A_KIND, size_limits.GUIDES))

    items = values.each(value, _opened, size_limits.ANTENNAS)
    if not values.is_list(items[0]):
        return (row(items),)
    if items[0] and values.is_list(unwrapped(items[0][0])):
        return values.each(items, table, size_limits.USERS_OF_A_KIND)
    return table(items)


def _floor(value: Power | None) -> Power | None:
    return None if value is None else values.power_or_zero(value)


@frozen
class Evaluate(Question):
    """The best shares or precoders for a given placement.

    On one guide, `positions` is a row, or a row for each TDMA slot. On several it is a row for each guide, or such a
    table for each TDMA slot.
    """

    key: ClassVar[str] = "evaluate"
    places_antennas = False
    confidence: ClassVar[None] = None
    # `Any` stands for the tables of several guides, which a program for one guide need not rule out.
    positions: Rows | Any = field(converter=_placements, metadata=METRES)
    floor: Power | None = field(default=None, converter=_floor, metadata=WATTS)
    rate: Rule = field(default="min", converter=_rule, kw_only=True, metadata=ADDED)
    energy: Rule = field(default="min", converter=_rule, kw_only=True, metadata=ADDED)

    def targets(self, trades: bool) -> list[float | None]:
        return [self.floor.watts if self.floor else 0.0]

    def placement(self, guides: int) -> tuple[Rows, ...]:
        """The positions as [slot][guide][antenna], in a room with this many guides."""
        given: Any = self.positions
        if isinstance(given[0][0], tuple):
            return tuple(given)
        return (given,) if guides > 1 else tuple((row,) for row in given)


@frozen
class LeastPower(Question):
    """The least transmit power, up to `Radio.power`, that meets every user's `min_rate` and `min_energy`."""

    key: ClassVar[str] = "least_power"
    optimises = "power"
    rate: ClassVar[Rule] = "min"
    energy: ClassVar[Rule] = "min"
    confidence: ClassVar[None] = None


Study = ParetoFront | WeightedSum | Evaluate | LeastPower
"""Every study. Adding one here registers it."""
