"""Conic programmes against their closed forms."""

import numpy as np
import pytest
import scipy.sparse

from passdsl.solvers.backends import conic


def test_second_order_cones_give_the_distances_from_a_point():
    programme = conic.Programme()
    lengths = programme.variables(2)
    programme.second_order(6, (np.repeat(lengths, 3), [1, 0, 0] * 2), constant=[0, 3, 4, 0, 5, 12], cones=2)
    answer = programme.minimise(lengths, 1.0)
    assert answer.values == pytest.approx([5, 13], rel=1e-6)
    assert answer.status == "Solved"


def test_exponential_cones_give_water_filling():
    programme, gains = conic.Programme(), [4.0, 1.0]
    rates, powers = programme.variables(2), programme.variables(2)
    budget = programme.nonnegative(1, (powers, [-1, -1]), constant=2.0)
    programme.exponential(
        6,
        (rates, np.kron(np.eye(2), [[1], [0], [0]])),
        (powers, np.kron(np.diag(gains), [[0], [0], [1]])),
        constant=[0, 1, 1] * 2,
    )
    answer, level = programme.minimise(rates, -1.0), (2 + 1 / 4 + 1) / 2
    assert answer.values[powers] == pytest.approx([level - 1 / 4, level - 1], rel=1e-3)
    assert answer.duals[budget] == pytest.approx([1 / level], rel=1e-3)


def test_a_semidefinite_constraint_gives_the_largest_eigenvalue():
    programme = conic.Programme()
    level = programme.variables(1)
    programme.positive_semidefinite(2, (level, [1, 0, 1]), constant=[-2, -np.sqrt(2), -2])
    assert programme.minimise(level, 1.0).values == pytest.approx([3], rel=1e-6)


def test_the_stand_in_for_a_sparse_matrix_holds_what_scipys_holds():
    rng = np.random.default_rng(0)
    rows, columns, entries = rng.integers(5, size=30), rng.integers(1, 7, size=30), rng.normal(size=30)
    ours, theirs = (
        conic._Columns(rows, columns, entries, (5, 8)),
        scipy.sparse.csc_matrix((entries, (rows, columns)), (5, 8)),
    )
    theirs.sum_duplicates()
    assert (ours.shape, ours.indices, ours.indptr) == (theirs.shape, theirs.indices.tolist(), theirs.indptr.tolist())
    assert ours.data == pytest.approx(theirs.data, rel=1e-12)
