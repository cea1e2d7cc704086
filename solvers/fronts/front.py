"""One system under one scheme: its best design at any floor, and how large a floor it can meet."""

import bisect
import functools
import math
from collections.abc import Callable, Iterable

import numpy as np
from attrs import define, field

from passdsl.models.access.base import Scheme
from passdsl.models.arrays import Floats
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective
from passdsl.models.objectives.largest_floor import LargestFloor
from passdsl.models.proofs.checker import kind_for, saturated_users
from passdsl.models.system import System
from passdsl.solvers.bounds.bound import Bound
from passdsl.solvers.errors import SolverError
from passdsl.solvers.search.goal import Goal, Incumbent, Search

OPTIMAL_WITHIN = 1e-6
"""A design this near to its bound is the optimum, up to the rounding that the proofs allow for."""


@define(eq=False)
class Attempt:
    """What came of one goal."""

    incumbent: Incumbent
    bound: Bound | None = None
    """None if the goal has no value to bound, or if its floor is `beyond_limit`."""
    beyond_limit: bool = False
    """The front's limit proves that the floor cannot be met."""
    failure: str | None = None
    _borrowed: set[Design] = field(factory=set, init=False)

    @property
    def goal(self) -> Goal:
        return self.incumbent.goal

    @property
    def design(self) -> Design | None:
        return None if self.failure else self.incumbent.design

    @property
    def infeasible(self) -> bool:
        return self.beyond_limit or (self.bound is not None and self.bound.value == -math.inf)

    @property
    def optimal(self) -> bool:
        return self.bound is not None and self.incumbent.value >= self.bound.value * (1 - OPTIMAL_WITHIN) > 0

    def offer(self, design: Design) -> None:
        """Take a better design that was found elsewhere."""
        before = self.incumbent.value
        self.incumbent.offer(design)
        if self.incumbent.value > before and self.incumbent.history:
            self.incumbent.end_round()

    def borrow(self, designs: Iterable[Design]) -> list[Design]:
        """Those of other floors and schemes that were not yet tried here, under their best shares."""
        new = [
            design for design in dict.fromkeys(designs) if design not in self._borrowed and design is not self.design
        ]
        self._borrowed.update(new)
        return [self.goal.borrowed(design) for design in new if len(design.settings) in (1, self.goal.slots)]

    def tighten(self, certificate: dict[str, object]) -> None:
        """Take another certificate, if it proves more."""
        assert self.bound is not None
        goal, bound = self.goal, self.bound
        other = Bound.checked(goal.objective, goal.scheme, certificate, bound.starts, bound.slope_per_w)
        self.bound = other if other.value < bound.value else bound


