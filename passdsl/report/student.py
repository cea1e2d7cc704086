"""The quantile of Student's t that a 95% interval needs.

`scipy.special.stdtrit` gives the same. But once SciPy is imported, Pyomo imports `scipy.stats`, and the two add
0.6 s to every solve over drops. The tests hold this function to SciPy's.
"""

import functools
import math
import statistics

_COVERAGE = 0.95
_LONGEST_SERIES = 1000  # degrees of freedom. Beyond, two terms in their inverse are right to 1e-8
_HALVINGS = 50


@functools.cache
def t_95(freedom: int) -> float:
    if freedom > _LONGEST_SERIES:
        z = statistics.NormalDist().inv_cdf((1 + _COVERAGE) / 2)
        return z + (z**3 + z) / (4 * freedom) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * freedom**2)
    low, high = 0.0, math.pi / 2
    for _ in range(_HALVINGS):
        angle = (low + high) / 2
        low, high = (angle, high) if _coverage(angle, freedom) < _COVERAGE else (low, angle)
    return math.sqrt(freedom) * math.tan(angle)


def _coverage(angle: float, freedom: int) -> float:
    """The chance that |t| < √freedom · tan(angle), which is a finite series in cos(angle)."""
    odd, cosine = freedom % 2, math.cos(angle)
    term, series = cosine**odd, 0.0
    for power in range(odd, freedom - 1, 2):
        series += term
        term *= cosine**2 * (power + 1) / (power + 2)
    return (angle + math.sin(angle) * series) * 2 / math.pi if odd else math.sin(angle) * series
