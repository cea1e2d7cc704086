"""The points of one result or several, grouped into fronts, and what is known between the points."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import accumulate
from typing import TypeVar

from attrs import evolve, frozen

from passdsl.dsl.cases import Case, at_case, case_key
from passdsl.dsl.declarations.access_schemes import SCHEME_LABELS
from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError
from passdsl.report.labels import SYSTEMS, short
from passdsl.report.measure import Measure, Range, measures_of, swept_key
from passdsl.results.result import GIVEN, Limit, Point, Record, Result, Status

T = TypeVar("T")

Results = Result | Sequence[Result] | Mapping[str, Result]
"""One result, several, or several by the labels to show."""
Placements = tuple[tuple[tuple[float, ...], ...], ...]
"""Positions in metres: [slot][guide][antenna]."""

_LONGEST_SOURCE = 32  # characters of a result's label, so that a row of a table still fits 80 columns


def grouped(items: Iterable[T], key: Callable[[T], Hashable]) -> list[list[T]]:
    """In the order of first appearance."""
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return list(groups.values())


@frozen(eq=False, kw_only=True)
class Series:
    """The points of one system and scheme in one case of one result, in the study's order."""

    result: Result
    measure: Measure
    source: str
    """The label of the result. Empty when there is only one."""
    system: str
    scheme: str
    case: Case
    name: str
    """What tells it apart within its result and case: "NOMA", or "Analog array NOMA"."""
    points: tuple[Point, ...]
    limit: Limit | None

    @property
    def label(self) -> str:
        return f"{self.name} ({self.source})" if self.source else self.name

    @property
    def scheme_name(self) -> str:
        """Empty where the user named no scheme and all coincide, as with one IU."""
        return scheme if self.name.endswith(scheme := SCHEME_LABELS[self.scheme]) else ""

    @property
    def is_baseline(self) -> bool:
        return any(baseline.key == self.system for baseline in self.result.scenario.baselines)

    @cached_property
    def scenario(self) -> Scenario:
        """Of this case: no sweep, and a list of users."""
        return at_case(self.result.scenario, self.case)

    @cached_property
    def solved(self) -> list[Point]:
        """By rising floor or ρ."""
        return sorted(
            (p for p in self.points if p.status == Status.SOLVED), key=lambda p: p.rho or p.energy_floor_w or 0
        )

    @property
    def typical(self) -> Point | None:
        """The middle one of the solved points."""
        return self.solved[len(self.solved) // 2] if self.solved else None

    @cached_property
    def _staircase(self) -> "_Staircase":
        return _Staircase(self)

    def has(self, floor_w: float) -> bool:
        return floor_w in self._staircase.asked

    def design_for(self, floor_w: float) -> Point | None:
        """The point at this floor, or else the best of those that were solved for a higher one."""
        meeting = [point for point in self.solved if (point.energy_floor_w or 0) >= floor_w]
        if meeting and meeting[0].energy_floor_w == floor_w:
            return meeting[0]
        return max(meeting, key=lambda point: self.measure.range(point)[0], default=None)

    def range_at(self, floor_w: float) -> Range:
        """What the best value at any floor is known to lie between, over all placements."""
        ceiling_w = self.limit.energy_bound_w if self.limit else None
        out_of_reach = ceiling_w is not None and floor_w > ceiling_w
        return self._staircase.reached(floor_w), -math.inf if out_of_reach else self._staircase.bound(floor_w)

    def found_near(self, floor_w: float) -> float:
        """The most that the front as found can be credited with: between two points, the value of the better one."""
        reached = self._staircase.reached(floor_w)
        return reached if self.has(floor_w) else max(reached, self._staircase.before(floor_w))

    def is_given(self, point: Point) -> bool:
        """Whether the point's placement was the user's. If it is unsolved, another placement may still do."""
        return not self.is_baseline and (self.measure.fixed_placement or point.method == GIVEN)


class _Staircase:
    """A design for a higher floor meets a lower one, and a bound for a lower floor holds at a higher one.

    All values are signed so that more is better.
    """

    def __init__(self, series: Series) -> None:
        measure, points = series.measure, sorted(series.points, key=lambda point: point.energy_floor_w or 0)
        self.asked = {point.energy_floor_w for point in points}
        self._floors = [point.energy_floor_w or 0 for point in points]
        values = [measure.range(point)[0] for point in points]
        # A given placement that misses its floor says nothing of the others, but for the bound that it carries.
        one_placement = measure.fixed_placement and not series.is_baseline
        bounds = [measure.range(evolve(p, status=Status.NOT_FOUND) if one_placement else p)[1] for p in points]
        self._reached = [*reversed([*accumulate(reversed(values), max)]), -math.inf]
        self._bounds = [*accumulate(bounds, min, initial=math.inf)]
        self._values = [math.inf, *values]

    def reached(self, floor_w: float) -> float:
        return self._reached[bisect_left(self._floors, floor_w)]

    def bound(self, floor_w: float) -> float:
        return self._bounds[bisect_right(self._floors, floor_w)]

    def before(self, floor_w: float) -> float:
        return self._values[bisect_right(self._floors, floor_w)]


def labelled(results: Results) -> dict[str, Result]:
    """Each result under a label of its own: the one given, or else its scenario's name, its method, or a number."""
    if isinstance(results, Result):
        return {"": results}
    several = list(results.values() if isinstance(results, Mapping) else results)
    if not several or not all(isinstance(result, Result) for result in several):
        raise InputError("Give a result, a list of results, or a dict from labels to results. Result.load reads one.")
    if len(several) == 1:
        return {"": several[0]}
    names = [result.scenario.name for result in several]
    methods = [result.points[0].method if result.points else "" for result in several]
    if isinstance(results, Mapping):
        names = [str(label) for label in results]
    elif len(set(names)) == 1 and len(set(methods)) > 1:
        names = methods
    names = [short(name, _LONGEST_SOURCE) for name in names]
    repeats = Counter(names)
    labels = [name if name and repeats[name] == 1 else f"{name} #{n}".strip() for n, name in enumerate(names, 1)]
    return dict(zip(labels, several, strict=True))


def series_of(results: Results) -> list[Series]:
    """By result, case, system and scheme. Results that answer the same question share a scale."""
    by_label = labelled(results)
    measures = measures_of(list(by_label.values()))
    return [
        each
        for (source, result), own in zip(by_label.items(), measures, strict=True)
        for each in _series_of_one(result, source, own)
    ]


def _series_of_one(result: Result, source: str, measures: dict[str, Measure]) -> list[Series]:
    scenario = result.scenario
    limits = {_front_key(limit): limit for limit in result.limits}
    one_scheme = len({point.scheme for point in result.points}) == 1

    def name(point: Point) -> str:
        system, scheme = SYSTEMS[point.system], SCHEME_LABELS[point.scheme]
        if one_scheme and (scenario.baselines or scenario.access is None):
            return system
        return f"{system} {scheme}" if scenario.baselines else scheme

    return [
        Series(
            result=result,
            measure=measures[swept_key(first.case)],
            source=source,
            system=first.system,
            scheme=first.scheme,
            case=first.case,
            name=name(first),
            points=(first, *others),
            limit=limits.get(_front_key(first)),
        )
        for first, *others in grouped(result.points, _front_key)
    ]


def _front_key(record: Record) -> tuple[str, str, str]:
    return case_key(record.case), record.system, record.scheme


def by_case(series: list[Series]) -> list[list[Series]]:
    return grouped(series, lambda each: case_key(each.case))


def has_drops(series: list[Series]) -> bool:
    return "drop" in series[0].case


def common_targets(series: list[Series]) -> bool:
    """Whether all the series were asked for the same floors or ρ, in the same order."""
    asked = {tuple((point.energy_floor_w, point.rho) for point in each.points) for each in series}
    return len(asked) == 1


def by_question(series: list[Series]) -> list[list[Series]]:
    """The groups whose series may share a table or a pair of axes: one measure, against one kind of floor."""
    return grouped(series, lambda each: (each.measure.name, each.measure.trades and each.measure.energy_axis))


def main_axis(cases: list[Case]) -> str:
    """The swept key with the most values."""
    return max(cases[0], key=lambda key: len({case_key({key: case.get(key)}) for case in cases}))


def energy_of(point: Point) -> float | None:
    """Where a point lies on the energy axis: at its floor, or without one at what it harvests."""
    return point.min_energy_w if point.energy_floor_w is None else point.energy_floor_w


def placements_of(record: Record) -> Placements:
    """For one guide as for several. Empty for a baseline, and for a point with no design."""
    return record.guide_positions_m or tuple((row,) for row in record.positions_m or ())


def references_of(result: Result) -> dict[int, Point]:
    """What the scenario's method found for each given point, by that point's `id`. Only `score` makes any."""
    return dict(zip((id(point) for point in result.points if point.method == GIVEN), result.reference, strict=False))


def at_one_floor(series: list[Series]) -> tuple[str, list[tuple[Series, Point]]]:
    """One floor or ρ in words, and a design of each solved series for it, so that placements can be compared.

    The floor is the middle one of those that most of the series were solved at. A series that was not solved there
    gives its best design that meets it, whose own floor is higher.
    """
    solved = [each for each in series if each.solved]
    if not solved:
        return "", []
    measure, middle = solved[0].measure, solved[0].solved[len(solved[0].solved) // 2]
    if measure.by_rho:
        return measure.target(middle), [(each, p) for each in solved for p in each.solved if p.rho == middle.rho]
    reach = min(each.solved[-1].energy_floor_w or 0 for each in solved)
    counts = Counter(floor for each in solved for p in each.solved if (floor := p.energy_floor_w or 0) <= reach)
    most = max(count for floor, count in counts.items() if floor or len(counts) == 1)
    floors = sorted(floor for floor, count in counts.items() if count >= most)
    floor_w = floors[len(floors) // 2]
    designs = [(each, design) for each in solved if (design := each.design_for(floor_w))]
    return measure.target(evolve(middle, energy_floor_w=floor_w)), designs
