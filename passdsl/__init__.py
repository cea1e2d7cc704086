"""Typed scenarios for pinching-antenna systems that carry information and power, and their results."""

from pathlib import Path as _Path

from passdsl.dsl.declarations.access_schemes import FDMA, NOMA, RSMA, SDMA, TDMA
from passdsl.dsl.declarations.baseline_systems import AnalogArray, DigitalArray, SingleAntenna
from passdsl.dsl.declarations.hardware import EqualCoupling, ParallelGuides, ProportionalCoupling, Radio, Waveguide
from passdsl.dsl.declarations.methods import Paper, Refined
from passdsl.dsl.declarations.studies import Evaluate, LeastPower, ParetoFront, WeightedSum
from passdsl.dsl.declarations.sweep import Sweep
from passdsl.dsl.declarations.users import (
    EnergyUser,
    InfoUser,
    LinearHarvester,
    LogisticHarvester,
    MeasuredHarvester,
    RandomUsers,
)
from passdsl.dsl.loading import load
from passdsl.dsl.scenario import Scenario
from passdsl.dsl.tables.harvester_table import read_harvester
from passdsl.dsl.tables.user_table import read_users
from passdsl.errors import InputError, InputNotice
from passdsl.results.result import Limit, Point, Result, Spread, Status
from passdsl.version import VERSION as __version__

__all__ = [
    "FDMA",
    "NOMA",
    "RSMA",
    "SDMA",
    "TDMA",
    "AnalogArray",
    "DigitalArray",
    "EnergyUser",
    "EqualCoupling",
    "Evaluate",
    "InfoUser",
    "InputError",
    "InputNotice",
    "LeastPower",
    "Limit",
    "LinearHarvester",
    "LogisticHarvester",
    "MeasuredHarvester",
    "Paper",
    "ParallelGuides",
    "ParetoFront",
    "Point",
    "ProportionalCoupling",
    "Radio",
    "RandomUsers",
    "Refined",
    "Result",
    "Scenario",
    "SingleAntenna",
    "Spread",
    "Status",
    "Sweep",
    "Waveguide",
    "WeightedSum",
    "__version__",
    "load",
    "read_harvester",
    "read_users",
]

# In a checkout, models/, solvers/ and cli/ lie beside this folder; in a wheel they lie inside it.
if not (_Path(__file__).parent / "models").is_dir():
    __path__.append(str(_Path(__file__).parent.parent))
