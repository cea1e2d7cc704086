"""A design on a real rail: each antenna is off by an independent Gaussian error, and the shares stay as designed."""

import numpy as np

from passdsl.models.access.base import Design, Scheme
from passdsl.models.arrays import Floats
from passdsl.models.system import System
from passdsl.results.result import Spread

SAMPLES = 10_000
_TERMS_AT_ONCE = 500_000


def sample(system: System, scheme: Scheme, design: Design, deviation_m: float, seed: int) -> tuple[Floats, Floats]:
    """The least rate and the least harvested power of each sample. Under TDMA each slot has errors of its own."""
    rng, rates, energies = np.random.default_rng(seed), [], []
    batch = max(_TERMS_AT_ONCE // (design.settings.size * len(design.gains)), 1)
    for done in range(0, SAMPLES, batch):
        errors = rng.standard_normal((min(batch, SAMPLES - done), *design.settings.shape))
        gains = np.swapaxes(system.channel.gains(design.settings + deviation_m * errors), 1, 2)
        if system.iu_count:
            rates.append(scheme.rates(system.snr(gains), design.shares).min(0))
        if system.eu_count:
            energies.append(scheme.energies(system.harvested(gains), design.shares).min(0))
    return np.concatenate([np.empty(0), *rates]), np.concatenate([np.empty(0), *energies])


def spread(
    system: System, scheme: Scheme, design: Design, deviation_m: float, floor_w: float | None, seed: int
) -> Spread:
    rates, energies = sample(system, scheme, design, deviation_m, seed)
    return Spread(
        samples=SAMPLES,
        mean_rate_bps_hz=float(rates.mean()) if system.iu_count else None,
        p5_rate_bps_hz=float(np.quantile(rates, 0.05)) if system.iu_count else None,
        mean_energy_w=float(energies.mean()) if system.eu_count else None,
        p5_energy_w=float(np.quantile(energies, 0.05)) if system.eu_count else None,
        floor_probability=float((energies >= floor_w).mean()) if system.eu_count and floor_w is not None else None,
    )