@define(eq=False)
class Front:
    system: System
    scheme: Scheme
    objective_at: Callable[[float], Objective]
    """The study's objective at a floor or a ρ."""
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
    _flat_bound: Bound | None = field(default=None, init=False)
    """The first bound that owed nothing to its floor. It holds at every higher floor."""
    _flat_from_w: float = field(default=0.0, init=False)

    @property
    def slots(self) -> int:
        return self.scheme.slots(self.system.iu_count)

    def goal(self, objective: Objective) -> Goal:
        return self.search.goal(objective, self.scheme)

    @functools.cached_property
    def _twin(self) -> "Front | None":
        """The first scheme that has the same designs for the largest floor: without rates, only the slots count."""
        if LargestFloor(self.system).involves_rates:
            return None
        alike = (front for front in self.siblings if front.scheme.proof == self.scheme.proof)
        return next((front for front in alike if front.scheme.key < self.scheme.key), None)

    @functools.cached_property
    def _relaxed_limit(self) -> Bound:
        return self._twin._relaxed_limit if self._twin else self.goal(LargestFloor(self.system)).bound()

    @property
    def limit(self) -> Bound:
        """On the largest floor."""
        return self.reached.bound if self.reached and self.reached.bound else self._relaxed_limit

    @property
    def ceiling_w(self) -> float:
        """No design meets a larger floor."""
        return self.limit.value if self.system.eu_count else math.inf

    def searched(self, attempt: Attempt, known: Iterable[Design], hints: Iterable[Floats] = ()) -> Attempt:
        """Search, starting from those of the known designs and settings that fit this scheme."""
        goal, bound = attempt.goal, attempt.bound
        assert bound is not None
        if attempt.infeasible:
            return attempt
        try:
            fitting = (np.repeat(x, self.slots // len(x), 0) for x in hints if len(x) in (1, self.slots))
            attempt.incumbent = self.search.run(
                goal, bound, [*map(goal.settle, fitting), *attempt.borrow(known)], self.rng
            )
        except SolverError as error:
            attempt.failure = str(error)
        if attempt.incumbent.certificate is not None:
            attempt.tighten(attempt.incumbent.certificate)
        return attempt

    def reach(self) -> Attempt:
        """The design that meets the largest floor."""
        if self.reached is not None:
            return self.reached
        attempt = Attempt(Incumbent(self.goal(LargestFloor(self.system))), self._relaxed_limit)
        twin = self._twin.reach() if self._twin and self.search.shares_work else None
        if twin and twin.design:
            attempt.bound = twin.bound
            attempt.incumbent.offer(attempt.goal.borrowed(twin.design))
        else:
            known = [front.reached for front in self.siblings] + [
                self.attempts[floor_w] for floor_w in self.floors[-1:]
            ]
            self.searched(attempt, _designs(known) if self.search.shares_work else [], self.hints(None))
        self.reached = attempt
        return attempt

    def at(self, floor_w: float) -> Attempt:
        """The best design at this floor."""
        if floor_w not in self.attempts:
            self.attempts[floor_w] = self._solve(floor_w)
            bisect.insort(self.floors, floor_w)
        return self.attempts[floor_w]

    def bounded(self, target: float) -> Attempt:
        """An attempt with its bound, and no design yet."""
        goal = self.goal(objective := self.objective_at(target))
        if objective.floor_w and objective.floor_w > self.ceiling_w:
            return Attempt(Incumbent(goal), beyond_limit=True)
        if saturated_users(objective):
            return Attempt(
                Incumbent(goal), Bound.checked(objective, self.scheme, {"kind": kind_for(objective, self.scheme)})
            )
        if objective.is_trivial:
            return Attempt(Incumbent(goal), beyond_limit=self.ceiling_w < 0)
        return Attempt(Incumbent(goal), self._relaxed(goal))

    def _relaxed(self, goal: Goal) -> Bound:
        """Along the flat start of a front, one certificate serves every floor."""
        objective, flat = goal.objective, self._flat_bound
        if flat is not None and objective.floor_w > self._flat_from_w and goal.unmoved(flat):
            return flat
        bound = goal.bound()
        if bound.slope_per_w == 0 and flat is None:
            self._flat_bound, self._flat_from_w = bound, objective.floor_w
        return bound

    def _solve(self, floor_w: float) -> Attempt:
        attempt, below = self.bounded(floor_w), self._around(floor_w)[0]
        if attempt.infeasible:
            return attempt
        if attempt.bound is None:
            pass
        elif self.search.shares_work and below and below.design and below.design.floor_met_w >= floor_w:
            # The search with more freedom ended on a design that meets this floor too.
            attempt.incumbent.offer(below.design)
            attempt.incumbent.end_round()
            if below.optimal and below.bound:
                attempt.tighten(below.bound.certificate)
        else:
            self.searched(attempt, self._known(floor_w), self.hints(floor_w))
        if attempt.design is None and self.system.eu_count and not (attempt.failure or attempt.infeasible):
            self._from_the_top(attempt, floor_w)
        return attempt

    def _from_the_top(self, attempt: Attempt, floor_w: float) -> None:
        """Nothing was found, so start from the design that harvests most."""
        top = self.reach()
        if floor_w > self.ceiling_w:
            attempt.bound, attempt.beyond_limit = None, True
        elif top.failure:
            attempt.failure = top.failure
        elif top.design is not None and top.design.floor_met_w >= floor_w:
            if self.search.shares_work and attempt.bound:
                self.searched(attempt, [top.design])
            attempt.incumbent.offer(attempt.goal.borrowed(top.design))
            attempt.incumbent.offer(top.design)

    def _around(self, floor_w: float) -> tuple[Attempt | None, Attempt | None]:
        """The attempts at the nearest floor below, and at the nearest floor from this one up."""
        index = bisect.bisect_left(self.floors, floor_w)
        below = self.attempts[self.floors[index - 1]] if index else None
        return below, self.attempts[self.floors[index]] if index < len(self.floors) else None

    def _known(self, floor_w: float) -> list[Design]:
        if not self.search.shares_work:
            return []
        others = [front._around(floor_w)[1] for front in self.siblings]
        below, higher = self._around(floor_w)[0], self._around(math.nextafter(floor_w, math.inf))[1]
        return _designs([*others, below, higher or self.reached])

    def reconcile(self) -> bool:
        """Pass designs and certificates between the floors, so that neither value nor bound rises with the floor.

        It says whether a design changed.
        """
        tried = [(floor_w, self.attempts[floor_w]) for floor_w in self.floors]
        tried = [(floor_w, attempt) for floor_w, attempt in tried if not (attempt.failure or attempt.infeasible)]
        before, lowest = [attempt.design for _, attempt in tried], None
        for floor_w, attempt in tried:
            if attempt.bound and lowest and lowest.value < attempt.bound.value:
                attempt.tighten(lowest.certificate)
            lowest = attempt.bound
            for design in attempt.borrow(self._known(floor_w)):
                attempt.offer(design)
        top = [self.reached] if self.reached and self.reached.design else []
        hand_down([attempt for _, attempt in tried if not attempt.infeasible], _designs(top))
        return any(attempt.design is not design for (_, attempt), design in zip(tried, before, strict=True))


def hand_down(ascending: list[Attempt], from_above: Iterable[Design] = ()) -> None:
    """A design that meets one floor meets all below it."""
    designs = list(from_above)
    for attempt in reversed(ascending):
        for design in designs:
            attempt.offer(design)
        designs = [attempt.design] if attempt.design else designs


def _designs(attempts: Iterable[Attempt | None]) -> list[Design]:
    return [attempt.design for attempt in attempts if attempt and attempt.design]
