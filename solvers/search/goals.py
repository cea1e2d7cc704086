"""The problems that a study poses. Every search is handed one of these, and knows no scheme or study."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from attrs import frozen

from passdsl.models.access.base import Design, Scheme, SharedScheme, Shares
from passdsl.models.access.tdma import slot_rates
from passdsl.models.arrays import Floats, Indices
from passdsl.models.stages.polish import EnergyPolish, RatePolish, WeightedPolish, shape_of, too_large
from passdsl.models.system import System
from passdsl.solvers.backends.ipopt import WARM, Ipopt
from passdsl.solvers.bounds import one_placement
from passdsl.solvers.bounds.guide_hull import Hull
from passdsl.solvers.bounds.one_placement import Bound, Relaxed
from passdsl.solvers.bounds.time_slots import slotted_rate_bound
from passdsl.solvers.search import time_sharing
from passdsl.solvers.search.refined import enumeration, merit

FLOOR_SLACK = 1 - 5e-10


@frozen(eq=False)
class Goal(ABC):
    """Something to maximise over designs."""

    system: System
    scheme: Scheme

    @property
    def slots(self) -> int:
        return self.scheme.slots(self.system.iu_count)

    def settle(self, settings: Floats) -> Design:
        """These settings under their best shares."""
        gains = self.system.channel.gains(settings)
        shares = self._shares(gains) if self.system.iu_count else self.scheme.even_shares(0)
        return Design.of(self.system, self.scheme, settings, shares, gains)

    def _shares(self, gains: Floats) -> Shares:
        return self.scheme.best_shares(self.system.snr(gains))

    @abstractmethod
    def value(self, design: Design) -> float:
        """Minus infinity if the design is not allowed."""

    @abstractmethod
    def bound(self, hull: Hull) -> Bound: ...

    @abstractmethod
    def merit(self, peak_gains: Floats, start: Relaxed) -> merit.Merit: ...

    @abstractmethod
    def best_of(self, gains: Floats, incumbent: float) -> tuple[Indices | None, bool]:
        """From gains (users, options): the best option for each slot, or None if no choice beats `incumbent`.

        The flag says that this is proved.
        """

    @abstractmethod
    def _polish_stage(self, ipopt: Ipopt, design: Design) -> tuple[Any, Any]:
        """The Pyomo stage, started at this design, and the function that solves it."""

    def polished(self, ipopt: Ipopt, design: Design) -> Floats | None:
        """The settings of a local optimum near the design; None if Ipopt finds none, or the model is too large."""
        if too_large(self.system, self.slots):
            return None
        stage, solve = self._polish_stage(ipopt, design)
        return None if solve(**WARM) else stage.settings()


@frozen(eq=False)
class RateGoal(Goal):
    """The least rate, with every energy user at or above the floor."""

    floor_w: float

    def value(self, design: Design) -> float:
        return design.rate if design.energy >= self.floor_w * FLOOR_SLACK else -math.inf

    def _polish_stage(self, ipopt: Ipopt, design: Design) -> tuple[Any, Any]:
        shape = shape_of(self.system, design, self.system.iu_count // self.slots)
        stage, solve = ipopt.stage(RatePolish, shape, self.scheme)
        stage.aim(self.system, design, self.floor_w)
        return stage, solve


@frozen(eq=False)
class SharedRateGoal(RateGoal):
    scheme: SharedScheme

    def bound(self, hull: Hull) -> Bound:
        return one_placement.shared_rate_bound(self.system, hull, self.scheme, self.floor_w)

    def merit(self, peak_gains: Floats, start: Relaxed) -> merit.Merit:
        return merit.SharedRateMerit(self.system, peak_gains, start, self.scheme, self.floor_w)

    def best_of(self, gains: Floats, incumbent: float) -> tuple[Indices | None, bool]:
        allowed = (self.system.harvested(gains) >= self.floor_w * FLOOR_SLACK).all(0)
        return _argmax(np.where(allowed, self.scheme.best_rate(self.system.snr(gains)), -math.inf), incumbent), True


@frozen(eq=False)
class SlottedRateGoal(RateGoal):
    def _shares(self, gains: Floats) -> Shares:
        shares, harvested = super()._shares(gains), self.system.harvested(gains)
        if (self.scheme.energies(harvested, shares) >= self.floor_w).all() or (harvested.max(1) < self.floor_w).any():
            return shares
        time, _ = time_sharing.fastest(slot_rates(self.system.snr(gains)), harvested / self.floor_w)
        met = (harvested @ time >= self.floor_w * FLOOR_SLACK).all()
        return Shares(time=time) if met else shares

    def bound(self, hull: Hull) -> Bound:
        return slotted_rate_bound(self.system, hull, self.floor_w)

    def merit(self, peak_gains: Floats, start: Relaxed) -> merit.Merit:
        return merit.SlottedRateMerit(self.system, peak_gains, start, self.floor_w)

    def best_of(self, gains: Floats, incumbent: float) -> tuple[Indices | None, bool]:
        harvests = self.system.harvested(gains) / self.floor_w if self.floor_w else np.empty((0, gains.shape[1]))
        return enumeration.best_slots(np.log1p(self.system.snr(gains) + 1e-100) / math.log(2), harvests, incumbent)


def rate_goal(system: System, scheme: Scheme, floor_w: float) -> RateGoal:
    if isinstance(scheme, SharedScheme):
        return SharedRateGoal(system=system, scheme=scheme, floor_w=floor_w)
    return SlottedRateGoal(system, scheme, floor_w)


@frozen(eq=False)
class EnergyGoal(Goal):
    """The least harvested power: the largest floor that can be met."""

    def _shares(self, gains: Floats) -> Shares:
        if self.slots == 1:
            return super()._shares(gains)
        return Shares(time=time_sharing.richest(self.system.harvested(gains))[0])

    def value(self, design: Design) -> float:
        return design.energy

    def bound(self, hull: Hull) -> Bound:
        return one_placement.energy_bound(self.system, hull, self.slots)

    def merit(self, peak_gains: Floats, start: Relaxed) -> merit.Merit:
        return merit.EnergyMerit(self.system, peak_gains, start)

    def best_of(self, gains: Floats, incumbent: float) -> tuple[Indices | None, bool]:
        harvested = self.system.harvested(gains)
        if self.slots == 1:
            return _argmax(harvested.min(0), incumbent), True
        options = enumeration.undominated(harvested)
        time = time_sharing.richest(harvested[:, options])[0]
        longest = np.resize(np.argsort(-time)[: min(self.slots, self.system.eu_count)], self.slots)
        return options[longest], bool(time[np.unique(longest)].sum() > 1 - 1e-9)

    def _polish_stage(self, ipopt: Ipopt, design: Design) -> tuple[Any, Any]:
        stage, solve = ipopt.stage(EnergyPolish, shape_of(self.system, design, 0))
        stage.aim(self.system, design)
        return stage, solve


@frozen(eq=False)
class WeightedGoal(Goal):
    """The weighted sum of two users' amplitudes."""

    rho: float

    def value(self, design: Design) -> float:
        return float(self.system.weighted_sum(design.gains[:, 0], self.rho))

    def bound(self, hull: Hull) -> Bound:
        bound = one_placement.weighted_bound(self.system, hull, self.rho)
        return Bound(bound.value * math.sqrt(self.system.antennas), bound.starts)

    def merit(self, peak_gains: Floats, start: Relaxed) -> merit.Merit:
        return merit.WeightedMerit(self.system, peak_gains, self.rho)

    def best_of(self, gains: Floats, incumbent: float) -> tuple[Indices | None, bool]:
        return _argmax(self.system.weighted_sum(gains, self.rho), incumbent), True

    def _polish_stage(self, ipopt: Ipopt, design: Design) -> tuple[Any, Any]:
        stage, solve = ipopt.stage(WeightedPolish, shape_of(self.system, design, 1))
        stage.aim(self.system, design, self.rho)
        return stage, solve


def _argmax(values: Floats, incumbent: float) -> Indices | None:
    return np.array([values.argmax()]) if values.max() > incumbent else None
