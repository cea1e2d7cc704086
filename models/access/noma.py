"""NOMA: each user removes the signals decoded before its own, and hears the later ones as noise.

With SINRs γ, the power spent is Σ_k γ_k Π_{i weaker than k} (1 + γ_i) / snr_k. It is least when the users are decoded
by rising SNR, whatever the γ, so no other order need be tried.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from attrs import evolve

from passdsl.models.access.base import LN2
from passdsl.models.access.shared_placement import (
    IDLE_RATE,
    PowerTangent,
    SharedPlacementScheme,
    as_shares,
    single_user_rates,
)
from passdsl.models.arrays import Floats, column, log_sum_exp
from passdsl.models.design import Malformed, Shares
from passdsl.models.system import System
from passdsl.results.result import Record

_NEWTON_STEPS = 100
_LARGEST_EXPONENT = 600  # of minimums that are far out of reach anyway


def _log_expm1(nats: Floats) -> Floats:
    return np.asarray(nats + np.log(-np.expm1(-nats)))


def _before(values: Floats) -> Floats:
    """The sum of the entries before each, along the first axis."""
    return np.concatenate([np.zeros_like(values[:1]), np.cumsum(values[:-1], 0)])


def _after(values: Floats) -> Floats:
    return _before(values[::-1])[::-1]


def _common_log_sinr(snr: Floats) -> Floats:
    """ln γ when all users have one SINR. ln P is convex and rising in it, so Newton's method converges."""
    log_costs, weaker = -np.log(np.sort(snr, axis=0)), column(np.arange(len(snr), dtype=float), snr)
    log_sinr = (-log_costs / (1 + weaker)).min(0)
    for _ in range(_NEWTON_STEPS):
        nats = np.logaddexp(0, log_sinr)
        log_power, parts = log_sum_exp(log_costs + log_sinr + weaker * nats)
        log_sinr = log_sinr - log_power / (parts * (1 + weaker * np.exp(log_sinr - nats))).sum(0)
        if np.abs(log_power).max() < 1e-12:
            break
    return np.asarray(log_sinr)


def _sinr(ordered_snr: Floats, ordered_power: Floats) -> Floats:
    later = column(_after(ordered_power), ordered_snr)
    return column(ordered_power, ordered_snr) * ordered_snr / (1 + later * ordered_snr)


