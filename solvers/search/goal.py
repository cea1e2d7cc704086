"""What fronts and searches have in common: a goal, the best design for it so far, and what a search must offer."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from attrs import define, field, frozen

from passdsl.models.access.base import Scheme
from passdsl.models.arrays import Floats
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective
from passdsl.models.proofs.certificates import Certificate
from passdsl.models.system import System
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.bounds.bound import Bound


@frozen(eq=False)
class Goal(ABC):
    """An objective under a scheme, with the solvers that its transmitter needs for it."""

    objective: Objective
    scheme: Scheme
    ipopt: Ipopt

    @property
    def system(self) -> System:
        return self.objective.system

    @property
    def slots(self) -> int:
        return self.scheme.slots(self.system.iu_count)

    @abstractmethod
    def bound(self) -> Bound: ...

    def unmoved(self, lower: Bound) -> bool:
        """Whether the relaxed solutions of a lower floor meet this one too. Then no relaxation would prove more."""
        return False

    @abstractmethod
    def settle(self, settings: Floats) -> Design:
        """These settings under their best shares. If none meet the requirements, under some that come near."""

    def borrowed(self, design: Design) -> Design:
        """A design of another floor or scheme, with one slot or as many as here, under its best shares here."""
        return self.settle(np.repeat(design.settings, self.slots // len(design.settings), 0))

    def refutation(self, settings: Floats) -> Any:
        """JSON data with which `Scheme.refutes` may prove that these settings cannot meet the requirements."""
        return {}


@define(eq=False)
class Incumbent:
    """The best design so far for one goal."""

    goal: Goal
    design: Design | None = None
    value: float = -math.inf
    history: list[float] = field(factory=list)
    """The value after each round, from the first that had a design."""
    path_loss_history: list[float] = field(factory=list)
    certificate: Certificate | None = None
    """One that the search came upon, which may prove more than the goal's own bound."""

    def offer(self, design: Design) -> None:
        if (value := self.goal.objective.value(design)) > self.value:
            self.design, self.value = design, value

    def try_settings(self, settings: Floats) -> Design:
        """Offer these settings under their best shares."""
        self.offer(design := self.goal.settle(settings))
        return design

    def end_round(self) -> None:
        if self.design is not None:
            self.history.append(self.value)


class Search(Protocol):
    """A way to choose one transmitter's settings. It knows no study."""

    @property
    def shares_work(self) -> bool:
        """Whether it builds on the designs found for other floors and schemes."""

    def goal(self, objective: Objective, scheme: Scheme) -> Goal: ...

    def run(self, goal: Any, bound: Bound, known: Sequence[Design], rng: np.random.Generator) -> Incumbent:
        """Maximise one of its own goals. `known` are borrowed from neighbouring goals, and may miss its floor."""
