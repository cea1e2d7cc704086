"""TDMA: R_k = τ_k log2(1 + snr_k in slot k), with Σ τ ≤ 1. Energy users harvest in every slot."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from passdsl.models.access.base import LN2, Scheme, Shares, at_least_tiny, column
from passdsl.models.arrays import Floats


def slot_rates(snr: Floats) -> Floats:
    """Each user's rate during its own slot, from SNRs of shape (K, slots, ...)."""
    own = np.arange(len(snr))
    return np.log1p(at_least_tiny(snr[own, own])) / LN2


class Tdma(Scheme):
    key = "tdma"
    resources = ("time",)

    def slots(self, info_users: int) -> int:
        return max(info_users, 1)

    def even_shares(self, info_users: int) -> Shares:
        return Shares(time=np.ones(info_users) / info_users)

    def best_shares(self, snr: Floats) -> Shares:
        slowness = 1 / slot_rates(snr)
        return Shares(time=slowness / slowness.sum())

    def rates(self, snr: Floats, shares: Shares) -> Floats:
        rates = slot_rates(snr)
        return column(shares.time, rates) * rates

    def energies(self, harvested_w: Floats, shares: Shares) -> Floats:
        assert shares.time is not None
        mean: Floats = np.einsum("js...,s->j...", harvested_w, shares.time if len(shares.time) else np.ones(1))
        return mean

    def share_out(self, model: Any, snr: Sequence[Any], maths: Any) -> list[Any]:
        return [model.log_share["time", k] + maths.log(maths.log(1 + ratio) / LN2) for k, ratio in enumerate(snr)]
