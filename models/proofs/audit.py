"""Checking the records of one front: figures from their designs, and bounds and statuses from their certificates."""

import json
import math
from collections.abc import Iterator
from typing import Any

import attrs

from passdsl.dsl.scenario import Scenario
from passdsl.dsl.seeds import seed_for
from passdsl.models.access.base import Scheme
from passdsl.models.access.registry import scheme_of
from passdsl.models.arrays import Floats
from passdsl.models.design import Design, Malformed
from passdsl.models.objectives.base import Objective
from passdsl.models.objectives.largest_floor import LargestFloor
from passdsl.models.objectives.max_min_rate import MaxMinRate
from passdsl.models.objectives.registry import objective_of
from passdsl.models.physics import placement_error
from passdsl.models.proofs.checker import proved_bound
from passdsl.models.recording import figures
from passdsl.models.requirements import EASED
from passdsl.models.system import System
from passdsl.results.result import GIVEN, Limit, Point, Record, Status

TOLERANCE = 1e-9

_POWER_BOUND = "transmit_power_bound_w"
_BOUND_KEYS = ("rate_bound_bps_hz", "objective_bound_bps_hz", "weighted_sum_bound_per_m", _POWER_BOUND)
_DESIGN_KEYS = (
    *("min_rate_bps_hz", "min_energy_w", "rates_bps_hz", "energies_w", "limiting_info_user"),
    *("objective_bps_hz", "transmit_power_w", "weighted_sum_per_m"),
    *("positions_m", "guide_positions_m", "weight_phases_rad", "precoders_sqrt_w"),
    *("power_shares", "bandwidth_shares", "time_shares", "decoding_order", "common_rates_bps_hz"),
)
_LARGEST_TARGET = 1e100  # far above any floor that a scenario can state, and no product with it overflows
# Another version of NumPy may draw other errors from the same seed. Two estimates then agree to this many times
# 1 / √samples: absolutely for a probability, and relatively for the rest. Each is at least six standard errors.
_SAMPLING_ERRORS = {"floor": 4.5, "mean": 10.0, "p5": 40.0}
_CONFIDENCE_ERRORS = 5  # standard errors by which other samples may put a design under the confidence it was chosen for


def makes_claim(record: Point | Limit) -> bool:
    """Whether it states something that needs a proof."""
    if isinstance(record, Limit):
        return record.energy_bound_w is not None
    return record.status == Status.INFEASIBLE or any(getattr(record, key) is not None for key in _BOUND_KEYS)


def _differences(
    record: Any, expected: dict[str, Any], relative: float = TOLERANCE, absolute: float = 0.0
) -> Iterator[str]:
    def same(stored: Any, wanted: Any) -> bool:
        if isinstance(stored, tuple) and isinstance(wanted, tuple):
            return len(stored) == len(wanted) and all(map(same, stored, wanted))
        if isinstance(stored, float) and isinstance(wanted, float):
            return math.isclose(stored, wanted, rel_tol=relative, abs_tol=absolute)
        return bool(stored == wanted)

    for name, wanted in expected.items():
        if not same(stored := getattr(record, name), wanted):
            yield f"{name} is {stored}, and should be {wanted}."


