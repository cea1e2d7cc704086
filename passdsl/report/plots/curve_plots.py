"""The figures that are made of curves. Each function yields none if it does not suit the result."""

from collections.abc import Iterator, Sequence

from matplotlib.figure import Figure

from passdsl.dsl.cases import Case, case_key, targets
from passdsl.notation import prefix_for
from passdsl.report.averages import Mean, Sample, pairs_of, samples_of
from passdsl.report.labels import RATE, STATUSES, case_label, swept_number, swept_text, swept_title, target_label
from passdsl.report.plots.drawing import Curve, draw
from passdsl.report.series import Measure, Series, energy_of, grouped
from passdsl.report.terminal.sweep_report import main_axis
from passdsl.results.result import Point, Result, Status

_RATE_TITLE = f"Min. rate ({RATE})"


def _missing(x: Sequence[float], points: Sequence[Point]) -> list[tuple[float, str]]:
    return [(at, STATUSES[p.status]) for at, p in zip(x, points, strict=True) if p.status != Status.SOLVED]


def regions(result: Result, series: list[Series]) -> Iterator[Figure]:
    scenario = result.scenario
    if not series or not scenario.info_names or (scenario.sweep and len(series[0].points) == 1):
        return
    size, prefix = prefix_for(max(energy_of(point) or 0 for point in result.points))
    curves = []
    for each in series:
        points = sorted((p for p in each.points if energy_of(p) is not None), key=lambda p: energy_of(p) or 0)
        x, corner = [(energy_of(point) or 0) / size for point in points], None
        if each.limit and len(scenario.info_names) == len(scenario.energy_names) == 1:
            corner = each.limit.single_user_energy_bounds_w[0] / size, each.limit.single_user_rate_bounds_bps_hz[0]
        rates = [point.min_rate_bps_hz for point in points]
        bounds = [p.rate_bound_bps_hz if p.status == Status.SOLVED else None for p in points]
        curves.append(
            Curve(
                each.label,
                each.scheme.upper(),
                case_label(each.case),
                x,
                rates,
                bounds,
                corner=corner,
                missing=_missing(x, points),
            )
        )
    name = "Energy floor" if series[0].points[0].rho is None else "Harvested power"
    yield from draw(curves, f"{name} ({prefix}W)", _RATE_TITLE)


class _Axis:
    """The main swept key as the x axis: its numbers, or else its values side by side."""

    def __init__(self, cases: list[Case]) -> None:
        self.key = main_axis(cases)
        self.title = swept_title(self.key)
        self._values = [same[0][self.key] for same in grouped(cases, lambda case: case_key({self.key: case[self.key]}))]
        numeric = all(swept_number(self.key, value) is not None for value in self._values)
        self.names = [] if numeric else [swept_text(self.key, value) for value in self._values]

    def x(self, case: Case) -> float:
        return self._values.index(case[self.key]) if self.names else swept_number(self.key, case[self.key]) or 0.0

    def others(self, case: Case) -> str:
        return case_label({key: value for key, value in case.items() if key != self.key})


def _joined(*parts: str) -> str:
    return ", ".join(filter(None, parts))


