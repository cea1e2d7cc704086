"""A stage's model as users get it: with its quantities by name, and with antennas that may move along their rails."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo

from passdsl.dsl.scenario import Scenario
from passdsl.models.access.base import Scheme
from passdsl.models.arrays import Floats
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective, Terms
from passdsl.models.physics.rail import Rail
from passdsl.models.stages.pyomo_parts import assign, parameter, read

OVERSTEP = 1e-6
"""A solver may overstep a budget by this share, and a rail by so many metres. That much is taken back."""
REACH_RAD = 3.0
"""Within this, Ipopt climbs the peak of the channel that it starts on, and does not leap to a lower one."""
OBJECTIVE_SIZE = 100.0
"""Beside an objective of size 1, the barrier that Ipopt starts with by default would push the antennas out of phase.
It scales down any that is larger than this."""


class Compiled(ABC):
    """The named quantities are Expressions in SI units. All else in the model is scaled for the start."""

    def __init__(
        self, scenario: Scenario, objective: Objective, scheme: Scheme, stage: Any, rails: Sequence[Rail], moving: bool
    ) -> None:
        self.objective, self.scheme, self.rails, self.moving = objective, scheme, tuple(rails), moving
        self.model, self._stage = stage.model, stage
        self._names = scenario.info_names, scenario.energy_names
        self.slots = scheme.slots(objective.system.iu_count)
        ends = np.cumsum([0, *(rail.antennas for rail in rails)]).tolist()
        self.spans = tuple(map(slice, ends[:-1], ends[1:]))
        """Where each guide's antennas are in a row of settings."""
        self.model.start_m = parameter(range(self.slots), range(ends[-1]))
        if objective.saves_power:
            self.model.log_power.setub(0.0)

    @property
    def terms(self) -> Terms:
        terms: Terms = self._stage.terms
        return terms

    @abstractmethod
    def _aim(self, design: Design) -> None: ...

    @abstractmethod
    def _per_iu(self) -> dict[str, list[Any]]:
        """The rates and the shares, by the name of their Expression, in the order in which the IUs were declared."""

    @abstractmethod
    def _design_at(self, settings: Floats) -> Design:
        """With the shares or precoders that the model holds."""

    @abstractmethod
    def opened(self, design: Design) -> Design:
        """A design near this one in which no IU is idle. Where one is, its rate has no slope to follow."""

    def start_at(self, design: Design, reach_rad: float = REACH_RAD) -> None:
        """Scale the model for this design, and start there. Each antenna may move so far in free-space phase."""
        self._aim(design)
        assign(self.model.start_m, design.settings)
        if self.moving:
            self._set_reach(design.settings, reach_rad)
        for name, expressions in self._expressions().items():
            if (component := self.model.component(name)) is None:
                index = [] if None in expressions else [list(expressions)]
                self.model.add_component(name, pyo.Expression(*index, initialize=expressions))
            elif name in self._per_iu():  # under NOMA, the model lists the IUs in the start's order of decoding
                for user, expression in expressions.items():
                    component[user].set_value(expression)

    def free(self, design: Design) -> None:
        """Start at a good design, with the antennas free to follow whatever constraints are added."""
        (goal,) = self.model.component_data_objects(pyo.Objective)
        goal.set_value(OBJECTIVE_SIZE * goal.expr)
        self.start_at(design, reach_rad=np.inf)

    def _set_reach(self, x: Floats, reach_rad: float) -> None:
        """An antenna stays on its stretch: it cannot cross a zone to keep out of, nor leave its site."""
        model, lows, highs, gaps = self.model, [], [], []
        wavenumber = model.wavenumber.value
        for rail, span in zip(self.rails, self.spans, strict=True):
            own = x[:, span]
            lows.append(np.clip((rail.low_m[rail.stretch_of(own)] - own) * wavenumber, -reach_rad, 0))
            highs.append(np.clip((rail.high_m[rail.stretch_of(own)] - own) * wavenumber, 0, reach_rad))
            gaps.append(np.minimum((rail.spacing_m - np.diff(own)) * wavenumber, -1.0 if rail.discrete else -1e-8))
        bounds = zip(np.hstack(lows).ravel().tolist(), np.hstack(highs).ravel().tolist(), strict=True)
        for move, (low, high) in zip(model.move.values(), bounds, strict=True):
            move.bounds = low, high
        assign(model.least_gap, np.hstack(gaps))

    def _expressions(self) -> dict[str, dict[Any, Any]]:
        model, (ius, eus), positions = self.model, self._names, dict[Any, Any]()
        for slot in range(self.slots):
            for guide, span in enumerate(self.spans):
                for antenna, n in enumerate(range(span.start, span.stop)):
                    moved = model.move[slot, n] / model.wavenumber if self.moving else 0
                    index = (slot, guide, antenna) if len(self.spans) > 1 else (slot, antenna)
                    positions[index] = model.start_m[slot, n] + moved
        named = {"position_m": positions, "harvested_w": dict(zip(eus, self.terms.energies_w, strict=True))}
        named |= {name: dict(zip(ius, row, strict=True)) for name, row in self._per_iu().items()}
        if self.objective.saves_power:
            named["transmit_power_w"] = {None: self.objective.system.power_w * pyo.exp(self.terms.log_power)}
        return named

    def quantities(self, design: Design) -> dict[str, Floats]:
        """What each named Expression stands for, in the order of its indices, computed from a design."""
        shares = design.shares
        every: dict[str, Any] = {
            "position_m": design.settings,
            "rate_bps_hz": design.rates_bps_hz,
            "harvested_w": design.energies_w,
            "transmit_power_w": shares.spent * self.objective.system.power_w,
        } | {f"{resource}_share": getattr(shares, resource) for resource in ("power", "bandwidth", "time")}
        return {name: np.ravel(values) for name, values in every.items() if self.model.component(name) is not None}

    def legal(self, settings: Floats) -> Floats:
        """Allowed settings near these."""
        return np.hstack([rail.legal(settings[:, span]) for rail, span in zip(self.rails, self.spans, strict=True)])

    def design(self) -> Design:
        """The design that the model holds now. Its figures come from the physics, and not from the model."""
        settings = read(self.model.start_m).reshape(self.slots, -1)
        if self.moving:
            settings = settings + read(self.model.move).reshape(settings.shape) / self.model.wavenumber.value
            legal = self.legal(settings)
            settings = legal if np.abs(legal - settings).max() <= OVERSTEP else settings
        return self._design_at(settings)


def within_budget(total: Any) -> Any:
    """What to divide shares by that add up to `total`. A real excess is left for the audit to find."""
    return np.where((total > 1) & (total <= 1 + OVERSTEP), total, 1.0)