@attrs.frozen(eq=False)
class Audit:
    scenario: Scenario
    system: System
    scheme: Scheme
    records: list[Point | Limit]
    same_samples: bool
    certified: bool
    """Its case was solved with certificates, so no claim may lack one."""
    _designs: dict[int, Design] = attrs.field(factory=dict, init=False)
    _bounds: dict[tuple[type, float, str], float] = attrs.field(factory=dict, init=False)

    @property
    def solved_as(self) -> Scheme:
        return scheme_of(self.system, self.scheme.solved_as(self.system.iu_count))

    def objective(self, point: Point) -> Objective:
        """Raises `Malformed` unless the point has a target that a study could have asked for."""
        key = self.scenario.study.target_key
        if (target := getattr(point, key)) is None and point.status != Status.FAILED:
            raise Malformed(f"it has no {key}.")
        if not 0 <= (target or 0) <= (1 if key == "rho" else _LARGEST_TARGET):
            raise Malformed(f"{key} is {target}, which no study can ask for.")
        return objective_of(self.scenario, self.system, target or 0.0)

    def design(self, record: Record) -> Design | None:
        """Of a record whose faults have been listed, if it has a sound one."""
        return self._designs.get(id(record))

    def floor_met_w(self, record: Record) -> float:
        return design.floor_met_w if (design := self.design(record)) else -math.inf

    def faults(self, record: Point | Limit) -> Iterator[str]:
        if self.certified and record.certificate is None and makes_claim(record):
            yield "it has no certificate, though it was solved with them."
        try:
            yield from self._limit(record) if isinstance(record, Limit) else self._point(record)
        except Malformed as error:
            yield str(error)
        except RecursionError:
            yield "its certificate is nested too deeply."

    def _derived(self, objective: Objective, certificate: Any, target: float) -> float:
        """A scored point shares its certificate with its reference, so each is checked once."""
        key = type(objective), target, json.dumps(certificate)
        if key not in self._bounds:
            self._bounds[key] = proved_bound(objective, self.solved_as, certificate)
        return self._bounds[key]

    def _ceiling_w(self, limit: Limit) -> float:
        return self._derived(LargestFloor(self.system), (limit.certificate or {}).get("bound"), 0.0)

    def _limit(self, limit: Limit) -> Iterator[str]:
        system, objective = self.system, LargestFloor(self.system)
        keys = "single_user_rate_bounds_bps_hz", "single_user_energy_bounds_w"
        for key, derived in zip(keys, system.single_user_limits(), strict=True):
            if len(stored := getattr(limit, key)) != len(derived) or (stored < derived * EASED).any():
                yield f"{key} is {stored}, and what is proved is {tuple(derived.tolist())}."
        if not system.eu_count:
            yield from _differences(limit, {"energy_bound_w": None})
        elif limit.certificate is not None or self.certified:
            yield from _lowered("energy_bound_w", limit.energy_bound_w, self._ceiling_w(limit))
        if limit.max_energy_w is not None:
            design = self._designs[id(limit)] = self.scheme.design_of(objective, limit)
            yield from _differences(limit, {"max_energy_w": design.floor_met_w})
            yield from self._missed(objective, design)

    def _point(self, point: Point) -> Iterator[str]:
        objective = self.objective(point)
        unasked = {"energy_floor_w", "rho"} - {self.scenario.study.target_key}
        yield from _differences(
            point, dict.fromkeys(unasked | (set() if point.method == GIVEN else {"placement_fault"}))
        )
        if point.status == Status.SOLVED:
            yield from self._solved(point, objective)
        else:
            yield from _differences(point, dict.fromkeys((*_DESIGN_KEYS, "placement_error")))
            if not point.message:
                yield f"it is {point.status} and has no message."
            if self.certified and point.status == Status.NOT_FOUND and not (objective.is_trivial or makes_claim(point)):
                yield "it is called not_found, and lacks the bound that was searched for."
        if point.certificate is not None:
            yield from self._claims(point, objective)

    def _missed(self, objective: Objective, design: Design) -> Iterator[str]:
        requirements, scenario = self.system.requirements, self.scenario
        if design.floor_met_w < objective.floor_w * EASED:
            yield f"it harvests {design.floor_met_w} W, under its floor of {objective.floor_w} W."
        for key, names, gets, asks in (
            ("min_rate", scenario.info_names, design.rates_bps_hz, requirements.min_rates_bps_hz),
            ("min_energy", scenario.energy_names, design.energies_w, requirements.min_energies_w),
        ):
            for name, got, asked in zip(names, gets, asks, strict=True):
                if got < asked * EASED:
                    yield f"{name} gets {got}, under its {key} of {asked}."

    def _solved(self, point: Point, objective: Objective) -> Iterator[str]:
        scheme = self.scheme
        design = self._designs[id(point)] = scheme.design_of(objective, point)
        read = self.system.transmitter.stored(design.settings) | scheme.stored(design.shares)
        expected = dict.fromkeys(key for key in _DESIGN_KEYS if key not in read) | figures(objective, scheme, design)
        if not self.certified and point.objective_bps_hz is None:
            del expected["objective_bps_hz"]
        yield from _differences(point, expected)
        yield from self._missed(objective, design)
        if not objective.is_trivial and (objective.bound_of(point) or 0) < objective.eased.value(design):
            yield f"its bound is {_stated(point)}, which its own design beats: the bound is under its rate or value."
        if point.rate_bound_bps_hz is not None and point.rate_bound_bps_hz < design.min_rate:
            yield f"rate_bound_bps_hz is {point.rate_bound_bps_hz}, under its rate of {design.min_rate}."
        if (given := self.given) is not None and (design.settings != given).any():
            yield "its positions are not those that the study gave."
        yield from self._spread(point, design)

    @property
    def given(self) -> Floats | None:
        """The settings of `Evaluate`, if they apply to this system."""
        placement, transmitter = self.scenario.given_placement, self.system.transmitter
        if placement is None or not transmitter.pinching:
            return None
        return transmitter.given(placement, self.scheme.slots(self.system.iu_count))

    def _claims(self, point: Point, objective: Objective) -> Iterator[str]:
        """Every stated bound, and the status, from the certificate."""
        certificate, bound = point.certificate or {}, math.inf
        if "bound" in certificate:
            bound = self._derived(objective, certificate["bound"], getattr(point, self.scenario.study.target_key))
        elif "beyond_limit" in certificate and self.system.eu_count:
            limits = [record for record in self.records if isinstance(record, Limit)]
            bound = -math.inf if limits and objective.floor_w > self._ceiling_w(limits[0]) else bound
        proved = objective.stored_bound(bound) if bound > -math.inf else {}
        # Only a point without a floor bounds the rate of designs that harvest as much as its own.
        if "rate" in certificate and objective.proof and (design := self.design(point)):
            as_rich = MaxMinRate(self.system, design.floor_met_w)
            proved["rate_bound_bps_hz"] = self._derived(as_rich, certificate["rate"], design.floor_met_w)
        # A placement that was scored against a result of release 0.1 has that result's bound, and a proof for its rate.
        inherits = point.method == GIVEN and not self.certified and certificate.keys() == {"rate"}
        for key in ("rate_bound_bps_hz",) if inherits else _BOUND_KEYS:
            if (stored := getattr(point, key)) is not None and bound > -math.inf:
                yield from _lowered(key, stored, proved.get(key))
        refuted = bound == -math.inf
        if not refuted and "placement" in certificate and (given := self.given) is not None:
            refuted = self.scheme.refutes(objective, given, certificate["placement"])
        if point.status == Status.INFEASIBLE and not refuted:
            yield "it is called infeasible, and its certificate does not prove that."
        elif refuted and point.status != Status.INFEASIBLE:
            yield f"it is called {point.status}, and its certificate proves it infeasible."

    def _spread(self, point: Point, design: Design) -> Iterator[str]:
        if (point.placement_error is not None) != self.system.transmitter.deviation_m.any():
            yield "placement_error should be there exactly when the guide has one."
        elif stored := point.placement_error:
            seed = seed_for(self.scenario, point.case, "spread")
            derived = placement_error.spread(self.system, self.scheme, design, point.energy_floor_w, seed)
            for name, wanted in attrs.asdict(derived).items():
                errors = None if self.same_samples else _SAMPLING_ERRORS.get(name.partition("_")[0])
                tolerance = errors / math.sqrt(derived.samples) if errors else 1e-6
                if name != "rate_cost_bps_hz":
                    yield from _differences(
                        stored, {name: wanted}, tolerance, tolerance * (name == "floor_probability")
                    )
            confidence, chance = self.scenario.study.confidence, derived.floor_probability
            if confidence and chance is not None and point.method != GIVEN:
                standard_error = math.sqrt(confidence * (1 - confidence) / derived.samples)
                if chance < confidence - _CONFIDENCE_ERRORS * standard_error:
                    yield f"it meets its floor with a probability of {chance}, and the study asks for {confidence}."


def _stated(point: Point) -> float | None:
    return next((value for key in _BOUND_KEYS[::-1] if (value := getattr(point, key)) is not None), None)


def _lowered(key: str, stored: float | None, proved: float | None) -> Iterator[str]:
    """No stored bound may be under the checker's. The one on power is a lower bound, so it may not be over it."""
    if stored is None or proved is None:
        yield f"{key} is {stored}, and its certificate proves {'no such bound' if proved is None else proved}."
    elif key == _POWER_BOUND and not math.isclose(stored, proved, rel_tol=TOLERANCE):
        yield f"{key} is {stored}, and its certificate proves {proved}."
    elif stored < proved * EASED:
        yield f"{key} is {stored}, and its certificate proves only {proved}."
