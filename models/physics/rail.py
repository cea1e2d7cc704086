"""The positions that antennas may take, as arrays."""

from functools import cached_property

import numpy as np
from attrs import frozen

from passdsl.dsl.checks import mounting
from passdsl.dsl.declarations.hardware import Radio, Waveguide
from passdsl.models.arrays import Floats, Indices

_ROUNDING_M = 1e-11
_TOUCHING_M = 1e-6  # an interior-point solver stops about this far from a constraint that binds


@frozen(eq=False)
class Rail:
    """Ascending closed stretches [low, high], on which antennas keep `spacing_m` apart. A site has low = high."""

    low_m: Floats
    high_m: Floats
    spacing_m: float
    antennas: int

    @classmethod
    def of(cls, guide: Waveguide, radio: Radio) -> "Rail":
        low, high = np.array(mounting.stretches(guide)).T
        return cls(low, high, mounting.spacing(guide, radio), guide.antennas)

    @cached_property
    def discrete(self) -> bool:
        return bool((self.low_m == self.high_m).all())

    def stretch_of(self, x: Floats) -> Indices:
        """The nearest stretch."""
        return np.searchsorted((self.high_m[:-1] + self.low_m[1:]) / 2, x)

    def nearest(self, x: Floats) -> Floats:
        """The nearest allowed position."""
        stretch = self.stretch_of(x) if len(self.low_m) > 1 else 0
        return np.minimum(np.maximum(x, self.low_m[stretch]), self.high_m[stretch])

    def anywhere(self, shape: tuple[int, ...], rng: np.random.Generator) -> Floats:
        """Ascending placements (*shape, antennas), uniform between the rail's ends. They may be in breach."""
        return np.sort(rng.uniform(self.low_m[0], self.high_m[-1], (*shape, self.antennas)))

    def breaches(self, placements: Floats) -> Indices:
        """How many gaps are too small and how many antennas are out of range, for ascending (..., antennas)."""
        crowded = np.diff(placements) < self.spacing_m - mounting.SLACK_M / 2
        astray = np.abs(self.nearest(placements) - placements) > mounting.SLACK_M / 2
        count: Indices = crowded.sum(-1) + astray.sum(-1)
        return count

    def binding(self, placements: Floats) -> tuple[str, ...]:
        """Which of "spacing" and "range" hold with equality somewhere. On sites, neither is a choice."""
        x, ends = np.sort(placements), np.append(self.low_m, self.high_m)
        binds = {
            "spacing": (np.diff(x) < self.spacing_m + _TOUCHING_M).any(),
            "range": (np.abs(x[..., None] - ends) < _TOUCHING_M).any(),
        }
        return () if self.discrete else tuple(name for name, holds in binds.items() if holds)

    def legal(self, placements: Floats) -> Floats:
        """An allowed, ascending placement near each of those given, of shape (..., antennas)."""
        ladder = self.spacing_m * np.arange(self.antennas)
        slack = np.sort(placements) - ladder  # the spacing holds exactly where this ascends
        slack = (np.maximum.accumulate(slack, -1) + np.minimum.accumulate(slack[..., ::-1], -1)[..., ::-1]) / 2
        x: Floats = np.clip(slack, self.low_m[0], self.high_m[-1] - ladder[-1]) + ladder
        if len(self.low_m) == 1:
            return x
        x = self.nearest(x)
        for n in range(1, self.antennas):  # push towards the far end, then back from it
            wish = np.maximum(x[..., n], x[..., n - 1] + self.spacing_m)
            stretch = np.searchsorted(self.high_m[:-1], wish - _ROUNDING_M)
            x[..., n] = np.clip(wish, self.low_m[stretch], self.high_m[stretch])
        for n in reversed(range(self.antennas - 1)):
            wish = np.minimum(x[..., n], x[..., n + 1] - self.spacing_m)
            stretch = np.searchsorted(self.low_m[1:], wish + _ROUNDING_M, side="right")
            x[..., n] = np.clip(wish, self.low_m[stretch], self.high_m[stretch])
        return x
