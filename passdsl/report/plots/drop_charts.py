"""The charts of random drops: means, paired differences, and how the gaps are distributed."""

import math
from collections.abc import Callable, Iterator

from attrs import evolve, frozen

from passdsl.notation import prefix_for
from passdsl.report.averages import Mean, Sample, pairs_of, samples_of
from passdsl.report.labels import case_label, counted
from passdsl.report.plots.case_charts import followed_floors
from passdsl.report.plots.chart import Chart, Curve, SweptAxis, ValueAxis, common_target, traits_of
from passdsl.report.series import Series, grouped
from passdsl.results.result import Point, Status

LEAST_GAP = 1e-4
"""Where the logarithmic axis of gaps starts. The search stops at about this gap, so less tells nothing."""


@frozen(eq=False)
class _Estimate:
    """One mean, in the unit that is drawn."""

    sample: Sample
    label: str
    traits: tuple[str, ...]
    value: float | None
    interval: tuple[float, float] | None
    count: int
    bound: float | None = None
    unmet: float | None = None


def means(series: list[Series]) -> Iterator[Chart]:
    """The mean over the solved drops with its 95% interval, and the share of the drops that were not solved."""
    for dropped in _by_swept_fields(series):
        values = ValueAxis(dropped[0].measure)
        estimates = [_mean(sample) for samples in samples_of(dropped) for sample in samples]
        for chart in _over_drops(estimates, values.title, "Means over the solved drops"):
            yield evolve(chart, bound_name=f"Mean {values.measure.bound_name.lower()}")


def _mean(sample: Sample) -> _Estimate:
    values, mean = ValueAxis(sample.measure), sample.mean(sample.measure.of)
    bounds = [sample.measure.bound(point) for point in sample.points if point.status == Status.SOLVED]
    return _Estimate(
        sample,
        sample.label,
        traits_of(sample.series),
        values.drawn(mean.value),
        _interval(mean, values.drawn),
        mean.count,
        bound=None if None in bounds else values.drawn(Mean.of(bounds).value),
        unmet=1 - sample.share(Status.SOLVED),
    )


def differences(series: list[Series]) -> Iterator[Chart]:
    for dropped in _by_swept_fields(series):
        values = ValueAxis(dropped[0].measure)
        pairs = [pair for samples in samples_of(dropped) for pair in pairs_of(samples)]
        # Where several results can be paired with each other, that is the comparison that was asked for.
        if pairs := [(a, b) for a, b in pairs if a.series.source != b.series.source] or pairs:
            title = f"Difference in {values.measure.name.lower()} ({values.difference_unit})"
            estimates = [_difference(*pair) for pair in pairs]
            for chart in _over_drops(estimates, title, "Means over the drops that both solved"):
                yield evolve(chart, about_zero=True)


def _difference(a: Sample, b: Sample) -> _Estimate:
    mean, label = a.less(b, ValueAxis(a.measure).value), f"{a.label} − {b.label}"
    if a.series.name == b.series.name:
        label = f"{a.series.name}: {a.series.source} − {b.series.source}"
    return _Estimate(a, label, (label,), mean.value, _interval(mean, lambda value: value), mean.count)


def _interval(mean: Mean, drawn: Callable[[float], float | None]) -> tuple[float, float] | None:
    """In dBm, an interval that reaches zero watts has no lower end."""
    if mean.value is None or mean.margin is None:
        return None
    low, high = drawn(mean.value - mean.margin), drawn(mean.value + mean.margin)
    return None if high is None else (-math.inf if low is None else low, high)


def _by_swept_fields(series: list[Series]) -> list[list[Series]]:
    return grouped((each for each in series if "drop" in each.case), lambda each: frozenset(each.case))


def _over_drops(estimates: list[_Estimate], y_title: str, what: str) -> Iterator[Chart]:
    """Against the main swept field; and against the floor or ρ, unless the first chart has every floor."""
    followed: list[_Estimate] = []
    if estimates[0].sample.swept:
        chart, followed = _along_sweep(estimates, y_title)
        yield _with_counts(chart, followed, what)
    if len(followed) < len(estimates):
        yield _with_counts(_along_front(estimates, y_title), estimates, what)


