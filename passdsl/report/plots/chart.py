"""What a figure of curves says, as plain numbers and words. The figures and the HTML page draw from it."""

import math
from collections.abc import Hashable, Sequence

from attrs import evolve, frozen

from passdsl.dsl.cases import Case, case_key
from passdsl.report.labels import STATUSES, case_label, joined, swept_number, swept_text, swept_title
from passdsl.report.measure import Measure
from passdsl.report.series import Series, grouped, main_axis, references_of
from passdsl.results.result import Point, Status

Numbers = Sequence[float | None]

_AXIS_MARGIN = 0.06
_MOST_FLATTENING = 3
"""How many times taller than the values need an axis may get for the sake of their intervals."""
_LEAST_SHOWN = 0.02
"""Of the widest interval. On a shorter axis, differences that are mere noise would look like a trend."""


@frozen(eq=False, kw_only=True)
class Curve:
    label: str
    traits: tuple[str, ...]
    """What it may share with other curves, such as its scheme. The first that differs sets the colour."""
    group: tuple[str, str] = ("", "")
    """Its swept values and its floor, in words. Curves of one group stay in one figure."""
    x: Sequence[float]
    y: Numbers
    """None where there is no design."""
    bounds: Numbers = ()
    intervals: Sequence[tuple[float, float] | None] = ()
    unmet: Sequence[float] = ()
    """The share of the drops that were not solved."""
    corner: tuple[float, float] | None = None
    """The single-user bounds on x and y."""
    missing: Sequence[tuple[float, str]] = ()
    """The x and the status of each unsolved point."""

    @property
    def solved(self) -> list[tuple[float, float]]:
        return [(x, y) for x, y in zip(self.x, self.y, strict=True) if y is not None]


@frozen(eq=False, kw_only=True)
class Chart:
    curves: Sequence[Curve]
    x_title: str
    y_title: str
    x_names: Sequence[str] = ()
    """For values that are not numbers. They stand at x = 0, 1, ..."""
    counts: bool = False
    """Whether x is a whole number."""
    front: bool = False
    """Whether each curve has a range of x of its own, which may be far shorter than another's."""
    holds: bool = False
    """Whether a curve keeps its last value and its bound after its last x."""
    distribution: bool = False
    """Whether the curves are cumulative shares, in steps over a logarithmic x."""
    about_zero: bool = False
    """Whether the sign of y is what matters."""
    bound_name: str = ""
    sole_x: str = ""
    """The title to give if there is only one x, and so no x axis."""
    notes: Sequence[str] = ()


@frozen
class ValueAxis:
    """A study's figure in the unit that is drawn. A least power spans decades, so it is drawn in dBm."""

    measure: Measure

    @property
    def in_dbm(self) -> bool:
        return not self.measure.more_is_better

    @property
    def title(self) -> str:
        return f"{self.measure.name} (dBm)" if self.in_dbm else self.measure.title

    @property
    def difference_unit(self) -> str:
        return "dB" if self.in_dbm else self.measure.scale.unit

    def drawn(self, value: float | None) -> float | None:
        if value is None or (self.in_dbm and value <= 0):
            return None
        return dbm(value) if self.in_dbm else value / self.measure.scale.size

    def value(self, point: Point) -> float | None:
        return self.drawn(self.measure.of(point))

    def bound(self, point: Point) -> float | None:
        return None if point.status == Status.INFEASIBLE else self.drawn(self.measure.bound(point))

    def gap(self, point: Point) -> float | None:
        value, bound = self.value(point), self.bound(point)
        return None if value is None or bound is None else self.measure.signed(bound - value)


