"""The cases of a scenario, laid out for a CSV table and for a MAT-file."""

import json
from collections.abc import Iterator

from passdsl.report.export.matfile import Variable, padded, table_variables
from passdsl.solvers.scoring.case_tables import Row, StatedCase

_USER_COLUMNS = (
    *("kind", "name", "x_m", "y_m", "z_m", "weight"),
    *("noise_w", "min_rate_bps_hz", "min_energy_w", "efficiency", "harvester"),
)
# How deeply a guide's value is nested, where it is not one number.
_LIST_DEPTHS = {"sites_m": 1, "keep_out_m": 2}


def csv_rows(cases: list[StatedCase], per: str) -> list[Row]:
    """A list is one cell, in JSON. A swept column stays as an export has it, even where a parameter has its name."""
    parts = {"user": _of_users, "point": lambda case: case.points, "guide": _of_guides}[per]
    rows = (case.identity | part | case.identity for case in cases for part in parts(case))
    return [{name: _cell(value) for name, value in row.items()} for row in rows]


def _cell(value: object) -> object:
    return (json.dumps(value) if value else None) if isinstance(value, list | tuple | dict) else value


def _of_users(case: StatedCase) -> Iterator[Row]:
    """With several guides, each of a guide's columns holds a list."""
    guides = (
        case.guides[0] if len(case.guides) == 1 else {name: [g[name] for g in case.guides] for name in case.guides[0]}
    )
    shared = case.parameters | {"guides": len(case.guides)} | guides | _asked(case)
    for kind, users in (("info", case.info_users), ("energy", case.energy_users)):
        yield from (dict.fromkeys(_USER_COLUMNS) | {"kind": kind} | user | shared for user in users)


def _asked(case: StatedCase) -> Row:
    """The schemes, and their floors or ρ: one list, or one for each scheme if they differ."""
    by_scheme: dict[str, list[float | None]] = {}
    for point in case.points:
        by_scheme.setdefault(point["scheme"], []).append(point.get("energy_floor_w", point.get("rho")))
    lists = list(by_scheme.values())
    values = lists[0] if lists and all(each == lists[0] for each in lists) else by_scheme
    has_rhos = any("rho" in point for point in case.points)
    return {
        "schemes": " ".join(by_scheme),
        "floors_w": None if has_rhos else values,
        "rhos": values if has_rhos else None,
    }


def _of_guides(case: StatedCase) -> Iterator[Row]:
    return ({"guide": number} | guide for number, guide in enumerate(case.guides))


def mat_variables(cases: list[StatedCase]) -> dict[str, Variable]:
    """The first index is the case, and then the user or guide; but for `point` and `point_*`, where it is the point."""
    variables = table_variables([case.identity | case.parameters for case in cases])
    variables = {"case_index": variables.pop("case")} | variables  # `case` is a keyword of MATLAB
    groups = {
        "info_": [case.info_users for case in cases],
        "energy_": [case.energy_users for case in cases],
        "": [case.guides for case in cases],
    }
    for prefix, of_cases in groups.items():
        for name in dict.fromkeys(name for rows in of_cases for row in rows for name in row):
            values = [[row[name] for row in rows] for rows in of_cases]
            if name == "name":  # a case with fewer users has the first of them
                variables[prefix + name] = max(values, key=len)
            elif name == "harvester":  # one JSON list for each case
                variables["energy_harvesters"] = [f"[{', '.join(of_case)}]" for of_case in values]
            else:
                variables[prefix + name] = padded(values, 1 + _LIST_DEPTHS.get(name, 0))
    points = [{"case": case.identity["case"]} | point for case in cases for point in case.points]
    for name, column in table_variables(points).items():
        variables[name if name == "point" else f"point_{name}"] = column
    return variables
