"""Choosing the floors of `ParetoFront(points=n)`."""

import functools
import itertools
import math
from collections.abc import Iterator
from decimal import ROUND_FLOOR, Context

import numpy as np

from passdsl.dsl.cases import at_case
from passdsl.dsl.scenario import Scenario
from passdsl.models.access.registry import plainest_scheme
from passdsl.models.objectives.largest_floor import LargestFloor
from passdsl.models.system import System
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.fronts.front import Front
from passdsl.solvers.search.registry import search_for

_SAMPLED_DROPS = 16
_SLIGHT = (
    0.02  # of the front's height: every step counts as dropping this much more, so that long flat ones are split too
)
_NEARLY_ALL = 0.95  # of a step: if the lower floor's design meets this much of it, nothing is left to learn there
_LEVEL = 2e-4  # a step that loses less than this fraction of the rate is flat, to the search's usual accuracy


def _rounded_down(value: float, digits: int) -> float:
    return float(Context(digits, rounding=ROUND_FLOOR).create_decimal(value))


def where_it_bends(front: Front, top_w: float, points: int) -> Iterator[float]:
    """Zero, the top, and then each time the middle of the step that leaves the most area unknown.

    The caller solves each floor before it asks for the next.
    """
    floors = [0.0, _rounded_down(top_w, 4)][:points]
    yield from floors
    while len(floors) < points:
        rates = [max(front.attempts[floor_w].incumbent.value, 0.0) for floor_w in floors]
        slight = _SLIGHT * (max(rates) - min(rates)) + 1e-9
        steps = []
        for (low, high), (above, below) in zip(itertools.pairwise(floors), itertools.pairwise(rates), strict=True):
            design = front.attempts[low].design
            flat_to = max(design.floor_met_w, low) if design else low
            if flat_to < low + _NEARLY_ALL * (high - low) and abs(above - below) > _LEVEL * above:
                steps.append(((high - flat_to) * (abs(above - below) + slight), flat_to, high))
            else:
                steps.append(((high - low) * slight / 10, low, high))
        _, low, high = max(steps)
        floor_w = _near_the_middle(low, high, [floor_w for other in front.siblings for floor_w in other.floors])
        floors = sorted([*floors, floor_w])
        yield floor_w


def _near_the_middle(low: float, high: float, used: list[float]) -> float:
    """A floor that another scheme has, so that the two can be compared; else one with few digits."""
    middle, reach = (low + high) / 2, (high - low) / 4
    roundest = (float(f"{middle:.{digits}e}") for digits in range(17))
    nearest = min(used, key=lambda floor_w: abs(floor_w - middle), default=math.inf)
    return next((f for f in (nearest, *roundest) if abs(f - middle) <= reach), middle)


@functools.lru_cache(maxsize=64)
def common_floors(scenario: Scenario, points: int) -> list[float]:
    """For random users with no sweep: even steps up to the median bound on energy over the first drops."""
    tops = []
    for drop in range(_SAMPLED_DROPS):
        system = System.of(at_case(scenario, {"drop": drop}))
        goal = search_for(system, scenario.method, Ipopt()).goal(LargestFloor(system), plainest_scheme(system))
        tops.append(max(goal.bound().value, 0.0))
    step = _rounded_down(float(np.median(tops) or max(tops)) / max(points - 1, 1), 2)
    return [float(f"{step * index:.6e}") for index in range(points)]
