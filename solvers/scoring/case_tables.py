"""Every case's users and parameters, for a program in any language. docs/own-algorithm.md lists the columns."""

import itertools
import json
from collections.abc import Iterator, Sequence
from typing import Any

from attrs import frozen

from passdsl.dsl.case_labels import swept_field
from passdsl.dsl.cases import Case, at_case, each_case
from passdsl.dsl.checks import mounting
from passdsl.dsl.plain_data import to_data
from passdsl.dsl.scenario import Scenario
from passdsl.solvers.runtime.driver import Progress, solve_cases
from passdsl.solvers.runtime.one_case import floors_of
from passdsl.solvers.runtime.workers import Workers
from passdsl.solvers.scoring.requests import Asked, as_scored, asked_of, requests_of

Row = dict[str, Any]


@frozen
class StatedCase:
    """Values are in SI, and may be lists."""

    identity: Row
    """Its index, its swept values and its drop."""
    parameters: Row
    info_users: list[Row]
    energy_users: list[Row]
    guides: list[Row]
    points: list[Row]


def stated_cases(scenario: Scenario, jobs: int = 1, progress: Progress | None = None) -> list[StatedCase]:
    """Where the solver chooses the floors as it goes, the scenario is solved to learn them."""
    scenario, workers = as_scored(scenario), Workers.checked(jobs, None, None)
    cases = list(each_case(scenario))
    asked = [list(_asked(scenario, floors_of(scenario, case))) for case in cases]
    if any(target is None for points in asked for *_, target in points):
        asked = [list(map(asked_of, points)) for points, _ in solve_cases(scenario, workers, {}, None, progress)]
    stated = []
    for index, (case, fronts) in enumerate(zip(cases, requests_of(scenario, asked), strict=True)):
        plain = at_case(scenario, case)
        points = [
            {"point": request.point, "scheme": scheme, plain.study.target_key: request.target}
            for scheme, front in fronts.items()
            for request in front
        ]
        stated.append(StatedCase(_identity(index, case), _parameters(plain), *_users(plain), _guides(plain), points))
    return stated


def _asked(scenario: Scenario, targets: Sequence[float | None]) -> Iterator[Asked]:
    return itertools.product(scenario.systems, scenario.schemes, targets)


def _identity(index: int, case: Case) -> Row:
    cells = {swept_field(key).column: json.dumps(v) if isinstance(v, list | dict) else v for key, v in case.items()}
    return {"case": index} | cells


def _parameters(plain: Scenario) -> Row:
    radio, study = plain.radio, plain.study
    return {
        "power_w": radio.power.watts,
        "frequency_hz": radio.frequency.hertz,
        "wavelength_m": radio.wavelength,
        "question": study.key,
        "rate_rule": study.rate,
        "energy_rule": study.energy,
        "confidence": study.confidence,
    }


def _users(plain: Scenario) -> tuple[list[Row], list[Row]]:
    def common(name: str, user: Any) -> Row:
        return {"name": name, "x_m": user.x, "y_m": user.y, "z_m": user.z, "weight": user.weight}

    info = [
        common(name, user) | {"noise_w": (user.noise or plain.radio.noise).watts, "min_rate_bps_hz": user.min_rate}
        for name, user in zip(plain.info_names, plain.info_users, strict=True)
    ]
    energy = [
        common(name, user)
        | {"min_energy_w": user.min_energy.watts, "efficiency": to_data(user.harvester).get("efficiency")}
        | {"harvester": json.dumps(to_data(user.harvester))}
        for name, user in zip(plain.energy_names, plain.energy_users, strict=True)
    ]
    return info, energy


def _guides(plain: Scenario) -> list[Row]:
    return [
        {
            "antennas": guide.antennas,
            "feed_x_m": guide.ends[0],
            "guide_y_m": guide.y,
            "length_m": guide.length,
            "height_m": guide.height,
            "n_eff": guide.n_eff,
            "min_spacing_m": mounting.spacing(guide, plain.radio),
            "loss_db_per_m": guide.loss_db_per_m,
            "coupling_fraction": to_data(guide.coupling).get("fraction"),
            "placement_error_m": guide.placement_error,
            "sites_m": None if guide.sites is None else [site for site, _ in mounting.each_stretch(guide)],
            "keep_out_m": guide.keep_out,
        }
        for guide in plain.guides
    ]
