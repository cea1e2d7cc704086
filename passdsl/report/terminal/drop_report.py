"""The report of random drops."""

from passdsl.report.averages import Mean, Sample, pairs_of, samples_of
from passdsl.report.labels import STATUSES, Scale, case_label, target_label
from passdsl.report.measure import Measure
from passdsl.report.series import Series, grouped
from passdsl.report.terminal.page import Page, table
from passdsl.results.result import Result, Status

_MOST_ROWS = 24


def _interval(mean: Mean, scale: Scale) -> str:
    return scale(mean.value) + (f" ± {scale(mean.margin)}" if mean.margin is not None else "")


def _setting(sample: Sample) -> str:
    return ", ".join(filter(None, [case_label(sample.swept), target_label(sample.first)]))


def write(page: Page, result: Result, series: list[Series]) -> None:
    measure, settings = Measure.for_result(result), samples_of(series)
    shown = page.some(settings, _MOST_ROWS)
    statuses = [s for s in STATUSES if s == Status.INFEASIBLE or any(p.status == s for p in result.points)]
    power = Scale.of_powers(point.min_energy_w for point in result.points)
    weighted = settings[0][0].first.rho is not None

    def row(sample: Sample) -> list[str]:
        solved = _interval(sample.mean(measure.of), measure.scale)
        if weighted:
            other = _interval(sample.mean(lambda point: point.min_energy_w), power)
        else:
            other = _interval(sample.mean_with_zeros(measure.of), measure.scale)
        return [_setting(sample), solved, other, *(f"{sample.share(status):.1%}" for status in statuses)]

    page.heading(f"{measure.title}: means over the drops, with 95% intervals")
    headers = [
        "",
        "solved drops",
        f"gets ({power.unit})" if weighted else "unmet as 0",
        *(STATUSES[s] for s in statuses),
    ]
    lines = grouped((sample for samples in shown for sample in samples), lambda sample: sample.label)
    page.tables(table(line[0].label, headers, map(row, line), [0]) for line in lines)
    if Status.FAILED in statuses:
        page.line("Failed drops are in neither mean.", "dim")
    pairs = grouped(
        (pair for samples in shown for pair in pairs_of(samples)), lambda pair: (pair[0].label, pair[1].label)
    )
    if pairs:
        page.heading("Paired differences, over the drops that both solve")
        page.tables(
            table(
                f"{line[0][0].label} minus {line[0][1].label}",
                ["", "difference", "drops"],
                (
                    [_setting(a), _interval(mean := a.less(b, measure.of), measure.scale), str(mean.count)]
                    for a, b in line
                ),
                [0],
            )
            for line in pairs
        )
    page.note_omitted(len(shown), len(settings), "rows")
