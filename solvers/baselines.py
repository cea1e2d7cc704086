"""The conventional systems. A single antenna is an array of one element."""

from collections.abc import Sequence

import numpy as np
from attrs import frozen

from passdsl.models.arrays import Floats
from passdsl.solvers.bounds import Bound
from passdsl.solvers.goals import Goal
from passdsl.solvers.hull import Hull
from passdsl.solvers.ipopt import Ipopt
from passdsl.solvers.search import Progress

_DRAWS = 500
_POLISHED = 12
_CLOSE_ENOUGH = 1e-5


@frozen(eq=False)
class ArraySearch:
    """Semidefinite relaxation and randomisation, then Ipopt on the best draws. It is the same under either method."""

    hull: Hull
    ipopt: Ipopt
    shares_work = True

    def run(self, goal: Goal, bound: Bound, known: Sequence[Floats], rng: np.random.Generator) -> Progress:
        progress, system = Progress(goal), goal.system
        if system.antennas == 1:
            progress.try_settings(np.zeros((goal.slots, 1)))
            progress.proved = True
            return progress
        for settings in known:
            progress.try_settings(settings)
        for start in bound.starts:
            merit, draws = goal.merit(self.hull.peak_gains, start), self.hull.round(start.mixtures, _DRAWS, rng)
            prospects = merit.prospect(merit.total(system.channel.gains(draws)), 30.0)
            for draw in (0, *np.argsort(-prospects)[:_POLISHED]):
                design = progress.try_settings(draws[draw])
                if progress.value >= bound.value * (1 - _CLOSE_ENOUGH):
                    return progress
                progress.try_polish(self.ipopt, design)
        if progress.design is not None:
            progress.try_polish(self.ipopt, progress.design)
        return progress
