"""Small random problems on sites, and their answers from trying every placement."""

import itertools

import numpy as np

from passdsl import (
    EnergyUser,
    EqualCoupling,
    InfoUser,
    LinearHarvester,
    LogisticHarvester,
    MeasuredHarvester,
    ParetoFront,
    ProportionalCoupling,
    Radio,
    Scenario,
    Waveguide,
)
from passdsl.models.objectives.largest_floor import LargestFloor
from passdsl.models.objectives.least_power import LeastTransmitPower
from passdsl.models.objectives.max_min_rate import MaxMinRate
from passdsl.models.objectives.sum_rate import SumRate
from passdsl.models.proofs.sites.layout import layout_of
from passdsl.models.system import System
from passdsl.units import W, dBm, nW, uW
from tests import oracle

HARVESTERS = (
    LinearHarvester(),
    LogisticHarvester(uW(1), 2.5e7, uW(2)),  # it gives about 1e-26 W at the usual inputs
    LogisticHarvester(nW(60), 3e7, nW(100)),
    MeasuredHarvester(nW([40, 100, 300]), nW([5, 45, 90])),
)
OBJECTIVES = MaxMinRate, SumRate, LeastTransmitPower, LargestFloor


def random_scenario(rng, info=2, energy=2, antennas=2, sites=9, plain=False):
    """Unless it is `plain`, with any hardware, weights and minimums."""

    def sometimes(value, otherwise):
        return value if not plain and rng.random() < 0.35 else otherwise

    guide = Waveguide(
        antennas=antennas,
        sites=np.linspace(-9, 9, sites) + rng.uniform(-3, 3, sites) / sites,
        min_spacing=sometimes(24 / sites, None) if sites > 2 * antennas else None,
        loss_db_per_m=sometimes(0.2, 0),
        coupling=sometimes(ProportionalCoupling(rng.uniform(0.2, 0.7)), EqualCoupling()),
    )
    users = [
        InfoUser(
            *rng.uniform(-8, 8, 2), weight=sometimes(rng.uniform(0.3, 3), 1), min_rate=sometimes(rng.uniform(0, 3), 0)
        )
        for _ in range(info)
    ] + [
        EnergyUser(
            *rng.uniform(-8, 8, 2),
            harvester=HARVESTERS[rng.integers(len(HARVESTERS))],
            weight=sometimes(rng.uniform(0.3, 3), 1),
        )
        for _ in range(energy)
    ]
    radio = Radio(noise=sometimes(dBm(rng.uniform(-70, -40)), dBm(-90)))
    return Scenario(waveguide=guide, radio=radio, users=users, study=ParetoFront(energy=sometimes("sum", "min")))


def random_objective(rng, scenario, kind):
    """With a floor from none to more than can be met. For least power, the users ask for it themselves."""
    system = System.of(scenario)
    floors_w = system.requirements.floor_met_w(system.harvested(gains_of(scenario, every_placement(scenario))))
    floor_w = floors_w.max() * rng.choice([0, 1e-15, 0.1, 0.5, 0.8, 0.97, 1.1, 1.5]) if system.eu_count else 0.0
    if kind is not LeastTransmitPower:
        return kind(system, 0.0 if kind is LargestFloor else float(floor_w))
    users = [InfoUser(u.x, u.y, min_rate=rng.uniform(0.1, 4)) for u in scenario.info_users] + [
        EnergyUser(u.x, u.y, harvester=u.harvester, min_energy=W(floor_w and max(floor_w / 2, 1e-30)))
        for u in scenario.energy_users
    ]
    return kind(System.of(Scenario(waveguide=scenario.waveguide, radio=scenario.radio, users=users)))


def every_placement(scenario):
    guide = scenario.waveguide
    rows = np.array(list(itertools.combinations(sorted(guide.sites), guide.antennas)))
    return rows[(np.diff(rows) >= (guide.min_spacing or scenario.radio.wavelength / 2)).all(1)]


def gains_of(scenario, placements):
    """By the oracle's channel."""
    received_w = [oracle.received_w(scenario, u, placements) for u in (*scenario.info_users, *scenario.energy_users)]
    return np.array(received_w) / (scenario.radio.power.watts * (scenario.radio.wavelength / 4 / np.pi) ** 2)


def laid_out(scenario):
    """The layout, and every placement in its numbers."""
    layout = layout_of(System.of(scenario).transmitter)
    return layout, np.searchsorted(layout.sites_m, every_placement(scenario))


def two_slots_reach(objective, gains, value):
    """Whether some pair of placements gives the value, with some times τ and 1 - τ."""
    system, asked = objective.system, objective.demands(max(value, objective.least_value))
    weights, gains = system.requirements, gains * asked.power
    (first, second), harvests = np.log2(1 + system.snr(gains)), system.harvested(gains)
    rows = [
        (first, 0 * second, asked.rates_bps_hz[0]),
        (0 * first, second, asked.rates_bps_hz[1]),
        (weights.rate_weights[0] * first, weights.rate_weights[1] * second, asked.rate_sum_bps_hz),
        (weights.energy_weights @ harvests, weights.energy_weights @ harvests, asked.energy_sum_w),
        *zip(harvests, harvests, asked.energies_w, strict=True),
    ]
    # The odds τ / (1 - τ) keep their digits at both ends: (one - amount) · odds ≥ amount - other.
    low, high = np.zeros((len(first),) * 2), np.full((len(first),) * 2, np.inf)
    for one, other, amount in rows:
        slope, need = np.broadcast_arrays(one[:, None] - amount, amount - other)
        if amount:
            low = np.where(slope >= 0, np.maximum(low, need / np.where(slope > 0, slope, 1e-200)), low)
            high = np.where(slope < 0, np.minimum(high, need / np.where(slope < 0, slope, -1)), high)
    return bool((low <= high).any())
