"""FDMA: R_k = b_k log2(1 + p_k snr_k / b_k), with Σ b ≤ 1 and Σ p ≤ 1.

At any optimum each user's spectral efficiency t_k, in nats, solves 1 + (t - 1) e^t = κ snr_k, where κ is the price of
bandwidth in units of power.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from passdsl.models.access.base import LN2
from passdsl.models.access.shared_placement import IDLE_RATE, PowerTangent, SharedPlacementScheme, as_shares
from passdsl.models.arrays import Floats, column, log_sum_exp
from passdsl.models.design import Shares

_NEWTON_STEPS = 200
_LAST_STEP = 1e-9  # Newton's method squares it
# Halvings of the range of ln κ for the sum rate. The rate lost is of second order in what is left of the range.
_HALVINGS = 24
_DEAREST = 1e30  # any price gives a proof, and none beyond this or its inverse a better one


def _prices(t: Floats, log_snr: Floats) -> tuple[Floats, Floats]:
    """The ln κ at which each user would choose its efficiency, and d ln t / d ln κ."""
    small = np.minimum(t, 1e-3)
    give = np.where(t < 1e-3, 0.5 - small / 6 + small * small / 24, (t + np.expm1(-t)) / t / t)
    return t + np.log(give) + 2 * np.log(t) - log_snr, give


def _stepped(t: Floats, step: Floats) -> Floats:
    """A Newton step in ln t, which rises no faster than e^t allows."""
    return np.asarray(t * np.exp(np.minimum(step, np.log1p(np.maximum(step, 0) + 1 / (1 + t)))))


def _efficiencies(t: Floats, log_snr: Floats, price_for: Callable[[Floats, Floats, Floats], Floats]) -> Floats:
    """Newton's method on ln t and ln κ together. `price_for` gives the ln κ that closes the linearised budget."""
    for _ in range(_NEWTON_STEPS):
        log_prices, give = _prices(t, log_snr)
        step = give * (price_for(t, log_prices, give) - log_prices)
        t = _stepped(t, step)
        if np.abs(step).max() < _LAST_STEP:
            break
    return t


def _efficiencies_at(price: float, snr: Floats) -> Floats:
    worth = price * snr
    return _efficiencies(np.log1p(worth + np.sqrt(2 * worth)), np.log(snr), lambda *_: np.log(price))


def _curvature(t: Floats, parts: Floats) -> float:
    return float(1 / (1 + (parts * t).sum(0).mean() / 2))


