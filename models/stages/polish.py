"""Settings and shares together, with the exact channel, as a Pyomo model for local improvement.

The geometry is in mutable Params, so one model serves every floor and drop of the same size. Each user's field is
divided by its size at the start.
"""

import numpy as np
import pyomo.core as pyo

from passdsl.models.arrays import Floats
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective
from passdsl.models.stages.antenna_terms import TERMS
from passdsl.models.stages.pyomo_parts import assign, parameter, read
from passdsl.models.stages.sharing import Sharing
from passdsl.models.system import System

# Pairs of an antenna and a user that hears it. Translating a model for Ipopt takes about a second for this many.
_MOST_PAIRS = 1000


def too_large(system: System, slots: int) -> bool:
    return system.pairs(slots) > _MOST_PAIRS


class Polish:
    def __init__(self, transmitter_kind: str, antenna_count: int, sharing: Sharing) -> None:
        self.sharing = sharing
        self.model = model = pyo.ConcreteModel("Polish of settings and shares")
        shape = sharing.slots, sharing.listeners, antenna_count
        slots, users, antennas = map(range, shape)
        model.move = pyo.Var(slots, antennas)
        model.real, model.imaginary = pyo.Var(slots, users), pyo.Var(slots, users)
        model.size, model.phase = parameter(slots, users, antennas), parameter(slots, users, antennas)
        self._antennas = TERMS[transmitter_kind](model, shape)
        polar = {(s, u): [self._antennas.term(s, u, n) for n in antennas] for s in slots for u in users}
        # Phases count from the first antenna's. Otherwise sliding all antennas would turn the field, in a curved and
        # nearly flat valley that Ipopt follows very slowly.
        terms = {key: [(size, phase - row[0][1]) for size, phase in row] for key, row in polar.items()}
        model.real_part = pyo.Constraint(
            slots, users, rule=lambda m, s, u: m.real[s, u] == sum(a * pyo.cos(phi) for a, phi in terms[s, u])
        )
        model.imaginary_part = pyo.Constraint(
            slots, users, rule=lambda m, s, u: m.imaginary[s, u] == sum(a * pyo.sin(phi) for a, phi in terms[s, u])
        )
        gains = {index: model.real[index] ** 2 + model.imaginary[index] ** 2 for index in terms}
        self.terms = sharing.pose(model, gains)
        self.start: Floats = np.empty(0)
        self.step = 1.0

    def aim(self, objective: Objective, design: Design) -> None:
        system, model, users = objective.system, self.model, self.sharing.users(objective, design)
        size, phase, self.step = self._antennas.aim(system, design.settings, users)
        self.start = design.settings
        norm = np.sqrt(self.sharing.aim(model, objective, design))
        fields = self._antennas.fields(system, self.start)[users, np.arange(len(self.start))[:, None]]
        assign(model.size, size / norm[..., None])
        assign(model.phase, phase)
        assign(model.move, np.zeros(self.start.shape))
        assign(model.real, fields.real / norm)
        assign(model.imaginary, fields.imag / norm)

    def settings(self) -> Floats:
        return self.start + self.step * read(self.model.move).reshape(self.start.shape)
