"""The tables of the points of one case, in common units."""

import itertools
import math
from collections.abc import Iterator

from rich.table import Table

from passdsl.notation import prefix_for
from passdsl.report.labels import RATE, STATUSES, Scale, in_dbm, joined, listed, short
from passdsl.report.series import Series
from passdsl.report.synopsis import floor_scale, front_ends
from passdsl.report.terminal.page import columns_table
from passdsl.report.terminal.sketches import colour_of
from passdsl.results.result import Point, Status

_BINDS = "limited\nby"
_LONGEST_NAME, _MOST_LIMITERS = 12, 3
_BINDS_WITHIN = 1.001  # a user with no more than this times what is asked has nothing to spare
_MOST_IN_FLOOR_UNITS = 1e5  # a harvest with more digits than this takes a unit of its own
_CONSTRAINTS = {"spacing": "s: two antennas are as close as allowed.", "range": "r: one is at the end of its range."}


def _limiters(series: Series, point: Point) -> Iterator[str]:
    """The users, or the floor on the total, that keep a solved point from being better."""
    scenario, measure = series.scenario, series.measure
    shares_one_rate = measure.is_rate and not measure.adds_rates and len(scenario.info_names) > 1
    if shares_one_rate and point.limiting_info_user is not None:
        yield scenario.info_names[point.limiting_info_user]
    for name, iu, rate in zip(scenario.info_names, scenario.info_users, point.rates_bps_hz or (), strict=False):
        if iu.min_rate and rate <= _BINDS_WITHIN * iu.min_rate:
            yield name
    harvested_w, floor_w = measure.harvested(point) or 0, point.energy_floor_w
    at_floor = bool(floor_w and harvested_w <= _BINDS_WITHIN * floor_w)
    energies = list(zip(scenario.energy_names, scenario.energy_users, point.energies_w or (), strict=False))
    if scenario.study.energy == "sum":
        yield from ["floor"] * at_floor
    elif energies and (at_floor or measure.is_harvest):
        yield next(name for name, eu, watts in energies if watts / eu.weight <= _BINDS_WITHIN * harvested_w)
    yield from (name for name, eu, watts in energies if 0 < watts <= _BINDS_WITHIN * eu.min_energy.watts)


