"""From attempts to the records of a result. Every figure is recomputed from the settings and the shares."""

import math
from typing import Any

import attrs
from attrs import evolve, frozen

from passdsl.dsl.cases import Case
from passdsl.dsl.scenario import Scenario
from passdsl.models.access.base import Scheme
from passdsl.models.proofs.certificates import SAFETY
from passdsl.models.recording import solved_fields, stored_design
from passdsl.results.result import Limit, Point, Status
from passdsl.solvers.fronts.front import Attempt, Front
from passdsl.solvers.fronts.shortfall import Shortfall


@frozen(eq=False)
class Recorder:
    """Makes the records of one system and scheme in one case."""

    scenario: Scenario
    case: Case
    system_key: str
    scheme: Scheme
    front: Front
    """With fewer than two information users the schemes may coincide, and then they share one front."""

    @property
    def _labels(self) -> dict[str, Any]:
        method = self.scenario.method.key
        return {"system": self.system_key, "scheme": self.scheme.key, "method": method, "case": self.case}

    def limit(self) -> Limit:
        front, system = self.front, self.front.system
        rates, energies_w = system.single_user_limits()
        fields: dict[str, Any] = self._labels | {
            "single_user_rate_bounds_bps_hz": tuple((rates * SAFETY).tolist()),
            "single_user_energy_bounds_w": tuple((energies_w * SAFETY).tolist()),
        }
        if system.eu_count:
            fields |= {"energy_bound_w": max(front.ceiling_w, 0.0), "certificate": {"bound": front.limit.certificate}}
        if front.reached is None or front.reached.design is None:
            return Limit(**fields)
        design = self.scheme.adopted(system, front.reached.design)
        stored = stored_design(system, self.scheme, design)
        kept = {key: value for key, value in stored.items() if key in attrs.fields_dict(Limit)}
        return Limit(**fields | kept, max_energy_w=design.floor_met_w)

    def claims(self, attempt: Attempt, target: float) -> dict[str, Any]:
        """What is asked of a point, and what is proved of every design for it."""
        fields = self._labels | {self.scenario.study.target_key: target}
        if attempt.beyond_limit:
            return fields | {"certificate": {"beyond_limit": True}}
        if attempt.bound is None:
            return fields
        stated = attempt.goal.objective.stored_bound(attempt.bound.value) if attempt.bound.value > -math.inf else {}
        return fields | stated | {"certificate": {"bound": attempt.bound.certificate}}

    def point(self, attempt: Attempt, target: float, nominal: Attempt | None = None) -> Point:
        """`nominal` is the attempt at the same floor that ignores placement error, if this one does not."""
        incumbent, objective, fields = attempt.incumbent, attempt.goal.objective, self.claims(attempt, target)
        system = objective.system
        if attempt.failure:
            return Point(**fields, status=Status.FAILED, message=attempt.failure)
        if attempt.design is None:
            shortfall = Shortfall(self.scenario, objective)
            user, message = (
                shortfall.proved(self.front) if attempt.infeasible else shortfall.unproved(self.front, nominal)
            )
            status = Status.INFEASIBLE if attempt.infeasible else Status.NOT_FOUND
            return Point(**fields, status=status, message=message, limiting_energy_user=user)
        fields |= solved_fields(
            self.scenario, self.case, objective, self.scheme, self.scheme.adopted(system, attempt.design)
        )
        if fields.get("objective_bps_hz") is not None:
            fields["history_bps_hz"] = tuple(incumbent.history) or None
            fields["energy_price_bps_hz_per_w"] = (
                attempt.bound.slope_per_w if attempt.bound and system.eu_count else None
            )
            if nominal and nominal.design:
                cost = max(nominal.incumbent.value - incumbent.value, 0.0)
                fields["placement_error"] = evolve(fields["placement_error"], rate_cost_bps_hz=cost)
        return Point(**fields, history_per_m=tuple(incumbent.path_loss_history) or None)
