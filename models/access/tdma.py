"""TDMA: R_k = τ_k log2(1 + snr_k in slot k), with Σ τ ≤ 1. EUs harvest in every slot."""

import math
from typing import Any

import numpy as np

from passdsl.models.access.base import LN2, MOST_POWER, OneChainScheme, at_least_tiny
from passdsl.models.access.time_sharing import Slots
from passdsl.models.arrays import Floats, column
from passdsl.models.design import Shares
from passdsl.models.objectives.base import Objective
from passdsl.models.roots import crossing


def slot_rates(snr: Floats) -> Floats:
    """Each user's rate during its own slot, from SNRs of shape (K, slots, ...)."""
    own = np.arange(len(snr))
    return np.log1p(at_least_tiny(snr[own, own])) / LN2


def slots_of(objective: Objective, gains: Floats) -> Slots:
    """For gains of shape (users, slots)."""
    return Slots(objective, slot_rates(objective.system.snr(gains)), objective.system.harvested(gains))


class Tdma(OneChainScheme):
    key = "tdma"
    proof = "time_slots"
    resources = ("time",)

    def slots(self, iu_count: int) -> int:
        return max(iu_count, 1)

    def even_shares(self, iu_count: int) -> Shares:
        return Shares(time=np.ones(iu_count) / iu_count)

    def allocate(self, objective: Objective, gains: Floats) -> Shares:
        spent = _least_power(objective, gains) if objective.saves_power else 1.0
        slots = slots_of(objective, gains * spent)
        times = slots.best_times()
        if times is None:  # the times that come nearest, or else those that level the rates
            times = slots.least_times(objective.required)[0] if objective.required.asks_rates else None
            times = objective.system.requirements.rate_weights / slots.rates_bps_hz if times is None else times
        return Shares(time=times / times.sum(), spent=spent)

    def refutes(self, objective: Objective, settings: Floats, certificate: Any) -> bool:
        """The linear programme is small enough to be solved again, so there is nothing to store."""
        return slots_of(objective, objective.system.channel.gains(settings)).rule_out(objective.eased.required)

    def rates(self, snr: Floats, shares: Shares) -> Floats:
        rates = slot_rates(snr)
        return column(shares.time, rates) * rates

    def energies(self, harvested_w: Floats, shares: Shares) -> Floats:
        assert shares.time is not None
        mean: Floats = np.einsum("js...,s->j...", harvested_w, shares.time if len(shares.time) else np.ones(1))
        return mean

    def log_rates(self, model: Any, snr: list[Any], maths: Any) -> list[Any]:
        return [model.log_share["time", k] + maths.log(maths.log(1 + ratio) / LN2) for k, ratio in enumerate(snr)]


def _least_power(objective: Objective, gains: Floats) -> float:
    """The share of `Radio.power` at which the time that the requirements need is just 1."""

    def spare_time(power: float) -> float:
        times = slots_of(objective, gains * power).least_times(objective.required)[0]
        return -math.inf if times is None else 1 / float(times.sum()) - 1

    for enough in (1.0, MOST_POWER):
        if (spare := spare_time(enough)) >= 0:
            return crossing(spare_time, enough, spare)[1] if spare else enough
    return MOST_POWER
