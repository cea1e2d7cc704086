"""The checker for a weighted sum of two users' amplitudes."""

from typing import cast

import numpy as np

from passdsl.models.access.base import Scheme
from passdsl.models.objectives.base import Objective
from passdsl.models.objectives.weighted_amplitudes import WeightedAmplitudes
from passdsl.models.proofs.certificates import Certificate, numbers_in

_LEAST_LEVEL = 1e-9


def bound(objective: Objective, scheme: Scheme, certificate: Certificate) -> float:
    """An amplitude is a level, or its square root, which lies under its tangent at the certificate's `levels`."""
    system = objective.system
    shares, power = cast(WeightedAmplitudes, objective).shares_of(system.peak_gains), system.hull.least_power
    levels = np.maximum(numbers_in(certificate, "levels", 2, most=1), _LEAST_LEVEL)
    slopes = shares * levels ** (1 / power - 1) / power
    support = system.hull.support(np.arange(2), np.full(2, power), slopes)
    return min(float(support + shares @ levels ** (1 / power) - slopes @ levels), 1.0) * objective.single_user_bound()
