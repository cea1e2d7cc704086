"""Means over random drops, with Student's 95% intervals."""

import itertools
import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Iterator

from attrs import frozen

from passdsl.dsl.cases import Case, without_drop
from passdsl.report.labels import Scale, case_label, joined
from passdsl.report.measure import Figure, Measure, swept_key
from passdsl.report.series import Series, grouped
from passdsl.report.student import t_95
from passdsl.results.result import Point, Status


@frozen
class Mean:
    count: int
    value: float | None
    margin: float | None
    """Half the width of the interval. It needs two values."""

    @classmethod
    def of(cls, values: Iterable[float | None]) -> "Mean":
        known = [value for value in values if value is not None]
        if len(known) < 2:
            return cls(len(known), known[0] if known else None, None)
        error = statistics.stdev(known) / math.sqrt(len(known))
        return cls(len(known), statistics.fmean(known), t_95(len(known) - 1) * error)

    def text(self, scale: Scale) -> str:
        return scale(self.value) + (f" ± {scale(self.margin)}" if self.margin is not None else "")


@frozen(eq=False)
class Sample:
    """One system and scheme, at one floor or ρ and one choice of swept values: a point for each drop."""

    series: Series
    """That of the first drop."""
    index: int
    """Of the floor or ρ in the study."""
    points: tuple[Point, ...]

    @property
    def scheme(self) -> str:
        return self.series.scheme

    @property
    def label(self) -> str:
        return self.series.label

    @property
    def measure(self) -> Measure:
        return self.series.measure

    @property
    def swept(self) -> Case:
        return without_drop(self.series.case)

    @property
    def first(self) -> Point:
        """A point that knows its floor or ρ. One of a failed case may not."""
        return next((p for p in self.points if p.status != Status.FAILED), self.points[0])

    def setting(self, said: str = "") -> str:
        """Such as "40 dBm, floor 50 nW"; or without the floor, if that was `said` already."""
        target = self.measure.target(self.first)
        return joined(case_label(self.swept), "" if target == said else target)

    def share(self, status: Status) -> float:
        return sum(point.status == status for point in self.points) / len(self.points)

    def mean(self, figure: Figure) -> Mean:
        """Over the solved drops."""
        return Mean.of(map(figure, self.points))

    def mean_with_zeros(self, figure: Figure) -> Mean:
        """Where less is better there is no such mean: a zero would be the best of all values."""
        if not self.measure.more_is_better:
            return Mean(0, None, None)
        return self.mean(or_zero(figure))

    def less(self, other: "Sample", figure: Figure) -> Mean:
        """The paired difference, over the drops for which both have the figure."""
        theirs = {point.case.get("drop"): figure(point) for point in other.points}
        pairs = ((figure(point), theirs.get(point.case.get("drop"))) for point in self.points)
        return Mean.of(a - b for a, b in pairs if a is not None and b is not None)


def or_zero(figure: Figure) -> Figure:
    """An unmet point counts as zero. Nothing is known about one that failed."""
    return lambda point: None if point.status == Status.FAILED else figure(point) or 0.0


def samples_of(series: list[Series]) -> list[list[Sample]]:
    """For each choice of swept values and each floor or ρ, the samples of all systems and schemes."""
    keyed = [
        ((swept_key(drops[0].case), target), Sample(drops[0], index, tuple(points)))
        for drops in grouped(series, lambda each: (swept_key(each.case), each.label))
        for index, (target, points) in enumerate(_by_target(drops).items())
    ]
    return [[sample for _, sample in same] for same in grouped(keyed, lambda pair: pair[0])]


def _by_target(drops: list[Series]) -> dict[float | None, list[Point]]:
    """A case that failed before its floors were chosen takes those of the other drops."""
    targets = [[p.energy_floor_w if p.rho is None else p.rho for p in each.points] for each in drops]
    known = next((asked for asked in targets if None not in asked), None)
    points = defaultdict(list)
    for each, asked in zip(drops, targets, strict=True):
        for target, point in dict(zip(known if known and None in asked else asked, each.points, strict=False)).items():
            points[target].append(point)
    return points


def pairs_of(samples: list[Sample]) -> Iterator[tuple[Sample, Sample]]:
    """The guide's schemes against each other, and the guide against each baseline under the same scheme.

    Across results, one system and scheme is paired with itself, if the question, the floor and the drops are the same.
    """
    for a, b in itertools.combinations(samples, 2):
        if a.series.source != b.series.source:
            if can_pair(a, b) and (a.series.system, a.scheme) == (b.series.system, b.scheme):
                yield b, a
        elif not a.series.is_baseline and not b.series.is_baseline:
            yield b, a
        elif not a.series.is_baseline and a.scheme == b.scheme:
            yield a, b


def same_drops(a: Series, b: Series) -> bool:
    """Whether two results drew the same users, judged by these series of their first drops. True without drops."""
    places = {tuple((user.x, user.y) for user in (*s.scenario.info_users, *s.scenario.energy_users)) for s in (a, b)}
    return "drop" not in a.case or len(places) == 1


def can_pair(a: Sample, b: Sample) -> bool:
    """Whether their difference, drop by drop, means anything."""
    asked = {(s.measure.name, s.first.energy_floor_w, s.first.rho, s.series.scenario.energy_weights) for s in (a, b)}
    return len(asked) == 1 and same_drops(a.series, b.series)


def common_target(samples: Iterable[Sample]) -> str:
    """Such as "floor 50 nW", if all have that one. It can then be said once."""
    targets = {sample.measure.target(sample.first) for sample in samples}
    return targets.pop() if len(targets) == 1 else ""
