"""What the objectives in bit/s/Hz have in common: their stored form."""

from typing import Any

from attrs import frozen

from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective
from passdsl.results.result import Point


@frozen(eq=False)
class RateObjective(Objective):
    def figures(self, design: Design) -> dict[str, Any]:
        value = float(self.reached(design.rates_bps_hz, design.energies_w))
        return {"objective_bps_hz": value if self.system.iu_count else None}

    def stored_bound(self, bound: float) -> dict[str, Any]:
        return {"objective_bound_bps_hz": bound} if self.system.iu_count else {}

    def bound_of(self, point: Point) -> float | None:
        return point.objective_bound_bps_hz
