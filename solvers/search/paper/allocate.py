"""The shares for a given placement, from the paper's Pyomo models."""

import numpy as np

from passdsl.models.access.base import OneChainScheme
from passdsl.models.arrays import Floats
from passdsl.models.design import Shares
from passdsl.models.stages.allocation import ALLOCATIONS
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.errors import SolverError

_MOST_STEPS = 200


def allocate(
    ipopt: Ipopt,
    scheme: OneChainScheme,
    snr: Floats,
    harvested_w: Floats,
    floor_w: float,
    start: Shares,
    threshold: float,
) -> tuple[Shares, list[float]]:
    """The shares that maximise the least rate, and that rate after each solve. The floor must be within reach.

    An SCA repeats until a step gains less than the fraction `threshold`. Raises `SolverError`.
    """
    stage, solve = ipopt.stage(ALLOCATIONS[scheme.key], len(snr), len(harvested_w))
    shares, history = start, list[float]()
    for _ in range(_MOST_STEPS):
        stage.aim(snr, harvested_w, floor_w, shares)
        if ending := solve():
            raise SolverError(f"Ipopt stopped early on '{stage.model.local_name}' ({ending}).")
        rate = float(np.min(scheme.rates(snr, stage.shares())))
        if history and rate <= history[-1]:
            return shares, history
        shares = stage.shares()
        history.append(rate)
        if stage.exact or (len(history) > 1 and rate < history[-2] * (1 + threshold)):
            return shares, history
    raise SolverError(f"'{stage.model.local_name}' did not converge in {_MOST_STEPS} steps.")
