"""The goal and the searches of a transmitter with several RF chains."""

import math
from collections.abc import Hashable, Sequence
from typing import Any, cast

import numpy as np
from attrs import field, frozen

from passdsl.dsl.declarations.methods import Method, Refined
from passdsl.models.access.base import Scheme
from passdsl.models.arrays import Floats
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective
from passdsl.models.precoding.scheme import PrecodedScheme
from passdsl.models.system import System
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.bounds.bound import Bound
from passdsl.solvers.bounds.precoding.certificates import certificate_for, refutation_for
from passdsl.solvers.search.goal import Goal, Incumbent, Search
from passdsl.solvers.search.precoded.allocation import Allocator
from passdsl.solvers.search.precoded.placing import Placing


@frozen(eq=False)
class PrecodedGoal(Goal):
    settled: dict[Hashable, Design]

    @property
    def allocator(self) -> Allocator:
        return Allocator(self.objective, cast(PrecodedScheme, self.scheme), self.ipopt, self.settled)

    def bound(self) -> Bound:
        return Bound.checked(self.objective, self.scheme, certificate_for(self.objective, self.scheme))

    def settle(self, settings: Floats) -> Design:
        return self.allocator.settle(settings)

    def borrowed(self, design: Design) -> Design:
        """Never worse than the design's own precoders, where this scheme can send them."""
        allocator, settings = self.allocator, np.repeat(design.settings, self.slots // len(design.settings), 0)
        return allocator.settle(settings, allocator.as_it_is(design))

    def refutation(self, settings: Floats) -> Any:
        return refutation_for(self.objective, self.scheme, settings)


@frozen(eq=False)
class PrecodedSearch:
    method: Refined
    ipopt: Ipopt
    _settled: dict[Hashable, Design] = field(factory=dict, init=False)
    shares_work = True

    def goal(self, objective: Objective, scheme: Scheme) -> Goal:
        return PrecodedGoal(objective, scheme, self.ipopt, self._settled)

    def run(self, goal: PrecodedGoal, bound: Bound, known: Sequence[Design], rng: np.random.Generator) -> Incumbent:
        incumbent = Incumbent(goal)
        for design in known:
            incumbent.offer(design)
        if bound.value == -math.inf:
            return incumbent
        if goal.system.antennas:
            Placing(goal.allocator, self.method, incumbent, bound.value, rng).run([each.settings for each in known])
        else:
            incumbent.try_settings(np.empty((goal.slots, 0)))
        if not incumbent.history or incumbent.history[-1] < incumbent.value:
            incumbent.end_round()
        return incumbent


def search_for(system: System, method: Method, ipopt: Ipopt) -> Search:
    """A scenario with several guides refuses any other method than `Refined`."""
    return PrecodedSearch(cast(Refined, method), ipopt)
