"""A result as tidy rows, as CSV, and as a MAT-file. docs/results.md lists the columns."""

import csv
import io
import json
from collections.abc import Iterator
from typing import Any, Literal

import attrs

from passdsl.files import PathLike, replacing
from passdsl.results.result import Point, Result, Spread

Per = Literal["point", "user", "antenna"]
Row = dict[str, str | int | float | None]

_FIGURES = (
    *("energy_floor_w", "rho", "min_rate_bps_hz", "min_energy_w", "rate_bound_bps_hz"),
    *("weighted_sum_per_m", "weighted_sum_bound_per_m", "energy_price_bps_hz_per_w"),
)


def rows(result: Result, per: Per = "point") -> list[Row]:
    """Flat records with the same keys, which `pandas.DataFrame` accepts. The column `point` joins the three tables."""
    parts = {"point": _of_point, "user": _of_users, "antenna": _of_antennas}.get(per)
    if parts is None:
        raise ValueError(f'per is {per!r}. Give "point", "user" or "antenna".')
    return [_identity(index, p) | part for index, p in enumerate(result.points) for part in parts(result, p)]


def _identity(index: int, point: Point) -> Row:
    case = {key: json.dumps(value) if isinstance(value, list | dict) else value for key, value in point.case.items()}
    labels = {"point": index, "system": point.system, "scheme": point.scheme, "method": point.method}
    return labels | case | {"status": point.status.value, "energy_floor_w": point.energy_floor_w, "rho": point.rho}


def _item(values: tuple[Any, ...] | None, index: int | None) -> Any:
    return None if not values or index is None else values[index]


def _of_point(result: Result, point: Point) -> Iterator[Row]:
    scenario = result.scenario
    row: Row = {name: getattr(point, name) for name in _FIGURES}
    if scenario.waveguide.placement_error or (scenario.sweep and scenario.sweep.placement_error):
        row |= {field.name: getattr(point.placement_error, field.name, None) for field in attrs.fields(Spread)}
    yield row | {
        "limiting_info_user": _item(scenario.info_names, point.limiting_info_user),
        "limiting_energy_user": _item(scenario.energy_names, point.limiting_energy_user),
        "binding": " ".join(point.binding),
        "message": point.message,
        "scenario": scenario.name,
    }


def _of_users(result: Result, point: Point) -> Iterator[Row]:
    scenario, info = result.scenario, len(result.scenario.info_names)
    if "drop" in point.case:
        places = [(x, y, 0.0) for x, y in result.drops_xy_m[point.case["drop"]]]
    else:
        places = [(user.x, user.y, user.z) for user in (*scenario.info_users, *scenario.energy_users)]
    for user, (name, place) in enumerate(zip(scenario.info_names + scenario.energy_names, places, strict=True)):
        k, j = (user, None) if user < info else (None, user - info)
        yield {
            "kind": "energy" if k is None else "info",
            "name": name,
            **dict(zip(("x_m", "y_m", "z_m"), place, strict=True)),
            "rate_bps_hz": _item(point.rates_bps_hz, k),
            "energy_w": _item(point.energies_w, j),
            **{f"{name}_share": _item(getattr(point, f"{name}_shares"), k) for name in ("power", "bandwidth", "time")},
        }


def _of_antennas(_: Result, point: Point) -> Iterator[Row]:
    name = "position_m" if point.positions_m else "weight_phase_rad"
    for slot, row in enumerate(point.positions_m or point.weight_phases_rad or ()):
        for antenna, value in enumerate(row):
            yield {"slot": slot, "antenna": antenna, "position_m": None, "weight_phase_rad": None, name: value}


def csv_bytes(result: Result, per: Per = "point") -> bytes:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. Excel needs the mark to see UTF-8."""

    def inert(cell: Any) -> Any:
        formula = isinstance(cell, str) and (cell.lstrip().startswith(("=", "+", "-", "@")) or cell[:1] in ("\t", "\r"))
        return f"'{cell}" if formula else cell

    table, stream = rows(result, per), io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(table[0] if table else _identity(0, result.points[0]))
    writer.writerows(map(inert, row.values()) for row in table)
    text = stream.getvalue().encode(errors="backslashreplace").decode()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def save_csv(result: Result, path: PathLike, per: Per = "point") -> None:
    with replacing(path) as stream:
        stream.write(csv_bytes(result, per))


def save_mat(result: Result, path: PathLike) -> None:
    """A variable for each column of the points, and arrays for the lists. Numbers are float64, and NaN is missing."""
    from passdsl.report.export.matfile import mat_bytes  # it needs NumPy, which would slow every command's start

    with replacing(path) as stream:
        stream.writelines(mat_bytes(result, rows(result)))
