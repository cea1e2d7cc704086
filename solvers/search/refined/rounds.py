"""The default method: gather, align and polish, until the bound says that little is left to gain."""

import math
from collections.abc import Sequence

import numpy as np
from attrs import frozen

from passdsl.dsl.declarations.methods import Refined
from passdsl.models.access.base import Design
from passdsl.models.arrays import Floats
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.bounds.guide_hull import Hull
from passdsl.solvers.bounds.one_placement import Bound
from passdsl.solvers.search.goals import Goal
from passdsl.solvers.search.incumbent import Incumbent
from passdsl.solvers.search.refined import enumeration
from passdsl.solvers.search.refined.align import Alignment
from passdsl.solvers.search.refined.comb import comb
from passdsl.solvers.search.refined.gather import gather

STAGES = ("gather", "align", "polish")

_SWEEPS = 4
_EFFORT = (1, 1, 1, 1, 3, 3, 3, 3, 6)  # the restarts of a thorough search grow by these factors, round by round
_SMALL = 128  # pairs of an antenna and a user that hears it
# Rounds in a row without a gain: for a small problem, for the largest, and between close neighbours.
_PATIENCE, _LEAST_PATIENCE, _BRIEF = 12, 4, 2
_AFRESH = 4  # after so many of those the elite is stuck on one peak, and a thorough search sets it aside
_CLOSE = 0.97  # of a floor
# The stiffness of the penalty on a shortfall of energy: at first, and at most.
_FIRM, _FIRMEST = 300.0, 2e4


@frozen(eq=False)
class RefinedSearch:
    method: Refined
    hull: Hull
    ipopt: Ipopt
    stages: tuple[str, ...] = STAGES
    """The benchmark leaves stages out, to measure what each is worth."""
    shares_work = True

    def run(self, goal: Goal, bound: Bound, known: Sequence[Floats], rng: np.random.Generator) -> Incumbent:
        incumbent = Incumbent(goal)
        tried = [incumbent.try_settings(settings) for settings in known]
        if (options := enumeration.placements(goal.system.rail)) is not None:
            choice, incumbent.proved = goal.best_of(goal.system.channel.gains(options), incumbent.value)
            if choice is not None:
                incumbent.try_settings(options[choice])
        if not incumbent.proved:
            _Rounds(self, incumbent, bound, tried, rng).run()
        if not incumbent.history:
            incumbent.end_round()
        return incumbent


