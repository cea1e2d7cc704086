"""A scenario's Pyomo models, for inspection and export."""

from typing import Any

from passdsl.dsl.cases import at_case, each_case, targets
from passdsl.dsl.scenario import Scenario
from passdsl.models.access.registry import scheme_of
from passdsl.models.compiling.registry import stages_of
from passdsl.models.objectives.registry import objective_of
from passdsl.models.system import System


def compile_scenario(scenario: Scenario) -> dict[str, Any]:
    """A fresh `ConcreteModel` for each stage, by name, for the first case and the study's first floor.

    They start at the placement of `Evaluate`, or else at one that meets that floor, if a short search finds one.
    """
    scenario = at_case(scenario, next(each_case(scenario)))
    system, stages = System.of(scenario), dict[str, Any]()
    objective, placement = objective_of(scenario, system, targets(scenario)[0] or 0.0), scenario.given_placement
    for key in scenario.schemes:
        scheme = scheme_of(system, key)
        settings = None if placement is None else system.transmitter.given(placement, scheme.slots(system.iu_count))
        stages |= stages_of(scenario, objective, scheme, settings)
    return {name: stage.model for name, stage in stages.items()}
