"""Cheap scores of placements for the swarm and the alignment, which need no allocation to be solved.

Each slot adds a *tally* to a total, so moving one antenna costs one slot's work. Gains come in over each user's peak
gain, with the users on the first axis. A score rises by 1 when the information users' amplitudes grow e-fold.
"""

from collections.abc import Callable

import numpy as np

from passdsl.models.access.base import SharedScheme, column
from passdsl.models.arrays import Floats, Indices
from passdsl.models.physics.harvesters import harvest
from passdsl.models.system import System
from passdsl.solvers.bounds.one_placement import Relaxed

_TINY = 1e-12


def _per_user(values: Floats, like: Floats) -> Floats:
    return column(values, like).astype(like.dtype)


class Merit:
    """An objective less an augmented Lagrangian of the energy users' shortfalls in amplitude.

    The multipliers start at the relaxation's prices, so a near miss costs what the polish will pay to mend it.
    """

    def __init__(self, system: System, peak_gains: Floats, prices: Floats, worth: float) -> None:
        """`worth` is what one unit of score adds to the goal's value, and `prices` are in units of that value."""
        self.system, self.peak_gains, self.prices, self.worth = system, peak_gains, prices / worth, worth

    def users(self, slot: int) -> Indices:
        """The users that this slot's placement matters to."""
        return np.arange(len(self.peak_gains))

    def tally(self, slot: int, gains: Floats) -> Floats:
        return gains

    def total(self, gains: Floats) -> Floats:
        """The sum of the slots' tallies, from gains in 1/m² of shape (users, designs, slots)."""
        relative = gains / self.peak_gains[:, None, None]
        return np.asarray(sum(self.tally(s, relative[self.users(s), :, s]) for s in range(gains.shape[2])))

    def objective(self, total: Floats) -> Floats:
        raise NotImplementedError

    def shortfalls(self, total: Floats) -> Floats:
        return total[:0]

    def score(self, total: Floats, prices: Floats, stiffness: float) -> Floats:
        pressure = self.repriced(total, prices, stiffness)
        score: Floats = self.objective(total) - (pressure * pressure).sum(0) / (2 * stiffness)
        return score

    def repriced(self, total: Floats, prices: Floats, stiffness: float) -> Floats:
        return np.maximum(prices + stiffness * self.shortfalls(total), 0)

    def prospect(self, total: Floats, stiffness: float) -> Floats:
        """What a placement may be worth once polished: it pays for any shortfall, and gets nothing for a surplus."""
        short = np.maximum(self.shortfalls(total), 0)
        prospect: Floats = self.objective(total) - self.prices @ short - stiffness / 2 * (short * short).sum(0)
        return prospect

    def _harvest(self, unit_w: float) -> Callable[[Floats], Floats]:
        """From the energy users' gains to their outputs over `unit_w`."""
        system = self.system
        peaks_w = self.peak_gains[system.iu_count :] * system.watts_per_gain
        return lambda gains: (harvest(system.curves, column(peaks_w, gains) * gains) / unit_w).astype(gains.dtype)


class SharedRateMerit(Merit):
    def __init__(
        self, system: System, peak_gains: Floats, start: Relaxed, scheme: SharedScheme, floor_w: float
    ) -> None:
        snr = system.snr(start.gains)
        low, high = scheme.best_rate(snr[:, None] * np.exp([-0.01, 0.01]))
        super().__init__(system, peak_gains, start.prices, (high - low) / 0.01)
        self._surrogate, self._peak_snr = scheme.surrogate(snr), system.snr(peak_gains)
        self._inverse_needs = np.minimum(
            peak_gains[system.iu_count :] / np.maximum(system.gains_for(floor_w), 1e-200), 1e20
        )

    def objective(self, total: Floats) -> Floats:
        return self._surrogate((total[: self.system.iu_count] + _TINY) * _per_user(self._peak_snr, total))

    def shortfalls(self, total: Floats) -> Floats:
        return 1 - np.sqrt(total[self.system.iu_count :] * _per_user(self._inverse_needs, total))


class SlottedRateMerit(Merit):
    """A slot lasts as long as its user needs for one bit/Hz, or longer if the start gave it extra time for energy."""

    def __init__(self, system: System, peak_gains: Floats, start: Relaxed, floor_w: float) -> None:
        snr = system.snr(start.gains)
        nats = np.log1p(snr)
        rate = float((start.times * nats).min())
        self._elasticity = float(start.times @ (2 * snr / (1 + snr) / nats))
        super().__init__(system, peak_gains, start.prices, rate * self._elasticity / np.log(2))
        self._rate, self._peak_snr = rate, system.snr(peak_gains)
        self._least_times = np.where(start.times * nats > 1.001 * rate, start.times, 0)
        self._outputs = self._harvest(max(floor_w, 1e-12 * system.harvested(peak_gains).min(initial=1)))

    def users(self, slot: int) -> Indices:
        return np.append(slot, self.system.iu_count + np.arange(self.system.eu_count))

    def tally(self, slot: int, gains: Floats) -> Floats:
        nats = np.log1p(float(self._peak_snr[slot]) * (gains[:1] + _TINY))
        time = np.maximum(self._rate / nats, float(self._least_times[slot]))
        return np.concatenate([time, time * self._outputs(gains[1:])])

    def objective(self, total: Floats) -> Floats:
        objective: Floats = np.log(total[0]) / -self._elasticity
        return objective

    def shortfalls(self, total: Floats) -> Floats:
        shortfalls: Floats = 1 - np.sqrt(np.abs(total[1:] / total[0]))
        return shortfalls


class EnergyMerit(Merit):
    """A soft minimum of the energy users' amplitudes, weighted by their prices."""

    def __init__(self, system: System, peak_gains: Floats, start: Relaxed) -> None:
        unit_w = float(system.harvested(start.gains).min())
        super().__init__(system, peak_gains, (start.prices + 1e-3) * 2 * unit_w, 2 * unit_w)
        self._times, self._outputs = start.times, self._harvest(unit_w)

    def users(self, slot: int) -> Indices:
        return self.system.iu_count + np.arange(self.system.eu_count)

    def tally(self, slot: int, gains: Floats) -> Floats:
        return float(self._times[slot]) * self._outputs(gains)

    def _pressures(self, total: Floats, prices: Floats, stiffness: float) -> tuple[Floats, Floats]:
        amplitudes = np.sqrt(np.abs(total))
        least = amplitudes.min(0)
        return least, prices * np.exp(stiffness * (least - amplitudes))

    def score(self, total: Floats, prices: Floats, stiffness: float) -> Floats:
        least, pressure = self._pressures(total, prices, stiffness)
        score: Floats = least - np.log(pressure.sum(0)) / stiffness
        return score

    def repriced(self, total: Floats, prices: Floats, stiffness: float) -> Floats:
        pressure = self._pressures(total, prices, stiffness)[1]
        repriced: Floats = pressure / pressure.sum(0) + 1e-3
        return repriced

    def prospect(self, total: Floats, stiffness: float) -> Floats:
        return self.score(total, self.prices[:, None], stiffness)


class WeightedMerit(Merit):
    def __init__(self, system: System, peak_gains: Floats, rho: float) -> None:
        super().__init__(system, peak_gains, np.empty(0), float(system.weighted_sum(peak_gains, rho)))
        weights = np.array([rho, 1 - rho]) * np.sqrt(peak_gains)
        self._weights = weights / weights.sum()

    def objective(self, total: Floats) -> Floats:
        objective: Floats = (_per_user(self._weights, total) * np.sqrt(total)).sum(0)
        return objective
