"""Means over random drops, with Student's 95% intervals."""

import itertools
import math
import statistics
from collections.abc import Iterable, Iterator

from attrs import frozen

from passdsl.dsl.cases import Case, case_key, without_drop
from passdsl.report.measure import Figure, Measure
from passdsl.report.series import Series, grouped
from passdsl.results.result import Point, Status


@frozen
class Mean:
    count: int
    value: float | None
    margin: float | None
    """Half the width of the interval. It needs two values."""

    @classmethod
    def of(cls, values: Iterable[float | None]) -> "Mean":
        from scipy.special import stdtrit

        known = [value for value in values if value is not None]
        if len(known) < 2:
            return cls(len(known), known[0] if known else None, None)
        error = statistics.stdev(known) / math.sqrt(len(known))
        return cls(len(known), statistics.fmean(known), float(stdtrit(len(known) - 1, 0.975)) * error)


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

    def share(self, status: Status) -> float:
        return sum(point.status == status for point in self.points) / len(self.points)

    def mean(self, figure: Figure) -> Mean:
        """Over the solved drops."""
        return Mean.of(map(figure, self.points))

    def mean_with_zeros(self, figure: Figure) -> Mean:
        """A drop that misses the floor counts as zero. Nothing is known about one that failed.

        Where less is better there is no such mean: a zero would be the best of all values.
        """
        if not self.measure.more_is_better:
            return Mean(0, None, None)
        return Mean.of(figure(point) or 0.0 for point in self.points if point.status != Status.FAILED)

    def less(self, other: "Sample", figure: Figure) -> Mean:
        """The paired difference, over the drops that both solved."""
        pairs = zip(map(figure, self.points), map(figure, other.points), strict=False)
        return Mean.of(a - b for a, b in pairs if a is not None and b is not None)


def samples_of(series: list[Series]) -> list[list[Sample]]:
    """For each choice of swept values and each floor or ρ, the samples of all systems and schemes."""
    samples = [
        Sample(drops[0], index, points)
        for drops in grouped(series, lambda each: (case_key(without_drop(each.case)), each.label))
        for index, points in enumerate(zip(*(each.points for each in drops), strict=True))
    ]
    return grouped(samples, lambda sample: (case_key(sample.swept), sample.index))


def pairs_of(samples: list[Sample]) -> Iterator[tuple[Sample, Sample]]:
    """The guide's schemes against each other, and the guide against each baseline under the same scheme.

    Across results, one system and scheme is paired with itself, if the question, the floor and the drops are the same.
    """
    for a, b in itertools.combinations(samples, 2):
        if a.series.source != b.series.source:
            if _same_drops(a, b) and (a.series.system, a.scheme) == (b.series.system, b.scheme):
                yield b, a
        elif not a.series.is_baseline and not b.series.is_baseline:
            yield b, a
        elif not a.series.is_baseline and a.scheme == b.scheme:
            yield a, b


def _same_drops(a: Sample, b: Sample) -> bool:
    """The drops of the shorter run are the first of the longer one's."""
    places = zip(a.series.result.drops_xy_m, b.series.result.drops_xy_m, strict=False)
    asked = {(each.measure.name, each.first.energy_floor_w, each.first.rho) for each in (a, b)}
    return len(asked) == 1 and all(ours == theirs for ours, theirs in places)
