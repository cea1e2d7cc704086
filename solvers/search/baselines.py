"""The conventional systems. A single antenna is an array of one element."""

from collections.abc import Sequence

import numpy as np
from attrs import frozen

from passdsl.models.arrays import Floats
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.bounds.guide_hull import Hull
from passdsl.solvers.bounds.one_placement import Bound
from passdsl.solvers.search.goals import Goal
from passdsl.solvers.search.incumbent import Incumbent

_DRAWS = 500
_POLISHED = 12
_CLOSE_ENOUGH = 1e-5


@frozen(eq=False)
class ArraySearch:
    """Semidefinite relaxation and randomisation, then Ipopt on the best draws. It is the same under either method."""

    hull: Hull
    ipopt: Ipopt
    shares_work = True

    def run(self, goal: Goal, bound: Bound, known: Sequence[Floats], rng: np.random.Generator) -> Incumbent:
        incumbent, system = Incumbent(goal), goal.system
        if system.antennas == 1:
            incumbent.try_settings(np.zeros((goal.slots, 1)))
            incumbent.proved = True
            return incumbent
        for settings in known:
            incumbent.try_settings(settings)
        for start in bound.starts:
            merit, draws = goal.merit(self.hull.peak_gains, start), self.hull.round(start.mixtures, _DRAWS, rng)
            prospects = merit.prospect(merit.total(system.channel.gains(draws)), 30.0)
            for draw in (0, *np.argsort(-prospects)[:_POLISHED]):
                design = incumbent.try_settings(draws[draw])
                if incumbent.value >= bound.value * (1 - _CLOSE_ENOUGH):
                    return incumbent
                incumbent.try_polish(self.ipopt, design)
        if incumbent.design is not None:
            incumbent.try_polish(self.ipopt, incumbent.design)
        return incumbent
