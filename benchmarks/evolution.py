"""SciPy's differential evolution on the same problem, with exact allocations and a repair of illegal placements."""

import math
import time

import numpy as np
from scipy.optimize import differential_evolution

from passdsl import Scenario
from passdsl.dsl.cases import targets
from passdsl.models.access.registry import SCHEMES
from passdsl.models.access.shared_placement import SharedPlacementScheme
from passdsl.models.access.tdma import slot_rates
from passdsl.models.arrays import Floats
from passdsl.models.objectives.max_min_rate import MaxMinRate
from passdsl.models.system import System


def evolved_rate(scenario: Scenario, seconds: float) -> float:
    """The best rate at the scenario's one floor; minus infinity if it is not met. It restarts while time is left."""
    system, scheme, floor_w = System.of(scenario), SCHEMES[scenario.schemes[0]], targets(scenario)[0] or 0.0
    objective, rail, deadline = MaxMinRate(system, floor_w), system.rail, time.perf_counter() + seconds
    shape = scheme.slots(system.iu_count), system.antennas

    def cost(points: Floats) -> Floats:
        gains = np.swapaxes(system.channel.gains(rail.legal(points.T.reshape(-1, *shape))), 1, 2)
        snr, harvested = system.snr(gains), system.harvested(gains)
        if isinstance(scheme, SharedPlacementScheme):
            rate, energies = scheme.best_rate(snr[:, 0]), harvested[:, 0]
        else:  # the times that level the rates; the winner gets its linear programme below
            slowness = 1 / slot_rates(snr)
            rate = 1 / slowness.sum(0)
            energies = (harvested * slowness).sum(1) * rate
        return 100 * np.maximum(1 - energies / floor_w, 0).sum(0) - rate

    best, rng = -math.inf, np.random.default_rng(scenario.seed)
    while time.perf_counter() < deadline:
        found = differential_evolution(
            cost,
            [(rail.low_m[0], rail.high_m[-1])] * math.prod(shape),
            maxiter=10**9,
            tol=1e-6,
            seed=rng,
            polish=False,
            vectorized=True,
            updating="deferred",
            callback=lambda intermediate_result: time.perf_counter() > deadline,
        )
        best = max(
            best,
            *(
                objective.value(scheme.settle(objective, rail.legal(x.reshape(shape))))
                for x in (found.x, *found.population[:5])
            ),
        )
    return best
