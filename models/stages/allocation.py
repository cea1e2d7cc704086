"""The paper's resource-allocation stages as Pyomo models, for a given placement.

Each model is built once for a number of users. `aim` then sets its mutable Params and its starting point, and
`shares` reads the answer. Variables are scaled to order one, whatever the SNRs.
"""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
import pyomo.core as pyo

from passdsl.models.access.base import LN2
from passdsl.models.access.fdma import Fdma
from passdsl.models.access.noma import Noma
from passdsl.models.access.tdma import slot_rates
from passdsl.models.arrays import Floats
from passdsl.models.design import Shares
from passdsl.models.objectives.base import Terms, log_of
from passdsl.models.objectives.max_min_rate import MaxMinRate
from passdsl.models.stages.pyomo_parts import FLOOR_MARGIN, assign, parameter, read
from passdsl.models.stages.sharing import divide_resources, start_shares


class Allocation(Protocol):
    model: Any
    exact: bool
    """False if the model is one step of a successive convex approximation."""

    def aim(self, snr: Floats, harvested_w: Floats, floor_w: float, shares: Shares) -> None:
        """Set the model up for SNRs (K, slots) and outputs (J, slots). An SCA takes its tangent at `shares`."""

    def shares(self) -> Shares: ...


class FdmaAllocation:
    """max ξ subject to ξ ≤ w_k log2(1 + p_k snr_k / w_k), Σ w ≤ 1, Σ p ≤ 1. Convex, also in logarithms as here."""

    exact = True

    def __init__(self, info_users: int, energy_users: int) -> None:
        self.model = model = pyo.ConcreteModel("FDMA bandwidth and power")
        model.snr = parameter(range(info_users))
        MaxMinRate.formulate(model, Terms(divide_resources(model, Fdma(), list(model.snr.values())), ()), pyo)

    def aim(self, snr: Floats, harvested_w: Floats, floor_w: float, shares: Shares) -> None:
        assign(self.model.snr, snr[:, 0])
        level = Shares(power=1 / snr[:, 0] / (1 / snr).sum(), bandwidth=np.ones(len(snr)) / len(snr))
        start_shares(self.model, Fdma(), level, np.arange(len(snr)))  # equal rates, whatever the SNRs
        assign(self.model.log_rate, log_of(Fdma().rates(snr, level).min()))

    def shares(self) -> Shares:
        power, bandwidth = np.exp(read(self.model.log_share)).reshape(2, -1)
        return Shares(power=power / power.sum(), bandwidth=bandwidth / bandwidth.sum())


class TdmaAllocation:
    """max ξ subject to ξ ≤ τ_k r_k, Σ τ ≤ 1 and Σ_k τ_k E_jk ≥ floor: a linear programme.

    `rate` is ξ over its value without a floor, and `stretch[k]` is τ_k over its value without a floor.
    """

    exact = True

    def __init__(self, info_users: int, energy_users: int) -> None:
        self.model = model = pyo.ConcreteModel("TDMA time")
        slots, harvesters = range(info_users), range(energy_users)
        model.free_time, model.harvest = parameter(slots), parameter(harvesters, slots)
        model.stretch, model.rate = pyo.Var(slots, bounds=(0, None)), pyo.Var()
        time = [model.free_time[k] * model.stretch[k] for k in slots]
        model.least_rate = pyo.Objective(expr=model.rate, sense=pyo.maximize)
        model.rates = pyo.Constraint(slots, rule=lambda m, k: m.rate <= m.stretch[k])
        model.budget = pyo.Constraint(expr=sum(time) <= 1)
        model.floor = pyo.Constraint(
            harvesters, rule=lambda m, j: sum(time[k] * m.harvest[j, k] for k in slots) >= 1 + FLOOR_MARGIN
        )

    def aim(self, snr: Floats, harvested_w: Floats, floor_w: float, shares: Shares) -> None:
        slowness = 1 / slot_rates(snr)
        assign(self.model.free_time, slowness / slowness.sum())
        assign(self.model.harvest, harvested_w / floor_w if floor_w else np.full(harvested_w.shape, 2.0))
        assign(self.model.stretch, np.ones(len(snr)))
        assign(self.model.rate, 1.0)

    def shares(self) -> Shares:
        time = read(self.model.free_time) * np.maximum(read(self.model.stretch), 0)
        return Shares(time=time / time.sum())


class NomaAllocation:
    """One SCA step for the power shares α, with the users in the order of decoding and b_k = Σ_{i≥k} α_i:

        max ξ subject to ξ ≤ log2(1 + b_k snr_k) - [the tangent of log2(1 + b_{k+1} snr_k)],  b_1 ≤ 1,  α descending.

    `growth[k]` is α_k over its value at the tangent point, and `rate` is ξ over the least rate there.
    """

    exact = False

    def __init__(self, info_users: int, energy_users: int) -> None:
        self.model = model = pyo.ConcreteModel("NOMA power, one SCA step")
        users = range(info_users)
        model.snr, model.last_share, model.last_rate = parameter(users), parameter(users), parameter()
        model.last_noise = parameter(users)  # 1 + b_{k+1} snr_k at the tangent point
        model.growth, model.rate = pyo.Var(users, bounds=(0, None)), pyo.Var()
        share = [model.last_share[k] * model.growth[k] for k in users]

        def rate(m: Any, k: int) -> Any:
            noise = (1 + m.snr[k] * sum(share[k + 1 :])) / m.last_noise[k]
            signal = m.snr[k] * share[k] / m.last_noise[k]
            return m.rate <= (pyo.log(noise + signal) - (noise - 1)) / (LN2 * m.last_rate)

        model.least_rate = pyo.Objective(expr=model.rate, sense=pyo.maximize)
        model.rates = pyo.Constraint(users, rule=rate)
        model.budget = pyo.Constraint(expr=sum(share) <= 1)
        model.descending = pyo.Constraint(
            users[1:], rule=lambda m, k: share[k] / m.last_share[k - 1] <= m.growth[k - 1]
        )
        self._order = np.arange(info_users)

    def aim(self, snr: Floats, harvested_w: Floats, floor_w: float, shares: Shares) -> None:
        assert shares.power is not None
        self._order = np.argsort(snr[:, 0], kind="stable")
        ordered, power = snr[self._order, 0], np.sort(shares.power)[::-1]
        assign(self.model.snr, ordered)
        assign(self.model.last_share, power)
        assign(self.model.last_noise, 1 + ordered * np.append(np.cumsum(power[:0:-1])[::-1], 0))
        assign(self.model.last_rate, Noma().ranked_rates(snr, shares).min())
        assign(self.model.growth, np.ones(len(power)))
        assign(self.model.rate, 1.0)

    def shares(self) -> Shares:
        power = read(self.model.last_share) * read(self.model.growth)
        return Shares(power=(power / power.sum())[np.argsort(self._order)], order=self._order)


ALLOCATIONS: dict[str, Callable[[int, int], Allocation]] = {
    "fdma": FdmaAllocation,
    "tdma": TdmaAllocation,
    "noma": NomaAllocation,
}
