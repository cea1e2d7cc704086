"""The power that a placement delivers anywhere in the room."""

import math
from typing import Any

import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike

from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError
from passdsl.models.arrays import Complexes, Floats
from passdsl.models.physics.channel import GuideChannel
from passdsl.models.physics.rail import Rail
from passdsl.models.system import System

_TERMS_AT_ONCE = 500_000


def received_power(
    scenario: Scenario, positions_m: Any, places_xyz_m: ArrayLike, *, precoders_sqrt_w: ArrayLike | None = None
) -> Floats:
    """The RF power in watts at places of shape (..., 3), from one row of positions on the scenario's guide.

    With several guides, give one slot of a point's `guide_positions_m` and of its `precoders_sqrt_w`. The power is
    then that of all the beams together.
    """
    guides, radio, places = scenario.guides, scenario.radio, np.asarray(places_xyz_m, dtype=float)
    rows = _rows(scenario, positions_m, places)
    precoders = _precoders(scenario, precoders_sqrt_w)
    flat, powers = places.reshape(-1, 3), []
    widest = max(len(precoders), len(guides), *map(len, rows))
    for part in np.array_split(flat, len(flat) * widest // _TERMS_AT_ONCE + 1):
        channels = [GuideChannel.of(guide, radio, part).fields(row) for guide, row in zip(guides, rows, strict=True)]
        powers.append((np.abs(precoders @ np.array(channels)) ** 2).sum(0))
    return np.asarray((radio.wavelength / (4 * math.pi)) ** 2 * np.concatenate(powers).reshape(places.shape[:-1]))


def _rows(scenario: Scenario, positions_m: Any, places_xyz_m: Floats) -> list[Floats]:
    counts = [guide.antennas for guide in scenario.guides]
    try:
        rows = [np.asarray(row, dtype=float) for row in (positions_m if len(counts) > 1 else [positions_m])]
    except (TypeError, ValueError):
        rows = []
    if [row.shape for row in rows] != [(count,) for count in counts] or places_xyz_m.shape[-1:] != (3,):
        wanted = "a row for each guide," if len(counts) > 1 else "one row"
        raise InputError(f"Give {wanted} of {', '.join(map(str, counts))} positions, and places as (x, y, z).")
    return [np.sort(row) for row in rows]


def _precoders(scenario: Scenario, precoders_sqrt_w: ArrayLike | None) -> Complexes:
    """Of shape (beams, guides). One guide needs none: it has one beam, with all the power."""
    guides = len(scenario.guides)
    if precoders_sqrt_w is None and guides == 1:
        return np.array([[math.sqrt(scenario.radio.power.watts)]], dtype=complex)
    try:
        parts = np.asarray(precoders_sqrt_w, dtype=float)
    except (TypeError, ValueError):
        parts = np.empty(0)
    if parts.shape[1:] != (guides, 2):
        raise InputError(f"Give precoders_sqrt_w for one slot: for each beam, {guides} pair(s) [re, im].")
    return np.asarray(parts[..., 0] + 1j * parts[..., 1])


@frozen
class Link:
    distance_m: float
    """To the nearest allowed spot on any guide."""
    received_w: float
    snr_db: float | None
    harvested_w: float


def link_budgets(scenario: Scenario) -> list[Link]:
    """What each user would get with every antenna in phase at its nearest allowed spot, information users first.

    Several guides all serve that one user, by maximum-ratio transmission, so their gains add.
    """
    system = System.of(scenario)
    places = np.array([(user.x, user.y, user.z) for user in (*scenario.info_users, *scenario.energy_users)])
    gains, distances = np.zeros(len(places)), np.full(len(places), np.inf)
    for declared in scenario.guides:
        guide = GuideChannel.of(declared, scenario.radio, places)
        spots = Rail.of(declared, scenario.radio).nearest(guide.along_m)
        gains += (guide.envelope(spots).diagonal() * guide.weights.sum()) ** 2
        distances = np.minimum(distances, guide.distances(spots).diagonal())
    snr_db = [*(10 * np.log10(system.snr(gains))).tolist(), *[None] * system.eu_count]
    harvested = [0.0] * system.iu_count + system.harvested(gains).tolist()
    return list(map(Link, distances, system.watts_per_gain * gains, snr_db, harvested))
