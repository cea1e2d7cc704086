"""The field's usual method for several guides: one antenna at a time on a grid, alternating with the best precoders.

It is given every advantage that we know of. The grid is a sixteenth of a wavelength fine near each antenna, and an
eighth elsewhere. The precoders between sweeps are the exact optimum, energy beams included. It starts gathered at
the users, and starts again for as long as it is allowed to run. It serves SDMA's max-min rate with linear harvesters.
"""

import itertools
import math
import time
from collections.abc import Callable
from typing import cast

import numpy as np

from passdsl.models.arrays import Complexes, Floats
from passdsl.models.precoding.links import amplitudes, power_of
from passdsl.models.precoding.scheme import channel_units, scaled_channels, scaled_precoders
from passdsl.models.transmitters.several_guides import SeveralGuides
from passdsl.solvers.search.goal import Goal

Cost = Callable[[Complexes, Complexes, Complexes, int], tuple[Floats, Complexes]]
"""From trial channels, the present channels, the present precoders and K: the IUs' cost, and each trial's precoders."""

_STEPS_PER_WAVELENGTH = 8
_NEAR_STEPS = np.arange(-64, 65) / 16  # wavelengths
_BEYOND_M = 1.0  # the grid ends this far past the outermost users
_MOST_SWEEPS, _WORTH_ANOTHER = 20, 1e-3
_SHARPNESSES = 8, 32, 3  # of the maximum over the IUs' and the EUs' needs; the starts take turns


def held(trials: Complexes, channels: Complexes, precoders: Complexes, count: int) -> tuple[Floats, Complexes]:
    """Plain alternation: the precoders stay while the antennas move. The cost is the least SINR before, over after."""

    def least_sinr(h: Complexes) -> Floats:
        received = power_of(amplitudes(h[..., :count, :], precoders))
        signal = np.einsum("...kk->...k", received[..., :count, :])
        return np.asarray((signal / (1 + received.sum(-2) - signal)).min(-1) + 1e-300)

    return least_sinr(channels) / least_sinr(trials), np.broadcast_to(precoders, (len(trials), *precoders.shape))


def zero_forced(trials: Complexes, channels: Complexes, precoders: Complexes, count: int) -> tuple[Floats, Complexes]:
    """For each position, the pseudo-inverse restores what the IUs received. With no EUs the power is tr (H Hᴴ)⁻¹.

    With EUs, the beams also keep their parts that the IUs do not hear.
    """
    rows, kept = trials[:, :count], precoders * (len(channels) > count)
    change = amplitudes(channels[:count], precoders) - amplitudes(rows, kept)
    gram = rows.conj() @ np.swapaxes(rows, 1, 2) + 1e-9 * np.eye(count)
    return np.ones(len(trials)), kept + change @ np.linalg.solve(gram, rows.conj())


def best_rate(goal: Goal, cost: Cost, seconds: float, rng: np.random.Generator) -> float:
    """Of all the starts that begin within this CPU time; minus infinity if none meets the floor."""
    guides, best, end = cast(SeveralGuides, goal.system.transmitter), -math.inf, time.process_time() + seconds
    users = goal.system.iu_count + goal.system.eu_count * goal.objective.required.asks_energy
    for sharpness in itertools.cycle(_SHARPNESSES):
        if time.process_time() > end:
            break
        spots = [rng.choice(guides.guides[0].along_m[:users], 2) for _ in guides.rails]
        x = guides.legal(np.concatenate([rng.choice(s, r.antennas) for s, r in zip(spots, guides.rails, strict=True)]))
        design, before = goal.settle(x[None]), -math.inf
        for sweep in range(_MOST_SWEEPS):
            x = _swept(goal, x, scaled_precoders(goal.system, design)[0], cost, sharpness)
            value = goal.objective.value(design := goal.settle(x[None]))
            best = max(best, value)
            if sweep > 2 and value <= before + _WORTH_ANOTHER:
                break
            before = value
    return best


def _swept(goal: Goal, x: Floats, precoders: Complexes, cost: Cost, sharpness: float) -> Floats:
    """Each antenna moves to where the least power gives the IUs what they have, and the EUs their floor."""
    system, x = goal.system, x.copy()
    guides, count, units = cast(SeveralGuides, system.transmitter), system.iu_count, channel_units(system)
    inputs_w = system.gains_for(goal.objective.required.energies_w) * system.watts_per_gain
    inputs_w = inputs_w[: len(inputs_w) * inputs_w.any()]  # with no floor, the EUs are left out
    users = count + len(inputs_w)
    for m, (guide, rail, span) in enumerate(zip(guides.guides, guides.rails, guides.spans, strict=True)):
        wavelength = math.tau / guide.wavenumber
        ends = rail.nearest(
            np.array([guide.along_m[:users].min() - _BEYOND_M, guide.along_m[:users].max() + _BEYOND_M])
        )
        grid = np.arange(*ends, wavelength / _STEPS_PER_WAVELENGTH)
        for n in range(span.start, span.stop):
            places = rail.nearest(np.append(grid, x[n] + wavelength * _NEAR_STEPS))
            others = np.delete(x[span], n - span.start)
            places = places[(np.abs(places - others[:, None]) >= rail.spacing_m - 1e-12).all(0)]
            size, phase = guide.polar(np.append(places, x[n]))
            terms = (size * np.exp(-1j * phase)).T * units * guide.weights[0]
            terms = terms[:, :users]
            channels = scaled_channels(system, x)[:users]
            trials = np.tile(channels, (len(places), 1, 1))
            trials[:, :, m] += terms[:-1] - terms[-1]
            for_rates, beams = cost(trials, channels, precoders, count)
            for_energy = inputs_w / power_of(amplitudes(trials[:, count:], beams)).sum(1)
            needs = np.linalg.norm(np.column_stack([for_rates, for_energy]).clip(max=1e6), sharpness, 1)
            choice = (needs * power_of(beams).sum((1, 2))).argmin()
            x[n], precoders = places[choice], beams[choice]
    return guides.legal(x)
