"""Which series leads at a floor. One leads only where its design beats the proved bounds of all the others."""

import itertools
import math
from enum import Enum, auto

from attrs import frozen

from passdsl.report.measure import Range
from passdsl.report.series import Series

# A front that is known no better than this fraction between its points is not called close to another there.
_KNOWN_WITHIN = 0.002
# An unproved advantage under this fraction is "too close to tell". With a larger one, a design is "ahead".
_CLOSE_WITHIN = 0.01
# The best shares for a given placement are computed to this fraction, so a smaller difference there is a tie.
_SHARES_EXACT_TO = 1e-6


class Standing(Enum):
    LEADS = auto()
    """The leader's design beats the bounds of all the others."""
    ALONE = auto()
    """All the others are proved infeasible."""
    CLOSE = auto()
    AHEAD = auto()
    """The leader's design is clearly the best found, but a rival's bound is above it."""
    UNOPPOSED = auto()
    """No rival has a design, and none is proved infeasible."""
    UNSOLVED = auto()
    OUT_OF_REACH = auto()


@frozen
class Verdict:
    standing: Standing
    leader: Series | None = None
    rivals: tuple[Series, ...] = ()
    """Those that the leader's design does not rule out."""
    outsiders: tuple[Series, ...] = ()
    """Where it is close: those that are not ruled out either, though their designs are clearly behind."""


@frozen
class Stretch:
    """Floors with one verdict."""

    floors_w: list[float]
    verdict: Verdict
    favourite: Series | None
    """The one whose design is the best found at all these floors, if there is one."""
    margins: list[float]
    """Of the favourite over the best other design, at each floor where it has one."""
    throughout: bool
    """Whether the verdict is proved between these floors too."""


def _range(series: Series, floor_w: float) -> Range:
    """Under `Evaluate` the question is about one placement, whose best shares are exact. Precoders may not be."""
    point = series.points[0]
    if not series.measure.fixed_placement or series.is_baseline or not series.has(floor_w):
        return series.range_at(floor_w)
    low, high = series.measure.range(point)
    exact = low > -math.inf and point.precoders_sqrt_w is None
    return low, low + _SHARES_EXACT_TO * abs(low) if exact else high


def verdict(series: list[Series], floor_w: float) -> Verdict:
    ranges = {each: _range(each, floor_w) for each in series}
    leader = max(series, key=lambda each: ranges[each][0])
    best, others = ranges[leader][0], [each for each in series if each is not leader and ranges[each][1] > -math.inf]
    if best == -math.inf:
        return Verdict(Standing.UNSOLVED if others or ranges[leader][1] > -math.inf else Standing.OUT_OF_REACH)
    rivals = tuple(each for each in others if ranges[each][1] >= best)
    if not rivals:
        return Verdict(Standing.LEADS if others else Standing.ALONE, leader)
    runner_up = max(each.found_near(floor_w) for each in rivals)
    if runner_up == -math.inf:
        return Verdict(Standing.UNOPPOSED, leader, rivals)
    if best - runner_up > _CLOSE_WITHIN * abs(best):
        return Verdict(Standing.AHEAD, leader, rivals)
    behind = tuple(each for each in rivals if best - each.found_near(floor_w) > _CLOSE_WITHIN * abs(best))
    first, *rest = (each for each in series if each in (leader, *rivals) and each not in behind)  # no order is claimed
    return Verdict(Standing.CLOSE, first, tuple(rest), behind)


def best_at(series: list[Series], floor_w: float) -> Series | None:
    """The one with the best design that meets this floor."""
    best = max(series, key=lambda each: each.range_at(floor_w)[0], default=None)
    return best if best and best.range_at(floor_w)[0] > -math.inf else None


def best_overall(series: list[Series], floors_w: list[float]) -> Series | None:
    """The one that is best at the lowest floor. Of those that read the same there, the best at the next, and so on."""

    def as_printed(each: Series) -> list[float]:
        return [float(each.measure.scale(each.range_at(floor_w)[0])) for floor_w in floors_w]

    return max(series, key=as_printed) if floors_w and best_at(series, floors_w[0]) else None


def margin(series: list[Series], leader: Series | None, floor_w: float) -> float | None:
    """How much better the leader's design is than the best of the others', at the least."""
    found = [each.found_near(floor_w) for each in series if each is not leader and _range(each, floor_w)[1] > -math.inf]
    lead = leader.measure.lead(_range(leader, floor_w)[0], max(found)) if leader and found else math.nan
    return lead if leader and 0 < lead < math.inf and float(leader.measure.gap_scale(lead)) else None


def stretches(series: list[Series]) -> list[Stretch]:
    """The verdicts at the floors that were asked for. A floor is passed over if a close rival has no point near it."""
    floors = sorted({p.energy_floor_w for each in series for p in each.points if p.energy_floor_w is not None})
    verdicts = {floor_w: verdict(series, floor_w) for floor_w in floors}

    def known(each: Series, floor_w: float) -> bool:
        low, high = each.range_at(floor_w)
        return each.has(floor_w) or high - low <= _KNOWN_WITHIN * abs(low) < math.inf

    def comparable(floor_w: float) -> bool:
        found = verdicts[floor_w]
        contenders = (found.leader, *found.rivals)
        return found.standing != Standing.CLOSE or all(known(each, floor_w) for each in contenders if each)

    made = []
    for found, same in itertools.groupby(filter(comparable, floors), key=verdicts.__getitem__):
        own = list(same)
        bests = {best_at(series, floor_w) for floor_w in own}
        favourite = bests.pop() if len(bests) == 1 else None
        margins = [lead for floor_w in own if (lead := margin(series, favourite, floor_w))]
        spanned = [floor_w for floor_w in floors if own[0] <= floor_w <= own[-1]]
        made.append(Stretch(own, found, favourite, margins, _holds_between(series, found, spanned)))
    return made


def _holds_between(series: list[Series], found: Verdict, floors_w: list[float]) -> bool:
    """Between two floors, the leader is sure of its design at the higher, and the others are bounded at the lower."""
    if found.standing not in (Standing.LEADS, Standing.ALONE, Standing.OUT_OF_REACH):
        return False
    others = [each for each in series if each is not found.leader]
    return found.leader is None or all(
        found.leader.range_at(higher)[0] > other.range_at(lower)[1]
        for lower, higher in itertools.pairwise(floors_w)
        for other in others
    )
