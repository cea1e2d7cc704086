"""One system under one scheme: its best design at any floor, and how large a floor it can meet."""

import bisect
import functools
import math
from collections.abc import Callable, Iterable

import numpy as np
from attrs import define, field

from passdsl.models.access.base import Design, Scheme
from passdsl.models.arrays import Floats
from passdsl.models.system import System
from passdsl.solvers.bounds.guide_hull import Hull
from passdsl.solvers.bounds.one_placement import SAFETY, Bound
from passdsl.solvers.errors import SolverError
from passdsl.solvers.search.goals import EnergyGoal, Goal, rate_goal
from passdsl.solvers.search.incumbent import Incumbent, Search


@define(eq=False)
class Attempt:
    """What came of one goal. Without a design, the goal is infeasible if `incumbent.proved`."""

    incumbent: Incumbent
    bound: float | None = None
    price: float | None = None
    failure: str | None = None

    @property
    def design(self) -> Design | None:
        return None if self.failure else self.incumbent.design

    def offer(self, design: Design) -> None:
        """Take a better design that was found elsewhere."""
        before = self.incumbent.value
        self.incumbent.offer(design)
        if self.incumbent.value > before and self.incumbent.history:
            self.incumbent.end_round()


@define(eq=False)
class Front:
    system: System
    scheme: Scheme
    hull: Hull
    search: Search
    rng: np.random.Generator
    siblings: list["Front"] = field(factory=list)
    """The same system under the other schemes."""
    hints: Callable[[float | None], list[Floats]] = lambda _: []
    """More settings to try at a floor or a ρ, or (None) for the largest floor."""
    floors: list[float] = field(factory=list, init=False)
    """Those tried so far, ascending."""
    attempts: dict[float, Attempt] = field(factory=dict, init=False)
    reached: Attempt | None = field(default=None, init=False)

    @property
    def slots(self) -> int:
        return self.scheme.slots(self.system.iu_count)

    @functools.cached_property
    def energy_bound(self) -> Bound:
        return EnergyGoal(self.system, self.scheme).bound(self.hull)

    @property
    def ceiling_w(self) -> float:
        """No design meets a larger floor."""
        if not self.system.eu_count:
            return math.inf
        bound = self.energy_bound.value if self.reached is None or self.reached.bound is None else self.reached.bound
        return min(bound, *(math.nextafter(curve.ceiling_w, 0) for curve in self.system.curves))

    def attempt(self, goal: Goal, bound: Bound, known: Iterable[Floats]) -> Attempt:
        """Search, starting from those of the known settings that fit this scheme."""
        fitting = [np.repeat(x, self.slots // len(x), 0) for x in known if len(x) in (1, self.slots)]
        try:
            incumbent = self.search.run(goal, bound, fitting, self.rng)
        except SolverError as error:
            return Attempt(Incumbent(goal), bound.value, failure=str(error))
        if incumbent.proved:
            return Attempt(incumbent, incumbent.value * SAFETY if incumbent.design else None)
        return Attempt(incumbent, bound.value, bound.price)

    def reach(self) -> Attempt:
        """The design that meets the largest floor."""
        if self.reached is None:
            goal = EnergyGoal(self.system, self.scheme)
            done = [f.reached for f in self.siblings if f.reached and f.reached.design and self.search.shares_work]
            if same := [attempt for attempt in done if attempt.incumbent.goal.slots == self.slots]:
                self.reached = Attempt(Incumbent(goal, proved=same[0].incumbent.proved), same[0].bound)
                self.reached.incumbent.try_settings(*_settings(same[:1]))
            else:
                self.reached = self.attempt(goal, self.energy_bound, [*_settings(done), *self.hints(None)])
        return self.reached

    def at(self, floor_w: float) -> Attempt:
        """The best rate at this floor."""
        if floor_w not in self.attempts:
            self.attempts[floor_w] = self._solve(floor_w)
            bisect.insort(self.floors, floor_w)
        return self.attempts[floor_w]

    def _solve(self, floor_w: float) -> Attempt:
        goal = rate_goal(self.system, self.scheme, floor_w)
        if floor_w and floor_w > self.ceiling_w:
            return Attempt(Incumbent(goal, proved=True))
        if not self.system.iu_count:
            attempt = Attempt(Incumbent(goal))
        else:
            bound, known = goal.bound(self.hull), self._known(floor_w)
            below = self._around(floor_w)[0]
            if self.search.shares_work and below and below.design and below.design.energy >= floor_w:
                # The search with more freedom ended on a design that meets this floor too.
                attempt = Attempt(Incumbent(goal, proved=below.incumbent.proved), bound.value, bound.price)
                attempt.incumbent.offer(below.design)
                attempt.incumbent.end_round()
            else:
                attempt = self.attempt(goal, bound, known)
        if attempt.design is None and not attempt.failure and not attempt.incumbent.proved:
            self._from_the_top(attempt, floor_w)
        return attempt

    def _from_the_top(self, attempt: Attempt, floor_w: float) -> None:
        """Nothing was found, so start from the design that harvests most."""
        top, goal = self.reach(), attempt.incumbent.goal
        attempt.failure, attempt.incumbent.proved = top.failure, floor_w > self.ceiling_w
        if top.design is not None and top.design.energy >= floor_w:
            if self.search.shares_work and self.system.iu_count:
                attempt.incumbent = self.attempt(goal, goal.bound(self.hull), [top.design.settings]).incumbent
            attempt.incumbent.try_settings(top.design.settings)
            attempt.incumbent.offer(top.design)

    def _around(self, floor_w: float) -> tuple[Attempt | None, Attempt | None]:
        """The attempts at the nearest floor below, and at the nearest floor from this one up."""
        index = bisect.bisect_left(self.floors, floor_w)
        below = self.attempts[self.floors[index - 1]] if index else None
        return below, self.attempts[self.floors[index]] if index < len(self.floors) else None

    def _known(self, floor_w: float) -> list[Floats]:
        if not self.search.shares_work:
            return []
        below, above = self._around(floor_w)
        others = [front._around(floor_w)[1] for front in self.siblings if front.slots in (1, self.slots)]
        return [*self.hints(floor_w), *_settings([*others, below, above or self.reached])]

    def reconcile(self) -> None:
        """Pass designs and bounds between the floors, so that neither rate nor bound rises with the floor."""
        tried = [(floor_w, self.attempts[floor_w]) for floor_w in self.floors if floor_w <= self.ceiling_w]
        tried = [(floor_w, attempt) for floor_w, attempt in tried if not attempt.failure]
        ceiling = math.inf
        for floor_w, attempt in tried:
            if attempt.bound is not None:
                ceiling = attempt.bound = min(ceiling, attempt.bound)
            for settings in self._known(floor_w):
                attempt.offer(attempt.incumbent.goal.settle(np.repeat(settings, self.slots // len(settings), 0)))
        hand_down([attempt for _, attempt in tried])


def hand_down(ascending: list[Attempt]) -> None:
    """A design that meets one floor meets all below it."""
    best = None
    for attempt in reversed(ascending):
        if best is not None:
            attempt.offer(best)
        best = attempt.design or best


def _settings(attempts: Iterable[Attempt | None]) -> list[Floats]:
    return [attempt.design.settings for attempt in attempts if attempt and attempt.design]
