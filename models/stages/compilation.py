"""A scenario's Pyomo models, for inspection and export."""

from typing import Any

import numpy as np

from passdsl.dsl.cases import at_case, each_case, targets
from passdsl.dsl.declarations.studies import Evaluate, WeightedSum
from passdsl.dsl.scenario import Scenario
from passdsl.models.access.base import Design, Scheme
from passdsl.models.access.registry import SCHEMES
from passdsl.models.system import System


def compile_scenario(scenario: Scenario) -> dict[str, Any]:
    """A fresh `ConcreteModel` for each stage, by name, for the first case.

    Their mutable Params describe the placement of `Evaluate`, or else antennas shared out among the users. The floor
    is the study's first, or what that placement harvests if this is less, so each model can be solved as it stands.
    """
    # Pyomo is slow to import, and nothing else in this package's public names needs it.
    from passdsl.models.stages import polish
    from passdsl.models.stages.allocation import ALLOCATIONS
    from passdsl.models.stages.path_loss import PathLoss

    scenario = at_case(scenario, next(each_case(scenario)))
    system, stages = System.of(scenario), dict[str, Any]()
    weighted, target = isinstance(scenario.study, WeightedSum), targets(scenario)[0]
    for key in scenario.schemes:
        design = _start(scenario, system, SCHEMES[key])
        slots, floor_w = len(design.settings), 0.0 if weighted else min(target or 0.0, 0.999 * design.energy)
        if (system.iu_count, system.eu_count) == (1, 1):
            stages["path_loss"] = PathLoss(system.antennas)
            stages["path_loss"].aim(system, (target or 0.0) if weighted else 0.5, design.settings[0])
        if system.iu_count:
            stages[key] = ALLOCATIONS[key](system.iu_count, system.eu_count)
            stages[key].aim(system.snr(design.gains), system.harvested(design.gains), floor_w, design.shares)
        if system.rail.discrete or polish.too_large(system, slots):
            continue
        shape = polish.shape_of(system, design, system.iu_count // slots)
        if weighted:
            stage = stages["weighted_sum_polish"] = polish.WeightedPolish(shape)
            stage.aim(system, design, target or 0.0)
        elif system.iu_count:
            stages[f"{key}_polish"] = polish.RatePolish(shape, SCHEMES[key])
            stages[f"{key}_polish"].aim(system, design, floor_w)
        else:
            stages["energy_polish"] = polish.EnergyPolish(shape)
            stages["energy_polish"].aim(system, design)
    return {name: stage.model for name, stage in stages.items()}


def _start(scenario: Scenario, system: System, scheme: Scheme) -> Design:
    if isinstance(scenario.study, Evaluate):
        rows = np.sort(scenario.study.positions)
    else:
        rows = system.rail.legal(np.resize(system.guide.along_m, (1, system.antennas)))
    settings = np.repeat(rows, scheme.slots(system.iu_count) // len(rows), 0)
    gains = system.channel.gains(settings)
    shares = scheme.best_shares(system.snr(gains)) if system.iu_count else scheme.even_shares(0)
    return Design.of(system, scheme, settings, shares, gains)
