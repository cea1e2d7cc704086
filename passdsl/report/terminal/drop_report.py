"""The report of random drops."""

from passdsl.report.averages import Sample, common_target, pairs_of, samples_of
from passdsl.report.labels import STATUSES, Scale, in_dbm
from passdsl.report.series import Series, grouped
from passdsl.report.synopsis import status_words
from passdsl.report.terminal.front_report import write_unsolved
from passdsl.report.terminal.page import Page, columns_table
from passdsl.results.result import Point, Status

_MOST_ROWS = 24


def write(page: Page, series: list[Series]) -> None:
    write_means(page, series)
    _write_differences(page, page.some(samples_of(series), _MOST_ROWS))
    write_unsolved(page, series)


def write_means(page: Page, series: list[Series]) -> None:
    measure, settings = series[0].measure, samples_of(series)
    shown, points = page.some(settings, _MOST_ROWS), [point for each in series for point in each.points]
    statuses = [status for status in STATUSES if any(point.status == status for point in points)]
    unmet = Status.INFEASIBLE in statuses or Status.NOT_FOUND in statuses
    said, words = common_target(samples[0] for samples in settings), status_words(series)
    power = Scale.of_powers(point.min_energy_w for point in points)

    def row(sample: Sample) -> dict[str, str]:
        own = sample.measure
        mean = sample.mean(own.of)
        cells = {"": sample.setting(said), "solved\ndrops" if statuses else "mean": mean.text(measure.scale)}
        if not measure.more_is_better:
            cells["that mean\nin dBm"] = in_dbm(mean.value)
        elif measure.by_rho:
            cells[f"harvested\n({power.unit})"] = sample.mean(own.harvested).text(power)
        elif unmet:
            cells["with unmet\nas 0"] = sample.mean_with_zeros(own.of).text(measure.scale)
        cells["mean\ngap" + " (dB)" * (not measure.more_is_better)] = measure.gap_scale.up(sample.mean(own.gap).value)
        if (chance := sample.mean(_floor_probability).value) is not None:
            cells["floor met\nwith error"] = f"{chance:.1%}"
        return cells | {words[status].replace(" ", "\n"): f"{sample.share(status):.1%}" for status in statuses}

    page.heading(f"{measure.title}{f' at {said}' * bool(said)}: means over the drops, with 95% intervals")
    notes = {
        "Gap: the distance to the proved bound.": True,
        "Unmet drops are left out, so means over different drops do not compare.": unmet and not measure.more_is_better,
        "Failed drops are in no mean.": Status.FAILED in statuses,
    }
    page.line(" ".join(note for note, applies in notes.items() if applies), "dim")
    lines = grouped((sample for samples in shown for sample in samples), lambda sample: sample.label)
    page.tables(columns_table(line[0].label, map(row, line), [""]) for line in lines)
    page.note_omitted(len(shown), len(settings), "settings")


def _floor_probability(point: Point) -> float | None:
    return point.placement_error.floor_probability if point.placement_error else None


def _write_differences(page: Page, settings: list[list[Sample]]) -> None:
    said = common_target(samples[0] for samples in settings)

    def row(a: Sample, b: Sample) -> dict[str, str]:
        mean = a.less(b, a.measure.level)
        return {"": a.setting(said), "difference": mean.text(a.measure.gap_scale), "drops": f"{mean.count:,}"}

    pairs = (pair for samples in settings for pair in pairs_of(samples))
    if lines := grouped(pairs, lambda pair: (pair[0].label, pair[1].label)):
        page.heading(f"Paired differences ({settings[0][0].measure.gap_scale.unit}), over the drops that both solve")
        page.tables(
            columns_table(f"{line[0][0].label} minus {line[0][1].label}", (row(*pair) for pair in line), [""])
            for line in lines
        )
