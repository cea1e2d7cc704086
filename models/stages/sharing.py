"""The shares of one RF chain as Pyomo variables, under any objective."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo
from attrs import frozen

from passdsl.models.access.base import OneChainScheme
from passdsl.models.arrays import Floats, Indices
from passdsl.models.design import Design, Shares
from passdsl.models.objectives.base import Objective, Terms, log_of
from passdsl.models.stages.pyomo_parts import assign, parameter
from passdsl.models.stages.question import Question

# An idle user's share has no logarithm. It starts at the first of these, and may fall to the second.
_LOG_IDLE_START, _LOG_IDLE_SHARE = -16.0, -20.0


def divide_resources(model: Any, scheme: OneChainScheme, snr: Sequence[Any]) -> list[Any]:
    """Add the scheme's shares, and give each user's ln(rate). Logarithms keep shares of 1e-10 well scaled."""
    users = range(len(snr))
    model.log_share = pyo.Var(scheme.resources, users)
    model.budget = pyo.Constraint(
        scheme.resources, rule=lambda m, resource: sum(pyo.exp(m.log_share[resource, k]) for k in users) <= 1
    )
    return scheme.log_rates(model, list(snr), pyo)


def start_shares(model: Any, scheme: OneChainScheme, shares: Shares, order: Indices) -> None:
    divided = np.array([getattr(shares, resource)[order] for resource in scheme.resources])
    assign(model.log_share, np.where(divided > 0, log_of(divided), _LOG_IDLE_START))
    for share, idle in zip(model.log_share.values(), (divided == 0).ravel().tolist(), strict=True):
        share.setlb(_LOG_IDLE_SHARE if idle else None)


@frozen
class Sharing:
    """What a model is built for. Each slot is heard by `listening` IUs, and by every EU."""

    scheme: OneChainScheme | None
    """None if the question involves no rates, so that the schemes of one slot share a model."""
    question: Question
    slots: int
    listening: int

    @classmethod
    def of(cls, objective: Objective, scheme: OneChainScheme) -> "Sharing":
        iu_count = objective.system.iu_count
        slots, heard = scheme.slots(iu_count), objective.involves_rates or objective.proof is not None
        return cls(
            scheme if objective.involves_rates else None, Question.of(objective), slots, heard * iu_count // slots
        )

    @property
    def listeners(self) -> int:
        return self.listening + len(self.question.curves)

    def pose(self, model: Any, gains: dict[tuple[int, int], Any]) -> Terms:
        """`gains[slot, listener]` is that user's gain over its value at the start."""
        slots, ius = range(self.slots), range(self.listening)
        model.scale = parameter(slots, range(self.listeners))  # at the start: an IU's SNR, an EU's input in watts
        log_power = self.question.log_power(model)
        levels = {index: model.scale[index] * gain * pyo.exp(log_power) for index, gain in gains.items()}
        log_rates, times = [], [1.0]
        if self.scheme is not None:
            log_rates = divide_resources(model, self.scheme, [levels[s, k] for s in slots for k in ius])
            times = [pyo.exp(model.log_share["time", s]) for s in slots] if self.slots > 1 else times
        elif self.slots > 1:
            model.time = pyo.Var(slots, bounds=(0, None))
            model.budget = pyo.Constraint(expr=sum(model.time.values()) == 1)
            times = list(model.time.values())
        received_w = [[levels[s, u] for u in range(self.listening, self.listeners)] for s in slots]
        terms = Terms(log_rates, self.question.energies(model, received_w, times), log_power, list(gains.values()))
        self.question.pose(model, terms)
        return terms

    def users(self, objective: Objective, design: Design) -> Indices:
        """Who listens in each slot, of shape (slots, listeners). IUs are in the order of decoding, if any."""
        system = objective.system
        order = np.arange(system.iu_count) if design.shares.order is None else design.shares.order
        eus = np.tile(system.iu_count + np.arange(system.eu_count), (self.slots, 1))
        return np.hstack([order[: self.slots * self.listening].reshape(self.slots, self.listening), eus]).astype(
            np.intp
        )

    def aim(self, model: Any, objective: Objective, design: Design) -> Floats:
        """Start at the design, and give its listeners' gains."""
        system, users = objective.system, self.users(objective, design)
        gains: Floats = np.maximum(design.gains[users, np.arange(self.slots)[:, None]], 1e-60)
        scale = gains * system.watts_per_gain / np.append(system.noise_w, np.ones(system.eu_count))[users]
        order = users[:, : self.listening].ravel()
        assign(model.scale, scale)
        if self.scheme is not None:
            start_shares(model, self.scheme, design.shares, order)
        elif self.slots > 1:
            assign(model.time, np.asarray(design.shares.time))
        self.question.aim(model, objective, design, order, scale[:, self.listening :] * design.shares.spent)
        return gains


class BestShares:
    """The best shares for a given placement, under any objective. The paper's own models are in `allocation`."""

    def __init__(self, sharing: Sharing) -> None:
        self.sharing, self.model = sharing, pyo.ConcreteModel("Shares for a given placement")
        self.terms = sharing.pose(self.model, dict.fromkeys(np.ndindex(sharing.slots, sharing.listeners), 1.0))

    def aim(self, objective: Objective, design: Design) -> None:
        self.sharing.aim(self.model, objective, design)
