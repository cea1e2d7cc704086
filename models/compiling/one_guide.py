"""The Pyomo models of one guide under one scheme."""

from typing import Any, cast

from passdsl.dsl.scenario import Scenario
from passdsl.models.access.base import OneChainScheme, Scheme
from passdsl.models.arrays import Floats
from passdsl.models.compiling.starts import start_for
from passdsl.models.objectives.base import Objective
from passdsl.models.objectives.largest_floor import LargestFloor
from passdsl.models.stages.allocation import ALLOCATIONS
from passdsl.models.stages.path_loss import PathLoss
from passdsl.models.stages.polish import Polish, too_large
from passdsl.models.stages.sharing import BestShares, Sharing


def stages_of(scenario: Scenario, objective: Objective, scheme: Scheme, settings: Floats | None) -> dict[str, Any]:
    """By name. They start at the settings, or else at some that meet the requirements, if such are found."""
    system, scheme, stages = objective.system, cast(OneChainScheme, scheme), dict[str, Any]()
    design = start_for(objective, scheme) if settings is None else scheme.settle(objective, settings)
    name, rho = f"{scheme.key}_polish", getattr(objective, "rho", None)
    if rho is not None:
        name = "weighted_sum_polish"
    elif not system.iu_count:
        name, objective = (
            "energy_polish",
            LargestFloor(system, objective.floor_w) if objective.is_trivial else objective,
        )
    if (system.iu_count, system.eu_count) == (1, 1):
        stages["path_loss"] = PathLoss(system.antennas)
        stages["path_loss"].aim(system, 0.5 if rho is None else rho, design.settings[0])
    sharing = Sharing.of(objective, scheme)
    if system.iu_count and _is_the_papers_question(scenario):
        stages[scheme.key] = ALLOCATIONS[scheme.key](system.iu_count, system.eu_count)
        stages[scheme.key].aim(
            system.snr(design.gains), system.harvested(design.gains), objective.floor_w, design.shares
        )
    elif system.iu_count:
        stages[scheme.key] = BestShares(sharing)
        stages[scheme.key].aim(objective, design)
    if not system.rail.discrete and not too_large(system, sharing.slots):
        stages[name] = Polish(system.transmitter.kind, system.antennas, sharing)
        stages[name].aim(objective, design)
    return stages


def _is_the_papers_question(scenario: Scenario) -> bool:
    plain_floor = scenario.study.energy == "min" and set(scenario.energy_weights) <= {1}
    weighted = scenario.study.optimises == "amplitude"
    return weighted or (scenario.maximises_min_rate and plain_floor and not scenario.has_requirements)
