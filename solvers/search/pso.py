"""Particle swarm optimisation of any function, vectorised over the swarm."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from passdsl.models.arrays import Floats


class Settings(Protocol):
    @property
    def steps(self) -> int: ...
    @property
    def inertia_max(self) -> float: ...
    @property
    def inertia_min(self) -> float: ...
    @property
    def cognitive(self) -> float: ...
    @property
    def social(self) -> float: ...


class PSO:
    """Maximises `fitness`, which maps points of shape (particles, ...) to one value each."""

    def __init__(self, fitness: Callable[[Floats], Floats], points: Floats, velocities: Floats) -> None:
        self._fitness, self._points, self._velocities = fitness, points, velocities
        self.own_best, self.own_fitness = points.copy(), fitness(points)

    @property
    def best(self) -> Floats:
        best: Floats = self.own_best[self.own_fitness.argmax()]
        return best

    @property
    def best_fitness(self) -> float:
        return float(self.own_fitness.max())

    def fly(self, settings: Settings, rng: np.random.Generator) -> None:
        """v ← ω v + c1 r1 (own best - x) + c2 r2 (swarm's best - x), with r1 and r2 drawn once per particle."""
        shape = (2, len(self._points), *[1] * (self._points.ndim - 1))
        for inertia in np.linspace(settings.inertia_max, settings.inertia_min, settings.steps + 1)[1:]:
            own, shared = rng.random(shape)
            self._velocities = (
                inertia * self._velocities
                + settings.cognitive * own * (self.own_best - self._points)
                + settings.social * shared * (self.best - self._points)
            )
            self._points = self._points + self._velocities
            fitness = self._fitness(self._points)
            better = fitness > self.own_fitness
            self.own_best[better], self.own_fitness[better] = self._points[better], fitness[better]
