"""A design from which a compiled model can be solved, found without any solver."""

import numpy as np

from passdsl.models.access.base import OneChainScheme
from passdsl.models.arrays import Floats
from passdsl.models.design import Design
from passdsl.models.objectives.attainment import Attainment
from passdsl.models.objectives.base import Objective
from passdsl.models.system import System

_STEPS_PER_WAVELENGTH = 16  # the guided phase turns by at most a radian from one candidate to the next
_MOST_CANDIDATES = 20_000
_SWEEPS, _RESTARTS = 3, 6
_SOFTNESS = 8  # of the minimum over the users: a hard one would let no single antenna help
_LEAST_NEED = 0.02  # of a user's peak amplitude, so that nobody starts in a null


def start_for(objective: Objective, scheme: OneChainScheme) -> Design:
    """Antennas shared out among the users. If that misses the requirements, the best of some that are put in phase."""
    system, slots = objective.system, scheme.slots(objective.system.iu_count)
    plain = scheme.settle(
        objective, system.rail.legal(np.resize(system.guide.along_m, (1, system.antennas))).repeat(slots, 0)
    )
    if objective.value(plain) > -np.inf:
        return plain
    attainment, rng = Attainment(system, asked=objective.required), np.random.default_rng(0)
    needs = _needs(objective)
    tried = [np.repeat([_in_phase(system, needs, rng)], slots, 0) for _ in range(_RESTARTS)]
    if slots > 1 and system.eu_count:  # each slot may serve one EU
        others = np.arange(len(needs)) != system.iu_count + np.arange(slots)[:, None] % system.eu_count
        tried.append(np.array([_in_phase(system, np.where(rest, _LEAST_NEED, 1.0), rng) for rest in others]))
    return scheme.settle(objective, max(tried, key=lambda x: attainment.value(scheme.settle(attainment, x))))


def _needs(objective: Objective) -> Floats:
    """Roughly the share of its peak amplitude that each user needs."""
    system, required = objective.system, objective.required
    alone_rates, alone_w = system.single_user_limits()
    log_snr = np.minimum(required.rates_bps_hz.sum(), alone_rates) * (required.rates_bps_hz > 0)
    for_energy = system.gains_for(required.energies_w) / system.peak_gains[system.iu_count :]
    if required.energy_sum_w:  # the EU that can harvest most supplies the sum
        richest = (system.requirements.energy_weights * alone_w).argmax()
        for_energy[richest] = 1.0
    return np.asarray(
        np.clip(np.sqrt(np.concatenate([(2**log_snr - 1) / system.snr(system.peak_gains), for_energy])), _LEAST_NEED, 1)
    )


def _in_phase(system: System, needs: Floats, rng: np.random.Generator) -> Floats:
    """One antenna at a time moves to the candidate at which the users are best off against their needs."""
    guide, rail = system.guide, system.rail
    around = (np.arange(count := _MOST_CANDIDATES // len(needs)) - count / 2) * 2 * np.pi / guide.wavenumber
    candidates = np.unique(rail.nearest(guide.along_m[:, None] + around / _STEPS_PER_WAVELENGTH))
    scale = 1 / (needs * np.sqrt(system.peak_gains))[:, None]

    def terms(x: Floats) -> np.ndarray:
        size, phase = guide.polar(x)
        return np.asarray(scale * size * np.exp(-1j * phase))

    table, x = terms(candidates), rail.legal(rng.choice(guide.along_m, rail.antennas, p=needs / needs.sum()))
    for n in np.tile(np.arange(rail.antennas), _SWEEPS):
        others = np.delete(x, n)
        fields = (terms(others) @ np.delete(guide.weights, n))[:, None] + guide.weights[n] * table
        shortfall = ((np.abs(fields) + 1e-9) ** -_SOFTNESS).sum(0)
        free = (np.abs(candidates - others[:, None]) >= rail.spacing_m).all(0)
        if free.any():
            x[n] = candidates[np.where(free, shortfall, np.inf).argmin()]
    return np.sort(x)
