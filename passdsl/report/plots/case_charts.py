"""The charts of given users: fronts, sweeps and searches. Each function takes the series of one question."""

from collections.abc import Iterator, Sequence

from attrs import evolve

from passdsl.dsl.cases import targets
from passdsl.notation import prefix_for
from passdsl.report.labels import case_label, joined
from passdsl.report.plots.chart import (
    Chart,
    Curve,
    SweptAxis,
    ValueAxis,
    common_target,
    spread_over,
    traits_of,
    unsolved,
)
from passdsl.report.series import Series, energy_of, grouped
from passdsl.results.result import GIVEN, Point

MOST_FLOORS = 3
"""Of a front, in a chart whose x axis is a swept field. More would crowd out the schemes."""


def regions(series: list[Series]) -> Iterator[Chart]:
    """Rate against energy. A sweep at one floor is left to `sweep`."""
    fronts = [each for each in series if "drop" not in each.case and not (each.case and len(each.points) == 1)]
    if not fronts or not fronts[0].measure.trades:
        return
    measure = fronts[0].measure
    size, prefix = prefix_for(max(energy_of(point) or 0 for each in fronts for point in each.points))
    curves = [_front(each, size) for each in fronts]
    unplaced = sum(len(each.points) for each in fronts) - sum(len(curve.x) for curve in curves)
    yield Chart(
        curves=curves,
        x_title=f"{measure.energy_axis} ({prefix}W)",
        y_title=ValueAxis(measure).title,
        front=True,
        bound_name=measure.bound_name,
        sole_x=measure.target(fronts[0].points[0]),
        notes=[f"Not drawn: {unplaced} unsolved, with no place on the energy axis."] * bool(unplaced)
        + _bound_notes(fronts),
    )


def _bound_notes(series: list[Series]) -> list[str]:
    given = any(each.is_given(each.points[0]) for each in series)
    return ["The bound is over all placements, not the given one alone."] * given


def _front(series: Series, watts_per_unit: float) -> Curve:
    limit = series.limit
    points = sorted((p for p in series.points if energy_of(p) is not None), key=lambda p: energy_of(p) or 0)
    x, corner = [(energy_of(point) or 0) / watts_per_unit for point in points], None
    if limit and len(limit.single_user_rate_bounds_bps_hz) == len(limit.single_user_energy_bounds_w) == 1:
        weights = series.scenario.info_weights + series.scenario.energy_weights
        if len(points) > 1 and set(weights) == {1}:  # else the axes are not the users' own
            corner = limit.single_user_energy_bounds_w[0] / watts_per_unit, limit.single_user_rate_bounds_bps_hz[0]
    curve = _curve(series, (case_label(series.case), ""), x, points, corner)
    # The reference's front has the same bounds, and twice the dots would look like a line.
    return evolve(curve, bounds=[None] * len(x)) if len(points) > 1 and points[0].method == GIVEN else curve


def _curve(
    series: Series,
    group: tuple[str, str],
    x: list[float],
    points: list[Point],
    corner: tuple[float, float] | None = None,
) -> Curve:
    values = ValueAxis(series.measure)
    return Curve(
        label=series.label,
        traits=traits_of(series),
        group=group,
        x=x,
        y=[values.value(point) for point in points],
        bounds=[values.bound(point) for point in points],
        corner=corner,
        missing=unsolved(x, points),
    )


def answers(series: list[Series]) -> Iterator[Chart]:
    """The one value of each system and scheme, where the question has no front and nothing is swept."""
    single = [each for each in series if not each.case and not each.measure.trades]
    if single:
        measure = single[0].measure
        curves = [
            _curve(each, ("", measure.target(point) * (len(each.points) > 1)), [0], [point])
            for each in single
            for point in each.points
        ]
        yield Chart(curves=curves, x_title="", y_title=ValueAxis(measure).title, bound_name=measure.bound_name)


