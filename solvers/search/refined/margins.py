"""How a placement fares against the demands that a relaxation's solution meets, with no allocation to be solved.

Each slot adds a *tally* to a total, so moving one antenna costs one slot's work. Gains come in over each user's peak
gain, with the users on the first axis, and in single precision when they come from the alignment.
"""

import math
from typing import cast

import numpy as np

from passdsl.models.access.base import Scheme
from passdsl.models.access.shared_placement import IDLE_RATE, SharedPlacementScheme
from passdsl.models.arrays import Floats, Indices, column
from passdsl.models.objectives.base import Objective
from passdsl.models.physics.harvesters import harvest
from passdsl.solvers.bounds.bound import Relaxed

# These keep single precision from overflowing. Nothing beyond them changes which placement is the better.
_TINY, _HUGE = 1e-12, 1e12
_SPARE_TIME = 1.001  # a slot that gives this many times the rate that is asked lasts longer for the EUs' sake


def per_user(values: Floats, like: Floats) -> Floats:
    return column(values, like).astype(like.dtype)


def _product(matrix: Floats, values: Floats) -> Floats:
    """Along the first axis of the values."""
    return (matrix @ values.reshape(len(values), math.prod(values.shape[1:]))).reshape(len(matrix), *values.shape[1:])


class Margins:
    """The *rows* are the demands for energy: one for each EU of whom something is asked, and one for their sum."""

    def __init__(self, objective: Objective, start: Relaxed) -> None:
        self.system = system = objective.system
        self.demands = demands = objective.demands(start.value)
        self.ius = np.arange(system.iu_count if objective.involves_rates or objective.proof else 0)
        asked_w = np.append(demands.energies_w, demands.energy_sum_w)
        self.rows = np.flatnonzero(asked_w)
        everyone = demands.energy_sum_w or objective.proof
        self.eus = np.arange(system.eu_count) if everyone else self.rows
        self._curves = tuple(system.curves[j] for j in self.eus)
        self._peaks_w = system.peak_gains[system.iu_count + self.eus] * system.watts_per_gain * demands.power
        worth = np.vstack([np.eye(system.eu_count), system.requirements.energy_weights])[self.rows][:, self.eus]
        most_w = worth @ harvest(self._curves, self._peaks_w)
        self._worth_per_w = worth / np.maximum(asked_w[self.rows], most_w / _HUGE)[:, None]
        self._per_gain: Floats | None = None
        """The rows' supplies as a matrix on the gains, if every curve is a straight line."""
        if all(curve.proportional for curve in self._curves):
            self._per_gain = (self._worth_per_w * harvest(self._curves, self._peaks_w)).astype(np.float32)

    def users(self, slot: int) -> Indices:
        """The users that this slot's placement matters to."""
        return np.append(self.ius, self.system.iu_count + self.eus)

    def tally(self, slot: int, gains: Floats) -> Floats:
        return gains

    def total(self, gains: Floats) -> Floats:
        """The sum of the slots' tallies, from gains in 1/m² of shape (users, designs, slots)."""
        relative = gains / self.system.peak_gains[:, None, None]
        return np.asarray(sum(self.tally(s, relative[self.users(s), :, s]) for s in range(gains.shape[2])))

    def information(self, total: Floats) -> Floats:
        """ln of the IUs' amplitudes over those that the start's rates need."""
        raise NotImplementedError

    def energy(self, total: Floats) -> Floats:
        """For each row, the amplitudes over those that it needs."""
        raise NotImplementedError

    def _supplies(self, gains: Floats) -> Floats:
        """What the EUs harvest with these gains, over what each row asks."""
        if self._per_gain is not None:
            return _product(self._per_gain, gains)
        outputs_w = harvest(self._curves, column(self._peaks_w, gains) * gains, sloped=True)
        return _product(self._worth_per_w, outputs_w).astype(gains.dtype)


class SharedMargins(Margins):
    """For one placement."""

    def __init__(self, objective: Objective, scheme: Scheme, start: Relaxed) -> None:
        super().__init__(objective, start)
        system, scheme = self.system, cast(SharedPlacementScheme, scheme)
        if objective.involves_rates:
            snr, rates = system.snr(start.gains), np.maximum(start.rates_bps_hz, IDLE_RATE)
            peak_snr = system.snr(system.peak_gains)
            unit = peak_snr.min()  # the surrogate is the same in any unit, up to a constant
            self._surrogate, self._peaks = scheme.surrogate(snr, rates), np.minimum(peak_snr / unit, _HUGE**2)
            spare = np.log(self.demands.power) - scheme.least_power(snr, rates).log_power
            self._offset = float(spare / 2 - self._surrogate(snr / unit))
        # A floor asks for an input, whatever the harvester. A floor that is to be raised, or a sum, asks for outputs.
        self._by_output = objective.per_unit.asks_energy or bool(self.demands.energy_sum_w)
        needs = system.gains_for(self.demands.energies_w)[self.eus] / self.demands.power
        self._inverse_needs = 1 / np.maximum(needs / system.peak_gains[system.iu_count + self.eus], _TINY)

    def information(self, total: Floats) -> Floats:
        return self._surrogate((total[: len(self.ius)] + _TINY) * per_user(self._peaks, total)) + self._offset

    def energy(self, total: Floats) -> Floats:
        gains = total[len(self.ius) :]
        return np.sqrt(self._supplies(gains) if self._by_output else gains * per_user(self._inverse_needs, total))


class SlotMargins(Margins):
    """A slot lasts as long as its IU needs for its rate, or longer if the start gave it more time for energy."""

    def __init__(self, objective: Objective, scheme: Scheme, start: Relaxed) -> None:
        super().__init__(objective, start)
        system = self.system
        peak_snr, levels = system.snr(system.peak_gains) * self.demands.power, start.gains / system.peak_gains
        needed = start.rates_bps_hz * np.log(2) / np.log1p(peak_snr * levels[: system.iu_count])
        self._peak_snr = np.clip(peak_snr, _TINY, _HUGE**2)
        snr = self._peak_snr * levels[: system.iu_count]
        self._nats = needed * np.log1p(snr)
        self._least_times = np.where(start.times > _SPARE_TIME * needed, start.times, 0)
        self._elasticity = float(start.times @ (2 * snr / (1 + snr) / np.log1p(snr)))

    def users(self, slot: int) -> Indices:
        return np.append(self.ius[slot : slot + 1], self.system.iu_count + self.eus)

    def tally(self, slot: int, gains: Floats) -> Floats:
        """The slot's time, and then what it adds to each row."""
        tally, own = np.empty((1 + len(self.rows), *gains.shape[1:]), gains.dtype), min(len(self.ius), 1)
        tally[0] = least_time = float(self._least_times[slot])
        if own:
            nats = np.log1p(float(self._peak_snr[slot]) * (gains[0] + _TINY))
            np.minimum(np.maximum(float(self._nats[slot]) / nats, least_time), _HUGE, out=tally[0])
        np.multiply(self._supplies(gains[own:]), tally[0], out=tally[1:])
        return tally

    def information(self, total: Floats) -> Floats:
        return np.asarray(np.log(np.abs(total[0]) + _TINY) / -self._elasticity)

    def energy(self, total: Floats) -> Floats:
        return np.asarray(np.sqrt(np.abs(total[1:] / (np.abs(total[0]) + _TINY))))
