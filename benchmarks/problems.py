"""The problems that the benchmarks and the tests solve."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from passdsl import FDMA, NOMA, TDMA, EnergyUser, InfoUser, LinearHarvester, ParetoFront, Radio, Scenario, Waveguide
from passdsl.models.access.registry import SCHEMES
from passdsl.models.objectives.largest_floor import LargestFloor
from passdsl.models.system import System
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.search.registry import search_for
from passdsl.units import GHz, Hz, W, dBm

Rows = Iterator[dict[str, str]]
"""A table of docs/benchmarks.md, row by row."""

ACCESS = {"fdma": FDMA(), "tdma": TDMA(), "noma": NOMA()}


def data(name: str) -> list[dict[str, Any]]:
    cases: list[dict[str, Any]] = json.loads((Path(__file__).parent / "data" / f"{name}.json").read_text())["cases"]
    return cases


def known_points() -> list[tuple[Scenario, dict[str, Any]]]:
    """Each of the 54 reference points as a scenario of its own, with what is known about it."""
    return [(_scenario(case, point), point) for case in data("best_known") for point in case["points"]]


def _scenario(case: dict[str, Any], point: dict[str, Any]) -> Scenario:
    harvester = LinearHarvester(case["efficiency"])
    return Scenario(
        name=case["name"],
        waveguide=Waveguide(case["length_m"], case["height_m"], case["n_eff"], case["antennas"]),
        radio=Radio(Hz(case["frequency_hz"]), W(case["power_w"]), W(case["noise_w"])),
        users=[
            *(InfoUser(x, y) for x, y in case["info_users_xy_m"]),
            *(EnergyUser(x, y, harvester=harvester) for x, y in case["energy_users_xy_m"]),
        ],
        access=[ACCESS[point["scheme"]]],
        study=ParetoFront(floors=[W(point["energy_floor_w"])]),
    )


def energy_bound_w(scenario: Scenario) -> float:
    """On the largest floor under the first scheme."""
    system = System.of(scenario)
    search = search_for(system, scenario.method, Ipopt())
    return search.goal(LargestFloor(system), SCHEMES[scenario.schemes[0]]).bound().value


def drawn_points(drops: int, seed: int) -> list[Scenario]:
    """Random hardware and users, under each scheme at 10%, 60% and 90% of FDMA's bound on energy."""
    rng, scenarios = np.random.default_rng(seed), []
    for drop in range(drops):
        guide = Waveguide(height=rng.uniform(2, 6), antennas=rng.choice([4, 6, 8, 12, 16]))
        radio = Radio(GHz(rng.uniform(10, 60)), dBm(rng.uniform(20, 45)))
        kinds = [InfoUser] * rng.integers(2, 5) + [EnergyUser] * rng.integers(1, 5)
        users = [kind(*rng.uniform(-10, 10, 2)) for kind in kinds]
        top_w = energy_bound_w(Scenario(waveguide=guide, radio=radio, users=users))
        scenarios += [
            Scenario(
                name=f"drop {drop}",
                waveguide=guide,
                radio=radio,
                users=users,
                access=[access],
                study=ParetoFront(floors=[W(share * top_w)]),
            )
            for access in ACCESS.values()
            for share in (0.1, 0.6, 0.9)
        ]
    return scenarios
