"""A closer look at a wide gap: branching on the places of the antennas that a relaxation has divided."""

from collections.abc import Callable
from typing import Any

from attrs import evolve

from passdsl.solvers.bounds.bound import Relaxed
from passdsl.solvers.bounds.branching import AnyRegion, Cut
from passdsl.solvers.bounds.relaxation import Relaxation

MORE_CUTS = 30
"""Each costs a few milliseconds, and about 150 bytes of the certificate if it is needed."""
_NARROW = 1.5e-3  # of the value: the phases alone often cost a design this much
_SLIGHT = 1e-4  # of the value. An overclaim is priced where the front may be flat, so even a small one can hide a cliff


def _antenna_split(relaxation: Relaxation, start: Relaxed) -> list[Any] | None:
    """For the antenna that is most divided, if any is."""
    found = [(divided, slot) for slot, each in enumerate(start.mixtures) if (divided := relaxation.divided(each))]
    if not found:
        return None
    (_, antenna, at_m), slot = max(found, key=lambda each: each[0][0] * start.times[each[1]])
    return ["antenna", slot, antenna, round(at_m, 3)]


def keeping_antennas_whole(
    relax: Callable[[AnyRegion, float], Cut], relaxation: Relaxation, found: float
) -> Callable[[AnyRegion, float], Cut]:
    """`found` is the value of the best design. A solution that cannot be built is trusted for no more than that."""

    def relaxed(region: AnyRegion, ceiling: float) -> Cut:
        cut = relax(region, ceiling)
        if cut.start is None:
            return cut
        if cut.value < found * (1 + _NARROW):
            return evolve(cut, split=None)
        split = cut.split if cut.overclaim > _SLIGHT * cut.value else _antenna_split(relaxation, cut.start)
        return evolve(cut, split=split, overclaim=cut.value - max(found, 0)) if split else cut

    return relaxed
