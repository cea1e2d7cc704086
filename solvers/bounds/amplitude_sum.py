"""Proposing certificates for a weighted sum of two amplitudes. models/proofs/amplitude_cuts.py checks them."""

import numpy as np

from passdsl.models.access.base import Scheme
from passdsl.models.objectives.weighted_amplitudes import WeightedAmplitudes
from passdsl.models.proofs.certificates import shortened
from passdsl.solvers.backends.conic import Programme
from passdsl.solvers.bounds.bound import Bound, Relaxed
from passdsl.solvers.bounds.relaxation import Relaxation, level_variables, whole_mixture

_ROUNDS = 4  # a level of power 2 enters through the tangent of its square root, which each round moves


def amplitude_bound(
    objective: WeightedAmplitudes, scheme: Scheme, relaxation: Relaxation, found: float | None = None
) -> Bound:
    """Its best measure has one node, so it gains nothing from what a search has `found`."""
    system, here, tried = objective.system, np.ones(2), []
    power, shares = system.hull.least_power, objective.shares_of(system.peak_gains)
    for _ in range(1 if power == 1 else _ROUNDS):
        tried.append(Bound.checked(objective, scheme, {"kind": objective.proof, "levels": shortened(here)}))
        programme = Programme()
        mixture = whole_mixture(relaxation, programme)
        levels = level_variables(relaxation, programme, mixture, np.arange(2), power)
        answer = programme.minimise(levels, -shares * here ** (1 / power - 1))
        here = np.clip(answer.values[levels], 1e-6, 1)
    best, gains = min(tried, key=lambda bound: bound.value), system.peak_gains * here ** (2 / power)
    start = Relaxed([answer.values[mixture]], np.ones(1), gains, np.zeros(1), best.value, np.zeros(3))
    return Bound(best.value, best.certificate, (start,))
