"""Branching on where an antenna is. It stops a relaxation from putting part of one antenna in each of two places."""

import math
from typing import Any, Self

import numpy as np
from attrs import frozen

from passdsl.models.arrays import Floats
from passdsl.models.design import Malformed
from passdsl.models.proofs.certificates import index_in, number_in
from passdsl.models.system import System


@frozen(eq=False)
class AntennaRanges:
    """For each slot, the least and the greatest distance of each antenna from the feed; None where all are free."""

    by_slot: tuple[Floats | None, ...]

    @classmethod
    def free(cls, slots: int) -> Self:
        return cls((None,) * slots)

    def halves(self, system: System, slot: Any, antenna: Any, at_m: Any) -> list[Self]:
        """The antenna and all before it are within `at_m` of the feed, or it and all after it are beyond."""
        if not system.transmitter.pinching:
            raise Malformed("its certificate places an antenna that cannot move.")
        slot, antenna = index_in(slot, len(self.by_slot)), index_in(antenna, system.antennas)
        at_m, ranges = number_in(at_m, "split"), self.by_slot[slot]
        ranges = np.repeat([[0.0], [math.inf]], system.antennas, 1) if ranges is None else ranges
        at_m = min(max(at_m, ranges[0, antenna]), ranges[1, antenna])
        within, beyond = ranges.copy(), ranges.copy()
        within[1, : antenna + 1] = np.minimum(ranges[1, : antenna + 1], at_m)
        beyond[0, antenna:] = np.maximum(ranges[0, antenna:], at_m)
        return [type(self)((*self.by_slot[:slot], half, *self.by_slot[slot + 1 :])) for half in (within, beyond)]
