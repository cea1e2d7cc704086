"""Numbers in the units that people read them in."""

import math

_PREFIXES = {-5: "f", -4: "p", -3: "n", -2: "µ", -1: "m", 0: "", 1: "k", 2: "M", 3: "G", 4: "T"}
_LEAST_STEP = -100  # a smaller power of 1000 would underflow


def prefix_for(value: float) -> tuple[float, str]:
    """The SI prefix that puts `value` between 1 and 1000, and its size. Under femto it is a power of ten: "1e-27 "."""
    if value == 0 or not math.isfinite(value):
        return 1.0, ""
    step = min(max(math.floor(math.log10(abs(value)) / 3 + 1e-9), _LEAST_STEP), max(_PREFIXES))
    return 1000.0**step, _PREFIXES.get(step, f"1e{3 * step} ")


def with_unit(value: float, unit: str, digits: int = 4) -> str:
    """`with_unit(5e-8, "W")` is "50 nW"."""
    size, prefix = prefix_for(value)
    if size < 1000.0 ** min(_PREFIXES):
        return f"{value:.{digits}g} {unit}"
    return f"{value / size:.{digits}g} {prefix}{unit}"
