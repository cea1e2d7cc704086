"""The report of one case: its fronts, a table for each, the placements, and which scheme leads."""

from rich.table import Table
from rich.text import Text

from passdsl.dsl.cases import at_case
from passdsl.dsl.declarations.studies import WeightedSum
from passdsl.dsl.scenario import Scenario
from passdsl.notation import prefix_for, with_unit
from passdsl.report.comparison import leads
from passdsl.report.labels import RATE, STATUSES, Scale, short, target_label
from passdsl.report.series import Series, energy_of
from passdsl.report.terminal import sketches
from passdsl.report.terminal.page import Page, table
from passdsl.results.result import Point, Result, Status

_MOST_ROWS = 25


def write(page: Page, result: Result, series: list[Series]) -> None:
    scenario = at_case(result.scenario, series[0].case)
    page.sketch(
        front_chart(series, [sketches.mark_of(s.system, s.scheme, len(scenario.schemes)) for s in series], page.width)
    )
    columns = _Columns(scenario, series)
    shown = {each: page.some(list(each.points), _MOST_ROWS) for each in series}
    page.tables(columns.table(each, points) for each, points in shown.items())
    page.line(columns.key(), "dim")
    page.note_omitted(len(shown[series[0]]), len(series[0].points), "points of each front")
    _write_reach(page, series)
    _write_unsolved(page, series)
    if spreads := [
        columns.spread_table(s, points) for s, points in shown.items() if any(p.placement_error for p in points)
    ]:
        page.heading(f"With a placement error of {with_unit(scenario.waveguide.placement_error, 'm')}")
        page.line(
            "Mean and 5th percentile, the chance of meeting the floor, and the rate given up for that chance.", "dim"
        )
        page.tables(spreads)
    if len(series[0].points) == 1:
        _write_users(page, scenario, series, columns)
    _write_placements(page, scenario, series)
    if len(series) > 1 and scenario.info_names and (runs := leads(series)):
        page.heading("Which leads (its rate exceeds the bounds of all others)")
        for first, last, verdict in runs:
            floors = " to ".join(with_unit(floor_w, "W") for floor_w in sorted({first, last}))
            page.line(f"Floor {floors}: {verdict}")


def front_chart(series: list[Series], marks: list[str], width: int, labels: list[str] | None = None) -> list[Text]:
    size, prefix = prefix_for(max((energy_of(p) or 0 for each in series for p in each.solved), default=0))
    traces = [
        sketches.Trace(
            label,
            mark,
            sketches.COLOURS[each.scheme],
            [((energy_of(p) or 0) / size, p.min_rate_bps_hz) for p in each.solved if p.min_rate_bps_hz is not None],
        )
        for each, mark, label in zip(series, marks, labels or [each.label for each in series], strict=True)
    ]
    name = "Harvested power" if series[0].points[0].rho is not None else "Energy floor"
    return sketches.chart(traces, f"{name} ({prefix}W)", f"Min. rate ({RATE})", width)


