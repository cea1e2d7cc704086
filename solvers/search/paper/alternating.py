"""The paper's alternating optimisation: a swarm places the antennas, then Ipopt divides the resources."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from operator import itemgetter
from typing import cast

import numpy as np
from attrs import frozen

from passdsl.dsl.declarations.methods import Paper
from passdsl.models.access.base import OneChainScheme, Scheme
from passdsl.models.arrays import Floats
from passdsl.models.design import Design, Shares
from passdsl.models.objectives.base import Objective
from passdsl.models.objectives.largest_floor import LargestFloor
from passdsl.models.stages.pyomo_parts import FLOOR_MARGIN
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.bounds.bound import Bound
from passdsl.solvers.bounds.relaxation import Relaxation
from passdsl.solvers.search.goal import Incumbent
from passdsl.solvers.search.one_chain import OneChainGoal
from passdsl.solvers.search.paper.allocate import allocate
from passdsl.solvers.search.paper.two_stage import two_stage
from passdsl.solvers.search.pso import PSO


@frozen(eq=False)
class PaperSearch:
    """For the max-min rate, the weighted amplitudes and the largest floor. A scenario's checks refuse the rest."""

    method: Paper
    relaxation: Relaxation
    ipopt: Ipopt
    shares_work = False

    def goal(self, objective: Objective, scheme: Scheme) -> OneChainGoal:
        return OneChainGoal(objective, cast(OneChainScheme, scheme), self.ipopt, self.relaxation)

    def run(self, goal: OneChainGoal, bound: Bound, known: Sequence[Design], rng: np.random.Generator) -> Incumbent:
        if goal.objective.proof:
            return two_stage(goal, self.method)
        incumbent, system = Incumbent(goal), goal.system
        settings = system.rail.legal(system.rail.anywhere((goal.slots,), rng))
        shares, last = goal.scheme.even_shares(system.iu_count), -math.inf
        if not goal.objective.involves_rates and goal.slots > 1:
            settings = self._one_user_each(goal, settings, rng)
        for _ in range(self.method.rounds):
            for slot in range(goal.slots):
                settings = self._placed(
                    goal, settings, slot, partial(self._fitness, goal, bound, shares=shares, slot=slot), rng
                )
            design = self._allocated(goal, settings, shares)
            incumbent.offer(design)
            incumbent.end_round()
            shares = design.shares
            fitness = float(self._fitness(goal, bound, design.gains[..., None], shares)[0])
            if fitness - last < self.method.threshold * abs(fitness):
                break
            last = fitness
        return incumbent

    def _fitness(
        self, goal: OneChainGoal, bound: Bound, gains: Floats, shares: Shares, slot: int | None = None
    ) -> Floats:
        """The minimum rate, or one TDMA slot's, less P3 over the floor, from gains (users, slots, particles)."""
        system, scheme = goal.system, goal.scheme
        energies = scheme.energies(system.harvested(gains), shares)
        if not goal.objective.involves_rates:
            return np.asarray(energies.min(0) / bound.value)
        rates = scheme.ranked_rates(system.snr(gains), shares)
        fitness: Floats = rates.min(0) if slot is None or goal.slots == 1 else rates[slot]
        if goal.objective.floor_w:
            fitness = fitness - self.method.penalty * np.maximum(1 - energies / goal.objective.floor_w, 0).sum(0)
        return fitness

    def _one_user_each(self, goal: OneChainGoal, settings: Floats, rng: np.random.Generator) -> Floats:
        """A start for TDMA's largest floor. Slot by slot, the swarm would never find that slots can specialise."""
        system = goal.system
        for slot in range(goal.slots):
            own = itemgetter((system.iu_count + slot % system.eu_count, slot))
            settings = self._placed(goal, settings, slot, own, rng)
        return settings

    def _placed(
        self,
        goal: OneChainGoal,
        settings: Floats,
        slot: int,
        objective: Callable[[Floats], Floats],
        rng: np.random.Generator,
    ) -> Floats:
        """The paper's PSO on one slot's placement, which is kept if the swarm finds nothing better."""
        method, channel, rail = self.method, goal.system.channel, goal.system.rail
        gains = channel.gains(settings)[..., None].repeat(method.particles, -1)
        present = objective(gains)[0]

        def fitness(points: Floats) -> Floats:
            x = np.sort(points)
            gains[:, slot] = channel.gains(np.clip(x, rail.low_m[0], rail.high_m[-1]))
            return objective(gains) - method.penalty * rail.breaches(x)  # P1 and P2

        points = rail.anywhere((method.particles,), rng)
        swarm = PSO(fitness, points, rng.uniform(-1, 1, points.shape))
        last = -math.inf
        for _ in range(method.rounds):
            swarm.fly(method, rng)
            if swarm.best_fitness - last < method.threshold * abs(swarm.best_fitness):
                break
            last = swarm.best_fitness
        best = np.sort(swarm.best)
        if swarm.best_fitness <= present or rail.breaches(best):
            return settings
        return np.vstack([settings[:slot], best, settings[slot + 1 :]])

    def _allocated(self, goal: OneChainGoal, settings: Floats, shares: Shares) -> Design:
        system, scheme = goal.system, goal.scheme
        if not goal.objective.involves_rates:
            return goal.settle(settings)
        gains = system.channel.gains(settings)
        snr, harvested = system.snr(gains), system.harvested(gains)
        floor_w = (
            goal.objective.floor_w if goal.slots > 1 and system.eu_count else 0.0
        )  # only time shares change the energy
        if floor_w and scheme.settle(LargestFloor(system), settings).floor_met_w < floor_w * (1 + 10 * FLOOR_MARGIN):
            return goal.settle(settings)  # the programme has no interior, so it is the swarm's turn again
        shares, _ = allocate(self.ipopt, scheme, snr, harvested, floor_w, shares, self.method.threshold)
        return scheme.design(system, settings, shares, gains)
