"""A user's placement for one point, or why there is none."""

import math
import reprlib
from collections.abc import Callable, Iterator, Sequence
from numbers import Real
from typing import Any, Literal

from attrs import frozen

from passdsl.dsl.checks import mounting
from passdsl.dsl.declarations.access_schemes import SCHEME_KINDS, SCHEME_LABELS
from passdsl.dsl.scenario import Scenario
from passdsl.solvers.scoring.requests import Request
from passdsl.units import W

Placement = tuple[tuple[tuple[float, ...], ...], ...]
"""Metres, as [slot][guide][antenna]. One slot stands for all."""
Place = Callable[[Scenario, str, Any], Any]
"""A user's algorithm: from a case's scenario, a scheme's key and a floor (or ρ) to positions."""

DEEPEST_NESTING = 3


@frozen
class Fault:
    kind: Literal["missing", "illegal", "error"]
    message: str


def illegal(cause: str) -> Fault:
    return Fault("illegal", f"The placement is illegal: {cause}")


@frozen
class DesignFunction:
    place: Place

    def placements(self, front: Sequence[Request]) -> list[tuple[Request, Placement | Fault]]:
        return [(request, _from_function(self.place, request)) for request in front]

    def announce_unused(self) -> None:
        """A function gives only what it is asked for."""


def _from_function(place: Place, request: Request) -> Placement | Fault:
    has_floor = request.scenario.study.target_key == "energy_floor_w"
    try:
        returned = place(request.scenario, request.scheme, W(request.target) if has_floor else request.target)
    except (Exception, SystemExit) as error:
        return Fault("error", f"The function raised {type(error).__name__}: {error}")
    if returned is None:
        return Fault("missing", "The function returned None.")
    try:
        numbers, depth = _nested(returned, DEEPEST_NESTING)
    except (TypeError, ValueError, OverflowError):
        return illegal(f"the function returned {reprlib.repr(returned)}, which is not a list of positions in metres.")
    placement: Placement
    if depth == DEEPEST_NESTING:
        placement = numbers
    elif depth == 2:  # a row for each guide, or on one guide for each slot
        placement = (numbers,) if len(request.scenario.guides) > 1 else tuple((row,) for row in numbers)
    else:
        placement = ((numbers if depth else (numbers,),),)
    return placement


def _nested(value: Any, levels: int) -> tuple[Any, int]:
    """Tuples of floats, from lists, arrays or tensors, and how deeply they are nested."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value), 0
    if isinstance(value, str | bytes) or not isinstance(value, Sequence) or not levels:
        raise TypeError
    items, depths = zip(*(_nested(item, levels - 1) for item in value), strict=True)
    (depth,) = set(depths)
    return items, depth + 1


def checked(given: Placement | Fault, request: Request) -> Placement | Fault:
    """The placement with each row in ascending order, if the guides allow it."""
    if isinstance(given, Fault):
        return given
    if cause := next(_breaches(given, request), None):
        return illegal(cause)
    return tuple(tuple(tuple(sorted(row)) for row in slot) for slot in given)


def _breaches(placement: Placement, request: Request) -> Iterator[str]:
    scenario = request.scenario
    slots = max(len(scenario.info_names), 1) if SCHEME_KINDS[request.scheme].has_slots else 1
    if len(placement) not in (1, slots):
        per_slot = f", or one for each of its {slots} slots" * (slots > 1)
        yield f"there are {len(placement)} sets of positions, and {SCHEME_LABELS[request.scheme]} takes one{per_slot}."
    guides = scenario.guides
    for slot, rows in enumerate(placement, 1):
        if len(rows) != len(guides):
            yield f"the number of guides is {len(guides)}, and positions are given for {len(rows)}."
        for number, (guide, row) in enumerate(zip(guides, rows, strict=True), 1):
            where = f"in slot {slot} of {slots}, " * (len(placement) > 1)
            where += f"on guide {number} of {len(guides)}, " * (len(guides) > 1)
            if len(row) != guide.antennas:
                yield f"{where}the number of antennas is {guide.antennas}, and that of positions is {len(row)}."
            if odd := [x for x in row if not math.isfinite(x)]:
                yield f"{where}a position is {odd[0]}."
            yield from (where + fault for fault in mounting.faults(guide, scenario.radio, row))
