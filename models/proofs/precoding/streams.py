"""A guide carries at most one stream: inequalities for IUs that want the same guide. Section 4 of the proofs."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from passdsl.models.arrays import Floats
from passdsl.models.design import Malformed
from passdsl.models.proofs.precoding.energy import EnergyPrices
from passdsl.models.proofs.precoding.reach import Needs, Reach, sinr_for
from passdsl.models.proofs.precoding.weights import Part, exceeds


def stream_limits(reach: Reach, power: float) -> Floats:
    """How much of a stream each guide can carry. An IU with an SINR of γ takes γ / (1 + γ) of one."""
    return np.asarray(power * reach.chain_snr / (1 + power * reach.chain_snr))


def uplink_gains(reach: Reach, sinr: Floats) -> Floats:
    """What each IU's squared level is multiplied by in `StreamInequality`."""
    return reach.peak_snr * sinr / (1 + sinr) ** 2


def separation(sinr: Floats) -> float:
    """A lower bound on the singular values of the IUs' received amplitudes, each row over its useful one."""
    return max(1 - math.sqrt((1 / sinr).sum()), 0.0) if (sinr > 1).all() else 0.0


def shrinkage(streams: int, rank: int, keep: float) -> Floats:
    """The weight z_i of each stream, descending: `keep` for the `rank` that take the most power, and else 1."""
    return np.where(np.arange(streams) < streams - rank, 1.0, keep)


class _Assignment(ABC):
    """A worth α for each IU's stream, and a price β for each guide."""

    def __init__(self, reach: Reach, part: Part) -> None:
        self._reach, self._squares = reach, np.swapaxes(reach.iu_levels**2, 0, 1)
        self._worths, self._prices = part.weights("users", reach.iu_count), part.weights("guides", reach.chains)

    def _values(self, gains: Floats) -> Floats:
        """Σ_k (α_k - β_m)² gain_k level_km², of shape (guides, nodes)."""
        weights = (self._worths - self._prices[:, None]) ** 2 * gains
        return np.asarray((weights[:, None] @ self._squares)[:, 0])

    @abstractmethod
    def values(self, needs: Needs) -> Floats:
        """The squared norm of each guide's weighted channel, of shape (guides, nodes)."""

    def _norm(self, needs: Needs) -> float:
        return math.sqrt(needs.power * self._reach.support(self.values(needs)).sum())


class StreamInequality(_Assignment):
    """Under SDMA, at any SINR and for any number of IUs. It leaves the EUs out."""

    def __init__(self, reach: Reach, data: Any) -> None:
        super().__init__(reach, Part(data, "users", "guides"))

    def values(self, needs: Needs) -> Floats:
        return self._values(uplink_gains(self._reach, sinr_for(needs.demands.rates_bps_hz)))

    def rules_out(self, needs: Needs) -> bool:
        sinr = sinr_for(needs.demands.rates_bps_hz)
        rent = self._prices @ stream_limits(self._reach, needs.power)
        return bool(exceeds(self._worths @ (sinr / (1 + sinr)), rent + self._norm(needs)))


class SpectrumInequality(_Assignment):
    """Under SDMA at high SINR. The EUs take a few of the covariance's eigenvalues, and the streams need the others."""

    def __init__(self, reach: Reach, energy: EnergyPrices, data: Any) -> None:
        part = Part(data, "users", "guides", "energy", "keep")
        super().__init__(reach, part)
        self._receivers, self._energy = energy, part.weights("energy", reach.eu_count + 1)
        self._served, keep = self._worths > 0, part.fractions("keep", 1, 0.0)[0]
        self._spare = math.sqrt((1 - keep) * (1 + keep))
        self._energy_squares = np.tensordot(self._energy, energy.levels, 1) ** 2
        streams = int(self._served.sum())
        if streams > reach.chains:
            raise Malformed("its certificate's 'spectrum' weighs more IUs than there are chains.")
        shrunk = shrinkage(streams, energy.rank(self._energy), keep)
        self._worth = float(shrunk @ np.sort(self._worths[self._served]))
        self._rent = float(shrunk @ np.sort(self._prices)[::-1][:streams])

    def values(self, needs: Needs) -> Floats:
        sinr = np.maximum(sinr_for(needs.demands.rates_bps_hz), 1)  # at 1 or less, `separation` is 0
        return self._values(self._served * self._reach.peak_snr / sinr) + self._energy_squares

    def sides(self, needs: Needs) -> tuple[float, float]:
        apart = separation(sinr_for(needs.demands.rates_bps_hz[self._served]))
        cost = apart * self._worth + self._spare * float(self._energy @ self._receivers.needed_levels(needs))
        return cost, apart * self._rent + self._norm(needs)

    def rules_out(self, needs: Needs) -> bool:
        return bool(exceeds(*self.sides(needs)))
