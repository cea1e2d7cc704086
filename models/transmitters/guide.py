"""Pinching antennas on one guide. The settings are their positions."""

from functools import cached_property
from typing import Any

import numpy as np

from passdsl.dsl.checks import mounting
from passdsl.dsl.scenario import Scenario
from passdsl.models.arrays import Floats
from passdsl.models.design import Malformed
from passdsl.models.physics.channel import GuideChannel
from passdsl.models.physics.rail import Rail
from passdsl.models.transmitters.base import OneChain, Placement, rows_of
from passdsl.models.transmitters.guide_hull import GuideHull
from passdsl.results.result import Record


class Guide(OneChain):
    kind = "guide"
    pinching = True
    channel: GuideChannel

    def __init__(self, scenario: Scenario, users_xyz_m: Floats) -> None:
        (self._guide,), self._radio = scenario.guides, scenario.radio
        self.channel = GuideChannel.of(self._guide, self._radio, users_xyz_m)

    @cached_property
    def rail(self) -> Rail:
        return Rail.of(self._guide, self._radio)

    @cached_property
    def hull(self) -> GuideHull:
        return GuideHull(self.channel, self.rail)

    @property
    def antennas(self) -> int:
        return self._guide.antennas

    @property
    def deviation_m(self) -> Floats:
        return np.full(self.antennas, self._guide.placement_error)

    def stored(self, settings: Floats) -> dict[str, Any]:
        return {"positions_m": tuple(map(tuple, settings.tolist()))}

    def settings_of(self, record: Record, slots: int) -> Floats:
        return self._allowed(record.positions_m, slots)

    def given(self, placement: Placement, slots: int) -> Floats:
        rows = [row for slot in placement for row in slot]
        return self._allowed(rows * slots if len(rows) == 1 else rows, slots)

    def _allowed(self, rows: Any, slots: int) -> Floats:
        positions_m = np.sort(rows_of(rows, slots, self.antennas, "positions"))
        for row in positions_m.tolist():
            if fault := next(mounting.faults(self._guide, self._radio, row), None):
                raise Malformed(fault)
        return positions_m

    def binding(self, settings: Floats) -> tuple[str, ...]:
        return self.rail.binding(settings)
