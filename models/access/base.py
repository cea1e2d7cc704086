"""What the algorithms ask of an access scheme, and a design under one."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Literal, Protocol

import numpy as np
from attrs import frozen

from passdsl.models.arrays import Floats, Indices
from passdsl.models.system import System

LN2 = math.log(2)


@frozen(eq=False)
class Shares:
    """Each information user's share of the resources that a scheme divides."""

    power: Floats | None = None
    bandwidth: Floats | None = None
    time: Floats | None = None
    order: Indices | None = None
    """The users in the order of decoding, weakest first."""


class Scheme(ABC):
    """Arrays of SNRs have shape (K, slots, ...), and rates are in bit/s/Hz."""

    key: ClassVar[Literal["fdma", "tdma", "noma"]]
    resources: ClassVar[tuple[str, ...]]
    """The fields of `Shares` that this scheme divides."""

    def slots(self, info_users: int) -> int:
        """How many placements a design has."""
        return 1

    @abstractmethod
    def even_shares(self, info_users: int) -> Shares: ...

    @abstractmethod
    def best_shares(self, snr: Floats) -> Shares:
        """The shares that maximise the least rate, with no floor on energy, for SNRs of shape (K, slots)."""

    @abstractmethod
    def rates(self, snr: Floats, shares: Shares) -> Floats:
        """Of shape (K, ...)."""

    def energies(self, harvested_w: Floats, shares: Shares) -> Floats:
        """The mean over time, from (J, slots, ...) to (J, ...)."""
        return harvested_w[:, 0]

    def ranked_rates(self, snr: Floats, shares: Shares) -> Floats:
        """The rates, in any order, when the users may be decoded in the best order for each placement."""
        return self.rates(snr, shares)

    @abstractmethod
    def share_out(self, model: Any, snr: Sequence[Any], maths: Any) -> list[Any]:
        """Each user's ln(rate) in a Pyomo model with the variables `log_share[resource, k]`."""


@frozen(eq=False)
class Tangent:
    """A proof that ln(score) ≤ log_score + Σ_k elasticity_k · ln(snr_k / its value here), at all SNRs."""

    log_score: float
    elasticities: Floats
    rate_at: Callable[[float], float]
    """The least rate as an increasing function of ln(score)."""
    curvature: float
    """Near here, the rate rises as Σ_k elasticity_k · (snr_k / its value here)^(-curvature) falls."""


class Branch(Protocol):
    """A set of designs whose best least rate has tangents. A scheme's root branch holds all designs."""

    def tangent(self, snr: Floats) -> Tangent: ...

    def split(self) -> Sequence["Branch"]:
        """Smaller branches that cover this one, with tighter tangents; none if these are exact."""


class SharedScheme(Scheme):
    """A scheme whose users share one placement. Here SNRs have shape (K, ...)."""

    @abstractmethod
    def best_rate(self, snr: Floats) -> Floats:
        """The least rate under the best shares."""

    @abstractmethod
    def root(self, peak_snr: Floats) -> Branch: ...

    @abstractmethod
    def surrogate(self, snr: Floats) -> Callable[[Floats], Floats]:
        """A cheap function of SNRs near these that rises with `best_rate`, by 1 when all amplitudes grow e-fold."""


@frozen(eq=False)
class Design:
    """Settings and shares, with the figures that follow from them."""

    settings: Floats
    shares: Shares
    gains: Floats
    rates_bps_hz: Floats
    energies_w: Floats

    @classmethod
    def of(cls, system: System, scheme: Scheme, settings: Floats, shares: Shares, gains: Floats) -> "Design":
        """`gains`, of shape (users, slots), are those of the settings."""
        rates = scheme.rates(system.snr(gains), shares) if system.iu_count else np.empty(0)
        return cls(settings, shares, gains, rates, scheme.energies(system.harvested(gains), shares))

    @property
    def rate(self) -> float:
        """The least rate; 0 without information users."""
        return float(self.rates_bps_hz.min()) if len(self.rates_bps_hz) else 0.0

    @property
    def energy(self) -> float:
        """The least harvested power; infinite without energy users."""
        return float(self.energies_w.min(initial=math.inf))


def column(values: Floats | None, like: Floats) -> Floats:
    """One value for each user, shaped to broadcast against `like`."""
    assert values is not None
    return values.reshape(-1, *[1] * (like.ndim - 1))


def log_sum_exp(terms: Floats) -> tuple[Floats, Floats]:
    """ln Σ exp along the first axis, and each term's share of the sum."""
    top = terms.max(0)
    parts = np.exp(terms - top)
    total = parts.sum(0)
    return top + np.log(total), parts / total


def at_least_tiny(snr: Floats) -> Floats:
    """A perfect null would have no logarithm."""
    return np.maximum(snr, 1e-100)
