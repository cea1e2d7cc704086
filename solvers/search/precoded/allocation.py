"""The best precoders and shares for given settings, and Ipopt's polish of the settings with them.

A semidefinite programme is exact under one plan. Where the plan is a choice too, Ipopt improves on several openings.
That is exact for TDMA with linear harvesters, which is convex, and a good local optimum for sum rates and for RSMA.
"""

import math
from collections.abc import Hashable, Iterable

import numpy as np
from attrs import astuple, evolve, frozen

from passdsl.models.arrays import Floats
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective
from passdsl.models.precoding.links import power_of
from passdsl.models.precoding.plan import Plan, harvests_linearly
from passdsl.models.precoding.scheme import PrecodedScheme, scaled_channels, scaled_precoders
from passdsl.models.stages.precoding import Precoding, layout_of
from passdsl.models.stages.question import Question
from passdsl.models.transmitters.several_guides import SeveralGuides
from passdsl.solvers.backends.ipopt import WARM, Ipopt
from passdsl.solvers.search.precoded import openings
from passdsl.solvers.search.precoded.fixed_plan import best_under

_MOST_TERMS = {False: 12_000, True: 4_000}  # for fixed and for moving antennas; larger models take many seconds
_COMMON_OPENINGS = 2
_OPENING_ACCURACY = 1e-4
_REFINEMENTS = 4
_WORTH_ANOTHER = 1 + 1e-4  # a refinement that gains this factor started far away, and so was badly scaled
_SWITCHED_OFF = 1e-9  # of the power: a beam under this that no demand needs is what Ipopt leaves of a zero
_FOR_PRECODERS = WARM | {"mu_init": 1e-4, "max_iter": 100, "tol": 1e-9}
_FOR_POSITIONS = WARM | {"max_iter": 60, "tol": 1e-7}


