"""Harvested power as a function of received power, both in watts."""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
from attrs import frozen

from passdsl.dsl.declarations.users import Harvester, LinearHarvester, LogisticHarvester, MeasuredHarvester
from passdsl.models.arrays import Floats
from passdsl.models.roots import crossing


class Curve(ABC):
    """A curve E(P) through the origin that never falls."""

    piecewise: ClassVar[bool] = False
    """It is made of straight pieces, of which a Pyomo model holds one at a time."""
    proportional: ClassVar[bool] = False
    """It is one straight line, so a search can fold it into its other constants."""

    @property
    def ceiling_w(self) -> float:
        """The least output that no input gives."""
        return math.inf

    @abstractmethod
    def output(self, received_w: Any) -> Any:
        """E(P), for a number or an array."""

    @abstractmethod
    def input_for(self, floor_w: float) -> float:
        """The least input that gives this output; infinite from the ceiling on."""

    @abstractmethod
    def mean_input_for(self, floor_w: float, peak_w: float) -> float:
        """A mean of inputs up to `peak_w` must be at least this for the mean of their outputs to reach the floor.

        It is the inverse of the curve's concave envelope on those inputs.
        """

    @abstractmethod
    def majorant(self, low_w: float, high_w: float) -> tuple[Floats, Floats]:
        """The inputs and outputs at the corners of a broken line that lies on or above the curve on this range."""

    def sloped_output(self, received_w: Any) -> Any:
        """E(P) with a slope wherever it is flat at zero, so that a search can tell which way is up."""
        return self.output(received_w)

    def piece_at(self, received_w: float) -> tuple[float, float, float]:
        """For a curve made of straight pieces: the intercept, the slope and the least input of the one here."""
        return 0.0, 0.0, 0.0

    @abstractmethod
    def formula(self, received_w: Any, intercept_w: Any, slope: Any, maths: Any) -> Any:
        """E(P) as a smooth Pyomo expression. The intercept and the slope are Params that hold `piece_at`."""


@frozen
class Linear(Curve):
    """E = efficiency · P."""

    efficiency: float
    proportional: ClassVar[bool] = True

    def output(self, received_w: Any) -> Any:
        return self.efficiency * received_w

    def input_for(self, floor_w: float) -> float:
        return floor_w / self.efficiency

    def mean_input_for(self, floor_w: float, peak_w: float) -> float:
        return self.input_for(floor_w)

    def majorant(self, low_w: float, high_w: float) -> tuple[Floats, Floats]:
        ends = np.array([low_w, high_w])
        return ends, self.output(ends)

    def formula(self, received_w: Any, intercept_w: Any, slope: Any, maths: Any) -> Any:
        return self.output(received_w)


_SHORT_OF_ONE = 1 - 1e-14  # rounding must not let an output reach its saturation
_SATURATED = 40  # a (P - b) beyond which the logistic curve is flat to double precision
_LOGISTIC_PIECES = 256


@frozen
class Logistic(Curve):
    """E = M (1 - e^(-aP)) / (1 + e^(-a(P - b))). It is convex up to b, and concave beyond."""

    saturation_w: float
    steepness: float
    midpoint_w: float

    @property
    def ceiling_w(self) -> float:
        return self.saturation_w

    def output(self, received_w: Any) -> Any:
        rise = 1 + np.exp(self.steepness * (self.midpoint_w - received_w))
        return self.saturation_w * _SHORT_OF_ONE * -np.expm1(-self.steepness * received_w) / rise

    def input_for(self, floor_w: float) -> float:
        share = floor_w / self.saturation_w
        if share >= 1:
            return math.inf
        return (math.log1p(share * math.exp(self.steepness * self.midpoint_w)) - math.log1p(-share)) / self.steepness

    def mean_input_for(self, floor_w: float, peak_w: float) -> float:
        """The envelope is a chord from the origin, and then the curve."""
        touch = min(_tangent_point(self), peak_w)
        top = float(self.output(touch))
        return floor_w * touch / top if floor_w < top else self.input_for(floor_w)

    def majorant(self, low_w: float, high_w: float) -> tuple[Floats, Floats]:
        """A chord lies above the convex part. Beyond b, the curve exceeds a chord of width h by at most
        h² / 8 · max(-E''), and -E'' ≤ 2 M a² e^(-a(P - b))."""
        a, b = self.steepness, self.midpoint_w
        flat_from = min(max(b + _SATURATED / a, low_w), high_w)
        inputs = np.append(np.linspace(low_w, flat_from, _LOGISTIC_PIECES + 1), high_w)
        left, right = inputs[:-1], inputs[1:]
        bend = 2 * self.saturation_w * a**2 * np.exp(-a * np.maximum(left - b, 0)) * (right > b)
        outputs = self.output(inputs)
        excess = np.pad(np.minimum((right - left) ** 2 / 8 * bend, np.diff(outputs)), 1)
        return inputs, outputs + np.maximum(excess[:-1], excess[1:])

    def formula(self, received_w: Any, intercept_w: Any, slope: Any, maths: Any) -> Any:
        """Every exponent falls as P rises, so neither this nor its derivatives overflow deep in saturation."""
        rise = 1 + maths.exp(self.steepness * (self.midpoint_w - received_w))
        return self.saturation_w * (1 - maths.exp(-self.steepness * received_w)) / rise


@functools.lru_cache(maxsize=256)
def _tangent_point(curve: Logistic) -> float:
    """Where E(P) / P peaks, that is where d ln E / d ln P falls through 1. The curve is concave beyond it."""
    shift = curve.steepness * curve.midpoint_w

    def flatness(z: float) -> float:
        return 1 - z / math.expm1(z) - z / (1 + math.exp(z - shift))

    return crossing(flatness, shift + _SATURATED, flatness(shift + _SATURATED))[1] / curve.steepness


