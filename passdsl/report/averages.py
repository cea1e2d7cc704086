"""Means over random drops, with Student's 95% intervals."""

import itertools
import math
import statistics
from collections.abc import Callable, Iterable, Iterator

from attrs import frozen

from passdsl.dsl.cases import Case, case_key, without_drop
from passdsl.report.series import Series, grouped
from passdsl.results.result import Point, Status

Figure = Callable[[Point], float | None]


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

    system: str
    scheme: str
    label: str
    swept: Case
    index: int
    """Of the floor or ρ in the study."""
    points: tuple[Point, ...]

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
        """A drop that misses the floor counts as zero. Nothing is known about one that failed."""
        return Mean.of(figure(point) or 0.0 for point in self.points if point.status != Status.FAILED)

    def less(self, other: "Sample", figure: Figure) -> Mean:
        """The paired difference, over the drops that both solved."""
        pairs = zip(map(figure, self.points), map(figure, other.points), strict=True)
        return Mean.of(a - b for a, b in pairs if a is not None and b is not None)


def samples_of(series: list[Series]) -> list[list[Sample]]:
    """For each choice of swept values and each floor or ρ, the samples of all systems and schemes."""
    samples = [
        Sample(first.system, first.scheme, first.label, without_drop(first.case), index, points)
        for drops in grouped(series, lambda each: (case_key(without_drop(each.case)), each.label))
        for first in drops[:1]
        for index, points in enumerate(zip(*(each.points for each in drops), strict=True))
    ]
    return grouped(samples, lambda sample: (case_key(sample.swept), sample.index))


def pairs_of(samples: list[Sample]) -> Iterator[tuple[Sample, Sample]]:
    """The guide's schemes against each other, and the guide against each baseline under the same scheme."""
    for a, b in itertools.combinations(samples, 2):
        if a.system == b.system == "pass":
            yield b, a
        elif a.system == "pass" and a.scheme == b.scheme:
            yield a, b