class SweptAxis:
    """A swept key as the x axis, by default the one with the most values: its numbers, or its values side by side."""

    def __init__(self, cases: list[Case], key: str | None = None) -> None:
        self.key = key or main_axis(cases)
        self.title = swept_title(self.key)
        by_identity = {self._identity(case): case[self.key] for case in cases}
        self.values = list(by_identity.values())
        self._indices = {identity: index for index, identity in enumerate(by_identity)}
        self.texts = [swept_text(self.key, value) for value in self.values]
        numeric = all(swept_number(self.key, value) is not None for value in self.values)
        self.names = [] if numeric else self.texts
        self.counts = all(isinstance(value, int) for value in self.values)

    def chart(self, curves: list[Curve], y_title: str, notes: list[str]) -> Chart:
        return Chart(
            curves=curves,
            x_title=self.title,
            y_title=y_title,
            x_names=self.names,
            counts=self.counts,
            sole_x=case_label({self.key: self.values[0]}),
            notes=list(dict.fromkeys(notes)),
        )

    def index(self, case: Case) -> int:
        return self._indices[self._identity(case)]

    def x(self, case: Case) -> float:
        return self.index(case) if self.names else swept_number(self.key, case[self.key]) or 0.0

    def others(self, case: Case) -> str:
        return case_label({key: value for key, value in case.items() if key != self.key})

    def _identity(self, case: Case) -> str:
        return case_key({self.key: case[self.key]})


def with_references(series: list[Series]) -> list[Series]:
    """After each front of scored placements, the front that the scenario's own method found."""
    references: dict[int, Point] = {}
    for of_result in grouped(series, lambda each: each.source):
        references |= references_of(of_result[0].result)
    shown = []
    for each in series:
        if found := tuple(references[id(point)] for point in each.points if id(point) in references):
            for points in (each.points, found):
                shown.append(evolve(each, source=joined(each.source, points[0].method.capitalize()), points=points))
        else:
            shown.append(each)
    return shown


def common_target(series: Series, points: list[Point]) -> str:
    """Their floor or ρ in words, if they have the same."""
    known = {series.measure.target(p) for p in points if p.energy_floor_w is not None or p.rho is not None}
    return known.pop() if len(known) == 1 else ""


def look_indices(curves: Sequence[Curve]) -> list[tuple[int, int]]:
    """Each curve's colour, by the first trait that differs, and its dash, by the others."""
    traits = [(*curve.traits, curve.group) for curve in curves]
    differing = [column for column in zip(*traits, strict=True) if len(set(column)) > 1] or [tuple(range(len(curves)))]
    dashes = list(zip(*(differing[1:] or differing), strict=True))
    return list(zip(_numbered(differing[0]), _numbered(dashes), strict=True))


def _numbered(values: Sequence[Hashable]) -> list[int]:
    distinct = list(dict.fromkeys(values))
    return [distinct.index(value) for value in values]


def dbm(watts: float) -> float:
    return 10 * math.log10(watts) + 30


def traits_of(series: Series) -> tuple[str, ...]:
    return series.scheme, series.system, series.source


def status_of(point: Point) -> str:
    """Of an unsolved point. Where a given placement is at fault, that is what the reader needs to know."""
    return point.placement_fault or STATUSES[point.status]


def unsolved(x: Sequence[float], points: Sequence[Point]) -> list[tuple[float, str]]:
    return [(at, status_of(p)) for at, p in zip(x, points, strict=True) if p.status != Status.SOLVED]


def spread_over(count: int, most: int) -> list[int]:
    """At most `most` of the indices 0 .. count - 1, evenly spaced from the first to the last."""
    if count <= most:
        return list(range(count))
    return [math.ceil(step * (count - 1) / max(most - 1, 1)) for step in range(most)]


def fit_values(values: Sequence[float], intervals: Sequence[tuple[float, float]]) -> tuple[tuple[float, float], str]:
    """The limits of an axis, and a note if the intervals are cut because they would flatten the values."""
    low, high, note = min(values, default=0.0), max(values, default=1.0), ""
    span = high - low
    lowest, highest = min([low, *(a for a, _ in intervals)]), max([high, *(b for _, b in intervals)])
    if highest - lowest > _MOST_FLATTENING * span and (span or math.isinf(lowest)):
        widest = max(b - a for a, b in intervals)
        finite = max((b - a for a, b in intervals if math.isfinite(a)), default=0)
        beyond = max((span or 1) / 4, _LEAST_SHOWN * finite / 2)
        lowest, highest = max(lowest, low - beyond), min(highest, high + beyond)
        how_wide = "some reach zero watts" if math.isinf(widest) else f"the widest is ±{widest / 2:.3g}"
        note = f"Intervals run off the axis: {how_wide}. More drops narrow them."
    margin = _AXIS_MARGIN * (highest - lowest if highest - lowest > 1e-6 * abs(highest) else abs(highest) or 1)
    return (lowest - margin, highest + margin), note
