"""The semidefinite relaxation of an array with unit-modulus weights. docs/bounds.md has the proof."""

import math

import numpy as np

from passdsl.models.arrays import Complexes, Floats, Indices
from passdsl.models.transmitters.array_hull import ArrayHull
from passdsl.solvers.backends.conic import Programme, Term

# Clarabel's work grows with the sixth power of the side of the matrix.
_LARGEST_SIDE = 12


class ArrayRelaxation:
    """w wᴴ becomes any Hermitian W ⪰ 0 with a unit diagonal.

    For a larger array the relaxation keeps W in the users' strongest directions and fixes only its trace. The proof
    is always for the whole array.
    """

    def __init__(self, hull: ArrayHull) -> None:
        self._steering, self._elements = hull.steering, hull.steering.shape[1]
        self._whole = self._elements <= _LARGEST_SIDE
        if self._whole:
            self._basis: Complexes = np.eye(self._elements, dtype=complex)
        else:
            directions = np.linalg.svd(self._steering, full_matrices=False)[2][:_LARGEST_SIDE]
            self._basis = directions.conj().T * math.sqrt(self._elements)
        # W = basis Z basisᴴ. The variables are Z's diagonal, then the real and the imaginary parts above it.
        self._side = self._basis.shape[1]
        self._upper = np.triu_indices(self._side, 1)
        seen = self._steering @ self._basis
        cross = seen[:, self._upper[0]] * seen[:, self._upper[1]].conj()
        self._levels = np.hstack([np.abs(seen) ** 2, 2 * cross.real, -2 * cross.imag])

    def divided(self, mixture: Floats) -> None:
        return None

    def mixture(self, programme: Programme, mass: Indices, ranges_m: Floats | None = None) -> Indices:
        side, (i, j) = self._side, self._upper
        entries = programme.variables(side * side)
        diagonal, real, imaginary = np.split(entries, [side, side + len(i)])
        if self._whole:
            programme.zero(side, (diagonal, 1), (mass, -np.ones(side)))
        else:
            programme.zero(1, (diagonal, np.ones(side)), (mass, -1))
        # Z ⪰ 0 exactly when the real matrix [[Re Z, -Im Z], [Im Z, Re Z]] is.
        d = np.arange(side)
        rows = np.concatenate([d, d + side, i, i + side, i, j])
        columns = np.concatenate([d, d + side, j, j + side, j + side, i + side])
        signs = np.repeat([1, math.sqrt(2), -math.sqrt(2), math.sqrt(2)], [2 * side, 2 * len(i), len(i), len(i)])
        variables = np.concatenate([diagonal, diagonal, real, real, imaginary, imaginary])
        programme.semidefinite(2 * side, variables, signs, columns * (columns + 1) // 2 + rows)
        return entries

    def levels(self, mixture: Indices, users: Indices, powers: Indices) -> Term:
        return mixture, self._levels[users]

    def at_peaks(self, users: Indices) -> None:
        return None

    def split(self, mixture: Floats, slots: int) -> tuple[list[Floats], Floats]:
        return [mixture] * slots, np.ones(slots) / slots

    def round(self, mixtures: list[Floats], count: int, rng: np.random.Generator) -> Floats:
        """The phases of W's leading eigenvector, then of Gaussian draws with covariance W."""
        side, rows = self._side, []
        for entries in mixtures:
            diagonal, real, imaginary = np.split(entries, [side, side + len(self._upper[0])])
            matrix = np.diag(diagonal).astype(complex)
            matrix[self._upper] = real + 1j * imaginary
            values, vectors = np.linalg.eigh(matrix, UPLO="U")
            draws = rng.standard_normal((count, side)) + 1j * rng.standard_normal((count, side))
            draws[0] = np.arange(side) == side - 1
            rows.append(np.angle((draws * np.sqrt(np.maximum(values, 0))) @ (self._basis @ vectors).T))
        return np.stack(rows, axis=1)
