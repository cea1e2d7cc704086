"""Cheap scores of placements for the swarm and the alignment.

A score rises by 1 when the amplitudes that limit the objective grow e-fold. Demands that do not rise with the value
enter as an augmented Lagrangian of their shortfalls. Its multipliers start at the relaxation's prices, so a near miss
costs what the polish will pay to mend it.
"""

from collections.abc import Callable
from typing import cast

import numpy as np

from passdsl.models.access.base import Scheme
from passdsl.models.arrays import Floats
from passdsl.models.objectives.base import Objective
from passdsl.models.objectives.weighted_amplitudes import WeightedAmplitudes
from passdsl.models.proofs.checker import kind_for
from passdsl.solvers.bounds.bound import Relaxed
from passdsl.solvers.search.refined.margins import Margins, SharedMargins, SlotMargins, per_user

_LEAST_SHARE = 1e-3  # of a soft minimum's prices, so that no user is ever lost from sight


class Merit:
    """The IUs' margin, less a penalty on the rows of energy."""

    def __init__(self, margins: Margins, prices: Floats, worth: float) -> None:
        """`worth` is what one unit of score adds to the objective's value, and `prices` are in units of that value."""
        self.margins, self.system, self.worth = margins, margins.system, max(worth, 1e-300)
        self.prices = prices / self.worth

    def gain(self, total: Floats) -> Floats:
        return self.margins.information(total)

    def shortfalls(self, total: Floats) -> Floats:
        return 1 - self.margins.energy(total)

    def score(self, total: Floats, prices: Floats, stiffness: float) -> Floats:
        if not len(prices):
            return self.gain(total)
        pressure = self.repriced(total, prices, stiffness)
        return self.gain(total) - _penalty(pressure, stiffness)

    def repriced(self, total: Floats, prices: Floats, stiffness: float) -> Floats:
        return np.maximum(prices + stiffness * self.shortfalls(total), 0) if len(prices) else prices

    def prospect(self, total: Floats, stiffness: float) -> Floats:
        """What a placement may be worth once polished: it pays for any shortfall, and gets nothing for a surplus."""
        if not len(self.prices):
            return self.gain(total)
        return self.gain(total) - _mending(self.shortfalls(total), self.prices, stiffness)


def _penalty(pressure: Floats, stiffness: float) -> Floats:
    return np.asarray((pressure * pressure).sum(0) / (2 * stiffness))


def _mending(shortfalls: Floats, prices: Floats, stiffness: float) -> Floats:
    short = np.maximum(shortfalls, 0)
    return np.asarray(prices @ short + stiffness / 2 * (short * short).sum(0))


class Balance(Merit):
    """A soft minimum of the demands that rise with the value, weighted by their prices, less a penalty on the rest."""

    def __init__(self, margins: Margins, objective: Objective, start: Relaxed) -> None:
        asked, required = margins.demands, objective.required
        for_energy = np.append(asked.energies_w > required.energies_w, asked.energy_sum_w > required.energy_sum_w)
        rows = np.append(np.zeros(min(len(margins.ius), 1), np.intp), 1 + margins.rows)
        rises = np.append(False, for_energy)[rows] | objective.saves_power
        rises = rises if rises.any() else rows > 0
        self._order, self._rising = np.argsort(~rises, kind="stable"), int(rises.sum())
        prices = start.prices[rows][self._order]
        worth = float(prices[: self._rising].sum()) or 2 * start.value
        prices[: self._rising] += _LEAST_SHARE * worth
        super().__init__(margins, prices, worth)

    def _ratios(self, total: Floats) -> tuple[Floats, Floats]:
        """The amplitudes over those that are needed: for the demands that rise, and for the rest."""
        ratios = self.margins.energy(total)
        if len(self.margins.ius):
            ratios = np.concatenate([np.exp(np.minimum(self.margins.information(total), 20))[None], ratios])
        ratios = ratios[self._order] if self._rising < len(ratios) else ratios
        return ratios[: self._rising], ratios[self._rising :]

    def _soft_minimum(self, ratios: Floats, prices: Floats, stiffness: float) -> tuple[Floats, Floats]:
        least = ratios.min(0)
        pressure = prices[: self._rising] * np.exp(stiffness * (least - ratios))
        return least - np.log(pressure.sum(0)) / stiffness, pressure

    def score(self, total: Floats, prices: Floats, stiffness: float) -> Floats:
        rising, fixed = self._ratios(total)
        score = self._soft_minimum(rising, prices, stiffness)[0]
        if len(fixed):
            return score - _penalty(np.maximum(prices[self._rising :] + stiffness * (1 - fixed), 0), stiffness)
        return score

    def repriced(self, total: Floats, prices: Floats, stiffness: float) -> Floats:
        rising, fixed = self._ratios(total)
        pressure = self._soft_minimum(rising, prices, stiffness)[1]
        on_fixed = np.maximum(prices[self._rising :] + stiffness * (1 - fixed), 0)
        return np.concatenate([pressure / pressure.sum(0) + _LEAST_SHARE, on_fixed])

    def prospect(self, total: Floats, stiffness: float) -> Floats:
        rising, fixed = self._ratios(total)
        least = self._soft_minimum(rising, self.prices[:, None], stiffness)[0]
        return least - _mending(1 - fixed, self.prices[self._rising :], stiffness)


class AmplitudeSum(Merit):
    def __init__(self, objective: WeightedAmplitudes, start: Relaxed) -> None:
        super().__init__(Margins(objective, start), np.empty(0), objective.single_user_bound())
        self._shares = objective.shares_of(objective.system.peak_gains)

    def gain(self, total: Floats) -> Floats:
        return np.asarray((per_user(self._shares, total) * np.sqrt(total)).sum(0))


def _of_demands(margins: Margins, objective: Objective, start: Relaxed) -> Merit:
    if objective.per_unit.asks_rates:
        return Merit(margins, start.prices[1 + margins.rows], float(start.prices[0]))
    return Balance(margins, objective, start)


# By the kind of relaxation that gives the start.
_MERITS: dict[str, Callable[[Objective, Scheme, Relaxed], Merit]] = {
    "one_placement": lambda aim, scheme, start: _of_demands(SharedMargins(aim, scheme, start), aim, start),
    "time_slots": lambda aim, scheme, start: _of_demands(SlotMargins(aim, scheme, start), aim, start),
    "amplitudes": lambda aim, scheme, start: AmplitudeSum(cast(WeightedAmplitudes, aim), start),
}


def merit_for(objective: Objective, scheme: Scheme, start: Relaxed) -> Merit:
    return _MERITS[kind_for(objective, scheme)](objective, scheme, start)
