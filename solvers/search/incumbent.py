"""What every way of choosing settings has in common."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np
from attrs import define, field

from passdsl.models.access.base import Design
from passdsl.models.arrays import Floats
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.bounds.one_placement import Bound
from passdsl.solvers.search.goals import Goal


@define(eq=False)
class Incumbent:
    """The best design so far for one goal."""

    goal: Goal
    design: Design | None = None
    value: float = -math.inf
    history: list[float] = field(factory=list)
    """The value after each round, from the first that had a design."""
    path_loss_history: list[float] = field(factory=list)
    proved: bool = False
    """Every design was accounted for, so none is better."""

    def offer(self, design: Design) -> None:
        if (value := self.goal.value(design)) > self.value:
            self.design, self.value = design, value

    def try_settings(self, settings: Floats) -> Design:
        """Offer these settings under their best shares."""
        self.offer(design := self.goal.settle(settings))
        return design

    def try_polish(self, ipopt: Ipopt, design: Design) -> None:
        """Offer the local optimum near a design, which may itself miss the floor."""
        if (settings := self.goal.polished(ipopt, design)) is not None:
            self.try_settings(settings)

    def end_round(self) -> None:
        if self.design is not None:
            self.history.append(self.value)


class Search(Protocol):
    @property
    def shares_work(self) -> bool:
        """Whether it builds on the designs found for other floors and schemes."""

    def run(self, goal: Goal, bound: Bound, known: Sequence[Floats], rng: np.random.Generator) -> Incumbent:
        """Maximise the goal. `known` are settings that did well for neighbouring goals."""
