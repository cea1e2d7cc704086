"""The solved point that a model was compiled at, and the way from the model back to a point."""

from typing import Any

import attrs
import numpy as np

from passdsl.dsl.cases import at_case, case_key, each_case
from passdsl.dsl.declarations.baseline_systems import PINCHING
from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError
from passdsl.models.access.registry import scheme_of
from passdsl.models.compiling.additions import Additions
from passdsl.models.compiling.compiled import Compiled
from passdsl.models.design import Design, Malformed
from passdsl.models.objectives.max_min_rate import MaxMinRate
from passdsl.models.proofs.audit import Audit, makes_claim
from passdsl.models.proofs.checker import proved_bound
from passdsl.models.recording import solved_fields
from passdsl.models.system import System
from passdsl.results.result import GIVEN, Point, Status

# What holds for every design at the point's floor, and so also under further constraints.
_ASKED = ("system", "scheme", "case", "energy_floor_w", "rho")
_PROVED = ("rate_bound_bps_hz", "objective_bound_bps_hz", "transmit_power_bound_w", "weighted_sum_bound_per_m")


class Origin:
    """Raises `InputError` unless the point is a sound, solved one of the scenario's pinching antennas."""

    def __init__(self, scenario: Scenario, point: Point) -> None:
        _check_labels(scenario, point)
        self.point, self.scenario = point, at_case(scenario, point.case)
        if self.scenario.study.confidence is not None:
            raise InputError("A Pyomo model cannot hold a floor with a confidence. Solve the scenario without one.")
        self.system = System.of(self.scenario)
        self.scheme = scheme_of(self.system, point.scheme)
        # The point may hold another NumPy's samples, and one of release 0.1 has no certificate.
        self._certified = point.certificate is not None or not makes_claim(point)
        self._audit = Audit(self.scenario, self.system, self.scheme, [point], False, point.certificate is not None)
        faults, design = list(self._audit.faults(point)), self._audit.design(point)
        if faults or design is None:
            raise InputError(f"The point is not one of this scenario, or it was changed: {faults[0]}")
        self.design = design
        self.objective = self._audit.objective(point)

    def check_proof(self) -> None:
        if not self._certified:
            raise InputError("The point was stored with no certificate, so its bound cannot be passed on. Solve again.")

    def point_of(self, design: Design) -> Point:
        """Raises `Malformed` with the first fault that `verify` would find."""
        fields: dict[str, Any] = {key: getattr(self.point, key) for key in (*_ASKED, *_PROVED, "certificate")}
        if "rate" in (certificate := self.point.certificate or {}):  # a bound for designs that harvest as much
            as_rich = MaxMinRate(self.system, design.floor_met_w)
            fields["rate_bound_bps_hz"] = proved_bound(as_rich, self._audit.solved_as, certificate["rate"])
        fields |= solved_fields(self.scenario, self.point.case, self.objective, self.scheme, design)
        point = Point(**fields, method=GIVEN)
        if fault := next(self._audit.faults(point), None):
            raise Malformed(fault)
        return point


def _check_labels(scenario: Scenario, point: Point) -> None:
    if not isinstance(point, Point):
        raise InputError(f"`at` is a {type(point).__name__}. Give one point, such as result.points[0].")
    if point.system != PINCHING:
        raise InputError(f"The point is of the baseline {point.system!r}. Give one whose system is {PINCHING!r}.")
    if point.status != Status.SOLVED:
        raise InputError(f"The point is {point.status}, so it has no design to start at. Give a solved one.")
    if point.scheme not in scenario.schemes:
        raise InputError(f"The point is of {point.scheme}, and the scenario has only {', '.join(scenario.schemes)}.")
    if case_key(point.case) not in map(case_key, each_case(scenario)):
        raise InputError(f"The point is of the case {point.case}, which this scenario does not have.")


@attrs.frozen(eq=False)
class WayBack:
    """What a model that was compiled at a point carries with it."""

    origin: Origin
    compiled: Compiled
    built: frozenset[str]
    """The names of its own components."""

    def attach(self) -> None:
        self.compiled.model._passdsl_way_back = self

    @staticmethod
    def of(model: Any) -> "WayBack":
        way = getattr(model, "_passdsl_way_back", None)
        if not isinstance(way, WayBack):
            raise InputError("Give one of the models of compile_scenario(scenario, at=point), for a solved point.")
        way.origin.check_proof()
        return way

    def additions(self) -> Additions:
        return Additions(self.compiled, self.built, self.origin.design)

    def point(self) -> Point:
        """Of the design that the model holds."""
        with np.errstate(all="ignore"):
            return self.point_of(self.compiled.design(), self.additions())

    def point_of(self, design: Design, additions: Additions) -> Point:
        """Raises `Malformed` unless the design meets the scenario and the user's constraints."""
        if not np.isfinite(np.concatenate([design.settings.ravel(), design.rates_bps_hz, design.energies_w])).all():
            raise Malformed("some of its variables have no finite value.")
        if breaches := [f"{c.name} by {amount:.3g}" for c, amount in additions.breaches(design)]:
            raise Malformed(f"it breaks {', '.join(breaches)}.")
        return self.origin.point_of(design)


def point_from(model: Any) -> Point:
    """The point that a solved model of `compile_scenario(scenario, at=point)` holds. Its method is "given".

    It keeps the model's positions and shares or precoders. Its figures are computed anew, and audited as by `verify`.
    Its bound and certificate are the start's: further constraints cannot raise the optimum. Raises `InputError` if
    the design breaks a requirement of the scenario, or a constraint that was added to the model.
    """
    try:
        return WayBack.of(model).point()
    except Malformed as error:
        raise InputError(
            f"The model holds no valid design: {error} Solve it first, and see that the solver converged. "
            "A solver takes 1e-8 for zero: divide a constraint in watts by its size, or use solve_model."
        ) from error
