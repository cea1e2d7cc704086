"""The report of a sweep."""

import string

from passdsl.dsl.cases import Case, targets
from passdsl.report.comparison import verdict
from passdsl.report.labels import (
    RATE,
    STATUSES,
    SYSTEMS,
    Scale,
    case_label,
    swept_number,
    swept_text,
    swept_title,
    target_label,
)
from passdsl.report.measure import Measure
from passdsl.report.series import Series, by_case, grouped, main_axis
from passdsl.report.terminal import sketches
from passdsl.report.terminal.front_report import front_chart
from passdsl.report.terminal.page import Page, table
from passdsl.results.result import Point, Result, Status

_MOST_ROWS = 40
_FEW_POINTS = 4


def write(page: Page, result: Result, series: list[Series]) -> None:
    asked = targets(result.scenario)
    if None in asked or len(asked) > _FEW_POINTS:
        _write_fronts(page, result, series)
    else:
        _write_chart(page, result, series)
        _write_grid(page, result, series)
    unsolved = [(each, p) for each in series for p in each.points if p.status in (Status.INFEASIBLE, Status.NOT_FOUND)]
    if unsolved and not page.everything:
        page.heading("Floors not met: the first of each system")
        for (each, point), *_ in grouped(unsolved, lambda pair: pair[0].system):
            page.line(f"{each.label}, {case_label(each.case)}: {point.message}")


def _swept_headers(case: Case) -> list[str]:
    return [swept_title(key).replace(" (", "\n(") for key in case]


def _swept_cells(case: Case) -> list[str]:
    return [swept_text(*item) for item in case.items()]


def _write_chart(page: Page, result: Result, series: list[Series]) -> None:
    """Against the main axis, at the first floor and the last values of the other axes."""
    measure, axis = Measure.for_result(result), main_axis([each.case for each in series])
    fixed = {key: value for key, value in series[-1].case.items() if key != axis}
    traces = [
        sketches.Trace(
            line[0].label,
            sketches.mark_of(line[0].system, line[0].scheme, len(result.scenario.schemes)),
            sketches.COLOURS[line[0].scheme],
            [
                (x, y / measure.scale.size)
                for each in line
                if (x := swept_number(axis, each.case[axis])) is not None
                and (y := measure.of(each.points[0])) is not None
            ],
        )
        for line in grouped((each for each in series if fixed.items() <= each.case.items()), lambda each: each.label)
    ]
    title = ", ".join(filter(None, [swept_title(axis), case_label(fixed), target_label(series[0].points[0])]))
    page.sketch(sketches.chart(traces, title, measure.title, page.width))


def _write_grid(page: Page, result: Result, series: list[Series]) -> None:
    """For each floor and system, a row for each case and a column for each scheme."""
    measure, cases = Measure.for_result(result), by_case(series)
    shown = page.some(cases, _MOST_ROWS)

    def cell(point: Point) -> str:
        return measure.scale(measure.of(point)) if point.status == Status.SOLVED else STATUSES[point.status]

    def row(of_case: list[Series], system: str, index: int) -> dict[str, str]:
        own = [each for each in of_case if each.system == system]
        points = [each.points[index] for each in own]
        cells = dict(zip(_swept_headers(own[0].case), _swept_cells(own[0].case), strict=True))
        cells |= {point.scheme.upper(): cell(point) for point in points}
        if points[0].rho is not None:
            cells[f"gets\n({power.unit})"] = power(points[0].min_energy_w)
        if result.scenario.info_names:
            gaps = [
                high - low for point in points if point.status == Status.SOLVED for low, high in [measure.range(point)]
            ]
            cells["worst\ngap"] = measure.scale.up(max(gaps)) if gaps else "-"
        if chances := [
            s.floor_probability for p in points if (s := p.placement_error) and s.floor_probability is not None
        ]:
            cells["least\nchance"] = f"{min(chances):.1%}"
        if len(own) > 1 and result.scenario.info_names and (floor_w := points[0].energy_floor_w) is not None:
            text = verdict(own, floor_w).split(":")[0]
            cells[""] = text.removeprefix(own[0].label.removesuffix(own[0].scheme.upper()))
        return cells

    power = Scale.of_powers(point.min_energy_w for point in result.points)
    for index, point in enumerate(series[0].points):
        page.heading(f"{measure.title} at {target_label(point)}")
        tables = []
        for system in result.scenario.systems:
            rows = [row(of_case, system, index) for of_case in shown]
            headers = sorted(dict.fromkeys(header for cells in rows for header in cells), key=lambda header: not header)
            body = [[cells.get(header, "-") for header in headers] for cells in rows]
            tables.append(table(SYSTEMS[system], headers, body, [-1] * ("" in headers)))
        page.tables(tables)
    page.note_omitted(len(shown), len(cases), "cases")


def _write_fronts(page: Page, result: Result, series: list[Series]) -> None:
    """Each front by its two ends."""
    first = page.some([each for each in series if each.label == series[0].label], 6)[:26]
    labels = [case_label(each.case) for each in first]
    if lines := front_chart(first, list(string.ascii_lowercase[: len(first)]), page.width, labels):
        page.heading(series[0].label)
        page.sketch(lines, gap=False)
    rate = Scale.of_rates(point.min_rate_bps_hz for point in result.points)
    power = Scale.of_powers(point.min_energy_w for point in result.points)

    def row(each: Series) -> list[str]:
        solved = each.solved
        richest = max(solved, key=lambda point: point.min_energy_w or 0, default=None)
        gaps = [high - low for low, high in map(each.measure.range, solved) if low >= 0]
        return [
            *_swept_cells(each.case),
            f"{len(solved)}/{len(each.points)}",
            rate(max((point.min_rate_bps_hz or 0 for point in solved), default=None)),
            *((power(richest.min_energy_w), rate(richest.min_rate_bps_hz)) if richest else "--"),
            rate.up(max(gaps)) if gaps else "-",
        ]

    headers = [
        *_swept_headers(series[0].case),
        "points\nsolved",
        "best\nrate",
        f"most\n({power.unit})",
        "rate\nthere",
        "worst\ngap",
    ]
    lines_of = [page.some(line, _MOST_ROWS) for line in grouped(series, lambda each: each.label)]
    page.tables(
        table(line[0].label, headers, map(row, line), colour=sketches.COLOURS[line[0].scheme]) for line in lines_of
    )
    page.line(f"The ends of each front: its best rate in {RATE}, and the most that every EU harvests.", "dim")
    page.note_omitted(len(lines_of[0]), len(by_case(series)), "cases")
