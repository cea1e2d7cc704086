"""The Pyomo models of one guide under one scheme."""

from typing import Any, cast

import numpy as np
import pyomo.core as pyo
from attrs import evolve

from passdsl.dsl.scenario import Scenario
from passdsl.models.access.base import OneChainScheme, Scheme
from passdsl.models.access.registry import SCHEMES
from passdsl.models.arrays import Floats
from passdsl.models.compiling.compiled import Compiled, within_budget
from passdsl.models.compiling.exact_question import ExactQuestion
from passdsl.models.compiling.starts import start_for
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective
from passdsl.models.objectives.largest_floor import LargestFloor
from passdsl.models.stages.allocation import ALLOCATIONS
from passdsl.models.stages.path_loss import PathLoss
from passdsl.models.stages.polish import Polish, too_large
from passdsl.models.stages.pyomo_parts import read
from passdsl.models.stages.sharing import BestShares, Sharing

# How far a share's logarithm may fall. Without a limit, a share that nothing needs would fall for ever.
_LOG_SHARE_RANGE = 30.0
_OPENING = 0.1  # of the even shares, mixed in so that no IU is idle


def stages_of(scenario: Scenario, objective: Objective, scheme: Scheme, settings: Floats | None) -> dict[str, Any]:
    """By name. They start at the settings, or else at some that meet the requirements, if such are found."""
    system, scheme, stages = objective.system, cast(OneChainScheme, scheme), dict[str, Any]()
    solved_as = SCHEMES[scheme.solved_as(system.iu_count)]
    design = start_for(objective, solved_as) if settings is None else solved_as.settle(objective, settings)
    design = scheme.adopted(system, design)
    rho = getattr(objective, "rho", None)
    if (system.iu_count, system.eu_count) == (1, 1):
        stages["path_loss"] = PathLoss(system.antennas)
        stages["path_loss"].aim(system, 0.5 if rho is None else rho, design.settings[0])
    if system.iu_count and _is_the_papers_question(scenario):
        stages[scheme.key] = ALLOCATIONS[scheme.key](system.iu_count, system.eu_count)
        stages[scheme.key].aim(
            system.snr(design.gains), system.harvested(design.gains), objective.floor_w, design.shares
        )
    elif system.iu_count:
        stages[scheme.key] = compiled_at(scenario, objective, scheme, design, moving=False)
    if not system.rail.discrete and not too_large(system, len(design.settings)):
        name = "weighted_sum" if rho is not None else scheme.key if system.iu_count else "energy"
        stages[f"{name}_polish"] = compiled_at(scenario, objective, scheme, design, moving=True)
    return stages


def _is_the_papers_question(scenario: Scenario) -> bool:
    plain_floor = scenario.study.energy == "min" and set(scenario.energy_weights) <= {1}
    weighted = scenario.study.optimises == "amplitude"
    return weighted or (scenario.maximises_min_rate and plain_floor and not scenario.has_requirements)


def compiled_at(scenario: Scenario, objective: Objective, scheme: Scheme, design: Design, moving: bool) -> Compiled:
    system, scheme = objective.system, cast(OneChainScheme, scheme)
    objective = LargestFloor(system, objective.floor_w) if objective.is_trivial else objective
    slots = scheme.slots(system.iu_count)
    # Every IU listens even if the question asks nothing of it, since an added constraint may.
    sharing = Sharing(scheme if system.iu_count else None, ExactQuestion.of(objective), slots, system.iu_count // slots)
    stage = Polish(system.transmitter.kind, system.antennas, sharing) if moving else BestShares(sharing)
    compiled = OnOneGuide(scenario, objective, scheme, stage, [system.rail], moving)
    if system.iu_count == 1 or (system.iu_count and not objective.per_unit.asks_rates):
        for budget in stage.model.budget.values():  # nothing else would make the IUs use what is theirs
            budget.set_value(budget.body == 1)
    if system.iu_count > 1 and design.shares.order is not None and moving:
        _keep_the_order(stage.model, system.iu_count)
    compiled.start_at(design)
    if not moving and objective.value(design) > -np.inf:
        _drop_constants(stage.model)
    return compiled


def _drop_constants(model: Any) -> None:
    """Where the shares cannot change what is harvested, a floor that is just met must not fail by its margin."""
    for constraint in model.component_data_objects(pyo.Constraint):
        if constraint.body.is_fixed():
            constraint.deactivate()


def _keep_the_order(model: Any, iu_count: int) -> None:
    """The rates are right only while each IU is at least as strong as those that are decoded before it."""
    log_snr = [
        pyo.log(model.scale[0, k] * (model.real[0, k] ** 2 + model.imaginary[0, k] ** 2)) for k in range(iu_count)
    ]
    model.decodable = pyo.Constraint(range(1, iu_count), rule=lambda _, k: log_snr[k] >= log_snr[k - 1])


class OnOneGuide(Compiled):
    scheme: OneChainScheme
    _start: Design

    def _aim(self, design: Design) -> None:
        self._start = design
        self._stage.aim(self.objective, design)
        for share in self.model.log_share.values() if self.objective.system.iu_count else ():
            share.setlb(share.value - _LOG_SHARE_RANGE if share.lb is None else share.lb)

    @property
    def _ranks(self) -> list[int]:
        """Each IU's index in the model."""
        order = self._start.shares.order
        return list(range(self.objective.system.iu_count) if order is None else np.argsort(order).tolist())

    def _per_iu(self) -> dict[str, list[Any]]:
        rows = {"rate_bps_hz": [pyo.exp(self.terms.log_rates[k]) for k in self._ranks]}
        for resource in self.scheme.resources:
            rows[f"{resource}_share"] = [pyo.exp(self.model.log_share[resource, k]) for k in self._ranks]
        return rows

    def _design_at(self, settings: Floats) -> Design:
        system, found = self.objective.system, dict[str, Any]()
        if system.iu_count:
            table = np.exp(read(self.model.log_share)).reshape(-1, system.iu_count)[:, self._ranks]
            found |= zip(self.scheme.resources, table / within_budget(table.sum(1, keepdims=True)), strict=True)
        if self.objective.saves_power:
            spent = np.exp(self.model.log_power.value)
            found["spent"] = float(spent / within_budget(spent))
        return self.scheme.design(system, settings, evolve(self._start.shares, **found))

    def opened(self, design: Design) -> Design:
        system, shares = self.objective.system, design.shares
        even = self.scheme.even_shares(system.iu_count)
        mixed = {r: (1 - _OPENING) * getattr(shares, r) + _OPENING * getattr(even, r) for r in self.scheme.resources}
        return self.scheme.design(system, design.settings, evolve(shares, **mixed))
