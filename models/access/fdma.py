"""FDMA: R_k = w_k log2(1 + p_k snr_k / w_k), with Σ w ≤ 1 and Σ p ≤ 1."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from passdsl.models.access.base import LN2, Branch, SharedScheme, Shares, Tangent, at_least_tiny, column
from passdsl.models.arrays import Floats


def _efficiencies(snr: Floats) -> Floats:
    """Each user's spectral efficiency t_k, in nats, at the optimum.

    It solves 1 + (t - 1) e^t = μ snr_k, for the μ that spends all the power: Σ w_k (e^t - 1) / snr_k = 1, with
    w_k ∝ 1 / t_k. Newton's method runs on ln t and ln μ together, from equal shares.
    """
    log_snr = np.log(snr)
    t = np.log1p(snr)
    for _ in range(100):
        rest = np.where(t < 1e-3, t * t * (0.5 - t / 6 + t * t / 24), t + np.expm1(-t))  # the left side over e^t
        log_price, give = t + np.log(rest) - log_snr, rest / (t * t)  # each user's ln μ, and d ln t / d ln μ
        bandwidth = 1 / t / (1 / t).sum(0)
        power = bandwidth * np.expm1(t) / snr
        spent = power.sum(0)
        pull = give * (power / spent * (t / -np.expm1(-t) - 1) + bandwidth)  # d ln(spent) / d ln μ_k
        price = ((pull * log_price).sum(0) - np.log(spent)) / pull.sum(0)
        step = give * (price - log_price)
        t = t * np.exp(np.minimum(step, np.log1p(np.maximum(step, 0) + 1 / (1 + t))))  # rise no faster than e^t allows
        if np.abs(step).max() < 1e-9:  # the step just taken squares this
            break
    return t


class Fdma(SharedScheme):
    key = "fdma"
    resources = ("power", "bandwidth")

    def even_shares(self, info_users: int) -> Shares:
        even = np.ones(info_users) / info_users
        return Shares(power=even, bandwidth=even)

    def best_shares(self, snr: Floats) -> Shares:
        snr = at_least_tiny(snr[:, 0])
        t = _efficiencies(snr)
        power = np.expm1(t) / (t * snr)
        return Shares(power=power / power.sum(), bandwidth=1 / t / (1 / t).sum())

    def best_rate(self, snr: Floats) -> Floats:
        rate: Floats = 1 / (1 / _efficiencies(at_least_tiny(snr))).sum(0) / LN2
        return rate

    def rates(self, snr: Floats, shares: Shares) -> Floats:
        snr = snr[:, 0]
        bandwidth = column(shares.bandwidth, snr)
        return bandwidth * np.log1p(column(shares.power, snr) * snr / np.maximum(bandwidth, 1e-200)) / LN2

    def share_out(self, model: Any, snr: Sequence[Any], maths: Any) -> list[Any]:
        log_rates = []
        for k, ratio in enumerate(snr):
            power, bandwidth = model.log_share["power", k], model.log_share["bandwidth", k]
            log_rates.append(bandwidth + maths.log(maths.log(1 + ratio * maths.exp(power - bandwidth)) / LN2))
        return log_rates

    def root(self, peak_snr: Floats) -> Branch:
        return self

    def split(self) -> Sequence[Branch]:
        return ()

    def tangent(self, snr: Floats) -> Tangent:
        """The score is the rate itself: its logarithm is concave in ln(snr)."""
        t = _efficiencies(snr)
        nats = 1 / (1 / t).sum()
        elasticities = np.expm1(t) / (t * snr) / (np.exp(t) / snr).sum()
        return Tangent(math.log(nats / LN2), elasticities, math.exp, float(1 / (1 + t.mean() / 2)))

    def surrogate(self, snr: Floats) -> Callable[[Floats], Floats]:
        tangent = self.tangent(snr)
        bend = tangent.curvature
        weights = tangent.elasticities * snr**bend
        weights /= weights.sum()
        return lambda near: np.log((column(weights, near).astype(near.dtype) * near**-bend).sum(0)) / (-2 * bend)
