"""Some IUs get no more in all than if they decoded together. Section 6 of the proofs. It holds under any scheme."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from passdsl.models.arrays import Flags, Floats
from passdsl.models.design import Malformed
from passdsl.models.proofs.precoding.energy import EnergyPrices
from passdsl.models.proofs.precoding.known_channels import fixed_channels, weighted_gram
from passdsl.models.proofs.precoding.reach import LN2, Needs, Reach
from passdsl.models.proofs.precoding.weights import ROUNDING, Part, exceeds

# Cells of the power that feeds the EUs. They cost about 0.005 bit/s/Hz for each stream.
_POWER_CELLS = 512
_TINY = 1e-300
# A direction that costs less than this, beside 1 for one that no EU hears, is left to other inequalities.
_LEAST_DIRECTION_COST = 1e-5


class Capacity(ABC):
    def __init__(self, reach: Reach, energy: EnergyPrices, part: Part) -> None:
        self._reach, self._receivers = reach, energy
        self._users, self._energy = part.weights("users", reach.iu_count), part.weights("energy", reach.eu_count + 1)
        self._together: Flags = self._users > 0
        self._streams = min(int(self._together.sum()), reach.chains)
        if not self._streams:
            raise Malformed("its certificate's 'capacity' weighs no IU.")
        self._last: tuple[bytes, float] = b"", 0.0

    @abstractmethod
    def _limit(self, power: float, needed_levels: Floats) -> float: ...

    def limit(self, needs: Needs) -> float:
        """On the sum of the rates of the IUs that have a weight. Most objectives ask the same at every value."""
        needed_levels = self._receivers.needed_levels(needs)
        if (key := np.append(needed_levels, needs.power).tobytes()) != self._last[0]:
            self._last = key, self._limit(needs.power, needed_levels)
        return self._last[1]

    def rules_out(self, needs: Needs) -> bool:
        """A weighted sum is largest if what the limit leaves goes to the heaviest IUs first."""
        rates, weights = needs.demands.rates_bps_hz, self._reach.system.requirements.rate_weights
        limit, asked = self.limit(needs), rates[self._together].sum()
        if exceeds(asked, limit):
            return True
        order = np.argsort(-weights)
        room = np.maximum(needs.capacities - rates, 0)[order]
        shared = room * self._together[order]
        given = np.clip(limit - asked - (shared.cumsum() - shared), 0, shared) + (room - shared)
        return bool(exceeds(needs.demands.rate_sum_bps_hz, weights @ rates + weights[order] @ given))


def log_eigenvalue_products(counts: Floats, rank: int, low: Floats, high: Floats, power: float) -> Floats:
    """Upper bounds on ln Π of the covariance's s largest eigenvalues, for each count s.

    Its `rank` largest eigenvalues sum to between `low` and `high`, which have shape (cells, 1).
    """
    first, others = np.minimum(counts, rank), np.maximum(counts - rank, 0)
    rest = np.minimum((power - low) / np.maximum(others, 1), high / rank)
    logs = first * np.log(high / first) + others * np.log(np.maximum(rest, _TINY))
    return np.asarray(np.minimum(logs, counts * np.log(power / counts)))


class GuideCapacity(Capacity):
    """det(I + H Q Hᴴ) is a sum of squared minors, which are bounded after scaling the rows and the columns of H."""

    def __init__(self, reach: Reach, energy: EnergyPrices, data: Any) -> None:
        part = Part(data, "users", "guides", "energy")
        super().__init__(reach, energy, part)
        columns, streams = part.weights("guides", reach.chains), self._streams
        if not columns.all():
            raise Malformed("its certificate's 'capacity' needs a positive weight for every guide.")
        self.values: Floats = columns[:, None] * np.tensordot(self._users, reach.iu_levels**2, 1)
        self.values += np.tensordot(self._energy, energy.levels, 1) ** 2
        self._square = float(reach.support(self.values).sum()) * (1 + ROUNDING)
        rows = self._users[self._together] / reach.peak_snr[self._together]
        self._counts = np.arange(1.0, streams + 1)
        self._log_scales = -np.log(np.sort(rows)[:streams]).cumsum() - np.log(np.sort(columns)[:streams]).cumsum()
        self._log_scales += np.log([float(math.comb(streams, count)) for count in range(1, streams + 1)])

    def _limit(self, power: float, needed_levels: Floats) -> float:
        edges = np.linspace(0, power, _POWER_CELLS + 1)[:, None]
        left_to_ius = self._square - (self._energy @ needed_levels) ** 2 / edges[1:]
        logs = self._log_scales + self._counts * np.log(np.maximum(left_to_ius, _TINY) / self._streams)
        rank = max(self._receivers.rank(self._energy), 1)
        logs += log_eigenvalue_products(self._counts, rank, edges[:-1], edges[1:], power)
        return float(np.logaddexp(0, np.logaddexp.reduce(logs, 1).max())) / LN2


class KnownCapacity(Capacity):
    """Water-filling, in which a direction costs less the more it feeds the EUs."""

    def __init__(self, reach: Reach, energy: EnergyPrices, data: Any) -> None:
        super().__init__(reach, energy, Part(data, "users", "energy"))
        to_ius, to_eus = np.split(fixed_channels(reach), [reach.iu_count])
        costs, axes = np.linalg.eigh(np.eye(reach.chains) - weighted_gram(to_eus, self._energy @ energy.receivers))
        self._gains = np.zeros(0)
        if costs[0] >= _LEAST_DIRECTION_COST:
            whitened = (to_ius * np.sqrt(reach.peak_snr)[:, None])[self._together] @ axes / np.sqrt(costs)
            sizes = np.linalg.svd(whitened, compute_uv=False)
            self._gains = (sizes * (1 + 1e-8) + 1e-13 * sizes[0]) ** 2 + 1e-100

    def _limit(self, power: float, needed_levels: Floats) -> float:
        if not len(self._gains):
            return 1 / _TINY
        budget = max(power * (1 + ROUNDING) - self._energy @ needed_levels**2, 0)
        # A bound for any water level w: Σ ln(1 + g p) ≤ budget / w + Σ (ln(g w) - 1 + 1 / (g w)) over g w > 1.
        waters = (budget + (1 / self._gains).cumsum()) / np.arange(1, len(self._gains) + 1)
        depths = np.log(np.maximum(waters[:, None] * self._gains, 1))
        return float((budget / waters + (depths + np.expm1(-depths) + 1e-15 * depths).sum(1)).min()) / LN2
