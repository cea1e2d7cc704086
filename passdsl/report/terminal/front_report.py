"""The report of one case: its fronts, a table for each, each user's figures, and the placements."""

from rich.table import Table
from rich.text import Text

from passdsl.notation import prefix_for, with_unit
from passdsl.report.labels import RATE, SYSTEMS, Scale, case_label, joined, listed, short
from passdsl.report.series import Series, at_one_floor, energy_of, grouped
from passdsl.report.terminal import sketches
from passdsl.report.terminal.page import Page, columns_table
from passdsl.report.terminal.point_tables import PointTables
from passdsl.report.terminal.rail_view import rail_view
from passdsl.results.result import Point, Status

_MOST_ROWS = 25
_MOST_CAUSES = 6
# With more curves than this, only the best scheme of each baseline is drawn and listed.
_MOST_CURVES = 4
# Rates that differ by less than this fraction are the equal rates of a max-min design.
_EQUAL_WITHIN = 1e-3


def write(page: Page, series: list[Series]) -> None:
    tables = PointTables(series, page.everything)
    if all(len(each.points) == 1 for each in series):
        page.key(tables.key())
        page.tables([tables.single_points()])
    else:
        _write_fronts(page, series, tables)
    write_unsolved(page, series)
    _write_spreads(page, series, tables)
    for of_result in grouped(series, lambda each: each.source):
        _write_users(page, of_result, tables.rate)
    write_placements(page, series)


def _write_fronts(page: Page, series: list[Series], tables: PointTables) -> None:
    drawn = worth_drawing(series)
    page.sketch(front_chart(drawn, [each.label for each in drawn], sketches.marks_of(drawn), page.width))
    if series[0].measure.trades:
        page.heading(f"Each front by its ends: rates in {RATE}, floors in {tables.power.unit}")
        page.tables([tables.ends()], gap=False)
    # A front with no design is told by its ends and its cause.
    with_rows = [each for each in series if each.solved or page.everything]
    rows = {each: tables.rows_of(each) for each in with_rows if each in drawn or page.everything}
    if not rows:
        return
    shown = {each: page.some(rows[each], _MOST_ROWS) for each in rows}
    page.key(tables.key())
    page.tables(tables.front(each, shown[each]) for each in rows)
    page.note_omitted(len(rows), len(with_rows), "fronts")
    page.note_omitted(sum(map(len, shown.values())), sum(map(len, rows.values())), "rows")


def worth_drawing(series: list[Series]) -> list[Series]:
    if len(series) <= _MOST_CURVES:
        return series
    baselines = grouped((each for each in series if each.is_baseline), lambda each: each.system)
    best = [max(same, key=lambda each: each.range_at(0)[0]) for same in baselines]
    return [each for each in series if not each.is_baseline or each in best]


def front_chart(series: list[Series], labels: list[str], marks: list[str], width: int) -> list[Text]:
    measure = series[0].measure
    if not measure.trades:
        return []
    size, prefix = prefix_for(max((energy_of(p) or 0 for each in series for p in each.solved), default=0))
    traces = [
        sketches.Trace(
            label,
            mark,
            sketches.colour_of(each),
            [((energy_of(p) or 0) / size, value) for p in each.solved if (value := each.measure.of(p)) is not None],
        )
        for each, mark, label in zip(series, marks, labels, strict=True)
    ]
    return sketches.chart(traces, f"{measure.energy_axis} ({prefix}W)", measure.title, width)


def write_unsolved(page: Page, series: list[Series]) -> None:
    """The points' own messages. A lowest floor stands for those above it, and a first case for the others."""
    unsolved = [
        (each, point)
        for each in series
        for point in sorted(each.points, key=lambda point: point.energy_floor_w or 0)
        if point.status in (Status.NOT_FOUND, Status.INFEASIBLE) and not point.placement_fault
    ]
    firsts = [same[0] for same in grouped(unsolved, lambda pair: (pair[0].label, pair[1].status))]
    causes = grouped(unsolved if page.everything else firsts, lambda pair: (case_label(pair[0].case), pair[1].message))
    shown = causes if page.everything else causes[:_MOST_CAUSES]
    if shown:
        partly = not page.everything and (len(firsts) < len(unsolved) or len(shown) < len(causes))
        page.heading("Not met" + " (the first of each; --all gives every cause)" * partly)
    page.sentences(
        f"{joined(listed((each.label for each, _ in same), 6), case_label(same[0][0].case))}: {same[0][1].message}"
        for same in shown
    )