class _Rounds:
    """The search for one goal. Each round restarts from where the antennas gather, and from the best so far."""

    def __init__(
        self, search: RefinedSearch, incumbent: Incumbent, bound: Bound, known: list[Design], rng: np.random.Generator
    ) -> None:
        self._search, self._incumbent, self._bound, self._rng = search, incumbent, bound, rng
        self._merits = [incumbent.goal.merit(search.hull.peak_gains, start) for start in bound.starts]
        self._tolerance = search.method.threshold * bound.value
        self._seeds: dict[int, Floats] = {}
        self._elite, self._elite_prices = [design.settings for design in known], self._merits[0].prices
        self._stiffness, self._has_neighbours = _FIRM, bool(known)
        self._set_aside: Design | None = None
        size = incumbent.goal.system.pairs(incumbent.goal.slots) / _SMALL
        self._thorough = size <= 1
        self._patience = max(_PATIENCE / max(size, 1) ** 2, _LEAST_PATIENCE)
        if self._between_close_neighbours(known):
            self._thorough, self._patience = False, _BRIEF
            if self._gap > bound.value / 100:  # the front is steep here, which takes a stiff penalty
                self._stiffness *= 16

    def _between_close_neighbours(self, known: list[Design]) -> bool:
        """Their searches have covered this ground, so this one can be brief."""
        goal, best = self._incumbent.goal, self._incumbent.design
        return best is not None and any(goal.value(d) == -math.inf and d.energy > _CLOSE * best.energy for d in known)

    @property
    def _gap(self) -> float:
        return self._bound.value - self._incumbent.value

    def run(self) -> None:
        incumbent, stale = self._incumbent, 0
        if "align" in self._search.stages:
            self._try_combs()
        for number in range(self._search.method.rounds):
            if self._gap <= self._tolerance or (number and self._out_of_patience(stale)):
                break
            before, stiffness = incumbent.value, self._stiffness
            self._judge(*self._aligned(number))
            incumbent.end_round()
            if incumbent.value > before + max(self._tolerance, min(self._gap, self._bound.value) / 50):
                stale = 0
            elif self._stiffness == stiffness:  # a stiffer penalty earns another try
                stale += 1
                if self._thorough and stale % _AFRESH == 0:
                    self._elite, self._set_aside = [], incumbent.design

    def _out_of_patience(self, stale: int) -> bool:
        """A wide gap earns more patience than a narrow one, and it never runs out before there is a design."""
        narrow = self._gap <= 3 * (stale + 1) * self._tolerance
        return narrow or (stale >= self._patience and self._incumbent.design is not None)

    def _try_combs(self) -> None:
        """These are the optimum wherever one user alone matters in each slot."""
        goal, merit = self._incumbent.goal, self._merits[0]
        for end in (0, -1):
            rows = [comb(goal.system, int(merit.users(slot)[end])) for slot in range(goal.slots)]
            self._incumbent.try_settings(np.array(rows))

    def _gathered(self, start: int, number: int) -> Floats:
        """Where the antennas gather, for one of the relaxation's solutions."""
        search = self._search
        if start in self._seeds:
            return self._seeds[start]
        seeds = search.hull.round(self._bound.starts[start].mixtures, 8, self._rng)
        if "gather" not in search.stages:
            return self._scattered(48)
        if self._has_neighbours and number < 2:  # their designs stand in for the swarm at first
            return seeds
        flown = gather(self._merits[start], seeds, search.method, self._rng)
        self._seeds[start] = np.concatenate([flown[:1].repeat(4, 0), flown[1:24:6], seeds])
        return self._seeds[start]

    def _scattered(self, count: int) -> Floats:
        goal, rail = self._incumbent.goal, self._incumbent.goal.system.rail
        return rail.legal(rail.anywhere((count, goal.slots), self._rng))

    def _aligned(self, number: int) -> tuple[Floats, Floats, Floats]:
        """Each restart's placement, its total under the first merit, and its prices."""
        start, rng = number % len(self._merits), self._rng
        restarts = self._search.method.restarts * (_EFFORT[min(number, len(_EFFORT) - 1)] if self._thorough else 1)
        merit, seeds = self._merits[start], self._gathered(start, number)
        placements = seeds[np.arange(restarts) % len(seeds)]
        if number >= 4 and merit.system.antennas <= 4:  # their phases can favour a place that the relaxation does not
            placements[-(restarts // 6 + 1) :] = self._scattered(restarts // 6 + 1)
        loose, prices = np.ones(placements.shape, bool), merit.prices[:, None].repeat(restarts, 1)
        if "align" not in self._search.stages:
            return placements, merit.total(merit.system.channel.gains(placements)), prices
        if self._elite:
            kept = restarts * 5 // 8 if number >= len(self._merits) else restarts // 4
            placements[:kept] = np.array(self._elite)[np.arange(kept) % len(self._elite)]
            loose[:kept] = rng.random(loose[:kept].shape) < rng.random((kept, 1, 1))
            prices[:, :kept] = self._elite_prices[:, None]
        alignment = Alignment(merit, placements, loose, prices, rng)
        # Soft at first, so that antennas can pass through a shortfall. Prices move gently, or they would overshoot.
        for stiffness in np.geomspace(self._stiffness / 30, self._stiffness, _SWEEPS).tolist():
            alignment.sweep(stiffness)
            alignment.reprice(min(stiffness, self._stiffness / 15))
        return alignment.placements, alignment.total, alignment.prices

    def _judge(self, placements: Floats, totals: Floats, prices: Floats) -> None:
        """Try the best restart that meets the floor, polish the most promising one, and choose the next elite."""
        merit, incumbent = self._merits[0], self._incumbent
        step, prospects = self._tolerance / merit.worth, merit.prospect(totals, self._stiffness)
        mark = self._mark()
        incumbent.try_settings(placements[merit.prospect(totals, 1e9).argmax()])
        if prospects.max() > mark + step / 2:
            design = incumbent.try_settings(placements[prospects.argmax()])
            if "polish" in self._search.stages and self._gap > self._tolerance and not merit.system.rail.discrete:
                incumbent.try_polish(self._search.ipopt, design)
        if prospects.max() > self._mark() + step:  # mending a shortfall cost more than the penalty foretold
            self._stiffness = min(4 * self._stiffness, _FIRMEST)
        best = np.argsort(-merit.prospect(totals, self._stiffness))[: len(placements) // 4 + 1]
        leader = None if incumbent.design is self._set_aside else incumbent.design
        self._elite = [*([leader.settings] if leader else []), *placements[best]]
        self._elite_prices = prices[:, best[0]]

    def _mark(self) -> float:
        """The prospect of the best design so far."""
        merit, design = self._merits[0], self._incumbent.design
        return float(merit.prospect(merit.total(design.gains[:, None]), self._stiffness)[0]) if design else -math.inf
