"""What a figure of curves says, as plain numbers and words. The figures and the HTML page draw from it."""

import math
from collections.abc import Sequence

from attrs import frozen

from passdsl.dsl.cases import Case, case_key
from passdsl.report.labels import STATUSES, case_label, swept_number, swept_text, swept_title
from passdsl.report.measure import Measure
from passdsl.report.series import Series, grouped, main_axis
from passdsl.results.result import Point, Status

Numbers = Sequence[float | None]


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
    """The swept key with the most values as the x axis: its numbers, or else its values side by side."""

    def __init__(self, cases: list[Case]) -> None:
        self.key = main_axis(cases)
        self.title = swept_title(self.key)
        values = [same[0] for same in grouped((case[self.key] for case in cases), lambda v: case_key({"": v}))]
        numeric = all(swept_number(self.key, value) is not None for value in values)
        self.names = [] if numeric else [swept_text(self.key, value) for value in values]
        self.counts = all(isinstance(value, int) for value in values)
        self.sole_value = case_label({self.key: values[0]})
        self._values = values

    def x(self, case: Case) -> float:
        return self._values.index(case[self.key]) if self.names else swept_number(self.key, case[self.key]) or 0.0

    def others(self, case: Case) -> str:
        return case_label({key: value for key, value in case.items() if key != self.key})


def dbm(watts: float) -> float:
    return 10 * math.log10(watts) + 30


def traits_of(series: Series) -> tuple[str, ...]:
    return series.scheme, series.system, series.source


def status_of(point: Point) -> str:
    """Of an unsolved point."""
    return STATUSES[point.status]


def unsolved(x: Sequence[float], points: Sequence[Point]) -> list[tuple[float, str]]:
    return [(at, status_of(p)) for at, p in zip(x, points, strict=True) if p.status != Status.SOLVED]


def joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))


def spread_over(count: int, most: int) -> list[int]:
    """At most `most` of the indices 0 .. count - 1, evenly spaced from the first to the last."""
    if count <= most:
        return list(range(count))
    return [math.ceil(step * (count - 1) / max(most - 1, 1)) for step in range(most)]