def _write_spreads(page: Page, series: list[Series], tables: PointTables) -> None:
    if not (shaken := [each for each in series if any(point.placement_error for point in each.points)]):
        return
    errors = listed(with_unit(guide.placement_error, "m") for each in shaken for guide in each.scenario.guides)
    page.heading(f"With a placement error of {errors}")
    page.line("The mean and the 5th percentile of the rate and of the harvested power, by sampling.", "dim")
    shown = {each: page.some(each.solved, _MOST_ROWS) for each in shaken}
    page.tables(tables.spread(each, points) for each, points in shown.items())
    page.note_omitted(sum(map(len, shown.values())), sum(len(each.solved) for each in shaken), "rows")


def _write_users(page: Page, series: list[Series], rate: Scale) -> None:
    """For a single point always; for fronts, where the objective alone does not tell each user's figure."""
    fronts = any(len(each.points) > 1 for each in series)
    where, designs = at_one_floor([each for each in series if not (fronts and each.is_baseline)])
    if not designs or (fronts and not any(_tells_more(*pair) for pair in designs)):
        return
    power = Scale.of_powers(energy for _, point in designs for energy in point.energies_w or ())
    page.heading(joined("Each user", series[0].source, f"for {where}" * fronts))
    by_system = grouped(designs, lambda pair: pair[0].scheme_name and pair[0].system)
    tables = [_user_rows(same, rate, power, with_terms=same is by_system[0]) for same in by_system]
    shown = [page.some(rows, _MOST_ROWS) for rows in tables]
    titles = [
        SYSTEMS[same[0][0].system] * bool(series[0].scenario.baselines and series[0].scheme_name) for same in by_system
    ]
    made: list[Table] = [columns_table(t, rows, ["", "unit"]) for t, rows in zip(titles, shown, strict=True)]
    page.tables(made, gap=False)
    page.note_omitted(len(shown[0]), len(tables[0]), "rows")


def _tells_more(series: Series, point: Point) -> bool:
    rates = point.rates_bps_hz or (0.0,)
    unequal = max(rates) - min(rates) > _EQUAL_WITHIN * max(rates)
    weighted = set(series.scenario.energy_weights) - {1} or series.scenario.study.energy == "sum"
    return bool(unequal or weighted or point.common_rates_bps_hz or series.scenario.has_requirements)


def _user_rows(
    designs: list[tuple[Series, Point]], rate: Scale, power: Scale, with_terms: bool
) -> list[dict[str, str]]:
    """A column for each scheme, after the users' own terms: their weights and requirements, where any has one."""
    scenario = designs[0][0].scenario
    weighted = with_terms and set(scenario.info_weights + scenario.energy_weights) != {1}

    def row(name: str, weight: float, needs: float, scale: Scale, field: str, index: int) -> dict[str, str]:
        cells = {"": name}
        if weighted:
            cells["weight"] = f"{weight:g}" if weight else ""
        if with_terms and scenario.has_requirements:
            cells["needs"] = scale(needs or None) if weight else ""
        for each, point in designs:
            values = getattr(point, field)
            cells[each.scheme_name or each.name] = scale(values[index] if values else None)
        return cells | {"unit": scale.unit}

    rows = []
    for k, (name, iu) in enumerate(zip(scenario.info_names, scenario.info_users, strict=True)):
        rows.append(row(short(name), iu.weight, iu.min_rate, rate, "rates_bps_hz", k))
        if any(point.common_rates_bps_hz for _, point in designs):
            rows.append(row("  of which common", 0, 0, rate, "common_rates_bps_hz", k))
    for j, (name, eu) in enumerate(zip(scenario.energy_names, scenario.energy_users, strict=True)):
        rows.append(row(short(name), eu.weight, eu.min_energy.watts, power, "energies_w", j))
    return rows


def write_placements(page: Page, series: list[Series]) -> None:
    """Results share a picture only if they have the same room."""
    on_guides = [each for each in series if not each.is_baseline and each.solved]

    def room(each: Series) -> tuple[object, ...]:
        return each.scenario.users, tuple((guide.ends, guide.y) for guide in each.scenario.guides)

    for same in grouped(on_guides, room):
        where, designs = at_one_floor(same)
        at = f", for {where}" * any(len(each.points) > 1 for each in same)
        page.heading(f"Antennas beside the users{at} (a digit counts antennas)")
        lines, shown, total = rail_view(designs, where, page.width, page.everything)
        page.sketch(lines, gap=False)
        page.note_omitted(shown, total, "placements")
