"""Which scheme leads. One beats another only where its rate exceeds the other's bound."""

import itertools
import math

from passdsl.report.series import Series

# A front that is known no better than this fraction between its points is not compared there.
_KNOWN_WITHIN = 0.002


def _contenders(series: list[Series], floor_w: float) -> list[Series]:
    ranges = [each.range_at(floor_w) for each in series]
    best = max(low for low, _ in ranges)
    return [each for each, (_, high) in zip(series, ranges, strict=True) if high >= best and high > -math.inf]


def verdict(series: list[Series], floor_w: float) -> str:
    contenders = _contenders(series, floor_w)
    if not contenders:
        return "out of reach"
    if all(each.range_at(floor_w)[0] == -math.inf for each in contenders):
        return "none solved"
    if len(contenders) == 1:
        return f"{contenders[0].label} leads"
    return f"too close to tell: {', '.join(each.label for each in contenders)}"


def leads(series: list[Series]) -> list[tuple[float, float, str]]:
    """Runs of floors with one verdict: the first floor, the last, and the verdict."""

    def known(each: Series, floor_w: float) -> bool:
        low, high = each.range_at(floor_w)
        return each.has(floor_w) or low >= high * (1 - _KNOWN_WITHIN)

    def comparable(floor_w: float) -> bool:
        contenders = _contenders(series, floor_w)
        return len(contenders) < 2 or all(known(each, floor_w) for each in contenders)

    floors = sorted({p.energy_floor_w for each in series for p in each.points if p.energy_floor_w is not None})
    runs = itertools.groupby(filter(comparable, floors), key=lambda floor_w: verdict(series, floor_w))
    return [(run[0], run[-1], text) for text, floors_w in runs for run in [list(floors_w)]]
