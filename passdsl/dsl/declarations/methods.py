"""How the antennas are placed, and the settings of each method."""

from typing import ClassVar, SupportsFloat

from attrs import field, frozen

from passdsl.dsl.checks import values
from passdsl.dsl.declarations.base import Declaration


def _pull(value: SupportsFloat) -> float:
    return values.number(value, 0, 4)


def _inertia(value: SupportsFloat) -> float:
    return values.number(value, 0, 1)


def _penalty(value: SupportsFloat) -> float:
    return values.number(value, 0, 1e15, above=True)


@frozen(kw_only=True)
class Method(Declaration):
    """What both methods have: a swarm, whose inertia falls linearly over its steps, and a rule for stopping.

    A loop ends when a round gains less than the fraction `threshold`, or after `rounds` rounds.
    """

    key: ClassVar[str]
    shares_work: ClassVar[bool] = False
    """It builds on designs that were found for other floors, schemes and hardware."""
    particles: int = field(default=300, converter=values.count)
    steps: int = field(default=300, converter=values.count)
    inertia_max: float = field(default=0.9, converter=_inertia)
    inertia_min: float = field(default=0.1, converter=_inertia)
    cognitive: float = field(default=1.5, converter=_pull)
    social: float = field(default=1.5, converter=_pull)
    threshold: float = field(default=1e-3, converter=values.fraction)
    rounds: int = field(default=20, converter=values.count)


@frozen(kw_only=True)
class Paper(Method):
    """The paper's algorithms, with its settings as defaults."""

    key: ClassVar[str] = "paper"
    penalty: float = field(default=1e8, converter=_penalty)


@frozen(kw_only=True)
class Refined(Method):
    """Gather, align and polish, with `restarts` alignments side by side in each round.

    It also stops once a point is within the fraction `threshold` of its bound.
    """

    key: ClassVar[str] = "refined"
    shares_work: ClassVar[bool] = True
    particles: int = field(default=48, converter=values.count)
    steps: int = field(default=30, converter=values.count)
    threshold: float = field(default=2e-4, converter=values.fraction)
    rounds: int = field(default=30, converter=values.count)
    restarts: int = field(default=16, converter=values.count)
