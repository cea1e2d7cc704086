"""Where each kind of transmitter has its Pyomo models."""

import importlib
from typing import Any

from passdsl.dsl.scenario import Scenario
from passdsl.models.access.base import Scheme
from passdsl.models.arrays import Floats
from passdsl.models.objectives.base import Objective

# The module whose `stages_of` builds them. It is imported when it is needed, since Pyomo is slow to import.
_STAGES = {"guide": "one_guide", "several_guides": "several_guides"}


def stages_of(scenario: Scenario, objective: Objective, scheme: Scheme, settings: Floats | None) -> dict[str, Any]:
    """The stages by name, each with its `model`."""
    module = importlib.import_module(f"{__package__}.{_STAGES[objective.system.transmitter.kind]}")
    return dict(module.stages_of(scenario, objective, scheme, settings))