@frozen(eq=False)
class Allocator:
    objective: Objective
    scheme: PrecodedScheme
    ipopt: Ipopt
    settled: dict[Hashable, Design]
    """The best design so far for each question and settings. Fronts ask again as they pass designs around."""

    def settle(self, settings: Floats, near: Design | None = None) -> Design:
        """These settings under their best precoders, which are no worse than those of `near`, a design that has them.

        If no precoders meet the requirements, some that come near.
        """
        objective = self.objective
        asked = np.hstack(astuple(objective.required) + astuple(objective.per_unit))
        key = objective.system, self.scheme.key, type(objective), asked.tobytes(), settings.tobytes()
        if key not in self.settled:
            self.settled[key] = self._opened(settings, objective.value(near) if near else math.inf)
        if near and objective.value(near) > objective.value(self.settled[key]):
            self.settled[key] = near
        return self.settled[key]

    def as_it_is(self, design: Design) -> Design | None:
        """A design of another floor or scheme with its own precoders; None if it has too few slots."""
        objective, scheme, system = self.objective, self.scheme, self.objective.system
        if len(design.settings) != scheme.slots(system.iu_count):
            return None
        if design.shares.common_rates_bps_hz is not None and not scheme.without_common_beam:
            return self._private_part(design)
        design = scheme.adopted(system, design)
        shared_anew = scheme.with_precoders(objective, design.settings, scaled_precoders(system, design))
        return max(design, shared_anew, key=objective.value)

    def _private_part(self, design: Design) -> Design:
        """A design of RSMA with its common beam taken out."""
        system, scheme = self.objective.system, self.scheme.without_common_beam or self.scheme
        precoders = np.delete(scaled_precoders(system, design), system.iu_count, 1)
        return scheme.with_precoders(self.objective, design.settings, precoders)

    def improved(self, design: Design) -> Design:
        """The local optimum near a design, over its positions too where a model for that is small enough."""
        moved = self._solved(design, moving=True)
        return self._refined(design, planned=False) if moved is None else moved

    @property
    def _has_one_plan(self) -> bool:
        system, asked = self.objective.system, self.objective.demands(1.0)
        sums = (asked.rate_sum_bps_hz and system.iu_count > 1) or (asked.energy_sum_w and not harvests_linearly(system))
        return not sums and self.scheme.slots(system.iu_count) == 1

    def _opened(self, settings: Floats, guess: float) -> Design:
        objective, scheme, system = self.objective, self.scheme, self.objective.system
        if simpler := scheme.without_common_beam:
            private = evolve(self, scheme=simpler).settle(settings)
            starts = []
            if system.iu_count > 1 and objective.involves_rates:
                starts = openings.with_common_beam(objective, scheme, private)[:_COMMON_OPENINGS]
            return self._best([scheme.adopted(system, private), *map(self._refined, starts)])
        plans = openings.plans(objective, scheme, scaled_channels(system, settings))
        if self._has_one_plan:
            return best_under(next(plans), objective, scheme, settings, guess)
        starts = [best_under(plan, objective, scheme, settings, accuracy=_OPENING_ACCURACY) for plan in plans]
        return self._best(map(self._refined, starts))

    def _best(self, designs: Iterable[Design]) -> Design:
        """The first of those that are best but for rounding."""
        values = [(self.objective.value(design), design) for design in designs]
        top = max(value for value, _ in values)
        return next(design for value, design in values if value >= top * (1 - 1e-9) or value == top)

    def _refined(self, design: Design, planned: bool = True) -> Design:
        """Take turns: Ipopt improves the plan, and the programme finds the best precoders, of any rank, for it."""
        objective, scheme, system = self.objective, self.scheme, self.objective.system
        best = design
        for _ in range(_REFINEMENTS):
            before, solved = (
                objective.value(best),
                None if self._has_one_plan and not self._splits(design) else self._solved(design, moving=False),
            )
            design = design if solved is None else solved
            if not self._splits(design) and (solved is None or system.eu_count > 2 or not harvests_linearly(system)):
                simpler, plan = scheme.without_common_beam or scheme, Plan.of(system, scheme, design)
                guess = float(objective.reached(design.rates_bps_hz, design.energies_w, design.shares.spent))
                exact = scheme.adopted(system, best_under(plan, objective, simpler, design.settings, guess))
                design = self._best([exact, design])
            best = self._best([best, design])
            if objective.value(best) <= before * _WORTH_ANOTHER or (solved is None and self._has_one_plan):
                break
        return best

    @staticmethod
    def _splits(design: Design) -> bool:
        """Whether it sends some rate in common."""
        return design.shares.common_rates_bps_hz is not None and bool(design.shares.common_rates_bps_hz.any())

    def _solved(self, design: Design, moving: bool) -> Design | None:
        """Ipopt's answer from this start; None if it gave none."""
        objective, scheme, system = self.objective, self.scheme, self.objective.system
        if scheme.without_common_beam and not self._splits(design):  # the common rate would have no room to move
            found = evolve(self, scheme=scheme.without_common_beam)._solved(self._private_part(design), moving)
            return found and scheme.adopted(system, found)
        layout = layout_of(objective, scheme, design, moving)
        if layout.terms > _MOST_TERMS[moving]:
            return None
        stage, solve = self.ipopt.stage(Precoding, layout, scheme, Question.of(objective), system.iu_count)
        stage.aim(objective, design)
        if solve(**_FOR_POSITIONS if moving else _FOR_PRECODERS) is not None:
            return None
        settings, precoders = stage.solution()
        if isinstance(system.transmitter, SeveralGuides) and moving:
            settings = system.transmitter.legal(settings)
        powers = power_of(precoders).sum(2)
        needed = np.arange(powers.shape[1]) < scheme.own_beams(system.iu_count)
        precoders = precoders[:, needed | (powers > _SWITCHED_OFF * powers.max()).any(0)]
        precoders /= np.sqrt(np.maximum(powers.sum(1), 1))[:, None, None]
        return scheme.with_precoders(objective, settings, precoders)