def sweep(series: list[Series]) -> Iterator[Chart]:
    """Against the swept field with the most values. Results that sweep different fields get a chart each."""
    swept = (each for each in series if each.case and "drop" not in each.case)
    return map(_sweep, grouped(swept, lambda each: frozenset(each.case)))


def _sweep(series: list[Series]) -> Chart:
    axis, measure = SweptAxis([each.case for each in series]), series[0].measure
    curves, notes = [], []
    for line in grouped(series, lambda each: (axis.others(each.case), each.label)):
        line.sort(key=lambda each: axis.x(each.case))
        followed, note = followed_floors(line, [each.points for each in line])
        notes.append(note)
        for indices in followed:
            points = [each.points[index] for each, index in zip(line, indices, strict=True)]
            group = axis.others(line[0].case), common_target(line[0], points)
            curves.append(_curve(line[0], group, [axis.x(each.case) for each in line], points))
    chart = axis.chart(curves, ValueAxis(measure).title, notes + _bound_notes(series))
    return evolve(chart, bound_name=measure.bound_name)


def followed_floors(series: Sequence[Series], fronts: Sequence[Sequence[Point]]) -> tuple[list[list[int]], str]:
    """The floors to follow along a sweep, each as its index in every front, and a note if those are not all.

    A floor that all fronts have only because the solver happened to choose it is not followed.
    """
    asked = [[(point.energy_floor_w, point.rho) for point in front] for front in fronts]
    shared = [target for target in asked[0] if all(target in own for own in asked)]
    count = max(map(len, asked))
    if not shared or any(None in targets(each.scenario) for each in series):
        return [[0] * len(fronts)], "At each front's first floor: the others differ by case." * (count > 1)
    followed = [[own.index(shared[place]) for own in asked] for place in spread_over(len(shared), MOST_FLOORS)]
    return followed, f"At {len(followed)} of each front's {count} points." * (len(followed) < count)


def convergence(series: list[Series]) -> Iterator[Chart]:
    """The longest search of each front, in the first drop."""
    searched = [each for each in series if not each.is_baseline and not each.case.get("drop")]
    if rounds := _longest(searched, "history_bps_hz"):
        values = ValueAxis(searched[0].measure)
        yield Chart(
            curves=[_search(each, point, rounds, 1, history, values.bound(point)) for each, point, history in rounds],
            x_title="Round",
            y_title=values.title,
            counts=True,
            holds=True,
            bound_name=values.measure.bound_name,
            sole_x="each search needed one round",
            notes=["The longest search of each front."] * any(len(each.solved) > 1 for each in searched)
            + ["A curve's markers stop where its search did."] * (len({len(h) for *_, h in rounds}) > 1),
        )
    if steps := _longest(searched, "history_per_m"):
        yield Chart(
            curves=[_search(each, point, steps, 0, history, None) for each, point, history in steps],
            x_title="SCA step",
            y_title="Weighted path gain (1/m)",
            counts=True,
            holds=True,
            sole_x="the SCA took no step",
        )


_Search = tuple[Series, Point, tuple[float, ...]]


def _longest(series: list[Series], field: str) -> list[_Search]:
    """Of equally long searches, the first from the middle of the front on."""
    found = []
    for each in series:
        middle = len(each.solved) // 2
        points = each.solved[middle:] + each.solved[:middle]
        point = max(points, key=lambda p: len(getattr(p, field) or ()), default=None)
        if point and (history := getattr(point, field)):
            found.append((each, point, history))
    return found


def _search(
    series: Series, point: Point, beside: list[_Search], first: int, history: tuple[float, ...], bound: float | None
) -> Curve:
    target = series.measure.target(point)
    one_target = all(each.measure.target(other) == target for each, other, _ in beside)
    return Curve(
        label=joined(series.label, target * (not one_target)),
        traits=traits_of(series),
        group=(case_label(series.case), target * one_target),
        x=range(first, first + len(history)),
        y=history,
        bounds=[bound] * len(history),
    )
