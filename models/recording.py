"""The keys of a solved point that follow from its design. The solvers write them, and `verify` derives them again."""

from typing import Any

import numpy as np

from passdsl.dsl.cases import Case
from passdsl.dsl.scenario import Scenario
from passdsl.dsl.seeds import seed_for
from passdsl.models.access.base import Scheme
from passdsl.models.arrays import Floats
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective
from passdsl.models.physics import placement_error
from passdsl.models.requirements import Demands
from passdsl.models.system import System
from passdsl.results.result import Status

_BINDS_WITHIN = 1.001
_EQUAL_WITHIN = 1e-7  # rounding must not decide between equals


def stored_design(system: System, scheme: Scheme, design: Design) -> dict[str, Any]:
    return system.transmitter.stored(design.settings) | scheme.stored(design.shares)


def solved_fields(
    scenario: Scenario, case: Case, objective: Objective, scheme: Scheme, design: Design
) -> dict[str, Any]:
    """All the keys of a solved point that follow from its design."""
    system = objective.system
    fields = {"status": Status.SOLVED} | stored_design(system, scheme, design) | figures(objective, scheme, design)
    if system.transmitter.deviation_m.any():
        floor_w = objective.floor_w if scenario.study.target_key == "energy_floor_w" else None
        fields["placement_error"] = placement_error.spread(
            system, scheme, design, floor_w, seed_for(scenario, case, "spread")
        )
    return fields


def figures(objective: Objective, scheme: Scheme, design: Design) -> dict[str, Any]:
    system, required = objective.system, objective.required
    costs = scheme.costs(design.shares)[: system.iu_count]
    # The EU nearest to what is asked of it; if nothing is, the one that harvests least for its weight.
    asked_w = required.energies_w if required.energies_w.any() else system.requirements.energy_weights
    margins = np.divide(design.energies_w, asked_w, out=np.full(len(asked_w), np.inf), where=asked_w > 0)
    floor_binds = _energy_binds(design, required)
    return objective.figures(design) | {
        "rates_bps_hz": tuple(design.rates_bps_hz.tolist()),
        "energies_w": tuple(design.energies_w.tolist()),
        "min_rate_bps_hz": design.min_rate if system.iu_count else None,
        "min_energy_w": design.min_energy_w if system.eu_count else None,
        "limiting_energy_user": _first_near(margins, margins.min(initial=np.inf)),
        "limiting_info_user": _first_near(costs, costs.max(initial=0)),
        "binding": (*["floor"] * floor_binds, *system.transmitter.binding(design.settings)),
    }


def _energy_binds(design: Design, required: Demands) -> bool:
    own = (required.energies_w > 0) & (design.energies_w <= required.energies_w * _BINDS_WITHIN)
    return bool(own.any() or (required.energy_sum_w and design.floor_met_w <= required.energy_sum_w * _BINDS_WITHIN))


def _first_near(values: Floats, target: float) -> int | None:
    return int((np.abs(values - target) <= _EQUAL_WITHIN * target).argmax()) if len(values) else None
