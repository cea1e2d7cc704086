"""The default method: gather, align and polish, until the bound says that little is left to gain."""

import math
from collections.abc import Sequence
from typing import Self, cast

import numpy as np
from attrs import frozen

from passdsl.dsl.declarations.methods import Refined
from passdsl.models.access.base import OneChainScheme, Scheme
from passdsl.models.arrays import Floats
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective
from passdsl.models.requirements import MET
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.bounds.bound import Bound
from passdsl.solvers.bounds.relaxation import Relaxation
from passdsl.solvers.search.goal import Incumbent
from passdsl.solvers.search.one_chain import OneChainGoal
from passdsl.solvers.search.refined import tuning
from passdsl.solvers.search.refined.align import Alignment, is_crowd
from passdsl.solvers.search.refined.comb import comb
from passdsl.solvers.search.refined.gather import gather
from passdsl.solvers.search.refined.merit import Merit, merit_for
from passdsl.solvers.search.refined.on_sites import search_sites

STAGES = ("gather", "align", "polish")


@frozen(eq=False)
class RefinedSearch:
    method: Refined
    relaxation: Relaxation
    ipopt: Ipopt
    stages: tuple[str, ...] = STAGES
    """The benchmark leaves stages out, to measure what each is worth."""
    shares_work = True

    def goal(self, objective: Objective, scheme: Scheme) -> OneChainGoal:
        return OneChainGoal(objective, cast(OneChainScheme, scheme), self.ipopt, self.relaxation)

    def run(self, goal: OneChainGoal, bound: Bound, known: Sequence[Design], rng: np.random.Generator) -> Incumbent:
        incumbent = Incumbent(goal)
        for design in known:
            incumbent.offer(design)

        def rounds() -> None:
            _Rounds(self, goal, incumbent, bound, known, rng).run()

        if goal.system.rail.discrete:
            search_sites(incumbent, bound, rounds)
        else:
            rounds()
            self._look_closer(goal, incumbent, bound, rng)
        if not incumbent.history or incumbent.history[-1] < incumbent.value:
            incumbent.end_round()
        return incumbent

    def _look_closer(self, goal: OneChainGoal, incumbent: Incumbent, bound: Bound, rng: np.random.Generator) -> None:
        """With few antennas, a wide gap often means that the relaxation divides one. That misleads the search too."""

        def is_wide(top: Bound) -> bool:
            return top.value - incumbent.value > goal.objective.tolerance(tuning.WIDE_GAP, top.value)

        if goal.system.antennas > tuning.WHOLE_ANTENNAS or goal.system.pairs(goal.slots) > tuning.SMALL_PAIRS:
            return
        if is_wide(bound) and (closer := goal.bound(incumbent.value)).value < bound.value:
            incumbent.certificate = closer.certificate
            if closer.value > -math.inf and closer.starts and is_wide(closer):
                _Rounds(
                    self, goal, incumbent, closer, [incumbent.design] if incumbent.design else [], rng
                ).briefly().run()


