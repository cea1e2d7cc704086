"""The least cost of private rates that may be traded for each other. Section 5 of the proofs.

Under a sum rate, the IUs trade rates. Under RSMA, they trade parts of the common rate. The common rate itself is cut
into ranges, and each is ruled out in turn. SDMA has the one range from 0 to 0.
"""

from collections.abc import Callable
from typing import Self

import numpy as np
from attrs import frozen

from passdsl.models.arrays import Flags, Floats
from passdsl.models.proofs.precoding.reach import LN2, Needs, Reach, sinr_for
from passdsl.models.proofs.precoding.weights import ROUNDING, exceeds

_TINY = 1e-100


@frozen(eq=False)
class PrivateRates:
    """A design whose common rate is in a range serves private rates r with low ≤ r ≤ high and weights · r ≥ total.

    The first axis of each array is over the ranges.
    """

    low: Floats
    high: Floats
    weights: Floats
    total: Floats
    common_sinr: Floats
    """At the lower end of the range, of shape (ranges, 1)."""

    @classmethod
    def each(cls, reach: Reach, needs: Needs, common_low: Floats, common_high: Floats) -> list[Self]:
        """What the IUs' own demands ask, and then what the demand on their sum asks."""
        demands, weights = needs.demands, reach.system.requirements.rate_weights
        rates, common_sinr = demands.rates_bps_hz, sinr_for(common_low)[:, None]
        low = np.maximum(rates - common_high[:, None], 0)
        high = np.maximum(needs.capacities * (1 + ROUNDING) - common_low[:, None], 0)
        own = cls(low, np.minimum(rates, high), np.ones(len(rates)), rates.sum() - common_high, common_sinr)
        if not demands.rate_sum_bps_hz:
            return [own]
        return [own, cls(low, high, weights, demands.rate_sum_bps_hz - weights.max() * common_high, common_sinr)]

    @property
    def empty(self) -> Flags:
        return np.asarray((self.low > self.high).any(1) | exceeds(self.total, self.high @ self.weights))

    @property
    def fixed(self) -> bool:
        return bool((self.low == self.high).all())

    def least_power(self, coefficients: Floats) -> Floats:
        """A lower bound on Σ_k coefficient_k γ_k. The coefficients have shape (..., ranges, K)."""

        def turning(slopes: Floats) -> Floats:
            return np.asarray(np.log2(slopes / LN2))

        return self._least(coefficients, sinr_for, turning, growth=1.0)

    def least_amplitude(self, coefficients: Floats) -> Floats:
        """Likewise on Σ_k coefficient_k √γ_k, which is concave in r_k up to 1 bit/s/Hz and convex beyond."""

        def turning(slopes: Floats) -> Floats:
            half_sum = np.maximum(slopes / LN2, 1)  # of √γ and 1 / √γ
            return np.asarray(np.log2(1 + (half_sum + np.sqrt(half_sum**2 - 1)) ** 2))

        return self._least(coefficients, lambda rates: np.sqrt(sinr_for(rates)), turning, growth=0.5)

    def least_streams(self) -> Floats:
        """Likewise on Σ_k γ_k / (1 + γ_k), which is concave."""
        return self._least(np.ones(self.low.shape), lambda rates: -np.expm1(-LN2 * rates), np.zeros_like, growth=0.0)

    def _least(
        self,
        coefficients: Floats,
        cost: Callable[[Floats], Floats],
        turning: Callable[[Floats], Floats],
        growth: float,
    ) -> Floats:
        """For any price p ≥ 0, the cost is at least p · total + Σ_k min (coefficient_k cost(r) - p weight_k r).

        Each minimum is at an end of the range, or where the cost is convex and `turning` puts its slope. Two prices
        are tried: the best if the cost were 2^(growth · r), and the best if it were its chord.
        """
        at_low, at_high = coefficients * cost(self.low), coefficients * cost(self.high)
        least: Floats = at_low.sum(-1)
        if self.fixed:
            return least
        spans, missing = np.maximum(self.high - self.low, _TINY), self.total - self.low @ self.weights
        chords = np.maximum(at_high - at_low, 0) / spans / self.weights
        prices = [_marginal(chords, spans * self.weights, missing)]
        coefficients = np.maximum(coefficients, _TINY)
        if growth:
            starts = np.log2(growth * LN2 * coefficients / self.weights) / growth + self.low
            prices.append(2 ** (growth * _water_level(starts, spans, self.weights, missing)))
        for price in prices:
            worth = price[..., None] * self.weights
            inside = np.clip(turning(np.clip(worth / coefficients, _TINY, 1 / _TINY)), self.low, self.high)
            net = np.minimum(at_low - worth * self.low, at_high - worth * self.high)
            net = np.minimum(net, (coefficients - _TINY) * cost(inside) - worth * inside)
            rounding = 1e-14 * (worth * self.high).sum(-1)
            least = np.maximum(least, net.sum(-1) + price * self.total - rounding)
        return least


def _marginal(costs: Floats, amounts: Floats, wanted: Floats) -> Floats:
    """The unit cost of the last lot that is needed, when the cheapest lots are taken first."""
    order = np.argsort(costs, -1)
    taken = np.take_along_axis(np.broadcast_to(amounts, costs.shape), order, -1).cumsum(-1)
    last = (taken[..., :-1] < wanted[:, None]).sum(-1, keepdims=True)
    return np.take_along_axis(costs, np.take_along_axis(order, last, -1), -1)[..., 0]


def _water_level(starts: Floats, spans: Floats, widths: Floats, wanted: Floats) -> Floats:
    """The level at which Σ_k width_k · clip(level - start_k, 0, span_k) is what is wanted."""
    edges = np.concatenate([starts, starts + spans], -1)
    order = np.argsort(edges, -1)
    edges, slopes = np.take_along_axis(edges, order, -1), np.append(widths, -widths)[order].cumsum(-1)[..., :-1]
    rises = np.diff(edges)
    volumes = slopes * rises
    filled = np.clip((wanted[:, None] - volumes.cumsum(-1) + volumes) / np.maximum(volumes, _TINY), 0, 1)
    level: Floats = edges[..., 0] + (filled * rises).sum(-1)
    return level
