"""Prices for the inequalities of models/proofs/precoding/known_channels.py, from the semidefinite programme."""

import numpy as np

from passdsl.models.arrays import Complexes, Floats
from passdsl.models.precoding.links import Links
from passdsl.models.proofs.certificates import Certificate
from passdsl.models.proofs.precoding.energy import EnergyPrices
from passdsl.models.proofs.precoding.known_channels import best_earnings, fixed_channels, weighted_gram
from passdsl.models.proofs.precoding.rate_costs import PrivateRates
from passdsl.models.proofs.precoding.reach import Needs, Reach, sinr_for
from passdsl.solvers.bounds.precoding.draft import stored
from passdsl.solvers.search.precoded.semidefinite import widest_margin

_TOLERANCE = 1e-8
# A receiver that needs less than this share of its peak is served by any beam's leakage.
_LEAST_NEED = 1e-12
# Costs hold only above some private rates. Those are put at these shares of the rates at hand: the lower share is
# for the next values that are tried, and the higher for IUs whose SINRs are too low for that to be free.
_RATE_SHARES = (0.6, 0.95)
_UPLINK_STEPS = 30


def _prices(
    reach: Reach, energy: EnergyPrices, needs: Needs, sinr: Floats, common_sinr: float | None
) -> tuple[Floats, Floats, Floats]:
    """The multipliers of the private links, of the common links and of the receivers, on squared levels.

    The beams are each IU's, an energy beam, and the common beam if there is one.
    """
    count, users = reach.iu_count, reach.iu_count + reach.eu_count
    beams, snr = count + 1 + (common_sinr is not None), needs.power * reach.peak_snr
    needed = energy.needed_levels(needs) ** 2 / needs.power
    signal, interference = np.zeros((2, beams, users, 2 * count + len(needed)))
    ius = np.arange(count)
    interference[: count + 1, ius, ius] = interference[: count + 1, ius, count + ius] = 1
    signal[ius, ius, ius], interference[ius, ius, ius] = 1 / np.maximum(sinr, 1e-100), 0
    if common_sinr:
        signal[-1, ius, count + ius] = 1 / common_sinr
    signal[:, count:, 2 * count :] = energy.receivers.T / np.maximum(needed, _LEAST_NEED)
    asked = np.concatenate([sinr > _LEAST_NEED * np.minimum(snr, 1), [bool(common_sinr)] * count, needed > _LEAST_NEED])
    prices = np.zeros(len(asked))
    if (asked := asked.astype(bool)).any():
        channels = fixed_channels(reach) * np.sqrt(np.append(snr, np.ones(reach.eu_count)))[:, None]
        links = Links(signal[None][..., asked], interference[None][..., asked])
        prices[asked] = np.clip(np.nan_to_num(widest_margin(links, channels[None], _TOLERANCE).prices), 0, 1e20)
    private, common, receivers = np.split(prices, [count, 2 * count])
    return private * snr, common * snr, receivers / np.maximum(needed, _LEAST_NEED)


def link_prices(reach: Reach, energy: EnergyPrices, needs: Needs) -> Certificate:
    users, _, receivers = _prices(reach, energy, needs, sinr_for(needs.demands.rates_bps_hz), None)
    return stored(users=users, energy=receivers)


def sinr_costs(reach: Reach, energy: EnergyPrices, needs: Needs, rates: PrivateRates) -> list[Certificate]:
    """For one range of the common rate. The prices are those of rates that share the shortfall in proportion."""
    low, high, common_sinr = rates.low[0], rates.high[0], float(rates.common_sinr[0, 0])
    share = np.clip((rates.total[0] - rates.weights @ low) / max(rates.weights @ (high - low), 1e-100), 0, 1)
    _, common, receivers = _prices(reach, energy, needs, sinr_for(low + share * (high - low)), common_sinr)
    channels, common, at_eus = fixed_channels(reach), common / (common_sinr or 1), receivers @ energy.receivers
    if not common_sinr:  # no link has told what a watt is worth, so the EUs' best direction is taken at half price
        common, receivers, at_eus = 0 * common, receivers / 2, at_eus / 2
    watt = float(best_earnings(channels, np.append(common, at_eus))) * (1 if common_sinr else 2) or 1.0
    to_ius, to_eus = np.split(channels, [reach.iu_count])
    noise = (1 + 1e-6) * np.eye(reach.chains) - weighted_gram(to_eus, at_eus / watt)
    parts = []
    for rate_share in _RATE_SHARES if low.any() else _RATE_SHARES[:1]:
        private, interference = _uplink(to_ius, noise, sinr_for(rate_share * low), needs.power * reach.peak_snr)
        parts.append(stored(private=private, interference=interference, common=common / watt, energy=receivers / watt))
    return parts


def _uplink(channels: Complexes, noise: Complexes, sinr: Floats, most: Floats) -> tuple[Floats, Floats]:
    """Each IU's cost of a unit of SINR in the dual uplink, and the powers that cause it. These rise to their limit."""
    others, powers = 1 - np.eye(len(sinr)), np.zeros(len(sinr))
    for step in range(_UPLINK_STEPS):
        heard = noise + weighted_gram(channels, others * powers)
        gains = (channels[:, None] @ np.linalg.solve(heard, channels.conj()[..., None])).real.ravel()
        costs = 1 / np.maximum(gains, 1e-30)
        raised = np.minimum(costs * sinr, 10 * most)
        if step + 1 == _UPLINK_STEPS or (raised <= powers * (1 + 1e-4)).all():
            break
        powers = raised
    return costs, powers