class PointTables:
    def __init__(self, series: list[Series], everything: bool) -> None:
        self._series, self._everything, self._measure = series, everything, series[0].measure
        self._points = points = [point for each in series for point in each.points]
        self.power = self._gets = floor_scale(series)
        harvests = [each.measure.harvested(point) or 0 for each in series for point in each.points]
        if max(harvests) > _MOST_IN_FLOOR_UNITS * self.power.size:
            self._gets = Scale.of_powers(harvests)
        self.rate = Scale.of_rates(rate for point in points for rate in point.rates_bps_hz or ())
        self._slope_size, self._slope_prefix = prefix_for(1000 * self.power.size)
        self._has_slopes = everything and any(p.energy_price_bps_hz_per_w is not None for p in points)
        self._shows_harvest = any(point.energies_w for point in points) and (self._measure.trades or everything)
        self._shows_harvest &= not self._measure.is_harvest
        self._shows_floor = self._measure.has_floors and any(point.energy_floor_w for point in points)

    def rows_of(self, series: Series) -> list[list[Point]]:
        """The points of each row, by rising floor. Neighbours whose value reads the same share one."""
        points = sorted(series.points, key=lambda point: point.rho or point.energy_floor_w or 0)
        if self._everything or self._measure.by_rho or series.result.reference:
            return [[point] for point in points]
        return [list(same) for _, same in itertools.groupby(points, lambda point: self._value(series, point))]

    def front(self, series: Series, rows: list[list[Point]]) -> Table:
        cells = (self._target(row) | self._cells(series, row) for row in rows)
        return columns_table(series.label, cells, [_BINDS], colour_of(series))

    def single_points(self) -> Table:
        """A row for each series, when each has one point."""
        rows = ({"": s.label} | self._target([*s.points]) | self._cells(s, [*s.points]) for s in self._series)
        return columns_table("", rows, ["", _BINDS])

    def _value(self, series: Series, point: Point) -> str:
        if point.status == Status.SOLVED:
            return self._measure.scale.never_zero(series.measure.of(point))
        return point.placement_fault or STATUSES[point.status]

    def _target(self, row: list[Point]) -> dict[str, str]:
        if self._measure.by_rho:
            return {"rho": f"{row[0].rho:g}"}
        floors = list(dict.fromkeys(self.power.never_zero(point.energy_floor_w) for point in (row[0], row[-1])))
        if len(floors) > 1:
            floors = [floor.rstrip("0").rstrip(".") if "." in floor and "e" not in floor else floor for floor in floors]
        return {f"floor\n({self.power.unit})": "..".join(floors)} if self._shows_floor else {}

    def _cells(self, series: Series, row: list[Point]) -> dict[str, str]:
        """The last point of a row stands for all, since its design meets their floors."""
        measure, scale, point, cells = series.measure, self._measure.scale, row[-1], {}
        if self._shows_harvest:
            cells[f"gets\n({self._gets.unit})"] = self._gets.never_zero(measure.harvested(point))
        cells[measure.word if measure.is_rate else f"{measure.word}\n({scale.unit})"] = self._value(series, point)
        if not measure.more_is_better:
            cells["\n(dBm)"] = in_dbm(measure.of(point))
        gaps = (gap for each in row if (gap := measure.gap(each)) is not None)
        cells["gap" if measure.more_is_better else "gap\n(dB)"] = measure.gap_scale.up(max(gaps, default=None))
        if measure.by_rho:
            total, most = point.weighted_sum_per_m, point.weighted_sum_bound_per_m
            cells["sum\n(1/m)"] = f"{total:.4f}" if total else "-"
            cells["of its\nbound"] = f"{math.floor(1e4 * total / most) / 100:.2f}%" if total and most else "-"
        if self._has_slopes:
            slope = point.energy_price_bps_hz_per_w
            cells["bound's\nslope"] = "-" if slope is None else f"{float(f'{slope * self._slope_size:.3g}'):g}"
        if (binds := self._binds(series, point)) and (self._everything or not series.is_baseline):
            cells[_BINDS] = binds
        return cells

    def _binds(self, series: Series, point: Point) -> str:
        if point.status != Status.SOLVED:
            return ""
        names = listed((short(name, _LONGEST_NAME) for name in _limiters(series, point)), _MOST_LIMITERS, " ")
        letters = "".join(name[0] for name in point.binding if name in _CONSTRAINTS)
        return f"{names} {letters}".strip()

    def key(self) -> str:
        measure, points = self._measure, self._points
        given = measure.fixed_placement or any(each.result.reference for each in self._series)
        folded = any(len(row) > 1 for each in self._series for row in self.rows_of(each))
        binds = any(self._binds(each, point) for each in self._series for point in each.points)
        adds_energies = self._series[0].scenario.study.energy == "sum"
        limiters = {
            "the IU that takes most": measure.is_rate and not measure.adds_rates,
            "the EU at its floor": measure.trades and not adds_energies,
            "the floor on the total": measure.trades and adds_energies,
            "the EU that gets least": measure.is_harvest and not adds_energies,
            "users at their own minimum": any(each.scenario.has_requirements for each in self._series),
        }
        limited_by = joined(*(text for text, applies in limiters.items() if applies))
        unit = f", {RATE}" if measure.is_rate else ""
        bound = " at what it gets" if measure.by_rho else " over all placements" if given else ""
        parts = {
            f"gets: {measure.energy_name.lower()}.": self._shows_harvest,
            f"{measure.word}: {measure.name.lower()}{unit}.": True,
            f"gap: to the proved bound{bound}.": True,
            "sum: the weighted amplitudes.": measure.by_rho,
            f"bound's slope: its fall per {self._slope_prefix}W of floor. Designs may fall faster.": self._has_slopes,
            f"limited by: {limited_by}.": limited_by and binds,
            **{text: any(name in point.binding for point in points) for name, text in _CONSTRAINTS.items()},
            "a..b: floors with one value, which --all unfolds.": folded,
        }
        return " ".join(part for part, applies in parts.items() if applies)

    def ends(self) -> Table:
        """Each front by its first and last solved points, and by how large a floor it can meet."""
        return columns_table("", ({"": each.label} | front_ends(each, self.power) for each in self._series), [""])

    def spread(self, series: Series, points: list[Point]) -> Table:
        unit = self.power.unit
        rows = [
            self._target([point])
            | {
                "mean\nrate": self.rate(spread.mean_rate_bps_hz),
                "5%\nrate": self.rate(spread.p5_rate_bps_hz),
                f"mean\n({unit})": self.power(spread.mean_energy_w),
                f"5%\n({unit})": self.power(spread.p5_energy_w),
                "floor\nmet": "-" if spread.floor_probability is None else f"{spread.floor_probability:.1%}",
                "rate\ngiven up": self.rate(spread.rate_cost_bps_hz),
            }
            for point in points
            if (spread := point.placement_error)
        ]
        known = [{header: cell for header, cell in row.items() if cell != "-"} for row in rows]
        return columns_table(series.label, known, colour=colour_of(series))