def _with_counts(chart: Chart, drawn: list[_Estimate], what: str) -> Chart:
    counts = sorted({estimate.count for estimate in drawn if estimate.count}) or [0]
    how_many = f"{counts[0]:,} to {counts[-1]:,}" if len(counts) > 1 else f"{counts[0]:,}"
    intervals = ", with 95% intervals" * any(estimate.interval for estimate in drawn)
    notes = [f"{what} ({how_many}){intervals}.", *chart.notes]
    # A curve with no value and no share of unmet drops would be in the key alone.
    curves = [curve for curve in chart.curves if curve.solved or curve.unmet] or chart.curves
    if left_out := len(chart.curves) - len(curves):
        notes.append(f"Left out: {counted(left_out, 'pair')} with no such drop.")
    return evolve(chart, curves=curves, notes=notes)


def _along_front(estimates: list[_Estimate], y_title: str) -> Chart:
    first = estimates[0].sample
    size, prefix = prefix_for(max(estimate.sample.first.energy_floor_w or 0 for estimate in estimates))

    def x(sample: Sample) -> float:
        return sample.first.rho or (sample.first.energy_floor_w or 0) / size

    lines = grouped(estimates, lambda estimate: (case_label(estimate.sample.swept), estimate.label))
    return Chart(
        curves=[_curve(line, (case_label(line[0].sample.swept), ""), x) for line in lines],
        x_title="rho" if first.measure.by_rho else f"{first.measure.energy_axis} ({prefix}W)",
        y_title=y_title,
        sole_x=first.measure.target(first.first),
    )


def _along_sweep(estimates: list[_Estimate], y_title: str) -> tuple[Chart, list[_Estimate]]:
    """The chart, and the estimates that it holds."""
    axis = SweptAxis([estimate.sample.swept for estimate in estimates])
    curves, notes, drawn = [], [], []
    for line in grouped(estimates, lambda estimate: (axis.others(estimate.sample.swept), estimate.label)):
        fronts, first = grouped(line, lambda estimate: estimate.sample.series), line[0].sample
        points = [[estimate.sample.first for estimate in front] for front in fronts]
        followed, note = followed_floors([front[0].sample.series for front in fronts], points)
        notes.append(note)
        for indices in followed:
            part = [front[index] for front, index in zip(fronts, indices, strict=True)]
            target = common_target(first.series, [estimate.sample.first for estimate in part])
            curves.append(_curve(part, (axis.others(first.swept), target), lambda sample: axis.x(sample.swept)))
            drawn += part
    return axis.chart(curves, y_title, notes), drawn


def _curve(estimates: list[_Estimate], group: tuple[str, str], x: Callable[[Sample], float]) -> Curve:
    line = sorted(estimates, key=lambda estimate: x(estimate.sample))
    return Curve(
        label=line[0].label,
        traits=line[0].traits,
        group=group,
        x=[x(estimate.sample) for estimate in line],
        y=[estimate.value for estimate in line],
        bounds=[estimate.bound for estimate in line],
        intervals=[estimate.interval for estimate in line],
        unmet=[estimate.unmet for estimate in line if estimate.unmet is not None],
    )


def gaps(series: list[Series]) -> Iterator[Chart]:
    """The share of the points that are within each gap of their bound, over all drops, floors and swept values."""
    placed = [each for each in series if not each.is_baseline]
    if not any("drop" in each.case or each.result.reference for each in placed):
        return
    values, curves, totals = ValueAxis(placed[0].measure), [], set()
    for line in grouped(placed, lambda each: each.label):
        points = [(each, point) for each in line for point in each.points if _within_reach(each, point)]
        known = sorted(max(gap, LEAST_GAP) for each, p in points if (gap := ValueAxis(each.measure).gap(p)) is not None)
        if known:
            shares = [100 * count / len(points) for count in range(len(known) + 1)]
            curves.append(Curve(label=line[0].label, traits=traits_of(line[0]), x=[known[0], *known], y=shares))
            totals.add(len(points))
    if curves:
        size = counted(max(totals), "point") if len(totals) == 1 else f"{min(totals):,} to {max(totals):,} points"
        yield Chart(
            curves=curves,
            x_title=f"Gap to the {values.measure.bound_name.lower()} ({values.difference_unit})",
            y_title="Points within that gap (%)",
            holds=True,
            distribution=True,
            notes=[
                f"Of the {size} not proved out of reach, at all floors and cases.",
                *["Unsolved ones keep a curve under 100%."] * any(curve.y[-1] != 100 for curve in curves),
                *[f"Gaps under {LEAST_GAP:g} are drawn there."] * any(curve.x[0] == LEAST_GAP for curve in curves),
            ],
        )


def _within_reach(series: Series, point: Point) -> bool:
    """That a given placement is infeasible says nothing of the others."""
    return point.status != Status.INFEASIBLE or series.measure.fixed_placement
