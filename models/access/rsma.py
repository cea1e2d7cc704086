"""One-layer RSMA: every IU first decodes and removes a common beam, and then decodes its own as under SDMA.

The common rate is the least that any IU can decode. It is divided among the IUs: R_k = C_k + the private rate.
"""

from typing import Any

import numpy as np
from attrs import evolve

from passdsl.models.access.sdma import SDMA
from passdsl.models.arrays import Floats
from passdsl.models.design import Design, Malformed, Shares
from passdsl.models.objectives.base import Objective
from passdsl.models.precoding.links import power_of
from passdsl.models.precoding.scheme import Decodings, PrecodedScheme, numbers_of
from passdsl.models.requirements import EASED
from passdsl.models.system import System
from passdsl.results.result import Record


def _private_and_common(capacities: Floats) -> tuple[Floats, Floats]:
    private, common = np.split(capacities, 2, -1)
    return private, common.min(-1, keepdims=True) if common.shape[-1] else common.sum(-1, keepdims=True)


def _levelled(rates: Floats, weights: Floats, spare: float) -> Floats:
    """What to add to each rate, `spare` in all, for the largest min rate / weight: water-filling."""
    order = np.argsort(rates / weights)
    level = ((spare + np.cumsum(rates[order])) / np.cumsum(weights[order])).min()
    return np.asarray(np.maximum(level * weights - rates, 0))


class Rsma(PrecodedScheme):
    key = "rsma"
    proof = "rsma"

    @property
    def without_common_beam(self) -> PrecodedScheme:
        return SDMA

    def own_beams(self, iu_count: int) -> int:
        return iu_count + 1

    def decodings(self, iu_count: int, beams: int) -> Decodings:
        users, every = np.tile(np.arange(iu_count), 2), np.arange(beams)
        beam = np.append(np.arange(iu_count), np.full(iu_count, iu_count))
        return Decodings(0 * users, beam, users, (every != beam[:, None]) & (every != iu_count))

    def rates(self, capacities: Floats, shares: Shares) -> Floats:
        """Where the common beam carries less than was divided, as under placement error, all parts shrink alike."""
        assert shares.common_rates_bps_hz is not None
        private, common = _private_and_common(capacities)
        parts = shares.common_rates_bps_hz
        rates: Floats = private + parts * np.minimum(common / max(parts.sum(), 1e-300), 1)
        return rates

    def capacities_for(self, rates_bps_hz: Floats, time: Floats, common_share: Floats) -> Floats:
        return np.append(rates_bps_hz * (1 - common_share), np.full(len(rates_bps_hz), rates_bps_hz @ common_share))

    def shared_out(self, objective: Objective, capacities: Floats, harvested_w: Floats) -> dict[str, Floats]:
        """The common rate first makes up the minimum rates, and the rest goes where the objective gains most."""
        weights, pushed = objective.system.requirements.rate_weights, objective.per_unit
        parts = self._making_up(objective.required.rates_bps_hz, capacities)
        private, (common,) = _private_and_common(capacities)
        if (spare := common - parts.sum()) > 0:
            if pushed.rate_sum_bps_hz:
                parts[np.lexsort((private + parts, -weights))[0]] += spare
            else:
                weights = pushed.rates_bps_hz if pushed.asks_rates else weights
                parts[weights > 0] += _levelled((private + parts)[weights > 0], weights[weights > 0], spare)
        return {"common_rates_bps_hz": parts * min(common / max(parts.sum(), 1e-300), 1)}

    @staticmethod
    def _making_up(min_rates_bps_hz: Floats, capacities: Floats) -> Floats:
        """The parts that bring each IU to its minimum rate, or as near as the common rate allows."""
        private, (common,) = _private_and_common(capacities)
        short: Floats = np.maximum(min_rates_bps_hz - private, 0)
        return short * (common / short.sum()) if short.sum() > common else short

    def formulate(self, model: Any, capacities: list[Any], maths: Any) -> tuple[list[Any], list[Any]]:
        users = range(len(capacities) // 2)
        model.common_unit = maths.Param(mutable=True, initialize=1.0)
        model.common_part = maths.Var(users, bounds=(0, None))
        model.common_rate = maths.Constraint(
            users, rule=lambda m, k: sum(m.common_part.values()) <= capacities[len(users) + k] / m.common_unit
        )
        return [capacities[k] + model.common_unit * model.common_part[k] for k in users], [1.0]

    def start(self, design: Design) -> dict[str, Any]:
        assert design.shares.common_rates_bps_hz is not None
        unit = float(np.clip(design.rates_bps_hz.mean(), 1e-12, 1))
        return {"common_unit": unit, "common_part": design.shares.common_rates_bps_hz / unit}

    def shares_in(self, model: Any, capacities: Floats) -> dict[str, Floats]:
        parts = model.common_unit.value * np.maximum([part.value for part in model.common_part.values()], 0)
        _, (common,) = _private_and_common(capacities)
        return {"common_rates_bps_hz": parts * min(common / max(parts.sum(), 1e-300), 1)}

    def adopted(self, system: System, design: Design) -> Design:
        """An SDMA design is one whose common beam is off."""
        assert design.shares.precoders_sqrt_w is not None
        if design.shares.common_rates_bps_hz is not None:
            return design
        precoders = np.insert(design.shares.precoders_sqrt_w, system.iu_count, 0, 1)
        shares = evolve(design.shares, precoders_sqrt_w=precoders, common_rates_bps_hz=np.zeros(system.iu_count))
        return evolve(design, shares=shares)

    def design(self, system: System, settings: Floats, shares: Shares) -> Design:
        """A limit stores no common rates, and needs only those that make up the minimum rates."""
        assert shares.precoders_sqrt_w is not None
        capacities, _ = self.received(system, settings, shares.precoders_sqrt_w / np.sqrt(system.power_w))
        if shares.common_rates_bps_hz is None:
            parts = self._making_up(system.requirements.min_rates_bps_hz, capacities)
            shares = evolve(shares, common_rates_bps_hz=parts)
        elif (total := shares.common_rates_bps_hz.sum()) * EASED > (common := _private_and_common(capacities)[1][0]):
            raise Malformed(f"common_rates_bps_hz sum to {total}, and not every IU can decode more than {common}.")
        return super().design(system, settings, shares)

    def costs(self, shares: Shares) -> Floats:
        """The power of each IU's beam, and its part of the common beam's."""
        assert shares.precoders_sqrt_w is not None
        assert shares.common_rates_bps_hz is not None
        powers, parts = power_of(shares.precoders_sqrt_w[0]).sum(1), shares.common_rates_bps_hz
        return np.asarray(powers[: len(parts)] + powers[len(parts)] * parts / max(parts.sum(), 1e-300))

    def stored(self, shares: Shares) -> dict[str, Any]:
        assert shares.common_rates_bps_hz is not None
        return super().stored(shares) | {"common_rates_bps_hz": tuple(shares.common_rates_bps_hz.tolist())}

    def shares_of(self, system: System, record: Record) -> Shares:
        shares = super().shares_of(system, record)
        if not hasattr(record, key := "common_rates_bps_hz"):
            return shares
        return evolve(shares, common_rates_bps_hz=numbers_of(record, key, system.iu_count))
