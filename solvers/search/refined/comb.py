"""The tightest placement that is in phase for one user."""

import math

import numpy as np

from passdsl.models.arrays import Floats
from passdsl.models.physics.channel import GuideChannel
from passdsl.models.physics.rail import Rail
from passdsl.models.system import System


def _strongest_spot(guide: GuideChannel, rail: Rail) -> float:
    """Where the one user's |c(x)| is largest: at an end of a stretch, or where decay + offset / r² = 0."""
    across, decay = guide.across_m[0], guide.decay_per_m
    offset = -2 * decay * across**2 / (1 + math.sqrt(max(1 - (2 * decay * across) ** 2, 0)))
    spots = np.concatenate([rail.nearest(guide.along_m + offset), rail.low_m, rail.high_m])
    return float(spots[guide.envelope(spots).argmax()])


def comb(system: System, user: int) -> Floats:
    """Antennas around this user's strongest spot, on the closest whole turns of its phase that the spacing allows."""
    guide, rail = system.guide_to(np.array([user])), system.rail
    centre_m = _strongest_spot(guide, rail)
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