_SAME_POWER = 1 + 1e-12  # nW(1500) and uW(1.5) differ by rounding, which must not decide what is within reach


@frozen
class Measured(Curve):
    """Straight lines through measured points: zero below the first input, and flat above the last."""

    inputs_w: tuple[float, ...]
    outputs_w: tuple[float, ...]
    piecewise: ClassVar[bool] = True

    @property
    def ceiling_w(self) -> float:
        return self.outputs_w[-1] * _SAME_POWER

    def output(self, received_w: Any) -> Any:
        return np.interp(received_w, self.inputs_w, self.outputs_w, left=0.0)

    def input_for(self, floor_w: float) -> float:
        if floor_w <= self.outputs_w[0] * _SAME_POWER:
            return self.inputs_w[0] if floor_w > 0 else 0.0
        return _first_reaching(floor_w, np.array(self.inputs_w), np.array(self.outputs_w))

    def mean_input_for(self, floor_w: float, peak_w: float) -> float:
        return _first_reaching(floor_w, *_concave_envelope(self, peak_w)) if floor_w > 0 else 0.0

    def majorant(self, low_w: float, high_w: float) -> tuple[Floats, Floats]:
        """The curve itself, with the foot of its step as one more corner."""
        corners = [math.nextafter(self.inputs_w[0], 0), *self.inputs_w]
        inputs = np.array([low_w, *(corner for corner in corners if low_w < corner < high_w), high_w])
        return inputs, self.output(inputs)

    def sloped_output(self, received_w: Any) -> Any:
        """Under the first point that gives anything, a tenth of its output falls off as P²."""
        input_w, output_w = next(((p, e) for p, e in zip(self.inputs_w, self.outputs_w, strict=True) if e), (1.0, 0.0))
        return np.maximum(self.output(received_w), output_w / 10 * np.minimum(received_w / input_w, 1) ** 2)

    def piece_at(self, received_w: float) -> tuple[float, float, float]:
        """An input a little under the threshold counts as on the first piece, which a local solver can reach."""
        inputs, outputs = self.inputs_w, self.outputs_w
        if received_w < inputs[0] / 2:
            return 0.0, 0.0, 0.0
        if received_w > inputs[-1]:
            return outputs[-1], 0.0, inputs[-1]
        piece = max(int(np.searchsorted(inputs, received_w)) - 1, 0)
        slope = (outputs[piece + 1] - outputs[piece]) / (inputs[piece + 1] - inputs[piece])
        return outputs[piece] - slope * inputs[piece], slope, inputs[0]

    def formula(self, received_w: Any, intercept_w: Any, slope: Any, maths: Any) -> Any:
        return intercept_w + slope * received_w


def _first_reaching(floor_w: float, inputs: Floats, outputs: Floats) -> float:
    """Where a broken line that starts under the floor first reaches it."""
    after = int(np.searchsorted(outputs * _SAME_POWER, floor_w))
    if after == len(outputs):
        return math.inf
    return float(np.interp(floor_w, outputs[after - 1 : after + 1], inputs[after - 1 : after + 1]))


@functools.lru_cache(maxsize=256)
def _concave_envelope(curve: Measured, peak_w: float) -> tuple[Floats, Floats]:
    """The corners of the least concave function above the curve, for inputs up to the peak."""
    corners: list[tuple[float, float]] = []
    for x, y in zip(*curve.majorant(0.0, peak_w), strict=True):
        while len(corners) > 1:
            (x0, y0), (x1, y1) = corners[-2:]
            if (y1 - y0) * (x - x0) > (y - y0) * (x1 - x0):
                break
            corners.pop()
        corners.append((x, y))
    inputs, outputs = np.array(corners).T
    return inputs, outputs


_CURVES: dict[type, Callable[[Any], Curve]] = {
    LinearHarvester: lambda h: Linear(h.efficiency),
    LogisticHarvester: lambda h: Logistic(h.saturation.watts, h.steepness, h.midpoint.watts),
    MeasuredHarvester: lambda h: Measured(tuple(p.watts for p in h.inputs), tuple(p.watts for p in h.outputs)),
}


def curve_of(harvester: Harvester) -> Curve:
    return _CURVES[type(harvester)](harvester)


def harvest(curves: tuple[Curve, ...], received_w: Floats, sloped: bool = False) -> Floats:
    """Each user's output, for inputs of shape (EUs, ...)."""

    def output(curve: Curve, power_w: Floats) -> Floats:
        return np.asarray(curve.sloped_output(power_w) if sloped else curve.output(power_w))

    if not curves:
        return received_w
    if curves.count(curves[0]) == len(curves):
        return output(curves[0], received_w)
    return np.stack([output(curve, power_w) for curve, power_w in zip(curves, received_w, strict=True)])


def least_net_cost(
    curve: Curve, peak_w: float, low: float, high: float, per_amplitude: float, per_square: float, per_watt: float
) -> float:
    """A lower bound on per_amplitude · a + per_square · a² - per_watt · E(peak_w · a²), for a from `low` to `high`.

    No price may be negative. On a straight piece of the majorant the cost is rising or concave in a, so it is least
    at a corner.
    """
    inputs_w, outputs_w = curve.majorant(peak_w * low**2, peak_w * high**2)
    squares = inputs_w / peak_w
    return float((per_amplitude * np.sqrt(squares) + per_square * squares - per_watt * outputs_w).min())
