"""`Refined` on several guides: rounds of gathering, aligning and polishing, until little is left to gain.

A round asks for the value of the best design so far, under that design's plan, and looks for positions that reach it
with less power. The power that is saved then becomes a higher value.
"""

import math
from collections.abc import Sequence
from typing import cast

import numpy as np

from passdsl.dsl.declarations.methods import Refined
from passdsl.models.arrays import Complexes, Floats
from passdsl.models.design import Design
from passdsl.models.precoding.links import power_of
from passdsl.models.precoding.plan import Plan
from passdsl.models.precoding.scheme import channel_units
from passdsl.models.transmitters.several_guides import SeveralGuides
from passdsl.solvers.search.goal import Incumbent
from passdsl.solvers.search.precoded.allocation import Allocator
from passdsl.solvers.search.precoded.population import Population, gathered
from passdsl.solvers.search.precoded.scouting import favoured, rival_plans

_SWEEPS, _SCOUTING_SWEEPS = 12, 3
_SCOUTING_AIM = 0.9  # of the bound, while there is no design to take the aim from
_RUNNERS_UP, _CLOSE_BEHIND = 2, 0.9  # so many other plans get a full round, if they reach this share of the value
_PATIENCE = 2  # rounds in a row without a gain
_PATIENCE_WITHOUT_DESIGN = 6
_GAIN = 0.05  # of the gap to the bound: a round that closes less has not gained
_FRESH = 0.25, 1.0  # the share of the trials that start at random, in even and in odd rounds
_ELITE = 4  # placements that are remembered besides the best
_FEWEST_TRIALS = 3
_UNAIDED = 2  # times the restarts, at a floor that no neighbour's design meets. Rounds then take a quarter longer
_WORK = 1e6  # of a step, as trials × beams × users³; larger problems get fewer trials
_FAINT = 1e-3  # of the power: an energy beam under this is still fading, and the polish leaves it out


class Placing:
    """The search for one goal. Rounds from fresh starts take turns with rounds from the best placements so far."""

    def __init__(
        self, allocator: Allocator, method: Refined, incumbent: Incumbent, bound: float, rng: np.random.Generator
    ) -> None:
        self._allocator, self._method, self._incumbent, self._bound, self._rng = (
            allocator,
            method,
            incumbent,
            bound,
            rng,
        )
        self._objective, self._scheme, self._system = allocator.objective, allocator.scheme, allocator.objective.system
        self._guides = cast(SeveralGuides, self._system.transmitter)
        self._tolerance = self._objective.tolerance(method.threshold, bound)
        self._elite: list[Floats] = []
        unaided = incumbent.design is None and self._objective.required.asks_energy
        self._most_trials = method.restarts * (_UNAIDED if unaided else 1)

    @property
    def _gap(self) -> float:
        return self._bound - self._incumbent.value

    def run(self, known: Sequence[Floats]) -> None:
        incumbent, stale = self._incumbent, 0
        self._elite = list(known)
        plans = rival_plans(self._objective, self._scheme, self._rng)
        self._scout(plans)
        for number in range(self._method.rounds):
            patience = _PATIENCE if incumbent.design else _PATIENCE_WITHOUT_DESIGN
            if stale >= patience or self._gap <= self._tolerance * (1 if number else 0.1):
                break
            before = incumbent.value
            if incumbent.design:
                self._round_from(incumbent.design, _FRESH[number % 2], self._elite)
            else:  # the requirements alone are hard enough
                plan = plans[number % len(plans)]
                self._round(plan, self._objective.least_value, _SWEEPS, _FRESH[number % 2], self._elite)
            incumbent.end_round()
            gained = incumbent.value > before + max(self._tolerance / 4, _GAIN * min(self._gap, self._bound / 10))
            stale = 0 if gained else stale + 1
        if incumbent.design:
            incumbent.offer(self._allocator.settle(incumbent.design.settings, incumbent.design))

    def _scout(self, plans: list[Plan]) -> None:
        """A short round for each plan that could beat the best so far, and a full one for the runners-up."""
        incumbent, objective, hoped = self._incumbent, self._objective, _SCOUTING_AIM * self._bound
        found = [incumbent.design] if incumbent.design else []
        for number, plan in enumerate(plans):
            if number == 0:
                aim, worth_trying = hoped, incumbent.value < hoped
            else:
                aim = incumbent.value if incumbent.design else hoped
                demands = objective.demands(max(incumbent.value, objective.least_value))
                worth_trying = self._gap > self._tolerance and plan.within_reach(self._system, self._scheme, demands)
            if worth_trying:
                found.append(self._round(plan, aim, _SCOUTING_SWEEPS, 1 - _FRESH[0], self._elite))
        distinct = {favoured(objective, self._scheme, design): design for design in sorted(found, key=objective.value)}
        for design in sorted(distinct.values(), key=objective.value, reverse=True)[1 : 1 + _RUNNERS_UP]:
            if objective.value(design) > _CLOSE_BEHIND * incumbent.value > 0 and self._gap > self._tolerance:
                self._round_from(design, _FRESH[0], [])

    def _round_from(self, design: Design, fresh: float, elite: list[Floats]) -> None:
        plan = Plan.of(self._system, self._scheme, design)
        self._round(plan, self._objective.value(design), _SWEEPS, fresh, [design.settings, *elite])

    def _round(self, plan: Plan, aim: float, sweeps: int, fresh: float, elite: list[Floats]) -> Design:
        """Look for settings that reach the value `aim`. A share `fresh` of the trials starts at random."""
        system, scheme, rng = self._system, self._scheme, self._rng
        demands, own = self._objective.demands(max(aim, self._objective.least_value)), scheme.own_beams(system.iu_count)
        beams = max(own + min(math.isqrt(system.eu_count), 2) * demands.asks_energy, 1)
        links = plan.links(system, scheme, demands, beams)
        if not links.count:  # nothing is asked, so any settings will do
            return self._incumbent.try_settings(gathered(self._guides, links, 1, rng)[0])
        slots, _, users, _ = links.signal.shape
        trials = min(max(int(_WORK / (slots * beams * users**3)), _FEWEST_TRIALS), self._most_trials)
        settings = gathered(self._guides, links, trials, rng)
        if elite and (kept := round(trials * (1 - fresh))):
            settings[:kept] = np.array(elite)[np.arange(kept) % len(elite)]
        population = Population(self._guides, links, channel_units(system) * math.sqrt(demands.power), settings, rng)
        population.evolve(sweeps)
        self._elite = [population.settings[0], *self._elite[: _ELITE - 1]]
        return self._judge(population.settings[0], population.precoders[0], demands.power, own)

    def _judge(self, settings: Floats, precoders: Complexes, power: float, own: int) -> Design:
        """Polish a trial from its own precoders, which fall a little short of the links."""
        allocator, incumbent = self._allocator, self._incumbent
        powers = power_of(precoders).sum(2)
        on = (np.arange(powers.shape[1]) < own) | (powers > _FAINT * powers.sum(1, keepdims=True))
        precoders = (precoders * on[..., None])[:, on.any(0)]
        precoders *= np.sqrt(power / (power_of(precoders).sum((1, 2), keepdims=True) + 1e-300))
        design: Design = allocator.improved(self._scheme.with_precoders(self._objective, settings, precoders))
        if incumbent.design is None or self._objective.value(design) == -math.inf:
            design = allocator.settle(design.settings, design)
        incumbent.offer(design)
        return design
