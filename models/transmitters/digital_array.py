"""The conventional transmitter beside several guides: a fixed element for each RF chain. It has no settings."""

from typing import Any

import numpy as np

from passdsl.dsl.declarations.baseline_systems import DigitalArray
from passdsl.dsl.scenario import Scenario
from passdsl.models.arrays import Complexes, Floats
from passdsl.models.transmitters.chains import SeveralChains
from passdsl.results.result import Record


class FixedElements(SeveralChains):
    """As many elements as there are guides, λ/2 apart around the mean of the feeds."""

    kind = "digital_array"

    def __init__(self, scenario: Scenario, users_xyz_m: Floats) -> None:
        axis = next(baseline.axis for baseline in scenario.baselines if isinstance(baseline, DigitalArray))
        feeds = np.array([(guide.ends[0], guide.y, guide.height) for guide in scenario.guides])
        places, wavelength = np.tile(feeds.mean(0), (len(feeds), 1)), scenario.radio.wavelength
        places[:, "xyz".index(axis)] += (np.arange(len(feeds)) - (len(feeds) - 1) / 2) * wavelength / 2
        r = np.linalg.norm(users_xyz_m[:, None] - places, axis=-1)
        self.steering: Complexes = np.exp(-2j * np.pi * r / wavelength) / r

    @property
    def chains(self) -> int:
        return int(self.steering.shape[1])

    @property
    def antennas(self) -> int:
        return 0

    @property
    def peak_gains(self) -> Floats:
        return np.asarray((np.abs(self.steering) ** 2).sum(1))

    def channels(self, settings: Floats) -> Complexes:
        return np.broadcast_to(self.steering, (*settings.shape[:-1], *self.steering.shape))

    def stored(self, settings: Floats) -> dict[str, Any]:
        return {}

    def settings_of(self, record: Record, slots: int) -> Floats:
        return np.empty((slots, 0))
