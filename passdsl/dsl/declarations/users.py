"""Information users, energy users and their harvesters. Coordinates are metres; the ground is z = 0."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import ClassVar, SupportsFloat, SupportsIndex, get_args

from attrs import field, frozen

from passdsl.dsl.checks import size_limits, values
from passdsl.dsl.declarations.base import ADDED, BPS_HZ, METRES, WATTS, Declaration, problem_at
from passdsl.errors import Problem
from passdsl.notation import with_unit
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

    def _conflicts(self) -> Iterable[Problem]:
        if len(self.inputs) != len(self.outputs):
            message = f"MeasuredHarvester has {len(self.inputs)} inputs and {len(self.outputs)} outputs."
            yield problem_at(self, "outputs", f"{message} Give one output for each input.")
            return
        for _, field_name, fault in itertools.islice(curve_faults(self.inputs, self.outputs), 10):
            yield problem_at(self, field_name, f"MeasuredHarvester: {fault}")


def curve_faults(inputs: Sequence[Power], outputs: Sequence[Power]) -> Iterator[tuple[int, str, str]]:
    """What no rectifier's curve can do: the index of the point, the field at fault, and a sentence."""
    for index, (received, given) in enumerate(zip(inputs, outputs, strict=True)):
        at = f"at an input of {_watts(received)}"
        if given.watts > received.watts * (1 + 1e-12):  # the same power in two units may differ by rounding
            yield index, "outputs", f"the output {at} is {_watts(given)}, more than it receives. Check the units."
        if index and received <= inputs[index - 1]:
            message = f"the input {_watts(received)} follows {_watts(inputs[index - 1])}."
            yield index, "inputs", f"{message} Give each input once, in rising order."
        elif index and given < outputs[index - 1]:
            message = f"the curve falls from {_watts(outputs[index - 1])} to {_watts(given)} {at}."
            yield index, "outputs", f"{message} It must never fall: end it at its peak, from where it is taken as flat."
    if not any(given.watts for given in outputs):
        yield 0, "outputs", "every output is zero. Give a curve that harvests something."


def _watts(power: Power) -> str:
    return with_unit(power.watts, "W", 6) + f" ({power.dbm:.6g} dBm)" * power.spelling.startswith("dB")


Harvester = LinearHarvester | LogisticHarvester | MeasuredHarvester
"""Every harvester. Adding one here registers it."""


def _harvester(value: Harvester) -> Harvester:
    return values.instance(value, *get_args(Harvester))


def _weight(value: SupportsFloat) -> float:
    if values.number(value, -math.inf, math.inf) <= 0:
        raise values.refuse(value, "A weight must be above zero. To leave a user out, remove it.")
    return values.number(value, 1e-6, 1e6)


def _min_rate(value: SupportsFloat) -> float:
    return values.number(value, 0, 100, " bit/s/Hz")


@frozen
class User(Declaration):
    """What both kinds of user have."""

    abbreviation: ClassVar[str]
    x: float = field(converter=values.coordinate, metadata=METRES)
    y: float = field(converter=values.coordinate, metadata=METRES)
    z: float = field(default=0.0, converter=values.coordinate, metadata=METRES)
    name: str | None = field(default=None, converter=values.optional_text)


@frozen
class InfoUser(User):
    """A user that decodes data. Without a `noise` of its own it has the radio's.

    Its rate is at least `min_rate` (bit/s/Hz) at every point, and counts in the objective by its `weight`.
    """

    abbreviation: ClassVar[str] = "IU"
    noise: Power | None = field(default=None, converter=values.optional_power, metadata=WATTS)
    weight: float = field(default=1.0, converter=_weight, kw_only=True, metadata=ADDED)
    min_rate: float = field(default=0.0, converter=_min_rate, kw_only=True, metadata=ADDED | BPS_HZ)


@frozen
class EnergyUser(User):
    """A user that harvests at least `min_energy` at every point, and counts towards the floor by its `weight`."""

    abbreviation: ClassVar[str] = "EU"
    harvester: Harvester = field(default=LinearHarvester(), converter=_harvester)
    weight: float = field(default=1.0, converter=_weight, kw_only=True, metadata=ADDED)
    min_energy: Power = field(default=W(0), converter=values.power_or_zero, kw_only=True, metadata=ADDED | WATTS)


def names_of(users: Iterable[User]) -> tuple[str, ...]:
    """Each user's own name, or its kind and its number among that kind: IU1, EU1, IU2."""
    counts, names = Counter[str](), []
    for user in users:
        counts[user.abbreviation] += 1
        names.append(user.name or f"{user.abbreviation}{counts[user.abbreviation]}")
    return tuple(names)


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
    min_rate: float = field(default=0.0, converter=_min_rate, kw_only=True, metadata=ADDED | BPS_HZ)
    min_energy: Power = field(default=W(0), converter=values.power_or_zero, kw_only=True, metadata=ADDED | WATTS)

    def _conflicts(self) -> Iterable[Problem]:
        if self.info == self.energy == 0:
            yield problem_at(self, "info", "RandomUsers has info=0 and energy=0. Ask for at least one user.")
