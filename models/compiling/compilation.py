"""A scenario's Pyomo models, to read, to export, or to change and solve."""

from typing import Any

from passdsl.dsl.cases import at_case, each_case, targets
from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError
from passdsl.models.access.registry import scheme_of
from passdsl.models.compiling.origin import Origin, WayBack
from passdsl.models.compiling.registry import compiler_of
from passdsl.models.objectives.registry import objective_of
from passdsl.models.system import System
from passdsl.results.result import Point


def compile_scenario(scenario: Scenario, at: Point | None = None) -> dict[str, Any]:
    """A fresh `ConcreteModel` for each stage, by name. docs/pyomo.md describes them.

    With `at`, a solved point of this scenario, they are for its case, scheme and floor, they start at its design, and
    `point_from` leads back from them. Raises `InputError` for any other point.

    Without it they are for the first case and the study's first floor. They start at the placement of `Evaluate`, or
    else at one that meets that floor, if a short search finds one.
    """
    if not isinstance(scenario, Scenario):
        raise InputError(f"compile_scenario() was given a {type(scenario).__name__}. Give a Scenario.")
    return _first_models(scenario) if at is None else _models_at(Origin(scenario, at))


def _first_models(scenario: Scenario) -> dict[str, Any]:
    scenario = at_case(scenario, next(each_case(scenario)))
    system, stages = System.of(scenario), dict[str, Any]()
    objective, placement = objective_of(scenario, system, targets(scenario)[0] or 0.0), scenario.given_placement
    for key in scenario.schemes:
        scheme = scheme_of(system, key)
        settings = None if placement is None else system.transmitter.given(placement, scheme.slots(system.iu_count))
        stages |= compiler_of(system).stages_of(scenario, objective, scheme, settings)
    return {name: stage.model for name, stage in stages.items()}


def _models_at(origin: Origin) -> dict[str, Any]:
    """The antennas of `Evaluate` stay where the study put them."""
    scenario, scheme, models = origin.scenario, origin.scheme, {}
    for name, moving in ((scheme.key, False), (f"{scheme.key}_polish", True))[: 1 + scenario.study.places_antennas]:
        compiled = compiler_of(origin.system).compiled_at(scenario, origin.objective, scheme, origin.design, moving)
        compiled.free(origin.design)
        WayBack(origin, compiled, frozenset(compiled.model.component_map())).attach()
        models[name] = compiled.model
    return models
