"""The report of a sweep."""

import string

from passdsl.dsl.cases import Case
from passdsl.report.answers.verdicts import Standing, verdict
from passdsl.report.labels import (
    RATE,
    STATUSES,
    SYSTEMS,
    Scale,
    case_label,
    in_dbm,
    joined,
    swept_number,
    swept_text,
    swept_title,
)
from passdsl.report.series import Series, by_case, common_targets, grouped, main_axis
from passdsl.report.synopsis import floor_scale, front_ends
from passdsl.report.terminal import sketches
from passdsl.report.terminal.front_report import front_chart, worth_drawing, write_unsolved
from passdsl.report.terminal.page import Page, columns_table
from passdsl.results.result import Point, Status

_MOST_ROWS = 40
_MOST_GRIDS = 4  # one for each floor; with more floors, a case is told by the ends of its front
_MOST_FRONTS_DRAWN = 6
_LEAD = "proved\nlead"


def write(page: Page, series: list[Series]) -> None:
    size = max(len(each.points) for each in series)
    if size == 1 or (size <= _MOST_GRIDS and common_targets(series)):
        _write_chart(page, series)
        for index in range(size):
            _write_grid(page, series, index)
    else:
        _write_fronts(page, series)
    if not page.everything:  # which goes on to report each case
        write_unsolved(page, series)


def _swept_cells(case: Case) -> dict[str, str]:
    return {swept_title(key).replace(" (", "\n("): swept_text(key, value) for key, value in case.items()}


def _target(series: list[Series], index: int) -> str:
    """Nothing if the floor is itself swept."""
    targets = {each.measure.target(each.points[index]) for each in series}
    return targets.pop() if len(targets) == 1 else ""


def _write_chart(page: Page, series: list[Series]) -> None:
    """Against the main axis, at the first floor and the last values of the other axes."""
    measure, axis = series[0].measure, main_axis([each.case for each in series])
    fixed = {key: value for key, value in series[-1].case.items() if key != axis}
    along = [each for each in series if fixed.items() <= each.case.items()]
    lines = {line[-1]: line for line in grouped(along, lambda each: each.label)}
    drawn = worth_drawing(list(lines))

    def xy(line: list[Series]) -> list[tuple[float, float]]:
        pairs = ((swept_number(axis, each.case[axis]), each.measure.of(each.points[0])) for each in line)
        known = [(x, y) for x, y in pairs if x is not None and y is not None]
        return [(x, y / measure.scale.size if measure.more_is_better else float(in_dbm(y))) for x, y in known]

    traces = [
        sketches.Trace(each.label, mark, sketches.colour_of(each), xy(lines[each]))
        for each, mark in zip(drawn, sketches.marks_of(drawn), strict=True)
    ]
    y_title = measure.title if measure.more_is_better else f"{measure.name} (dBm)"
    page.sketch(
        sketches.chart(traces, joined(swept_title(axis), case_label(fixed), _target(along, 0)), y_title, page.width)
    )


def _write_grid(page: Page, series: list[Series], index: int) -> None:
    """At one floor and for each system, a row for each case and a column for each scheme."""
    measure, cases = series[0].measure, by_case(series)
    shown, power = page.some(cases, _MOST_ROWS), Scale.of_powers(each.points[index].min_energy_w for each in series)

    def cell(each: Series, point: Point) -> str:
        if point.status != Status.SOLVED:
            return point.placement_fault or STATUSES[point.status]
        return measure.scale.never_zero(each.measure.of(point))

    def row(own: list[Series]) -> dict[str, str]:
        points = {each: each.points[index] for each in own}
        cells, first = _swept_cells(own[0].case), points[own[0]]
        cells |= {
            f"{each.source}\n{each.scheme_name or measure.word}".lstrip("\n"): cell(each, p)
            for each, p in points.items()
        }
        if measure.by_rho:
            cells[f"gets\n({power.unit})"] = power(first.min_energy_w)
        gaps = (gap for each, point in points.items() if (gap := each.measure.gap(point)) is not None)
        cells["worst\ngap" if measure.more_is_better else "worst gap\n(dB)"] = measure.gap_scale.up(
            max(gaps, default=None)
        )
        spreads = [point.placement_error for point in points.values() if point.placement_error]
        if chances := [spread.floor_probability for spread in spreads if spread.floor_probability is not None]:
            cells["floor met\nwith error"] = f"{min(chances):.1%}"
        if len(own) > 1 and first.energy_floor_w is not None:
            found = verdict(own, first.energy_floor_w)
            leader = found.leader if found.standing in (Standing.LEADS, Standing.ALONE) else None
            cells[_LEAD] = joined(leader.source, leader.scheme_name) if leader else "-"
        return cells

    target = _target(series, index)
    page.heading(f"{measure.title}{f' at {target}' * bool(target)}, and the gap to the proved bound")
    rows = [(own[0].system, row(own)) for of_case in shown for own in grouped(of_case, lambda each: each.system)]
    page.tables(
        columns_table(
            SYSTEMS[same[0][0]] * any(each.is_baseline for each in series), (cells for _, cells in same), [_LEAD]
        )
        for same in grouped(rows, lambda pair: pair[0])
    )
    page.note_omitted(len(shown), len(cases), "cases")


def _write_fronts(page: Page, series: list[Series]) -> None:
    lines = grouped(series, lambda each: each.label)
    drawn = page.some(lines[0], _MOST_FRONTS_DRAWN)[: len(string.ascii_lowercase)]
    labels, marks = [case_label(each.case) for each in drawn], list(string.ascii_lowercase[: len(drawn)])
    if chart := front_chart(drawn, labels, marks, page.width):
        page.heading(series[0].label)
        page.sketch(chart, gap=False)
    measure, power = series[0].measure, floor_scale(series)
    values = f"rates in {RATE}" if measure.trades else f"the {measure.name.lower()} in {measure.scale.unit}"
    page.heading(f"Each front by its ends: {values}, floors in {power.unit}")
    shown = [page.some(line, _MOST_ROWS) for line in lines]
    page.tables(
        columns_table(
            line[0].label,
            (_swept_cells(each.case) | front_ends(each, power) for each in line),
            colour=sketches.colour_of(line[0]),
        )
        for line in shown
    )
    page.note_omitted(len(shown[0]), len(lines[0]), "cases")
