"""The conventional transmitters at the feed. The settings are the phases of the elements' weights."""

from functools import cached_property
from typing import Any

import numpy as np

from passdsl.dsl.declarations.baseline_systems import AnalogArray
from passdsl.dsl.scenario import Scenario
from passdsl.models.arrays import Floats
from passdsl.models.physics.channel import ArrayChannel
from passdsl.models.transmitters.array_hull import ArrayHull
from passdsl.models.transmitters.base import OneChain, rows_of
from passdsl.results.result import Record


class PhasedArray(OneChain):
    """As many elements as the guide has antennas."""

    kind = "array"
    channel: ArrayChannel

    def __init__(self, scenario: Scenario, users_xyz_m: Floats) -> None:
        self.channel = ArrayChannel.of(scenario.guides[0], scenario.radio, users_xyz_m, *self._layout(scenario))

    @staticmethod
    def _layout(scenario: Scenario) -> tuple[int, str]:
        """The number of elements, and their axis."""
        return scenario.guides[0].antennas, next(b.axis for b in scenario.baselines if isinstance(b, AnalogArray))

    @cached_property
    def hull(self) -> ArrayHull:
        return ArrayHull(self.channel)

    @property
    def antennas(self) -> int:
        return int(self.channel.steering.shape[1])

    def stored(self, settings: Floats) -> dict[str, Any]:
        return {"weight_phases_rad": tuple(map(tuple, settings.tolist()))}

    def settings_of(self, record: Record, slots: int) -> Floats:
        return rows_of(record.weight_phases_rad, slots, self.antennas, "phases")


class OneElement(PhasedArray):
    """A single antenna is an array of one element, whose phase changes nothing."""

    @staticmethod
    def _layout(scenario: Scenario) -> tuple[int, str]:
        return 1, "x"

    def stored(self, settings: Floats) -> dict[str, Any]:
        return {}

    def settings_of(self, record: Record, slots: int) -> Floats:
        return np.zeros((slots, 1))