class _Columns:
    """The tables of one case, in common units."""

    def __init__(self, scenario: Scenario, series: list[Series]) -> None:
        points = [point for each in series for point in each.points]
        self._scenario, self._weighted = scenario, isinstance(scenario.study, WeightedSum)
        self._trade = bool(scenario.info_names and scenario.energy_names)
        self.rate = Scale.of_rates(point.min_rate_bps_hz for point in points)
        self.power = Scale.of_powers(energy_of(point) or point.min_energy_w for point in points)
        self._price_size, self._price_prefix = prefix_for(1000 * self.power.size)

    def _cells(self, series: Series, point: Point) -> dict[str, str]:
        scenario, cells = self._scenario, {}
        rate, bound, price = point.min_rate_bps_hz, point.rate_bound_bps_hz, point.energy_price_bps_hz_per_w
        if self._weighted:
            cells["rho"] = f"{point.rho:g}"
        elif scenario.energy_names:
            cells["floor"] = self.power(point.energy_floor_w)
        if scenario.energy_names:
            cells["gets"] = self.power(point.min_energy_w)
        if scenario.info_names:
            cells["rate"] = self.rate(rate)
            cells["gap"] = "-" if rate is None or bound is None else self.rate.up(bound - rate)
        else:
            cells["bound"] = self.power.up(series.limit.energy_bound_w or 0) if series.limit else "-"
        if self._weighted:
            total, most = point.weighted_sum_per_m, point.weighted_sum_bound_per_m
            cells["sum"] = f"{total:.4f}" if total else "-"
            cells["of bound"] = f"{int(1e4 * total / most) / 100:.2f}%" if total and most else "-"
        elif self._trade:
            cells["cost"] = "-" if price is None else f"{float(f'{price * self._price_size:.3g}'):g}"
        return cells | {"binds": self._binds(point)}

    def _binds(self, point: Point) -> str:
        if point.status != Status.SOLVED:
            return STATUSES[point.status]
        scenario, parts = self._scenario, []
        if point.limiting_info_user is not None:
            parts.append(short(scenario.info_names[point.limiting_info_user]))
        if point.limiting_energy_user is not None and ("floor" in point.binding or not scenario.info_names):
            parts.append(short(scenario.energy_names[point.limiting_energy_user]))
        return " ".join([*parts, "".join(name[0] for name in point.binding if name != "floor")]).strip()

    def table(self, series: Series, points: list[Point]) -> Table:
        rows = [self._cells(series, point) for point in points]
        return table(
            series.label, list(rows[0]), [list(row.values()) for row in rows], [-1], sketches.COLOURS[series.scheme]
        )

    def key(self) -> str:
        scenario, unit = self._scenario, self.power.unit
        parts = [f"{'' if self._weighted else 'floor, '}gets: least harvested power, {unit}."] * bool(
            scenario.energy_names
        )
        parts += [f"rate, gap to the proved bound: {RATE}."] * bool(scenario.info_names)
        if self._weighted:
            parts.append("sum: the weighted amplitudes, 1/m.")
        elif self._trade:
            parts.append(f"cost: rate lost per {self._price_prefix}W more.")
        return " ".join([*parts, "binds: the IU that takes most, the EU at its floor, s for spacing, r for range."])

    def spread_table(self, series: Series, points: list[Point]) -> Table:
        rows = [
            [
                f"{point.rho:g}" if self._weighted else self.power(point.energy_floor_w),
                *(self.rate(spread.mean_rate_bps_hz), self.rate(spread.p5_rate_bps_hz)),
                *(self.power(spread.mean_energy_w), self.power(spread.p5_energy_w)),
                "-" if spread.floor_probability is None else f"{spread.floor_probability:.1%}",
                self.rate(spread.rate_cost_bps_hz),
            ]
            for point in points
            if (spread := point.placement_error)
        ]
        headers = ["rho" if self._weighted else "floor", "rate", "5%", "gets", "5%", "chance", "given up"]
        return table(series.label, headers, rows, colour=sketches.COLOURS[series.scheme])


def _write_reach(page: Page, series: list[Series]) -> None:
    reaches = [
        f"{each.label} {with_unit(limit.max_energy_w, 'W')} (bound {with_unit(limit.energy_bound_w or 0, 'W')})"
        for each in series
        if (limit := each.limit) and limit.max_energy_w
    ]
    if reaches:
        page.heading("Largest floor met")
        page.line(", ".join(reaches))


def _write_unsolved(page: Page, series: list[Series]) -> None:
    """The cause for the lowest floor of each status stands for those above it."""
    labels: dict[str, list[str]] = {}
    for each in series:
        for status in (Status.NOT_FOUND, Status.INFEASIBLE):
            points = sorted((p for p in each.points if p.status == status), key=lambda p: p.energy_floor_w or 0)
            for point in points if page.everything else points[:1]:
                labels.setdefault(point.message or "", []).append(each.label)
    if labels:
        page.heading("Floors not met")
    for message, names in labels.items():
        page.line(f"{', '.join(names)}: {message}")


def _write_users(page: Page, scenario: Scenario, series: list[Series], columns: _Columns) -> None:
    solved = [(each.label, each.solved[0]) for each in series if each.solved]
    rows = [
        [short(name), *(columns.rate((p.rates_bps_hz or ())[k]) for _, p in solved), RATE]
        for k, name in enumerate(scenario.info_names)
    ] + [
        [short(name), *(columns.power((p.energies_w or ())[j]) for _, p in solved), columns.power.unit]
        for j, name in enumerate(scenario.energy_names)
    ]
    if solved:
        shown = page.some(rows, _MOST_ROWS)
        page.tables([table("Each user", ["", *(label.replace(" ", "\n") for label, _ in solved), ""], shown, [0, -1])])
        page.note_omitted(len(shown), len(rows), "users")


def _write_placements(page: Page, scenario: Scenario, series: list[Series]) -> None:
    placed = [each for each in series if each.system == "pass" and each.typical]
    labels = [
        f"{each.label.removeprefix('PASS ')}, {target_label(each.typical).removeprefix('floor ')}"
        for each in placed
        if each.typical
    ]
    if placed:
        page.heading("Antennas beside the users, at the middle point (a digit counts antennas)")
        page.sketch(sketches.rail_view(scenario, placed, labels, page.width), gap=False)
