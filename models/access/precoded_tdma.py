"""TDMA with several RF chains: each IU has a slot, with its own settings and precoders. R_k = τ_k log2(1 + SINR_k).

Every slot may spend the whole power. EUs harvest in every slot.
"""

from typing import Any

import numpy as np
from attrs import evolve

from passdsl.models.access.time_sharing import Slots
from passdsl.models.arrays import Floats
from passdsl.models.design import Design, Malformed, Shares
from passdsl.models.objectives.base import Objective
from passdsl.models.precoding.scheme import Decodings, PrecodedScheme, numbers_of
from passdsl.models.requirements import EASED
from passdsl.models.system import System
from passdsl.results.result import Record

_SHORTEST = 1e-7  # slot in a Pyomo model: Ipopt oversteps a bound by 1e-8, and a rate must keep its logarithm


class PrecodedTdma(PrecodedScheme):
    key = "tdma"
    proof = "precoded_tdma"

    def slots(self, iu_count: int) -> int:
        return max(iu_count, 1)

    def own_beams(self, iu_count: int) -> int:
        return min(iu_count, 1)

    def decodings(self, iu_count: int, beams: int) -> Decodings:
        users = np.arange(iu_count)
        return Decodings(users, 0 * users, users, np.tile(np.arange(beams) > 0, (iu_count, 1)))

    def listeners(self, iu_count: int, eu_count: int) -> tuple[tuple[int, ...], ...]:
        harvesting = tuple(range(iu_count, iu_count + eu_count))
        return tuple((k, *harvesting) for k in range(iu_count)) or (harvesting,)

    def rates(self, capacities: Floats, shares: Shares) -> Floats:
        assert shares.time is not None
        return shares.time * capacities

    def capacities_for(self, rates_bps_hz: Floats, time: Floats, common_share: Floats) -> Floats:
        return rates_bps_hz / np.maximum(time[: len(rates_bps_hz)], 1e-12)

    def shared_out(self, objective: Objective, capacities: Floats, harvested_w: Floats) -> dict[str, Floats]:
        if len(capacities) < 2:
            return {"time": np.ones(len(capacities))}
        slots = Slots(objective, np.maximum(capacities, 1e-100), harvested_w)
        times = slots.best_times()
        if times is None:  # no times meet the requirements, so those that come nearest
            times = slots.least_times(objective.required)[0]
        return {"time": np.full(len(capacities), 1 / len(capacities)) if times is None else times / times.sum()}

    def formulate(self, model: Any, capacities: list[Any], maths: Any) -> tuple[list[Any], list[Any]]:
        model.time = maths.Var(range(len(capacities)), bounds=(_SHORTEST, None))
        times = list(model.time.values())
        model.frame = maths.Constraint(expr=sum(times) == 1)
        return [time * capacity for time, capacity in zip(times, capacities, strict=True)], times

    def start(self, design: Design) -> dict[str, Any]:
        return {"time": design.shares.time}

    def shares_in(self, model: Any, capacities: Floats) -> dict[str, Floats]:
        time = np.maximum([time.value for time in model.time.values()], 0)
        return {"time": time / max(time.sum(), 1)}

    def adopted(self, system: System, design: Design) -> Design:
        if system.iu_count > 1:
            return design
        return evolve(design, shares=evolve(design.shares, time=np.ones(system.iu_count)))

    def costs(self, shares: Shares) -> Floats:
        assert shares.time is not None
        return shares.time

    def stored(self, shares: Shares) -> dict[str, Any]:
        assert shares.time is not None
        return super().stored(shares) | {"time_shares": tuple(shares.time.tolist())}

    def shares_of(self, system: System, record: Record) -> Shares:
        time = numbers_of(record, "time_shares", system.iu_count)
        if time.sum() * EASED > 1:
            raise Malformed(f"time_shares sum to {time.sum()}, more than 1.")
        return evolve(super().shares_of(system, record), time=time)
