"""Designs that meet their floor with a stated probability, found by aiming above it."""

import math

import numpy as np
from attrs import frozen

from passdsl.models.design import Design
from passdsl.models.physics import placement_error
from passdsl.solvers.fronts.front import Attempt, Front
from passdsl.solvers.search.goal import Incumbent

_TRIES = 6
_CLOSE = 1.01  # an aim this near to the least that will do is good enough
_OVERSHOOT = 1.004  # so that the next try lands inside that window, and not just under it


@frozen(eq=False)
class Confidence:
    front: Front
    probability: float
    seed: int
    """Of the samples that choose a design. The reported figures come from others."""

    def assured_w(self, design: Design) -> float:
        """The floor that the design meets with the probability, less three standard errors of the sampling."""
        system = self.front.system
        energies = placement_error.floors_met_w(
            system, placement_error.sample(system, self.front.scheme, design, self.seed)[1]
        )
        miss = 1 - self.probability
        quantile = max(miss - 3 * math.sqrt(miss * self.probability / len(energies)), 0)
        return min(float(np.quantile(energies, quantile)), design.floor_met_w)

    def at(self, floor_w: float) -> Attempt:
        """The best design that passes. It meets the floor without error too, so that floor's bound holds for it."""
        front, nominal = self.front, self.front.at(floor_w)
        result = Attempt(Incumbent(nominal.goal))
        if nominal.design is None:
            return result
        aim, too_low, high_enough = floor_w, floor_w, math.inf
        for _ in range(_TRIES):
            attempt = front.at(aim)
            if (design := attempt.design or front.reach().design) is None or attempt.failure:
                result.failure = attempt.failure or front.reach().failure
                break
            assured = self.assured_w(design)
            if assured >= floor_w:
                result.offer(design)
                high_enough = min(aim, design.floor_met_w)
            elif attempt.design is None:
                break
            else:
                too_low = max(aim, design.floor_met_w)
            if high_enough <= too_low * _CLOSE or floor_w <= assured <= floor_w * _CLOSE:
                break
            if assured < 0:  # too many samples miss an EU's own minimum, so all EUs must get more
                aim = (too_low + min(high_enough, front.ceiling_w)) / 2
            else:
                aim = design.floor_met_w * floor_w / max(assured, 1e-3 * floor_w) * _OVERSHOOT
            if not too_low < aim < high_enough:
                aim = (too_low + high_enough) / 2
        if result.design is None and (top := front.reach().design) and self.assured_w(top) >= floor_w:
            result.offer(top)
        result.incumbent.end_round()
        return result