def sweep(result: Result, series: list[Series]) -> Iterator[Figure]:
    """At up to three of the study's floors; at floor zero if the solver chose them."""
    if not series:
        return
    asked, measure, axis = targets(result.scenario), Measure.for_result(result), _Axis([each.case for each in series])
    curves = []
    for index in [0] if None in asked else sorted({0, len(asked) // 2, len(asked) - 1}):
        for line in grouped(series, lambda each: (axis.others(each.case), each.label)):
            line.sort(key=lambda each: axis.x(each.case))
            x, points = [axis.x(each.case) for each in line], [each.points[index] for each in line]
            y = [None if (value := measure.of(point)) is None else value / measure.scale.size for point in points]
            bounds = [p.rate_bound_bps_hz if p.status == Status.SOLVED else None for p in points]
            group = _joined(axis.others(line[0].case), target_label(points[0]))
            curves.append(
                Curve(line[0].label, line[0].scheme.upper(), group, x, y, bounds, missing=_missing(x, points))
            )
    yield from draw(curves, axis.title, measure.title, axis.names, counts=axis.key == "antennas")


def convergence(series: list[Series]) -> Iterator[Figure]:
    """Of each front's middle point."""
    points = [(each, each.typical) for each in series if each.system == "pass" and each.typical]
    one_floor = len({point.energy_floor_w for _, point in points}) == 1
    for name, first, titles in (
        ("history_bps_hz", 1, ("Round", _RATE_TITLE)),
        ("history_per_m", 0, ("SCA step", "Weighted path gain (1/m)")),
    ):
        curves = [
            Curve(
                each.label if one_floor else f"{each.label}, {target_label(point)}",
                each.scheme.upper(),
                _joined(case_label(each.case), target_label(point) * (one_floor and not each.case)),
                range(first, first + len(history)),
                history,
            )
            for each, point in points
            if (history := getattr(point, name))
        ]
        yield from draw(curves, *titles, counts=True)


def _over_drops(
    result: Result, lines: list[list[tuple[Sample, Mean]]], labels: list[str], y_title: str, shares: bool
) -> Iterator[Figure]:
    """Means against the main swept key; without a sweep, against the floor or ρ."""
    samples, size = [sample for line in lines for sample, _ in line], Measure.for_result(result).scale.size
    axis = _Axis([sample.swept for sample in samples]) if result.scenario.sweep else None
    unit, prefix = prefix_for(max(sample.first.energy_floor_w or 0 for sample in samples))
    chosen = None in targets(result.scenario)

    def x(sample: Sample) -> float:
        return axis.x(sample.swept) if axis else sample.first.rho or (sample.first.energy_floor_w or 0) / unit

    def group(sample: Sample) -> str:
        target = f"floor no. {sample.index + 1}" if chosen else target_label(sample.first)
        return _joined(axis.others(sample.swept), target) if axis else ""

    curves = [
        Curve(
            label,
            part[0][0].scheme.upper() if shares else label,
            group(part[0][0]),
            [x(sample) for sample, _ in part],
            [None if mean.value is None else mean.value / size for _, mean in part],
            margins=[mean.margin and mean.margin / size for _, mean in part],
            unmet=[1 - sample.share(Status.SOLVED) for sample, _ in part] * shares,
        )
        for line, label in zip(lines, labels, strict=True)
        for part in grouped(sorted(line, key=lambda pair: x(pair[0])), lambda pair: group(pair[0]))
    ]
    x_title = axis.title if axis else "rho" if samples[0].first.rho is not None else f"Energy floor ({prefix}W)"
    return draw(curves, x_title, y_title, axis.names if axis else (), counts=bool(axis and axis.key == "antennas"))


def drops(result: Result, series: list[Series]) -> Iterator[Figure]:
    """The mean over the solved drops with its 95% interval, above the share of drops that were not solved."""
    measure = Measure.for_result(result)
    if lines := grouped((sample for samples in samples_of(series) for sample in samples), lambda sample: sample.label):
        means = [[(sample, sample.mean(measure.of)) for sample in line] for line in lines]
        yield from _over_drops(
            result, means, [line[0].label for line in lines], f"{measure.title},\nmean of solved drops", True
        )


def differences(result: Result, series: list[Series]) -> Iterator[Figure]:
    measure = Measure.for_result(result)
    pairs = (pair for samples in samples_of(series) for pair in pairs_of(samples))
    if lines := grouped(pairs, lambda pair: (pair[0].label, pair[1].label)):
        means = [[(a, a.less(b, measure.of)) for a, b in line] for line in lines]
        labels = [f"{line[0][0].label} − {line[0][1].label}" for line in lines]
        yield from _over_drops(result, means, labels, f"Paired difference ({measure.scale.unit})", False)
