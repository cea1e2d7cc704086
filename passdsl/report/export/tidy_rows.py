"""A result as tidy rows, as CSV, and as a MAT-file. docs/exports.md lists the columns. New ones go at the end."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal

from passdsl.dsl.case_labels import swept_field
from passdsl.dsl.cases import Case, at_case
from passdsl.dsl.scenario import Scenario
from passdsl.files import PathLike, replacing
from passdsl.report.measure import Measure, measures_of, scenarios_by_swept_values, swept_key
from passdsl.report.series import placements_of, references_of
from passdsl.results.result import Point, Result

Per = Literal["point", "user", "antenna"]
Row = dict[str, str | int | float | None]

_FIGURES = (
    *("energy_floor_w", "rho", "min_rate_bps_hz", "min_energy_w", "rate_bound_bps_hz"),
    *("weighted_sum_per_m", "weighted_sum_bound_per_m", "energy_price_bps_hz_per_w"),
)
_SPREAD = (
    *("samples", "mean_rate_bps_hz", "p5_rate_bps_hz", "mean_energy_w", "p5_energy_w"),
    *("floor_probability", "rate_cost_bps_hz"),
)
_OF_AN_ANTENNA = ("slot", "antenna", "position_m", "weight_phase_rad", "guide")


def rows(result: Result, per: Per = "point") -> list[Row]:
    """Flat records with the same keys, which `pandas.DataFrame` accepts. The column `point` joins the three tables."""
    parts = {"point": _of_point, "user": _of_users, "antenna": _of_antennas}.get(per)
    if parts is None:
        raise ValueError(f'per is {per!r}. Give "point", "user" or "antenna".')
    study = _Study(result)
    return [_identity(index, p) | part for index, p in enumerate(result.points) for part in parts(study, p)]


class _Study:
    """What the rows of one result share."""

    def __init__(self, result: Result) -> None:
        self.result, self.measures = result, measures_of([result])[0]
        self._plain = scenarios_by_swept_values(result)
        self.has_spread = any(g.placement_error for plain in self._plain.values() for g in plain.guides)
        self.has_spread |= bool(result.scenario.sweep and result.scenario.sweep.placement_error)
        self.references = references_of(result)
        self._last: tuple[Case, Scenario] | None = None

    def plain(self, point: Point) -> Scenario:
        """With the names and terms of the point's users, but random ones are not at their places."""
        return self._plain[swept_key(point.case)]

    def with_places(self, point: Point) -> Scenario:
        """The points of a case come together, so only the last case is kept."""
        if self._last is None or self._last[0] != point.case:
            self._last = point.case, at_case(self.result.scenario, point.case)
        return self._last[1]


def case_cells(case: Case) -> Row:
    """A column for each swept field, and for the drop. A value that is not a number or a word is JSON."""
    return {swept_field(key).column: json.dumps(v) if isinstance(v, list | dict) else v for key, v in case.items()}


def _identity(index: int, point: Point) -> Row:
    labels: Row = {"point": index, "system": point.system, "scheme": point.scheme, "method": point.method}
    asked: Row = {"status": point.status.value, "energy_floor_w": point.energy_floor_w, "rho": point.rho}
    return labels | case_cells(point.case) | asked


def _item(values: tuple[Any, ...] | None, index: int | None) -> Any:
    return None if not values or index is None else values[index]


def _of_point(study: _Study, point: Point) -> Iterator[Row]:
    scenario, measure = study.plain(point), study.measures[swept_key(point.case)]
    row: Row = {name: getattr(point, name) for name in _FIGURES}
    if study.has_spread:
        row |= {name: getattr(point.placement_error, name, None) for name in _SPREAD}
    row |= {
        "limiting_info_user": _item(scenario.info_names, point.limiting_info_user),
        "limiting_energy_user": _item(scenario.energy_names, point.limiting_energy_user),
        "binding": " ".join(point.binding),
        "message": point.message,
        "scenario": study.result.scenario.name,
    }
    row |= _objective(measure, point) | {
        "objective_bound_bps_hz": measure.bound(point) if measure.is_rate else None,
        "transmit_power_w": point.transmit_power_w,
        "transmit_power_bound_w": point.transmit_power_bound_w,
        "sum_rate_bps_hz": sum(point.rates_bps_hz) if point.rates_bps_hz else None,
        "harvested_w": measure.harvested(point),
    }
    if study.references:
        row |= {"placement_fault": point.placement_fault} | _of_reference(measure, study.references.get(id(point)))
    yield row


