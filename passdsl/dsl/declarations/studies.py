"""What to compute: the access schemes, the study, and the baselines to compare with."""

from collections.abc import Iterable
from typing import Any, ClassVar, Literal, SupportsFloat, SupportsIndex

from attrs import field, frozen

from passdsl.dsl.checks import size_limits, values
from passdsl.dsl.declarations.base import ADDED, METRES, WATTS, Declaration, problem_at
from passdsl.errors import Problem
from passdsl.units import Power, unwrapped


@frozen
class FDMA(Declaration):
    """The information users share bandwidth and power, under one placement."""

    key: ClassVar[str] = "fdma"


@frozen
class TDMA(Declaration):
    """Each information user has a time slot, with a placement of its own."""

    key: ClassVar[str] = "tdma"


@frozen
class NOMA(Declaration):
    """The information users share power and cancel each other's signals, under one placement."""

    key: ClassVar[str] = "noma"


Access = FDMA | TDMA | NOMA


def _points(value: SupportsIndex | None) -> int | None:
    return None if value is None else values.whole(value, 1, size_limits.POINTS)


def _floors(value: Iterable[Power] | None) -> tuple[Power, ...] | None:
    return None if value is None else values.each(value, values.power_or_zero, size_limits.POINTS)


def _rule(value: Literal["min", "sum"]) -> Literal["min", "sum"]:
    if not isinstance(value, str) or value not in ("min", "sum"):
        raise values.refuse(value, 'Give "min" or "sum".')
    return value


def _confidence(value: SupportsFloat | None) -> float | None:
    return None if value is None else values.number(value, 0.5, 0.999)


@frozen
class ParetoFront(Declaration):
    """The best minimum rate at each floor on the harvested power: at the given `floors`, or at `points` chosen ones.

    With a `confidence`, each design meets its floor with that probability under the guide's placement error.
    """

    points: int | None = field(default=None, converter=_points)
    floors: tuple[Power, ...] | None = field(default=None, converter=_floors, metadata=WATTS)
    confidence: float | None = field(default=None, converter=_confidence)
    rate: Literal["min", "sum"] = field(default="min", converter=_rule, kw_only=True, metadata=ADDED)
    energy: Literal["min", "sum"] = field(default="min", converter=_rule, kw_only=True, metadata=ADDED)

    @property
    def size(self) -> int:
        """The number of points: 20 when neither `points` nor `floors` is given."""
        return len(self.floors) if self.floors else self.points or 20

    def _conflicts(self) -> Iterable[Problem]:
        if self.points is not None and self.floors is not None:
            yield problem_at(self, "floors", f"ParetoFront has both points={self.points} and floors. Keep one of them.")


def _rhos(value: Iterable[SupportsFloat]) -> tuple[float, ...]:
    return values.each(value, lambda rho: values.number(rho, 0, 1), size_limits.POINTS)


@frozen
class WeightedSum(Declaration):
    """For one user of each kind, maximise ρ · (information user's amplitude) + (1 - ρ) · (energy user's)."""

    rhos: tuple[float, ...] = field(default=tuple(step / 10 for step in range(11)), converter=_rhos)


def _placements(value: Iterable[SupportsFloat] | Iterable[Iterable[SupportsFloat]]) -> tuple[tuple[float, ...], ...]:
    def row(positions: Any) -> tuple[float, ...]:
        return values.each(positions, values.coordinate, size_limits.ANTENNAS)

    items = values.each(value, unwrapped, size_limits.ANTENNAS)
    return values.each(items, row, size_limits.USERS_OF_A_KIND) if isinstance(items[0], list | tuple) else (row(items),)


def _floor(value: Power | None) -> Power | None:
    return None if value is None else values.power_or_zero(value)


@frozen
class Evaluate(Declaration):
    """The best shares for a given placement: one row of positions, or one for each TDMA slot."""

    positions: tuple[tuple[float, ...], ...] = field(converter=_placements, metadata=METRES)
    floor: Power | None = field(default=None, converter=_floor, metadata=WATTS)
    rate: Literal["min", "sum"] = field(default="min", converter=_rule, kw_only=True, metadata=ADDED)
    energy: Literal["min", "sum"] = field(default="min", converter=_rule, kw_only=True, metadata=ADDED)


@frozen
class LeastPower(Declaration):
    """The least transmit power, up to `Radio.power`, that meets every user's `min_rate` and `min_energy`."""


Study = ParetoFront | WeightedSum | Evaluate | LeastPower


@frozen
class SingleAntenna(Declaration):
    """The paper's Con1: one fixed antenna at the feed."""

    key: ClassVar[str] = "single_antenna"


def _axis(value: Literal["x", "y", "z"]) -> Literal["x", "y", "z"]:
    if not isinstance(value, str) or value not in ("x", "y", "z"):
        raise values.refuse(value, 'Give "x", "y" or "z".')
    return value


@frozen
class AnalogArray(Declaration):
    """The paper's Con2: as many elements as the guide has antennas, λ/2 apart around the feed, with phase shifters."""

    key: ClassVar[str] = "analog_array"
    axis: Literal["x", "y", "z"] = field(default="x", converter=_axis)


Baseline = SingleAntenna | AnalogArray
