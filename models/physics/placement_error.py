"""A design on a real rail: each antenna is off by an independent Gaussian error."""

import numpy as np

from passdsl.models.access.base import Scheme
from passdsl.models.arrays import Floats
from passdsl.models.design import Design
from passdsl.models.system import System
from passdsl.results.result import Spread

_TERMS_AT_ONCE = 500_000  # some tens of megabytes


def sample(system: System, scheme: Scheme, design: Design, seed: int) -> tuple[Floats, Floats]:
    """Each sample's rates (K, samples) and harvests (J, samples). Under TDMA each slot has errors of its own."""
    rng, batch, parts = (
        np.random.default_rng(seed),
        max(_TERMS_AT_ONCE // (design.settings.size * len(design.gains)), 1),
        [],
    )
    for done in range(0, scheme.error_samples, batch):
        errors = rng.standard_normal((min(batch, scheme.error_samples - done), *design.settings.shape))
        parts.append(scheme.shaken(system, design, design.settings + system.transmitter.deviation_m * errors))
    rates, energies_w = (np.concatenate(figures, axis=1) for figures in zip(*parts, strict=True))
    return rates, energies_w


def floors_met_w(system: System, energies_w: Floats) -> Floats:
    """The largest floor that each sample meets. One that misses an EU's own minimum meets none, and has -1."""
    has_minimums = (energies_w >= system.requirements.min_energies_w[:, None]).all(0)
    return np.where(has_minimums, system.requirements.floor_met_w(energies_w), -1.0)


def spread(system: System, scheme: Scheme, design: Design, floor_w: float | None, seed: int) -> Spread:
    rates, energies_w = sample(system, scheme, design, seed)
    has_floor = system.eu_count and floor_w is not None
    return Spread(
        samples=scheme.error_samples,
        mean_rate_bps_hz=float(rates.min(0).mean()) if system.iu_count else None,
        p5_rate_bps_hz=float(np.quantile(rates.min(0), 0.05)) if system.iu_count else None,
        mean_energy_w=float(energies_w.min(0).mean()) if system.eu_count else None,
        p5_energy_w=float(np.quantile(energies_w.min(0), 0.05)) if system.eu_count else None,
        floor_probability=float((floors_met_w(system, energies_w) >= (floor_w or 0)).mean()) if has_floor else None,
    )
