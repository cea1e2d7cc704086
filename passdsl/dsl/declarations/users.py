"""Information users, energy users and their harvesters. Coordinates are metres; the ground is z = 0."""

from collections.abc import Iterable
from typing import SupportsFloat, SupportsIndex, get_args

from attrs import field, frozen

from passdsl.dsl.checks import size_limits, values
from passdsl.dsl.declarations.base import ADDED, METRES, WATTS, Declaration, problem_at
from passdsl.errors import Problem
from passdsl.units import Power, W


@frozen
class LinearHarvester(Declaration):
    """E = efficiency · P."""

    efficiency: float = field(default=0.5, converter=values.fraction)


def _steepness(value: SupportsFloat) -> float:
    return values.number(value, 0, 1e15, " 1/W", above=True)


@frozen
class LogisticHarvester(Declaration):
    """E = M (1 - e^(-aP)) / (1 + e^(-a(P - b))), with saturation M, steepness a (per watt) and midpoint b."""

    saturation: Power = field(converter=values.power, metadata=WATTS)
    steepness: float = field(converter=_steepness, metadata={"unit": "per_w"})
    midpoint: Power = field(converter=values.power_or_zero, metadata=WATTS)

    def _conflicts(self) -> Iterable[Problem]:
        if (product := self.steepness * self.midpoint.watts) > 300:
            message = f"LogisticHarvester has steepness × midpoint = {product:g}, above the limit of 300."
            yield problem_at(self, "steepness", f"{message} Give the steepness per watt.")


def _powers(value: Iterable[Power]) -> tuple[Power, ...]:
    return values.each(value, values.power_or_zero, size_limits.POINTS, least=2)


@frozen
class MeasuredHarvester(Declaration):
    """A datasheet's curve, joined by straight lines in watts: zero below its first input, and flat above its last."""

    inputs: tuple[Power, ...] = field(converter=_powers, metadata=WATTS)
    outputs: tuple[Power, ...] = field(converter=_powers, metadata=WATTS)


Harvester = LinearHarvester | LogisticHarvester | MeasuredHarvester
"""Every harvester. Adding one here registers it."""


def _harvester(value: Harvester) -> Harvester:
    return values.instance(value, *get_args(Harvester))


def _weight(value: SupportsFloat) -> float:
    return values.number(value, 1e-6, 1e6)


def _min_rate(value: SupportsFloat) -> float:
    return values.number(value, 0, 100, " bit/s/Hz")


@frozen
class User(Declaration):
    """What both kinds of user have."""

    x: float = field(converter=values.coordinate, metadata=METRES)
    y: float = field(converter=values.coordinate, metadata=METRES)
    z: float = field(default=0.0, converter=values.coordinate, metadata=METRES)
    name: str | None = field(default=None, converter=values.optional_text)


@frozen
class InfoUser(User):
    """A user that decodes data. Without a `noise` of its own it has the radio's."""

    noise: Power | None = field(default=None, converter=values.optional_power, metadata=WATTS)
    weight: float = field(default=1.0, converter=_weight, kw_only=True, metadata=ADDED)
    min_rate: float = field(default=0.0, converter=_min_rate, kw_only=True, metadata=ADDED | {"unit": "bps_hz"})


@frozen
class EnergyUser(User):
    """A user that harvests power."""

    harvester: Harvester = field(default=LinearHarvester(), converter=_harvester)
    weight: float = field(default=1.0, converter=_weight, kw_only=True, metadata=ADDED)
    min_energy: Power = field(default=W(0), converter=values.power_or_zero, kw_only=True, metadata=ADDED | WATTS)


def _headcount(value: SupportsIndex) -> int:
    return values.whole(value, 0, size_limits.USERS_OF_A_KIND)


def _drops(value: SupportsIndex) -> int:
    return values.whole(value, 1, size_limits.DROPS)


def _side(value: Iterable[SupportsFloat] | None) -> tuple[float, float] | None:
    return None if value is None else values.interval(value)


@frozen
class RandomUsers(Declaration):
    """Users drawn anew for each drop, uniformly over the rectangle `x` by `y` of the ground.

    Each side is a pair (from, to), and defaults to that of the guides' service area. The weights and
    requirements are those of every user of the kind.
    """

    info: int = field(default=2, converter=_headcount)
    energy: int = field(default=2, converter=_headcount)
    drops: int = field(default=100, converter=_drops)
    x: tuple[float, float] | None = field(default=None, converter=_side, metadata=METRES)
    y: tuple[float, float] | None = field(default=None, converter=_side, metadata=METRES)
    harvester: Harvester = field(default=LinearHarvester(), converter=_harvester)
    weight: float = field(default=1.0, converter=_weight, kw_only=True, metadata=ADDED)
    min_rate: float = field(default=0.0, converter=_min_rate, kw_only=True, metadata=ADDED | {"unit": "bps_hz"})
    min_energy: Power = field(default=W(0), converter=values.power_or_zero, kw_only=True, metadata=ADDED | WATTS)

    def _conflicts(self) -> Iterable[Problem]:
        if self.info == self.energy == 0:
            yield problem_at(self, "info", "RandomUsers has info=0 and energy=0. Ask for at least one user.")
