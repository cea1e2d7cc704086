"""Scenarios and commands that several test files use."""

import os
import subprocess
import sys
from pathlib import Path

import attrs
import numpy as np

from passdsl import (
    EnergyUser,
    EqualCoupling,
    InfoUser,
    ParetoFront,
    ProportionalCoupling,
    Radio,
    Refined,
    Scenario,
    Waveguide,
    load,
)
from passdsl.models import verify
from passdsl.models.access.registry import scheme_of
from passdsl.solvers import solve
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.search.registry import search_for
from passdsl.units import Hz, W

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "passdsl.cli"]
HEAD = "from passdsl import *\nfrom passdsl.units import *\n"
SMALL = HEAD + "scenario = Scenario(users=[InfoUser(-4, 5), EnergyUser(5, -3)], study=ParetoFront(points=3))\n"


def shipped(floors_w=None, **changes):
    scenario = attrs.evolve(load(ROOT / "scenarios" / "two_iu_two_eu.py"), **changes)
    return scenario if floors_w is None else at_floors(scenario, *floors_w)


def at_floors(scenario, *floors_w):
    return attrs.evolve(scenario, study=ParetoFront(floors=W(floors_w)))


def dropped(seed, info=2, energy=2, spread=8, **fields):
    places = np.random.default_rng(seed).uniform(-spread, spread, (info + energy, 2))
    users = [InfoUser(*xy) for xy in places[:info]] + [EnergyUser(*xy) for xy in places[info:]]
    return Scenario(users=users, **fields)


def solved(scenario, **options):
    """Every result that a test makes is verified too."""
    result = solve(scenario, **options)
    assert verify(result) == []
    return result


def goal_of(objective, scheme_key):
    system = objective.system
    return search_for(system, Refined(), Ipopt()).goal(objective, scheme_of(system, scheme_key))


def environment(**more):
    unset = ("FORCE_COLOR", "PASSDSL_DEBUG", "GITHUB_ACTIONS")
    inherited = {name: value for name, value in os.environ.items() if name not in unset}
    return inherited | {"PYTHONPATH": str(ROOT), "COLUMNS": "80", "PYTHONIOENCODING": "utf-8"} | more


def run(*arguments, cwd=None, **variables):
    encoding = variables.get("PYTHONIOENCODING", "utf-8")
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, encoding=encoding, cwd=cwd, env=environment(**variables), timeout=600
    )


def peer_scenario(case):
    fraction = case.get("coupling_fraction")
    guide = Waveguide(
        *(case["length_m"], case["height_m"], case["n_eff"], case.get("antennas") or len(case["positions_m"])),
        loss_db_per_m=case["loss_db_per_m"],
        coupling=ProportionalCoupling(fraction) if fraction else EqualCoupling(),
    )
    radio = Radio(Hz(case["frequency_hz"]), W(case["power_w"]), W(case["noise_w"]), case["light_speed_m_s"])
    return Scenario(waveguide=guide, radio=radio, users=[InfoUser(*xy) for xy in case["users_xy_m"]])
