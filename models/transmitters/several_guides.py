"""Pinching antennas on several guides, each with an RF chain. The settings are the guides' positions, side by side."""

import itertools
from functools import cached_property
from typing import Any

import numpy as np

from passdsl.dsl.checks import mounting
from passdsl.dsl.scenario import Scenario
from passdsl.models.arrays import Complexes, Floats
from passdsl.models.design import Malformed
from passdsl.models.physics.channel import GuideChannel
from passdsl.models.physics.rail import Rail
from passdsl.models.transmitters.base import Placement
from passdsl.models.transmitters.chains import SeveralChains
from passdsl.models.transmitters.guide_hull import GuideHull
from passdsl.results.result import Record


class SeveralGuides(SeveralChains):
    kind = "several_guides"
    pinching = True

    def __init__(self, scenario: Scenario, users_xyz_m: Floats) -> None:
        self._declared, self._radio = scenario.guides, scenario.radio
        self.guides = tuple(GuideChannel.of(guide, self._radio, users_xyz_m) for guide in self._declared)
        ends = itertools.accumulate((guide.antennas for guide in self._declared), initial=0)
        self.spans = tuple(itertools.starmap(slice, itertools.pairwise(ends)))
        """Where each guide's antennas are in a row of settings."""

    @cached_property
    def rails(self) -> tuple[Rail, ...]:
        return tuple(Rail.of(guide, self._radio) for guide in self._declared)

    @property
    def chains(self) -> int:
        return len(self.guides)

    @property
    def antennas(self) -> int:
        return int(self.spans[-1].stop)

    @cached_property
    def peak_gains(self) -> Floats:
        """Maximum-ratio transmission adds the guides' gains."""
        return np.asarray(sum(GuideHull(*pair).peak_gains for pair in zip(self.guides, self.rails, strict=True)))

    @property
    def deviation_m(self) -> Floats:
        return np.concatenate([np.full(guide.antennas, guide.placement_error) for guide in self._declared])

    def column(self, guide: int, positions_m: Floats) -> Complexes:
        """h_um = Σ_n w_n c_u(x_n) for one guide m, of shape (..., users), from its own positions (..., antennas)."""
        return np.moveaxis(self.guides[guide].fields(positions_m), 0, -1)

    def channels(self, settings: Floats) -> Complexes:
        return np.stack([self.column(guide, settings[..., span]) for guide, span in enumerate(self.spans)], -1)

    def legal(self, settings: Floats) -> Floats:
        """Allowed settings near these."""
        rows = [rail.legal(settings[..., span]) for rail, span in zip(self.rails, self.spans, strict=True)]
        return np.concatenate(rows, -1)

    def stored(self, settings: Floats) -> dict[str, Any]:
        return {"guide_positions_m": tuple(tuple(tuple(row[span]) for span in self.spans) for row in settings.tolist())}

    def settings_of(self, record: Record, slots: int) -> Floats:
        return self._allowed(record.guide_positions_m or (), slots)

    def given(self, placement: Placement, slots: int) -> Floats:
        return self._allowed([*placement] * slots if len(placement) == 1 else placement, slots)

    def _allowed(self, placement: Placement, slots: int) -> Floats:
        counts = [guide.antennas for guide in self._declared]
        if len(placement) != slots or any([len(row) for row in table] != counts for table in placement):
            rows = ", ".join(map(str, counts))
            raise Malformed(f"it should have {slots} table(s) with a row for each guide, of {rows} positions.")
        for table in placement:
            for number, (guide, row) in enumerate(zip(self._declared, table, strict=True)):
                if fault := next(mounting.faults(guide, self._radio, sorted(row)), None):
                    raise Malformed(f"on guide {number}, {fault}")
        return np.array([[x for row in table for x in sorted(row)] for table in placement], dtype=float)

    def binding(self, settings: Floats) -> tuple[str, ...]:
        found = {n for rail, span in zip(self.rails, self.spans, strict=True) for n in rail.binding(settings[:, span])}
        return tuple(sorted(found, reverse=True))
