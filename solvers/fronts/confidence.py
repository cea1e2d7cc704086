"""Designs that meet their floor with a stated probability, found by aiming above it."""

import math

import numpy as np
from attrs import frozen

from passdsl.models.access.base import Design
from passdsl.models.physics import placement_error
from passdsl.solvers.fronts.front import Attempt, Front
from passdsl.solvers.search.incumbent import Incumbent

_TRIES = 6


@frozen(eq=False)
class Confidence:
    front: Front
    deviation_m: float
    probability: float
    seed: int
    """Of the samples that choose a design. The reported figures come from others."""

    def assured_w(self, design: Design) -> float:
        """The floor that the design meets with the probability, less three standard errors of the sampling."""
        _, energies = placement_error.sample(self.front.system, self.front.scheme, design, self.deviation_m, self.seed)
        miss = 1 - self.probability
        quantile = max(miss - 3 * math.sqrt(miss * self.probability / len(energies)), 0)
        return min(float(np.quantile(energies, quantile)), design.energy)

    def at(self, floor_w: float) -> Attempt:
        """The best design that passes. Its bound is that of the floor without error, which it also meets."""
        front, nominal = self.front, self.front.at(floor_w)
        if nominal.design is None:
            return nominal
        result = Attempt(Incumbent(nominal.incumbent.goal), nominal.bound, nominal.price)
        aim, too_low, high_enough = floor_w, floor_w, math.inf
        for _ in range(_TRIES):
            attempt = front.at(aim)
            if (design := attempt.design or front.reach().design) is None or attempt.failure:
                result.failure = attempt.failure or front.reach().failure
                break
            assured = self.assured_w(design)
            if assured >= floor_w:
                result.offer(design)
                high_enough = min(aim, design.energy)
            elif attempt.design is None:
                break
            else:
                too_low = max(aim, design.energy)
            if high_enough <= too_low * 1.01 or floor_w <= assured <= floor_w * 1.01:
                break
            aim = design.energy * floor_w / max(assured, 1e-3 * floor_w) * 1.004
            if not too_low < aim < high_enough:
                aim = (too_low + high_enough) / 2
        if result.design is None and (top := front.reach().design) and self.assured_w(top) >= floor_w:
            result.offer(top)
        result.incumbent.end_round()
        return result