def _objective(measure: Measure, point: Point) -> Row:
    """A result of the first release stores none, and its objective is the minimum rate."""
    return {"objective_bps_hz": measure.of(point) if measure.is_rate else None}


def _of_reference(measure: Measure, reference: Point | None) -> Row:
    """What the scenario's method found for the task of a given point."""
    cells: Row = dict.fromkeys(["status", "objective_bps_hz", "transmit_power_w", "harvested_w", "weighted_sum_per_m"])
    if reference is not None:
        cells |= {"status": reference.status.value, "harvested_w": measure.harvested(reference)}
        cells |= {name: getattr(reference, name) for name in ("transmit_power_w", "weighted_sum_per_m")}
        cells |= _objective(measure, reference)
    return {f"reference_{name}": cell for name, cell in cells.items()}


def _of_users(study: _Study, point: Point) -> Iterator[Row]:
    scenario = study.with_places(point)
    ius, eus = scenario.info_users, scenario.energy_users
    for index, (name, user) in enumerate(zip(scenario.info_names + scenario.energy_names, ius + eus, strict=True)):
        k, j = (index, None) if index < len(ius) else (None, index - len(ius))
        yield {
            "kind": "energy" if k is None else "info",
            "name": name,
            "x_m": user.x,
            "y_m": user.y,
            "z_m": user.z,
            "rate_bps_hz": _item(point.rates_bps_hz, k),
            "energy_w": _item(point.energies_w, j),
            **{f"{name}_share": _item(getattr(point, f"{name}_shares"), k) for name in ("power", "bandwidth", "time")},
            "weight": user.weight,
            "required_rate_bps_hz": None if k is None else ius[k].min_rate,
            "required_energy_w": None if j is None else eus[j].min_energy.watts,
            "common_rate_bps_hz": _item(point.common_rates_bps_hz, k),
        }


def _of_antennas(_: _Study, point: Point) -> Iterator[Row]:
    """The analog array has phases in place of positions, and no guide."""
    for slot, placement in enumerate(placements_of(point)):
        for guide, positions in enumerate(placement):
            for antenna, x in enumerate(positions):
                yield dict(zip(_OF_AN_ANTENNA, (slot, antenna, x, None, guide), strict=True))
    for slot, phases in enumerate(point.weight_phases_rad or ()):
        for antenna, phase in enumerate(phases):
            yield dict(zip(_OF_AN_ANTENNA, (slot, antenna, None, phase, None), strict=True))


def table_csv(table: Sequence[Row], headings: Iterable[str] = ()) -> bytes:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. Excel needs the mark to see UTF-8.

    The `headings` are for a table with no rows.
    """

    def inert(cell: Any) -> Any:
        formula = isinstance(cell, str) and (cell.lstrip().startswith(("=", "+", "-", "@")) or cell[:1] in ("\t", "\r"))
        return f"'{cell}" if formula else cell

    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(table[0] if table else headings)
    writer.writerows(map(inert, row.values()) for row in table)
    text = stream.getvalue().encode(errors="backslashreplace").decode()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def csv_bytes(result: Result, per: Per = "point") -> bytes:
    """Only the antennas' table can be empty: when no point has a design."""
    return table_csv(rows(result, per), [*_identity(0, result.points[0]), *_OF_AN_ANTENNA])


def save_csv(result: Result, path: PathLike, per: Per = "point") -> None:
    with replacing(path) as stream:
        stream.write(csv_bytes(result, per))


def save_mat(result: Result, path: PathLike) -> None:
    """A variable for each column of the points, and arrays for the lists. Numbers are float64, and NaN is missing."""
    from passdsl.report.export.matfile import (
        mat_file,
        variables_of,
    )  # it needs NumPy, which would slow every command's start

    with replacing(path) as stream:
        stream.writelines(mat_file(variables_of(result, rows(result))))
