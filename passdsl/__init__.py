"""Typed scenarios for pinching-antenna systems that carry information and power, and their results."""

import importlib as _importlib
from pathlib import Path as _Path
from typing import TYPE_CHECKING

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

# These bring in NumPy and the solvers, so they load on first use, and `from passdsl import *` leaves them out.
if TYPE_CHECKING:
    from passdsl import solvers as _solvers  # type: ignore[attr-defined, unused-ignore]  # mypy misses it in a checkout

    solve = _solvers.solve
    score = _solvers.score  # type: ignore[attr-defined, unused-ignore]
else:

    def __getattr__(name):
        if name in ("solve", "score"):
            return getattr(_importlib.import_module("passdsl.solvers"), name)
        if name in ("models", "report", "solvers"):
            return _importlib.import_module(f"passdsl.{name}")
        raise AttributeError(f"module 'passdsl' has no attribute {name!r}")

    def __dir__():
        return sorted({*globals(), "score", "solve"})
