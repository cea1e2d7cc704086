"""Harvested power as a function of received power, both in watts."""

import functools
import math
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from attrs import frozen

from passdsl.dsl.declarations.users import Harvester, LinearHarvester
from passdsl.models.arrays import Floats

_SHORT_OF_ONE = 1 - 1e-14  # rounding must not let an output reach its saturation


class Curve(Protocol):
    """An increasing curve E(P) through the origin."""

    @property
    def ceiling_w(self) -> float:
        """What no input reaches."""

    def output(self, received_w: Any, maths: Any = np) -> Any:
        """E(P). `maths` supplies exp and tanh, so that P may be an array or a Pyomo expression."""

    def input_for(self, floor_w: float) -> float:
        """The inverse of `output`; infinite from the ceiling on."""

    def mean_input_for(self, floor_w: float, peak_w: float) -> float:
        """A mean of inputs up to `peak_w` must be at least this for the mean of their outputs to reach the floor."""


@frozen
class Linear:
    efficiency: float
    ceiling_w: float = math.inf

    def output(self, received_w: Any, maths: Any = np) -> Any:
        return self.efficiency * received_w

    def input_for(self, floor_w: float) -> float:
        return floor_w / self.efficiency

    def mean_input_for(self, floor_w: float, peak_w: float) -> float:
        return self.input_for(floor_w)


@frozen
class Logistic:
    """E = M (1 - e^(-aP)) / (1 + e^(-a(P - b)))."""

    ceiling_w: float
    steepness: float
    midpoint_w: float

    def output(self, received_w: Any, maths: Any = np) -> Any:
        half = maths.tanh(self.steepness * received_w / 2)  # 1 - e^(-z) = 2 t / (1 + t) keeps its digits at small z
        rise = 1 + maths.exp(self.steepness * (self.midpoint_w - received_w))
        return self.ceiling_w * _SHORT_OF_ONE * 2 * half / (1 + half) / rise

    def input_for(self, floor_w: float) -> float:
        share = floor_w / self.ceiling_w
        if share >= 1:
            return math.inf
        return (math.log1p(share * math.exp(self.steepness * self.midpoint_w)) - math.log1p(-share)) / self.steepness

    def mean_input_for(self, floor_w: float, peak_w: float) -> float:
        """The inverse of the concave envelope: a chord from the origin, then the curve."""
        touch = min(_tangent_point(self), peak_w)
        top = float(self.output(touch))
        return floor_w * touch / top if floor_w < top else self.input_for(floor_w)


@functools.lru_cache(maxsize=256)
def _tangent_point(curve: Logistic) -> float:
    """Where E(P) / P peaks, that is where d ln E / d ln P falls through 1. The curve is concave beyond it."""
    shift = curve.steepness * curve.midpoint_w

    def steep(z: float) -> bool:
        return z / math.expm1(z) + z / (1 + math.exp(z - shift)) > 1

    return last_true(steep, 1e-12, shift + 50) / curve.steepness


def last_true(holds: Callable[[float], bool], low: float, high: float) -> float:
    """Bisect between positive ends, on a logarithmic scale. The answer errs on the high side."""
    while high > low * (1 + 1e-13):
        middle = math.sqrt(low) * math.sqrt(high)
        low, high = (middle, high) if holds(middle) else (low, middle)
    return high


def curve_of(harvester: Harvester) -> Curve:
    if isinstance(harvester, LinearHarvester):
        return Linear(harvester.efficiency)
    return Logistic(harvester.saturation.watts, harvester.steepness, harvester.midpoint.watts)


def harvest(curves: tuple[Curve, ...], received_w: Floats) -> Floats:
    """Each user's output, for inputs of shape (energy users, ...)."""
    if not curves:
        return received_w
    if curves.count(curves[0]) == len(curves):
        return np.asarray(curves[0].output(received_w))
    return np.stack([curve.output(power) for curve, power in zip(curves, received_w, strict=True)])
