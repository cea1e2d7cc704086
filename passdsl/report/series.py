"""The points of a result, grouped into fronts, and what is known between the points."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

from attrs import frozen

from passdsl.dsl.cases import Case, case_key
from passdsl.report.labels import SYSTEMS, Scale
from passdsl.results.result import Limit, Point, Result, Status

T = TypeVar("T")


def grouped(items: Iterable[T], key: Callable[[T], Hashable]) -> list[list[T]]:
    """In the order of first appearance."""
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())


@frozen(eq=False)
class Series:
    """The points of one system and scheme in one case, in the study's order."""

    system: str
    scheme: str
    case: Case
    label: str
    points: tuple[Point, ...]
    limit: Limit | None

    @property
    def solved(self) -> list[Point]:
        """By rising floor or ρ."""
        return sorted(
            (p for p in self.points if p.status == Status.SOLVED), key=lambda p: p.rho or p.energy_floor_w or 0
        )

    @property
    def typical(self) -> Point | None:
        """The point whose placement is shown."""
        return solved[len(solved) // 2] if (solved := self.solved) else None

    def has(self, floor_w: float) -> bool:
        return any(point.energy_floor_w == floor_w for point in self.points)

    def rate_range(self, floor_w: float) -> tuple[float, float]:
        """What the best rate at any floor is known to lie between. Minus infinity stands for no design."""
        # A design for a higher floor meets this one, and a bound for a lower floor holds here.
        low = [
            p.min_rate_bps_hz or 0
            for p in self.points
            if p.status == Status.SOLVED and (p.energy_floor_w or 0) >= floor_w
        ]
        high = [rate_range(p)[1] for p in self.points if (p.energy_floor_w or 0) <= floor_w]
        if self.limit and floor_w > (self.limit.energy_bound_w or math.inf):
            high.append(-math.inf)
        return max(low, default=-math.inf), min(high, default=math.inf)


def rate_range(point: Point) -> tuple[float, float]:
    if point.status == Status.INFEASIBLE:
        return -math.inf, -math.inf
    rate, bound = point.min_rate_bps_hz, point.rate_bound_bps_hz
    return -math.inf if rate is None else rate, math.inf if bound is None else bound


def series_of(result: Result) -> list[Series]:
    scenario = result.scenario
    limits = {(case_key(limit.case), limit.system, limit.scheme): limit for limit in result.limits}

    def label(point: Point) -> str:
        system, scheme = SYSTEMS[point.system], point.scheme.upper()
        if len(scenario.schemes) == 1 and (scenario.baselines or scenario.access is None):
            return system
        return f"{system} {scheme}" if scenario.baselines else scheme

    return [
        Series(p.system, p.scheme, p.case, label(p), tuple(points), limits.get((case_key(p.case), p.system, p.scheme)))
        for points in grouped(result.points, lambda p: (case_key(p.case), p.system, p.scheme))
        for p in points[:1]
    ]


def by_case(series: list[Series]) -> list[list[Series]]:
    return grouped(series, lambda each: case_key(each.case))


def energy_of(point: Point) -> float | None:
    """Where a point lies on the energy axis: at its floor, or without one at what it harvests."""
    return point.min_energy_w if point.energy_floor_w is None else point.energy_floor_w


@frozen
class Measure:
    """What a study maximises: the least rate, or without information users the least harvested power."""

    name: str
    scale: Scale
    of: Callable[[Point], float | None]

    @classmethod
    def for_result(cls, result: Result) -> "Measure":
        if result.scenario.info_names:
            return cls(
                "Min. rate", Scale.of_rates(p.min_rate_bps_hz for p in result.points), lambda p: p.min_rate_bps_hz
            )
        return cls(
            "Min. harvested power", Scale.of_powers(p.min_energy_w for p in result.points), lambda p: p.min_energy_w
        )

    @property
    def title(self) -> str:
        return f"{self.name} ({self.scale.unit})"