class _Rounds:
    """The search for one goal. Each round restarts from where the antennas gather, and from the best so far."""

    def __init__(
        self,
        search: RefinedSearch,
        goal: OneChainGoal,
        incumbent: Incumbent,
        bound: Bound,
        known: Sequence[Design],
        rng: np.random.Generator,
    ) -> None:
        self._search, self._goal, self._incumbent, self._bound, self._rng = search, goal, incumbent, bound, rng
        self._merits = [merit_for(goal.objective, goal.scheme, start) for start in bound.starts]
        self._tolerance = goal.objective.tolerance(search.method.threshold, bound.value)
        self._seeds: dict[int, Floats] = {}
        self._elite, self._elite_prices = [design.settings for design in known], self._merits[0].prices
        self._stiffness, self._has_neighbours = tuning.STIFFNESS, bool(known)
        self._set_aside: Design | None = None
        size = goal.system.pairs(goal.slots) / tuning.SMALL_PAIRS
        self._thorough = size <= 1
        self._patience = max(tuning.PATIENCE / max(size, 1) ** 2, tuning.LEAST_PATIENCE)
        if known and (is_crowd(self._merits[0], goal.slots) or size > tuning.LARGE_SIZE):
            self._patience = tuning.SHARED_PATIENCE if goal.slots == 1 else tuning.BRIEF_PATIENCE
        if self._between_close_neighbours(known):
            self.briefly()
            if self._gap > tuning.STEEP_GAP * bound.value:
                self._stiffness *= tuning.STEEP_STIFFENING

    def briefly(self) -> Self:
        self._thorough, self._patience = False, tuning.BRIEF_PATIENCE
        return self

    def _between_close_neighbours(self, known: Sequence[Design]) -> bool:
        # Time slots meet a floor exactly, so a design from above may be a rounding error under it.
        best, least_met_w = self._incumbent.design, MET * self._goal.objective.floor_w
        return best is not None and any(
            tuning.NEIGHBOUR_FLOOR_RATIO * best.floor_met_w < design.floor_met_w < least_met_w for design in known
        )

    @property
    def _gap(self) -> float:
        return self._bound.value - self._incumbent.value

    def run(self) -> None:
        incumbent, stalls = self._incumbent, 0
        if "align" in self._search.stages:
            self._try_combs()
        for number in range(self._search.method.rounds):
            if self._gap <= self._tolerance or (number and self._out_of_patience(stalls)):
                break
            before, stiffness = incumbent.value, self._stiffness
            self._judge(*self._aligned(number))
            incumbent.end_round()
            if incumbent.value > before + max(self._tolerance, tuning.GAIN_OF_GAP * min(self._gap, self._bound.value)):
                stalls = 0
            elif self._stiffness == stiffness:  # a round that raised the penalty weight does not count as stalled
                stalls += 1
                if self._thorough and stalls % tuning.STALLS_BEFORE_AFRESH == 0:
                    self._elite, self._set_aside = [], incumbent.design

    def _out_of_patience(self, stalls: int) -> bool:
        """A wide gap earns more patience than a narrow one, and it never runs out before there is a design."""
        narrow = self._gap <= tuning.NARROW_GAP_PER_STALL * (stalls + 1) * self._tolerance
        return narrow or (stalls >= self._patience and self._incumbent.design is not None)

    def _try_combs(self) -> None:
        """These are the optimum wherever one user alone matters in each slot."""
        goal, start, margins = self._goal, self._bound.starts[0], self._merits[0].margins
        levels = start.gains / goal.system.peak_gains
        favoured = [int(users[levels[users].argmax()]) for users in map(margins.users, range(goal.slots))]
        if start.times @ levels[favoured] > tuning.COMB_LEVEL:
            self._incumbent.try_settings(np.array([comb(goal.system, user) for user in favoured]))

    def _gathered(self, start: int, number: int) -> Floats:
        """Where the antennas gather, for one of the relaxation's solutions."""
        search = self._search
        if start in self._seeds:
            return self._seeds[start]
        seeds = search.relaxation.round(self._bound.starts[start].mixtures, tuning.ROUNDINGS, self._rng)
        if "gather" not in search.stages:
            return self._scattered(search.method.particles)
        if number < tuning.ROUNDS_BEFORE_SWARM + self._has_neighbours:
            return seeds
        flown = gather(self._merits[start], seeds, search.method, self._rng)
        best = flown[:1].repeat(tuning.SWARM_BEST_COPIES, 0)
        self._seeds[start] = np.concatenate([best, flown[tuning.SWARM_RUNNERS_UP], seeds])
        return self._seeds[start]

    def _scattered(self, count: int) -> Floats:
        rail = self._goal.system.rail
        return rail.legal(rail.anywhere((count, self._goal.slots), self._rng))

    def _aligned(self, number: int) -> tuple[Floats, Floats, Floats]:
        """Each restart's placement, its total under the first merit, and its prices."""
        start, rng, growth = number % len(self._merits), self._rng, tuning.RESTART_GROWTH
        restarts = self._search.method.restarts * (growth[min(number, len(growth) - 1)] if self._thorough else 1)
        merit, seeds = self._merits[start], self._gathered(start, number)
        placements = seeds[np.arange(restarts) % len(seeds)]
        if number >= tuning.ROUNDS_BEFORE_SCATTER and merit.system.antennas <= tuning.FEW_ANTENNAS:
            scattered = int(restarts * tuning.SCATTERED_SHARE) + 1
            placements[-scattered:] = self._scattered(scattered)
        loose, prices = np.ones(placements.shape, bool), merit.prices[:, None].repeat(restarts, 1)
        if "align" not in self._search.stages:
            return placements, merit.margins.total(merit.system.channel.gains(placements)), prices
        if self._elite:
            kept = int(restarts * (tuning.ELITE_SHARE if number >= len(self._merits) else tuning.FIRST_ELITE_SHARE))
            placements[:kept] = np.array(self._elite)[np.arange(kept) % len(self._elite)]
            loose[:kept] = rng.random(loose[:kept].shape) < rng.random((kept, 1, 1))
            prices[:, :kept] = self._elite_prices[:, None]
        alignment = Alignment(merit, placements, loose, prices, rng)
        self._sweep(alignment, merit)
        return alignment.placements, alignment.total, alignment.prices

    def _sweep(self, alignment: Alignment, merit: Merit) -> None:
        """With a rising penalty weight, unless the best restart feels no penalty and has little left to gain."""
        softest, best = self._stiffness / tuning.FIRST_SWEEP_SOFTER, -math.inf
        for done in range(1, tuning.SWEEPS + 1):
            stiffness = softest * tuning.FIRST_SWEEP_SOFTER ** ((done - 1) / (tuning.SWEEPS - 1))
            alignment.sweep(stiffness)
            alignment.recombine(stiffness)
            alignment.reprice(min(stiffness, self._stiffness / tuning.PRICE_STEP_SOFTER))
            prospects = merit.prospect(alignment.total, softest) * merit.worth
            before, best = best, float(prospects.max())
            little_left = best > -self._tolerance or best - before < tuning.SETTLED_GAIN * self._tolerance
            if done >= tuning.LEAST_SWEEPS and little_left and not alignment.prices[:, prospects.argmax()].any():
                break

    def _judge(self, placements: Floats, totals: Floats, prices: Floats) -> None:
        """Try the best restart that meets the requirements, polish the most promising one, and choose the elite."""
        merit, incumbent = self._merits[0], self._incumbent
        step, prospects = self._tolerance / merit.worth, merit.prospect(totals, self._stiffness)
        mark, safest = self._mark(), merit.prospect(totals, tuning.HARD).argmax()
        design = incumbent.try_settings(placements[safest])
        if prospects.max() > mark + step / 2:
            if prospects.argmax() != safest:
                design = incumbent.try_settings(placements[prospects.argmax()])
            if "polish" in self._search.stages and self._gap > self._tolerance and not merit.system.rail.discrete:
                self._goal.polish(design, incumbent)
        if prospects.max() > self._mark() + step:  # mending a shortfall cost more than the penalty foretold
            self._stiffness = min(tuning.STIFFENING * self._stiffness, tuning.MOST_STIFFNESS)
        best = np.argsort(-merit.prospect(totals, self._stiffness))[: int(len(placements) * tuning.SURVIVING_SHARE) + 1]
        leader = None if incumbent.design is self._set_aside else incumbent.design
        self._elite = [*([leader.settings] if leader else []), *placements[best]]
        self._elite_prices = prices[:, best[0]]

    def _mark(self) -> float:
        """The prospect of the best design so far."""
        merit, design = self._merits[0], self._incumbent.design
        return (
            float(merit.prospect(merit.margins.total(design.gains[:, None]), self._stiffness)[0])
            if design
            else -math.inf
        )
