"""TDMA's time shares under a floor: the linear programmes, solved directly for fast scoring."""

import numpy as np

from passdsl.models.arrays import Floats
from passdsl.solvers.backends.conic import Programme

_TOLERANCE = 1e-12


def _shares(values: Floats) -> Floats:
    time = np.maximum(values, 1e-300)
    shares: Floats = time / time.sum()
    return shares


def fastest(slot_rates: Floats, harvests: Floats) -> tuple[Floats, Floats]:
    """The times that maximise min τ_k r_k with Σ_k τ_k harvests_jk ≥ 1, and the weights of those constraints.

    If there are no such times, the ones returned miss the floor, and the weights say which users are to blame.
    """
    harvesters, slots = harvests.shape
    programme = Programme()
    time, rate = programme.variables(slots), programme.variables(1)
    programme.zero(1, (time, np.ones(slots)), constant=-1)
    programme.nonnegative(slots, (time, 1), (rate, -_shares(1 / slot_rates)))
    programme.nonnegative(1, (rate, 1))
    floor = programme.nonnegative(harvesters, (time, harvests), constant=-1)
    answer = programme.minimise(rate, -1, _TOLERANCE)
    return _shares(answer.values[time]), np.maximum(answer.duals[floor], 0)


def richest(harvested_w: Floats) -> tuple[Floats, Floats]:
    """The times that maximise the least mean of `harvested_w`, of shape (J, slots), and each user's weight."""
    harvesters, slots = harvested_w.shape
    programme = Programme()
    time, least = programme.variables(slots), programme.variables(1)
    programme.zero(1, (time, np.ones(slots)), constant=-1)
    programme.nonnegative(slots, (time, 1))
    unit = max(harvested_w.max(1).min(), 1e-200)
    floor = programme.nonnegative(harvesters, (time, harvested_w / unit), (least, -np.ones(harvesters)))
    answer = programme.minimise(least, -1, _TOLERANCE)
    return _shares(answer.values[time]), _shares(answer.duals[floor])
