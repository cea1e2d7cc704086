"""From an objective's demands to links.

Demands leave some choices open that are not convex in the precoders: how a sum is made up, how long each slot lasts,
and what is sent in common. A plan makes those choices. What remains is a set of links.
"""

import numpy as np
from attrs import frozen

from passdsl.models.access.base import LN2
from passdsl.models.arrays import Floats
from passdsl.models.design import Design
from passdsl.models.physics.harvesters import Linear
from passdsl.models.precoding.links import Links
from passdsl.models.precoding.scheme import PrecodedScheme, scaled_precoders, slot_times
from passdsl.models.requirements import Demands
from passdsl.models.system import System

_MOST_BITS = 200  # far more than any channel carries, and far less than overflows
_OUT_OF_REACH_W = 1e30
_NEGLIGIBLE = 1e-6  # a part this small is what an interior-point solver leaves of a zero


def harvests_linearly(system: System) -> bool:
    return all(isinstance(curve, Linear) for curve in system.curves)


@frozen(eq=False)
class Plan:
    time: Floats
    """Each slot's length."""
    extra_rates: Floats
    """A sum of rates is made up in these proportions, above the IUs' minimum rates."""
    common_share: Floats
    """Of each IU's rate."""
    outputs: Floats
    """Of shape (J, slots). Harvesters that are not linear deliver in these proportions."""

    @classmethod
    def even(cls, system: System, scheme: PrecodedScheme) -> "Plan":
        slots, users = scheme.slots(system.iu_count), system.iu_count
        return cls(np.full(slots, 1 / slots), np.ones(users), np.zeros(users), np.ones((system.eu_count, slots)))

    @classmethod
    def of(cls, system: System, scheme: PrecodedScheme, design: Design) -> "Plan":
        """The choices that a design made."""
        rates, common = design.rates_bps_hz, design.shares.common_rates_bps_hz
        extra = rates - system.requirements.min_rates_bps_hz
        share = np.zeros(len(rates)) if common is None else common / np.maximum(rates, 1e-300)
        time, outputs = (
            slot_times(design.shares),
            scheme.received(system, design.settings, scaled_precoders(system, design))[1],
        )
        return cls(
            time=time,
            extra_rates=np.where(extra > _NEGLIGIBLE * rates.sum(), extra, 0),
            common_share=np.where(share > 1 - _NEGLIGIBLE, 1, np.where(share > _NEGLIGIBLE, share, 0)),
            outputs=np.where(outputs * time > _NEGLIGIBLE * design.energies_w[:, None], outputs, 0),
        )

    def links(self, system: System, scheme: PrecodedScheme, demands: Demands, beams: int) -> Links:
        """Precoders that hold these links meet the demands, apart from the one on power."""
        shape = (len(self.time), beams, system.iu_count + system.eu_count)
        capacities = scheme.capacities_for(self._rates(system, demands), self.time, self.common_share)
        decodings, asked = scheme.decodings(system.iu_count, beams), np.flatnonzero(capacities > 0)
        slot, beam, user, links = decodings.slot[asked], decodings.beam[asked], decodings.user[asked], range(len(asked))
        harvests = self._harvests(system, demands)
        signal, interference = np.zeros((2, *shape, len(asked) + len(harvests)))
        signal[slot, beam, user, links] = 1 / np.expm1(LN2 * capacities[asked].clip(1e-100, _MOST_BITS))
        interference[slot, :, user, links] = decodings.heard[asked]
        signal[:, :, system.iu_count :, len(asked) :] = harvests.T[:, None]
        return Links(signal, interference)

    def within_reach(self, system: System, scheme: PrecodedScheme, demands: Demands) -> bool:
        """Whether each IU could decode all that this plan sends it, were it the only user."""
        capacities = scheme.capacities_for(self._rates(system, demands), self.time, self.common_share)
        decoded = np.bincount(scheme.decodings(system.iu_count, 0).user, capacities, system.iu_count)
        return bool((decoded * LN2 <= np.log1p(demands.power * system.snr(system.peak_gains))).all())

    def _rates(self, system: System, demands: Demands) -> Floats:
        weights, rates = system.requirements.rate_weights, demands.rates_bps_hz
        if (short := demands.rate_sum_bps_hz - weights @ rates) <= 0:
            return rates
        extra = self.extra_rates if self.extra_rates.any() else np.ones(len(rates))
        return np.asarray(rates + short * extra / (weights @ extra))

    def _harvests(self, system: System, demands: Demands) -> Floats:
        """The signal of each link that asks for energy, per watt received; of shape (links, J, slots)."""
        weights, each, asked = system.requirements.energy_weights, demands.energies_w, demands.energies_w > 0
        if harvests_linearly(system):
            rows = np.eye(len(each))[asked] / each[asked, None]
            if demands.energy_sum_w:
                rows = np.vstack([rows, weights / demands.energy_sum_w])
            return np.asarray((rows * [curve.output(1.0) for curve in system.curves])[..., None] * self.time)
        pattern = np.where((self.outputs @ self.time > 0)[:, None], self.outputs, 1)
        outputs = pattern * (each / (pattern @ self.time))[:, None]
        if (short := demands.energy_sum_w - weights @ each) > 0:
            pattern = self.outputs if weights @ self.outputs @ self.time else pattern
            outputs = outputs + pattern * short / (weights @ pattern @ self.time)
        harvests = np.zeros((np.count_nonzero(outputs), *outputs.shape))
        for link, (j, slot) in enumerate(np.argwhere(outputs)):
            harvests[link, j, slot] = 1 / min(system.curves[j].input_for(outputs[j, slot]), _OUT_OF_REACH_W)
        return harvests
