"""Checking a result against the model, from its stored positions and shares alone."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from passdsl.dsl.cases import at_case, case_key, drop_places, each_case, targets
from passdsl.dsl.checks import mounting
from passdsl.dsl.declarations.studies import Evaluate, WeightedSum
from passdsl.dsl.scenario import Scenario
from passdsl.dsl.seeds import seed_for
from passdsl.models.access.base import Design
from passdsl.models.access.registry import SCHEMES
from passdsl.models.physics import placement_error
from passdsl.models.recording import figures, settings_of, shares_of
from passdsl.models.system import System
from passdsl.results.result import Limit, Point, Record, Result, Status

_TOLERANCE = 1e-9


class _Malformed(ValueError):
    """A stored design from which nothing can be recomputed."""


def verify(result: Result) -> list[str]:
    """A sentence for each figure that does not follow from its design, and for each constraint that is broken.

    Bounds are checked against the stored designs, and are not derived again.
    """
    scenario, found = result.scenario, []
    records: dict[tuple[str, str, str], list[tuple[str, Any]]] = defaultdict(list)
    for kind, stored in (("points", result.points), ("limits", result.limits)):
        for index, record in enumerate(stored):
            records[case_key(record.case), record.system, record.scheme].append((f"{kind}[{index}]", record))
    for case in each_case(scenario):
        plain = at_case(scenario, case)
        for key in scenario.systems:
            checker = _Checker(plain, System.of(plain, key), result.versions.get("numpy") == np.__version__)
            for scheme in scenario.schemes:
                front = records.pop((case_key(case), key, scheme), [])
                where = " ".join([key, scheme, *(f"{name}={value}" for name, value in case.items())])
                found += [f"{place} ({where}): {fault}" for place, record in front for fault in checker.faults(record)]
                found += [f"{where}: {fault}" for fault in _front_faults(plain, [record for _, record in front])]
    found += [f"{place}: the scenario does not ask for it." for front in records.values() for place, _ in front]
    if result.drops_xy_m != drop_places(scenario):
        found.append("drops_xy_m: these are not the users that the seed gives.")
    return found


def _differences(record: Any, expected: dict[str, Any], tolerance: float = _TOLERANCE) -> Iterator[str]:
    def same(stored: Any, wanted: Any) -> bool:
        if isinstance(stored, tuple) and isinstance(wanted, tuple):
            return len(stored) == len(wanted) and all(map(same, stored, wanted))
        if isinstance(stored, float) and isinstance(wanted, float):
            return math.isclose(stored, wanted, rel_tol=tolerance)
        return bool(stored == wanted)

    for name, wanted in expected.items():
        if not same(stored := getattr(record, name), wanted):
            yield f"{name} is {stored}, and should be {wanted}."


@attrs.frozen(eq=False)
class _Checker:
    scenario: Scenario
    system: System
    same_samples: bool
    """Another version of NumPy may draw other placement errors from the same seed."""

    def faults(self, record: Point | Limit) -> Iterator[str]:
        yield from _differences(record, {"method": self.scenario.method.key})
        try:
            yield from self._limit(record) if isinstance(record, Limit) else self._point(record)
        except _Malformed as error:
            yield str(error)

    def _settings(self, record: Record) -> Any:
        shape = SCHEMES[record.scheme].slots(self.system.iu_count), self.system.antennas
        try:
            settings = settings_of(record, shape[0])
        except ValueError:
            settings = np.empty(0)
        if settings.shape != shape:
            raise _Malformed(f"it should have {shape[0]} row(s) of {shape[1]} positions or phases.")
        if record.system != "pass":
            return settings
        for row in settings.tolist():
            for fault in mounting.faults(self.scenario.waveguide, self.scenario.radio, row):
                raise _Malformed(fault)
        return np.sort(settings)

    def _shares(self, record: Record, resources: tuple[str, ...]) -> Any:
        shares = shares_of(record)
        for resource in resources:
            values = getattr(shares, resource)
            if values is None or len(values) != self.system.iu_count or (values < 0).any():
                raise _Malformed(f"{resource}_shares should be {self.system.iu_count} numbers, none negative.")
            if values.sum() > 1 + _TOLERANCE:
                raise _Malformed(f"{resource}_shares sum to {values.sum()}, more than 1.")
        return shares

    def _limit(self, limit: Limit) -> Iterator[str]:
        if limit.max_energy_w is not None:
            scheme, system = SCHEMES[limit.scheme], self.system
            shares = self._shares(limit, ("time",) if "time" in scheme.resources else ())
            energies = scheme.energies(system.harvested(system.channel.gains(self._settings(limit))), shares)
            yield from _differences(limit, {"max_energy_w": float(energies.min(initial=math.inf))})

    def _point(self, point: Point) -> Iterator[str]:
        if point.status != Status.SOLVED:
            yield from _differences(point, dict.fromkeys(("min_rate_bps_hz", "min_energy_w", "positions_m")))
            if not point.message:
                yield f"it is {point.status} and has no message."
            return
        system, scheme, study = self.system, SCHEMES[point.scheme], self.scenario.study
        settings, shares = self._settings(point), self._shares(point, scheme.resources)
        if scheme.even_shares(0).order is not None and sorted(point.decoding_order or ()) != list(
            range(system.iu_count)
        ):
            raise _Malformed("decoding_order should list each information user once.")
        design = Design.of(system, scheme, settings, shares, system.channel.gains(settings))
        yield from _differences(point, figures(system, design, point.energy_floor_w))
        if design.energy < (point.energy_floor_w or 0) * (1 - _TOLERANCE):
            yield f"it harvests {design.energy} W, under its floor of {point.energy_floor_w} W."
        if system.iu_count and (point.rate_bound_bps_hz or 0) < design.rate:
            yield f"rate_bound_bps_hz is {point.rate_bound_bps_hz}, under its rate of {design.rate}."
        if isinstance(study, WeightedSum) and point.rho is not None:
            total = float(system.weighted_sum(design.gains[:, 0], point.rho))
            yield from _differences(point, {"weighted_sum_per_m": total})
            if (point.weighted_sum_bound_per_m or 0) < total:
                yield f"weighted_sum_bound_per_m is {point.weighted_sum_bound_per_m}, under its sum of {total}."
        if point.system == "pass":
            if isinstance(study, Evaluate) and (settings != np.sort(study.positions)).any():
                yield "positions_m are not those that the study gave."
            yield from self._spread(point, design)

    def _spread(self, point: Point, design: Design) -> Iterator[str]:
        deviation_m = self.scenario.waveguide.placement_error
        if (point.placement_error is None) != (deviation_m == 0):
            yield "placement_error should be there exactly when the guide has one."
        elif point.placement_error:
            seed, scheme = seed_for(self.scenario, point.case, "spread"), SCHEMES[point.scheme]
            expected = attrs.asdict(
                placement_error.spread(self.system, scheme, design, deviation_m, point.energy_floor_w, seed)
            )
            del expected["rate_cost_bps_hz"]
            if not self.same_samples:
                expected = {name: value for name, value in expected.items() if name.startswith("mean")}
            yield from _differences(point.placement_error, expected, 1e-6 if self.same_samples else 0.1)


def _front_faults(scenario: Scenario, records: list[Point | Limit]) -> Iterator[str]:
    points, asked = [record for record in records if isinstance(record, Point)], targets(scenario)
    listed = [point.rho if isinstance(scenario.study, WeightedSum) else point.energy_floor_w for point in points]
    if len(listed) != len(asked):
        yield f"it has {len(listed)} points, and the study asks for {len(asked)}."
    elif None not in asked and listed != asked:
        yield f"its points are at {listed}, and the study asks for {asked}."
    richest = max((point.min_energy_w or 0 for point in points), default=0)
    for limit in records:
        if isinstance(limit, Limit) and (limit.energy_bound_w or 0) < max(richest, limit.max_energy_w or 0):
            yield f"energy_bound_w is {limit.energy_bound_w}, under what a design harvests."
    floored = sorted((p for p in points if p.energy_floor_w is not None), key=lambda p: p.energy_floor_w or 0)
    for point in floored:
        if point.status == Status.INFEASIBLE and (point.energy_floor_w or 0) <= richest:
            yield f"the floor of {point.energy_floor_w} W is called infeasible, and a design meets it."
    for low, high in itertools.pairwise(point for point in floored if point.min_rate_bps_hz is not None):
        if (high.min_rate_bps_hz or 0) > (low.min_rate_bps_hz or 0) * (1 + _TOLERANCE):
            yield f"the rate rises between the floors of {low.energy_floor_w} and {high.energy_floor_w} W."
