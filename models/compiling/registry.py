"""Where each kind of transmitter has its Pyomo models."""

import importlib
from typing import Any, Protocol, cast

from passdsl.dsl.scenario import Scenario
from passdsl.models.access.base import Scheme
from passdsl.models.arrays import Floats
from passdsl.models.compiling.compiled import Compiled
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective
from passdsl.models.system import System

_COMPILERS = {"guide": "one_guide", "several_guides": "several_guides"}


class Compiler(Protocol):
    """What each of those modules has."""

    def stages_of(
        self, scenario: Scenario, objective: Objective, scheme: Scheme, settings: Floats | None
    ) -> dict[str, Any]:
        """The stages by name, each with its `model`."""

    def compiled_at(
        self, scenario: Scenario, objective: Objective, scheme: Scheme, design: Design, moving: bool
    ) -> Compiled:
        """The exact model of the shares or precoders, and of the positions too if `moving`."""


def compiler_of(system: System) -> Compiler:
    return cast(Compiler, importlib.import_module(f"{__package__}.{_COMPILERS[system.transmitter.kind]}"))
