"""The time shares that level some rows, when the rows differ by many orders of magnitude."""

import itertools

import numpy as np
import pytest

from passdsl.models.access.simplex import maximise


def best_level(supplies):
    """With two slots, it is reached by one of them alone or where two rows cross."""
    levels = list(supplies.min(0))
    for (a, b), (c, d) in itertools.combinations(supplies, 2):
        if (a - c) * (d - b) > 0:
            times = np.abs([d - b, a - c])
            levels.append((supplies @ times).min() / times.sum())
    return max(levels)


def test_rows_of_any_scale_are_levelled():
    rng = np.random.default_rng(0)
    lopsided = np.array([[5.677e15, 3.696e14], [5.5e-6, 1.5433], [47.19, 1.27e-5]])
    for supplies in (lopsided, *10 ** rng.uniform(-20, 20, (300, 3, 2))):
        rows = np.block([[-supplies, np.ones((3, 1))], [np.ones(2), 0.0]])
        solution = maximise(np.eye(3)[-1], rows, np.eye(4)[-1]).solution
        assert (supplies @ solution[:2]).min() == pytest.approx(best_level(supplies), rel=1e-9, abs=0)