class Fdma(SharedPlacementScheme):
    key = "fdma"
    resources = ("power", "bandwidth")

    def even_shares(self, iu_count: int) -> Shares:
        even = np.ones(iu_count) / iu_count
        return Shares(power=even, bandwidth=even)

    def rates(self, snr: Floats, shares: Shares) -> Floats:
        snr = snr[:, 0]
        bandwidth = column(shares.bandwidth, snr)
        return bandwidth * np.log1p(column(shares.power, snr) * snr / np.maximum(bandwidth, 1e-200)) / LN2

    def log_rates(self, model: Any, snr: list[Any], maths: Any) -> list[Any]:
        log_rates = []
        for k, ratio in enumerate(snr):
            power, bandwidth = model.log_share["power", k], model.log_share["bandwidth", k]
            log_rates.append(bandwidth + maths.log(maths.log(1 + ratio * maths.exp(power - bandwidth)) / LN2))
        return log_rates

    def _cheapest(self, snr: Floats, rates: Floats) -> tuple[Floats, Floats, Floats]:
        """The efficiencies that use all the bandwidth, Σ R_k / t_k = 1; then ln P, and each user's share of P."""
        nats, log_snr = LN2 * rates, np.log(snr)

        def price_for(t: Floats, log_prices: Floats, give: Floats) -> Floats:
            used = (nats / t).sum(0)
            pull = nats / t / used * give
            return np.asarray(((pull * log_prices).sum(0) + np.log(used)) / pull.sum(0))

        t = _efficiencies(nats.sum(0) * np.ones(snr.shape), log_snr, price_for)
        return t, *log_sum_exp(np.log(nats / t) + t + np.log(-np.expm1(-t)) - log_snr)

    def least_power(self, snr: Floats, rates: Floats) -> PowerTangent:
        """P = Σ b_k (2^(R_k / b_k) - 1) / snr_k is log-convex in ln R, ln b and ln snr, and so is its least over b."""
        t, log_power, parts = self._cheapest(snr, rates)
        return PowerTangent(log_power, parts * t / -np.expm1(-t), parts, _curvature(t, parts))

    def bandwidth_price(self, snr: Floats, rates: Floats) -> float | None:
        return float(np.exp(_prices(self._cheapest(snr, rates)[0], np.log(snr))[0][0]))

    def trading_at(self, price: float, peak_snr: Floats) -> tuple[SharedPlacementScheme, Floats]:
        price = min(max(price, 1 / _DEAREST), _DEAREST)
        return _Trading(price), (1 + price) * peak_snr * np.exp(-_efficiencies_at(price, peak_snr)) / LN2

    def rate_scale(self, rates: Floats) -> tuple[Floats, Floats]:
        return np.log(rates), np.ones(rates.shape)

    def rates_at(self, scale: Floats) -> Floats:
        return np.exp(scale)

    def shares_for(self, snr: Floats, rates: Floats) -> Shares:
        t, _, power = self._cheapest(snr, rates)
        return Shares(power=as_shares(power, rates), bandwidth=as_shares(rates / t, rates))

    def fair_rate(self, snr: Floats, weights: Floats) -> Floats:
        """With b_k ∝ weight_k / t_k, κ is the one that spends all the power: Σ b_k (e^t - 1) / snr_k = 1."""
        weights = column(weights, snr)

        def price_for(t: Floats, log_prices: Floats, give: Floats) -> Floats:
            bandwidth = weights / t / (weights / t).sum(0)
            power = bandwidth * np.expm1(t) / snr
            spent = power.sum(0)
            pull = give * (power / spent * (t / -np.expm1(-t) - 1) + bandwidth)  # d ln(spent) / d ln κ_k
            return np.asarray(((pull * log_prices).sum(0) - np.log(spent)) / pull.sum(0))

        return np.asarray(1 / (weights / _efficiencies(np.log1p(snr), np.log(snr), price_for)).sum(0) / LN2)

    def surplus(self, snr: Floats, weights: Floats, minimum: Floats) -> Floats:
        """At a price κ, the bandwidth that the minimums leave goes to the user with the most weight per watt,
        weight · snr / e^t. The power spent rises with κ. Where it jumps over 1, two users share the surplus."""
        log_snr, nats = np.log(snr), LN2 * column(minimum, snr)
        log_worth, users = np.log(column(weights, snr)) + log_snr, column(np.arange(len(snr), dtype=float), snr)

        def spending(log_price: Floats, t: Floats) -> tuple[Floats, Floats, Floats]:
            t = _efficiencies(t, log_snr, lambda *_: log_price)
            left = 1 - (nats / t).sum(0)
            extra = (users == (log_worth - t).argmax(0)) * np.maximum(left, 0)
            return t, extra * t / LN2, np.where(left > 0, ((nats / t + extra) * np.expm1(t) / snr).sum(0), 0.0)

        # Under the first price no user's power per hertz exceeds 1, and over the second every user's does.
        alone = _prices(t := np.log1p(snr), log_snr)[0]
        low, high = alone.min(0) - 1e-9, alone.max(0) + 1e-9
        for _ in range(_HALVINGS):
            t, _, power = spending(middle := (low + high) / 2, t)
            low, high = np.where(power > 1, low, middle), np.where(power > 1, middle, high)
        (_, under, spent_under), (_, over, spent_over) = spending(low, t), spending(high, t)
        mix = np.clip((1 - spent_under) / np.maximum(spent_over - spent_under, 1e-300), 0, 1)
        return np.asarray(np.maximum(under + mix * (over - under), 0) + IDLE_RATE * (over > 0))

    def surrogate(self, snr: Floats, rates: Floats) -> Callable[[Floats], Floats]:
        tangent = self.least_power(snr, rates)
        bend = tangent.curvature
        weights = tangent.elasticities * snr**bend
        weights /= weights.sum()
        return lambda near: np.log((column(weights, near).astype(near.dtype) * near**-bend).sum(0)) / (-2 * bend)


class _Trading(Fdma):
    """For proofs: bandwidth and power are exchanged at the price κ, so the two budgets become Σ (p + κ b) ≤ 1 + κ.

    A nat then costs user k min over t of (κ + (e^t - 1) / snr_k) / t, which is e^(t_k) / snr_k.
    """

    def __init__(self, price: float) -> None:
        self._price = price

    def least_power(self, snr: Floats, rates: Floats) -> PowerTangent:
        """Here P is the share of the joint budget. Each cost is log-convex in ln t and ln snr."""
        t = _efficiencies_at(self._price, snr)
        log_cost, parts = log_sum_exp(np.log(LN2 * rates) + t - np.log(snr))
        return PowerTangent(log_cost - np.log1p(self._price), parts, parts * -np.expm1(-t) / t, _curvature(t, parts))

    def trading_at(self, price: float, peak_snr: Floats) -> tuple[SharedPlacementScheme, Floats]:
        """Its rates are not FDMA's, so they need not fit the budget at a second price."""
        return SharedPlacementScheme.trading_at(self, price, peak_snr)
