"""Where a rising function of a positive number crosses zero. (SciPy's `brentq` would double the start-up time.)"""

import math
from collections.abc import Callable

_ACCURACY = 1e-11  # relative; far inside the 1e-9 to which `verify` compares figures
_FIRST_STEP = 1e-3  # callers start from a close estimate
_SMALLEST = 1e-200


def crossing(excess: Callable[[float], float], above: float, excess_above: float) -> tuple[float, float]:
    """A close pair (low, high) with excess(low) ≤ 0 < excess(high), given that excess(above) > 0.

    It steps down from `above` to a bracket, and closes it by regula falsi (Anderson and Björck's form) on a
    logarithmic scale. The function may jump, or be infinite. If it is positive all the way down, low is 0.
    """
    high, at_high, step = math.log(above), excess_above, _FIRST_STEP
    while (at_low := excess(math.exp(low := max(high - step, math.log(_SMALLEST))))) > 0:
        if low <= math.log(_SMALLEST):
            return 0.0, _SMALLEST
        high, at_high, step = low, at_low, 16 * step
    moved_high, widths = None, [math.inf] * 3
    while (width := high - low) > _ACCURACY:
        secant_works = math.isfinite(at_high - at_low) and width < widths[-3] / 2
        middle = low + width * (at_low / (at_low - at_high) if secant_works else 0.5)
        middle = min(max(middle, low + _ACCURACY / 4), high - _ACCURACY / 4)
        widths.append(width)
        if (here := excess(math.exp(middle))) > 0:
            at_low *= _damping(here, at_high) if moved_high is True else 1
            high, at_high, moved_high = middle, here, True
        else:
            at_high *= _damping(here, at_low) if moved_high is False else 1
            low, at_low, moved_high = middle, here, False
    return math.exp(low), math.exp(high)


def _damping(now: float, before: float) -> float:
    """What an end that stays put twice is scaled by, so that the next secant falls on its side."""
    return 1 - now / before if abs(now) < abs(before) else 0.5
