"""What an array with unit-modulus weights can deliver. docs/bounds.md has the proof."""

import functools

import numpy as np

from passdsl.models.arrays import Complexes, Floats, Indices
from passdsl.models.physics.channel import ArrayChannel

# The ascent that chooses y: the rank of its factor, its steps between two tests, and the most tests.
_RANK, _STEPS, _TESTS = 4, 50, 8
_CLOSE_TO_THE_RELAXATION = 1 + 1e-5


class ArrayHull:
    least_power = 2

    def __init__(self, channel: ArrayChannel) -> None:
        peaks = np.abs(channel.steering).sum(1)  # maximum-ratio transmission
        self.peak_gains: Floats = peaks**2
        self.steering: Complexes = channel.steering / peaks[:, None]
        # The checker asks again for what the solver asked.
        self._support = functools.lru_cache(maxsize=256)(self._dual_bound)

    def support(self, users: Indices, powers: Indices, weights: Floats, ranges_m: Floats | None = None) -> float:
        return self._support(tuple(users.tolist()), tuple(weights.tolist())) if len(users) else 0.0

    def _dual_bound(self, users: tuple[int, ...], weights: tuple[float, ...]) -> float:
        """wᴴ M w ≤ Σ y + N λmax(M - diag y) for any y. A low-rank ascent on the relaxation chooses y.

        Its start is fixed, so that any machine finds the same y.
        """
        steering = self.steering[list(users)]
        matrix, elements = (steering.conj().T * weights) @ steering, steering.shape[1]
        best = min(sum(weights), elements * np.linalg.eigvalsh(matrix)[-1])
        factor = np.exp(1j * np.outer(np.arange(1, elements + 1) ** 2, np.arange(1, _RANK + 1)))
        for _ in range(_TESTS if elements > 1 else 0):
            for _ in range(_STEPS):
                factor = matrix @ factor
                factor /= np.sqrt((factor * factor.conj()).real.sum(1, keepdims=True)) + 1e-300
            y = (factor.conj() * (matrix @ factor)).real.sum(1)
            best = min(best, y.sum() + elements * np.linalg.eigvalsh(matrix - np.diag(y))[-1])
            if best <= y.sum() * _CLOSE_TO_THE_RELAXATION:
                break
        return float(best)
