"""The tightest placement that is in phase for one user."""

import math

import numpy as np

from passdsl.models.arrays import Floats
from passdsl.models.system import System


def comb(system: System, user: int, centre_m: float) -> Floats:
    """Antennas around `centre_m`, on the closest whole turns of this user's phase that the spacing allows."""
    guide, rail = system.guide_to(np.array([user])), system.rail
    turn_m = math.tau / max(float(guide.phase_slopes(np.array([centre_m]))[0, 0]), 0.1 * guide.wavenumber)
    turns = math.ceil(rail.spacing_m / turn_m - 1e-9)
    # The strongest antennas belong at the centre.
    steps = turns * (np.arange(rail.antennas) - np.arange(rail.antennas) @ guide.weights / guide.weights.sum())
    stretch = rail.stretch_of(np.array(centre_m))
    low, high = rail.low_m[stretch] - 1.1 * turn_m * steps[0], rail.high_m[stretch] - 1.1 * turn_m * steps[-1]
    centre = np.array([min(max(centre_m, low), high)])
    x, phases = centre + turn_m * steps, guide.polar(centre)[1][0] + math.tau * steps
    for _ in range(5):
        x = x + (phases - guide.polar(x)[1][0]) / np.maximum(guide.phase_slopes(x)[0], 0.1 * guide.wavenumber)
    return rail.legal(x)
