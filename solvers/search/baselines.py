"""The conventional systems with one RF chain. A single antenna is an array of one element."""

from collections.abc import Sequence
from typing import cast

import numpy as np
from attrs import frozen

from passdsl.dsl.declarations.methods import Method
from passdsl.models.access.base import OneChainScheme, Scheme
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective
from passdsl.models.system import System
from passdsl.models.transmitters.array_hull import ArrayHull
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.bounds.array_relaxation import ArrayRelaxation
from passdsl.solvers.bounds.bound import Bound
from passdsl.solvers.search.goal import Incumbent, Search
from passdsl.solvers.search.one_chain import OneChainGoal
from passdsl.solvers.search.refined.merit import merit_for

_DRAWS, _POLISHED = 500, 12  # generous, so that no comparison is won against a weak baseline
_CLOSE_ENOUGH = 1e-5  # of the bound
_STIFFNESS = 30.0  # soft, since the polish mends a draw's shortfall


@frozen(eq=False)
class ArraySearch:
    """Semidefinite relaxation and randomisation, then Ipopt on the best draws. It is the same under either method."""

    relaxation: ArrayRelaxation
    ipopt: Ipopt
    shares_work = True

    def goal(self, objective: Objective, scheme: Scheme) -> OneChainGoal:
        return OneChainGoal(objective, cast(OneChainScheme, scheme), self.ipopt, self.relaxation)

    def run(self, goal: OneChainGoal, bound: Bound, known: Sequence[Design], rng: np.random.Generator) -> Incumbent:
        incumbent, system = Incumbent(goal), goal.system
        if system.antennas == 1:
            incumbent.try_settings(np.zeros((goal.slots, 1)))
            return incumbent
        for design in known:
            incumbent.offer(design)
        for start in bound.starts:
            merit, draws = (
                merit_for(goal.objective, goal.scheme, start),
                self.relaxation.round(start.mixtures, _DRAWS, rng),
            )
            prospects = merit.prospect(merit.margins.total(system.channel.gains(draws)), _STIFFNESS)
            for draw in (0, *np.argsort(-prospects)[:_POLISHED]):
                design = incumbent.try_settings(draws[draw])
                if incumbent.value >= bound.value * (1 - _CLOSE_ENOUGH):
                    return incumbent
                goal.polish(design, incumbent)
        if incumbent.design is not None:
            goal.polish(incumbent.design, incumbent)
        return incumbent


def search_for(system: System, method: Method, ipopt: Ipopt) -> Search:
    return ArraySearch(ArrayRelaxation(cast(ArrayHull, system.hull)), ipopt)
