"""NOMA: each user removes the signals decoded before its own, and hears the later ones as noise.

At the optimum all users have one SINR γ, and the power spent is Σ γ (1 + γ)^m / snr, where m counts the weaker users.
The sum is least when the users are ordered by SNR, so no other order need be tried.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from attrs import evolve, frozen

from passdsl.models.access.base import LN2, Branch, SharedScheme, Shares, Tangent, at_least_tiny, column, log_sum_exp
from passdsl.models.arrays import Floats


def _balance(log_costs: Floats, exponents: Floats, orders: Floats) -> tuple[Floats, Floats]:
    """ln γ for which Σ_i cost_i γ^order_i (1 + γ)^exponent_i = 1, and -d ln γ / d ln cost_i.

    The logarithm of the sum is convex and increasing in ln γ, so Newton's method converges from any start.
    """
    exponents, orders = column(exponents, log_costs), column(orders, log_costs)
    log_sinr = (-log_costs / (orders + exponents)).min(0)
    for _ in range(100):
        growth = np.logaddexp(0, log_sinr)
        log_spent, parts = log_sum_exp(log_costs + orders * log_sinr + exponents * growth)
        slope = (parts * (orders + exponents * np.exp(log_sinr - growth))).sum(0)
        log_sinr = log_sinr - log_spent / slope
        if np.abs(log_spent).max() < 1e-12:
            break
    return log_sinr, parts / slope


def _log_sinr(snr: Floats) -> Floats:
    log_costs = -np.log(np.sort(at_least_tiny(snr), axis=0))
    return _balance(log_costs, np.arange(len(snr), dtype=float), np.ones(len(snr)))[0]


def _sinr(ordered_snr: Floats, ordered_power: Floats) -> Floats:
    later = np.append(np.cumsum(ordered_power[:0:-1])[::-1], 0.0)
    return column(ordered_power, ordered_snr) * ordered_snr / (1 + column(later, ordered_snr) * ordered_snr)


@frozen(eq=False)
class Strongest:
    """The designs in which the users `first` are the strongest, in that order.

    The order of the others is open. Each is charged as if it were the weakest of all, at γ / snr. What the ranks
    add, γ ((1 + γ)^m - 1) / snr = Σ_{i<m} γ² (1 + γ)^i / snr, is charged at their peak SNRs, in the cheapest order.
    """

    peak_snr: Floats
    first: tuple[int, ...] = ()

    def _others(self) -> list[int]:
        return [k for k in range(len(self.peak_snr)) if k not in self.first]

    def split(self) -> Sequence[Branch]:
        others = self._others()
        return [evolve(self, first=(*self.first, k)) for k in others] if len(others) > 1 else []

    def tangent(self, snr: Floats) -> Tangent:
        """The score is γ. The power spent is a posynomial in γ and 1 / snr, so ln γ is concave in ln(snr)."""
        users = len(snr)
        weaker = np.zeros(users)
        weaker[list(self.first)] = users - 1 - np.arange(len(self.first))
        surplus = np.cumsum(1 / np.sort(self.peak_snr[self._others()])[:0:-1])[::-1]  # the cost of γ² (1 + γ)^i
        log_costs = np.concatenate([-np.log(snr), np.log(surplus)])
        orders = np.repeat([1.0, 2.0], [users, len(surplus)])
        log_sinr, elasticities = _balance(log_costs, np.concatenate([weaker, np.arange(len(surplus))]), orders)
        return Tangent(float(log_sinr), elasticities[:users], lambda score: float(np.logaddexp(0, score)) / LN2, 1.0)


class Noma(SharedScheme):
    key = "noma"
    resources = ("power",)

    def even_shares(self, info_users: int) -> Shares:
        return Shares(power=np.ones(info_users) / info_users, order=np.arange(info_users))

    def best_shares(self, snr: Floats) -> Shares:
        snr = at_least_tiny(snr[:, 0])
        order, sinr = np.argsort(snr, kind="stable"), np.exp(_log_sinr(snr))
        power = np.zeros(len(snr))
        for k in order[::-1]:
            power[k] = sinr * (power.sum() + 1 / snr[k])
        return Shares(power=power / power.sum(), order=order)

    def best_rate(self, snr: Floats) -> Floats:
        rate: Floats = np.logaddexp(0, _log_sinr(snr)) / LN2
        return rate

    def rates(self, snr: Floats, shares: Shares) -> Floats:
        """A signal's rate is set by the weakest of the users that must decode it."""
        assert shares.power is not None
        assert shares.order is not None
        weakest = np.minimum.accumulate(snr[shares.order[::-1], 0])[::-1]
        return np.log1p(_sinr(weakest, shares.power[shares.order]))[np.argsort(shares.order)] / LN2

    def ranked_rates(self, snr: Floats, shares: Shares) -> Floats:
        assert shares.power is not None
        return np.log1p(_sinr(np.sort(snr[:, 0], axis=0), np.sort(shares.power)[::-1])) / LN2

    def share_out(self, model: Any, snr: Sequence[Any], maths: Any) -> list[Any]:
        """The model's users are in the order of decoding."""
        power = [maths.exp(model.log_share["power", k]) for k in range(len(snr))]
        sinr = [power[k] * ratio / (1 + ratio * sum(power[k + 1 :])) for k, ratio in enumerate(snr)]
        return [maths.log(maths.log(1 + ratio) / LN2) for ratio in sinr]

    def root(self, peak_snr: Floats) -> Branch:
        return Strongest(peak_snr)

    def surrogate(self, snr: Floats) -> Callable[[Floats], Floats]:
        """The power needed to hold the present rate."""
        weights = np.exp(np.logaddexp(0, _log_sinr(snr)) * (np.arange(len(snr)) - len(snr) + 1))
        return lambda near: np.log((column(weights, near).astype(near.dtype) / _ascending(near)).sum(0)) / -2


def _ascending(snr: Floats) -> Floats:
    """NumPy sorts many short columns slowly, and two users are the usual case."""
    return np.stack([np.minimum(*snr), np.maximum(*snr)]) if len(snr) == 2 else np.sort(snr, axis=0)