class Noma(SharedPlacementScheme):
    key = "noma"
    resources = ("power",)
    ordered = True

    def even_shares(self, iu_count: int) -> Shares:
        return Shares(power=np.ones(iu_count) / iu_count, order=np.arange(iu_count))

    def stored(self, shares: Shares) -> dict[str, Any]:
        assert shares.order is not None
        return super().stored(shares) | {"decoding_order": tuple(shares.order.tolist())}

    def shares_of(self, system: System, record: Record) -> Shares:
        shares, order = super().shares_of(system, record), getattr(record, "decoding_order", None)
        if sorted(order or ()) != list(range(system.iu_count)):
            raise Malformed("decoding_order should list each information user once.")
        return evolve(shares, order=np.array(order or (), dtype=np.intp))

    def rates(self, snr: Floats, shares: Shares) -> Floats:
        """A signal's rate is set by the weakest of the users that must decode it."""
        assert shares.power is not None
        assert shares.order is not None
        weakest = np.minimum.accumulate(snr[shares.order[::-1], 0])[::-1]
        return np.log1p(_sinr(weakest, shares.power[shares.order]))[np.argsort(shares.order)] / LN2

    def ranked_rates(self, snr: Floats, shares: Shares) -> Floats:
        assert shares.power is not None
        return np.log1p(_sinr(np.sort(snr[:, 0], axis=0), np.sort(shares.power)[::-1])) / LN2

    def log_rates(self, model: Any, snr: list[Any], maths: Any) -> list[Any]:
        """The model's users are in the order of decoding."""
        power = [maths.exp(model.log_share["power", k]) for k in range(len(snr))]
        sinr = [power[k] * ratio / (1 + ratio * sum(power[k + 1 :])) for k, ratio in enumerate(snr)]
        return [maths.log(maths.log(1 + ratio) / LN2) for ratio in sinr]

    def least_power(self, snr: Floats, rates: Floats) -> PowerTangent:
        """For one order, P is a posynomial in γ and 1 / snr."""
        order = np.argsort(snr, axis=0, kind="stable")
        nats, back = LN2 * np.take_along_axis(rates, order, 0), np.argsort(order, axis=0)
        log_power, parts = log_sum_exp(_log_expm1(nats) + _before(nats) - np.log(np.take_along_axis(snr, order, 0)))
        slopes = parts - np.expm1(-nats) * _after(parts)
        return PowerTangent(log_power, np.take_along_axis(slopes, back, 0), np.take_along_axis(parts, back, 0))

    def power_within(self, strongest: tuple[int, ...], peak_snr: Floats, snr: Floats, rates: Floats) -> PowerTangent:
        """The order of the other users is open. Each is charged γ / snr, as if it were the weakest of all. What their
        ranks add, γ (Π (1 + γ_i) - 1) / snr, is charged at their peak SNRs, in the cheapest order."""
        others = [k for k in np.argsort(peak_snr, kind="stable").tolist() if k not in strongest]
        order, count = np.array([*others, *strongest[::-1]]), len(others)
        nats = LN2 * rates[order]
        log_sinr, weaker = _log_expm1(nats), _before(nats)
        own = log_sinr - np.log(snr[order])
        own[count:] += weaker[count:]
        ranked = slice(1, max(count, 1))
        surcharges = log_sinr[ranked] + _log_expm1(weaker[ranked]) - np.log(peak_snr[order[ranked]])
        log_power, parts = log_sum_exp(np.concatenate([own, surcharges]))
        elasticities, surcharged = parts[: len(order)], parts[len(order) :]
        per_sinr, per_weaker_nat = elasticities.copy(), elasticities * (np.arange(len(order)) >= count)
        per_sinr[ranked] += surcharged
        per_weaker_nat[ranked] = surcharged / -np.expm1(-weaker[ranked])
        back = np.argsort(order)
        return PowerTangent(log_power, (per_sinr - np.expm1(-nats) * _after(per_weaker_nat))[back], elasticities[back])

    def rate_scale(self, rates: Floats) -> tuple[Floats, Floats]:
        """ln γ."""
        nats = LN2 * rates
        return _log_expm1(nats), nats / -np.expm1(-nats)

    def rates_at(self, scale: Floats) -> Floats:
        return np.asarray(np.logaddexp(0, scale) / LN2)

    def shares_for(self, snr: Floats, rates: Floats) -> Shares:
        order, log_sinr = np.argsort(snr, kind="stable"), _log_expm1(LN2 * rates)
        log_power, log_later = np.zeros(len(snr)), -np.inf
        for k in order[::-1]:
            log_power[k] = log_sinr[k] + np.logaddexp(log_later, -np.log(snr[k]))
            log_later = np.logaddexp(log_later, log_power[k])
        return Shares(power=as_shares(np.exp(log_power - log_later), rates), order=order)

    def fair_rate(self, snr: Floats, weights: Floats) -> Floats:
        if (weights == weights[0]).all():
            return np.asarray(self.rates_at(_common_log_sinr(snr)) / weights[0])
        return np.asarray((single_user_rates(snr) / column(weights, snr)).min(0))

    def surplus(self, snr: Floats, weights: Floats, minimum: Floats) -> Floats:
        """By rising SNR, let T_k be the surplus in nats of the first k users. The power is a constant plus
        Σ d_k e^(T_k), and the sum rate a constant plus Σ (weight_k - weight_{k+1}) T_k. T must not fall, so e^T is the
        isotonic regression of the ratios of those coefficients, times a water level, and at least 1."""
        order, count = np.argsort(snr, axis=0, kind="stable"), len(snr)
        noise = 1 / np.take_along_axis(snr, order, 0)
        exponents = np.minimum(LN2 * np.cumsum(minimum[order], 0), _LARGEST_EXPONENT / 2)
        costs = -np.diff(noise, axis=0, append=0) * np.exp(exponents)  # d_k
        spare = np.maximum(1 - (-np.diff(noise, axis=0, append=0) * np.expm1(exponents)).sum(0), 0)
        weight = np.concatenate([weights[order], np.zeros_like(noise[:1])])
        ratios = np.zeros(snr.shape)
        with np.errstate(over="ignore"):
            for first in range(count):  # the min-max formula, over the blocks of users from `first` on
                blocks = (weight[first] - weight[first + 1 :]) / np.maximum(np.cumsum(costs[first:], 0), 1e-300)
                ratios[first:] = np.maximum(ratios[first:], np.minimum.accumulate(blocks[::-1])[::-1])
        ratios /= ratios[-1]
        # The level less 1, from the users that are under water; so written, it keeps its digits at low SNR.
        paid, weighed = (np.cumsum((costs * part)[::-1], 0)[::-1] for part in (1 - ratios, ratios))
        rise = ((spare + paid) / weighed).min(0)
        totals = np.log1p(np.maximum(ratios * rise - (1 - ratios), 0))
        surplus = np.maximum(np.diff(totals, axis=0, prepend=0), 0) / LN2
        return np.take_along_axis(surplus, np.argsort(order, axis=0), 0)

    def surrogate(self, snr: Floats, rates: Floats) -> Callable[[Floats], Floats]:
        """With equal rates the users may change places. With others, the order stays as it is at these SNRs."""
        free_order = bool(np.ptp(rates) <= 1e-9 * rates.max())
        order = np.arange(len(snr)) if free_order else np.argsort(snr, kind="stable")
        nats = LN2 * np.maximum(rates[order], IDLE_RATE)
        weights = log_sum_exp(_log_expm1(nats) + _before(nats))[1][np.argsort(order)]

        def less_power(near: Floats) -> Floats:
            ranked = _ascending(near) if free_order else near
            return np.asarray(np.log((column(weights, near).astype(near.dtype) / ranked).sum(0)) / -2)

        return less_power


def _ascending(snr: Floats) -> Floats:
    """NumPy sorts many short columns slowly, and two users are the usual case."""
    return np.stack([np.minimum(*snr), np.maximum(*snr)]) if len(snr) == 2 else np.sort(snr, axis=0)
