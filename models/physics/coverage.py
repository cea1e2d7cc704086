"""The power that a placement delivers anywhere in the room."""

import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike

from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError
from passdsl.models.arrays import Floats
from passdsl.models.system import System

_TERMS_AT_ONCE = 500_000


def received_power(scenario: Scenario, positions_m: ArrayLike, places_xyz_m: ArrayLike) -> Floats:
    """The RF power in watts at places of shape (..., 3), from one row of positions on the scenario's guide."""
    places, row = np.asarray(places_xyz_m, dtype=float), np.sort(np.asarray(positions_m, dtype=float))
    if row.shape != (antennas := scenario.waveguide.antennas,) or places.shape[-1:] != (3,):
        raise InputError(f"Give one row of {antennas} positions, and places as (x, y, z).")
    flat = places.reshape(-1, 3)
    systems = (
        System.of(scenario, "pass", part) for part in np.array_split(flat, len(flat) * len(row) // _TERMS_AT_ONCE + 1)
    )
    return np.concatenate([s.watts_per_gain * s.channel.gains(row) for s in systems]).reshape(places.shape[:-1])


@frozen
class Link:
    distance_m: float
    received_w: float
    snr_db: float | None
    harvested_w: float


def link_budgets(scenario: Scenario) -> list[Link]:
    """What each user would get with every antenna in phase at its nearest allowed spot, information users first."""
    system = System.of(scenario)
    guide, spots = system.guide, system.rail.nearest(system.guide.along_m)
    gains = (guide.envelope(spots).diagonal() * guide.weights.sum()) ** 2
    snr_db = [*(10 * np.log10(system.snr(gains))).tolist(), *[None] * system.eu_count]
    harvested = [0.0] * system.iu_count + system.harvested(gains).tolist()
    return list(map(Link, guide.distances(spots).diagonal(), system.watts_per_gain * gains, snr_db, harvested))
