"""The dual of the semidefinite programme, where the channels are fixed. Section 7 of the proofs."""

from typing import Any

import numpy as np

from passdsl.models.arrays import Complexes, Flags, Floats
from passdsl.models.design import Malformed
from passdsl.models.proofs.precoding.energy import EnergyPrices
from passdsl.models.proofs.precoding.rate_costs import PrivateRates
from passdsl.models.proofs.precoding.reach import Needs, Reach, sinr_for
from passdsl.models.proofs.precoding.weights import Part, exceeds

# Forming a matrix and finding its eigenvalues are each exact to a few 1e-16 of its terms' sizes, for each chain.
_EIGENVALUE_ERROR = 2e-15


def fixed_channels(reach: Reach, slot: int | None = None) -> Complexes:
    """Of shape (users, chains): those of one slot, or those that all slots share."""
    if reach.channels is None or (slot is None and len(reach.channels) > 1):
        raise Malformed("its certificate is for one fixed channel, and this transmitter has others.")
    return np.asarray(reach.channels[(slot or 0) % len(reach.channels)])


def weighted_gram(channels: Complexes, weights: Floats) -> Complexes:
    """Σ_u weight_u h_uᴴ h_u, for weights of shape (..., users)."""
    return np.asarray((channels.conj().T * weights[..., None, :]) @ channels)


def best_earnings(channels: Complexes, weights: Floats) -> Floats:
    """An upper bound on Σ_u weight_u |h_u w|² for a beam w of unit power. The weights may have either sign."""
    error = _EIGENVALUE_ERROR * channels.shape[1] * np.abs(weights).sum(-1)
    return np.asarray(np.linalg.eigvalsh(weighted_gram(channels, weights))[..., -1] + error)


def _best_private_earnings(channels: Complexes, signals: Floats, interference: Floats, energy: Floats) -> float:
    """IU k's beam earns signal_k at its IU, pays at the other IUs, and earns at the EUs. An energy beam earns less."""
    at_ius = np.where(np.eye(len(signals), dtype=bool), signals, -interference)
    weights = np.hstack([at_ius, np.tile(energy, (len(signals), 1))])
    return float(best_earnings(channels, weights).max(initial=0))


class LinkPrices:
    """Under SDMA: a price for each IU's SINR and each receiver's power. With the best prices it is exact."""

    def __init__(self, reach: Reach, energy: EnergyPrices, data: Any) -> None:
        part, self._reach, self._receivers = Part(data, "users", "energy"), reach, energy
        self._users, self._energy = part.weights("users", reach.iu_count), part.weights("energy", reach.eu_count + 1)
        self._channels = fixed_channels(reach)

    def rules_out(self, needs: Needs) -> bool:
        sinr = sinr_for(needs.demands.rates_bps_hz)
        prices = np.where(sinr > 1e-100, self._users, 0)
        if not prices.any():
            return False
        signals, energy = prices / np.maximum(sinr, 1e-100), self._energy @ self._receivers.receivers
        cost = prices @ (1 / self._reach.peak_snr) + self._energy @ self._receivers.needed_levels(needs) ** 2
        return bool(exceeds(cost, needs.power * _best_private_earnings(self._channels, signals, prices, energy)))


class SinrCosts:
    """Under SDMA and RSMA: a cost for each unit of SINR, which holds while each IU pays its price on interference."""

    def __init__(self, reach: Reach, energy: EnergyPrices, data: Any) -> None:
        part = Part(data, "private", "interference", "common", "energy")
        channels, count = fixed_channels(reach), reach.iu_count
        self.private, self.interference = part.weights("private", count), part.weights("interference", count)
        self.common, self.energy = part.weights("common", count), part.weights("energy", reach.eu_count + 1)
        at_eus = self.energy @ energy.receivers
        self.earnings = max(
            _best_private_earnings(channels, self.private, self.interference, at_eus),
            float(best_earnings(channels, np.append(self.common, at_eus))),
        )


def too_costly(costs: list[SinrCosts], reach: Reach, power: float, needed_levels: Floats, rates: PrivateRates) -> Flags:
    """Of shape (costs, ranges of the common rate)."""
    private, interference, common, energy, earnings = (
        np.array([getattr(each, name) for each in costs])[:, None]
        for name in ("private", "interference", "common", "energy", "earnings")
    )
    applies = (private * sinr_for(rates.low) >= interference).all(-1)
    common = rates.common_sinr * common / reach.peak_snr
    cost = rates.least_power(private / reach.peak_snr + common) + common.sum(-1) + energy @ needed_levels**2
    return np.asarray(applies & exceeds(cost, power * earnings))
