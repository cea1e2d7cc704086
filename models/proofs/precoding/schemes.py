"""Which inequalities hold under each scheme. Each class reads a certificate, and says whether it rules demands out.

An empty certificate is allowed: some inequalities need no weights.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, Protocol

import numpy as np

from passdsl.models.access.base import Scheme
from passdsl.models.arrays import Flags, Floats
from passdsl.models.design import Malformed
from passdsl.models.objectives.attainment import Attainment
from passdsl.models.objectives.base import Objective
from passdsl.models.proofs.certificates import Certificate, largest_value, number_in
from passdsl.models.proofs.precoding.beams import AngleCover, BeamInequality, beam_sides
from passdsl.models.proofs.precoding.capacity import GuideCapacity, KnownCapacity
from passdsl.models.proofs.precoding.energy import EnergyPrices
from passdsl.models.proofs.precoding.known_channels import LinkPrices, SinrCosts, too_costly
from passdsl.models.proofs.precoding.rate_costs import PrivateRates
from passdsl.models.proofs.precoding.reach import Needs, Reach, reach_of
from passdsl.models.proofs.precoding.slots import SlotInequality, most_energy
from passdsl.models.proofs.precoding.streams import SpectrumInequality, StreamInequality, stream_limits
from passdsl.models.proofs.precoding.weights import ROUNDING, Part, exceeds
from passdsl.models.requirements import Demands

# The common rate is first cut at these shares of its largest value: finely near 0, where it usually belongs.
_FIRST_CUTS = np.append(0, np.geomspace(1e-3, 1, 24))
# A range that stays open is cut into so many, so many times, unless too many are open for that to be worth while.
_PIECES, _ROUNDS, _MOST_OPEN = 6, 3, 24


class Argument(Protocol):
    def rules_out(self, needs: Needs) -> bool: ...


class Proof(ABC):
    """Raises `Malformed` if the certificate is malformed."""

    over_slots: ClassVar[bool] = False

    def __init__(self, reach: Reach) -> None:
        self.reach = reach

    def needs(self, demands: Demands) -> Needs:
        return Needs.of(self.reach, demands, over_slots=self.over_slots)

    def rules_out(self, demands: Demands) -> bool:
        """True only if no design meets the demands."""
        needs = self.needs(demands)
        return self._beyond_single_users(needs) or self._rules_out(needs)

    def _beyond_single_users(self, needs: Needs) -> bool:
        demands, system = needs.demands, self.reach.system
        if exceeds(demands.rates_bps_hz, needs.capacities).any() or exceeds(needs.inputs, needs.power).any():
            return True
        if exceeds(demands.rate_sum_bps_hz, system.requirements.rate_weights @ needs.capacities):
            return True
        if not demands.energy_sum_w:
            return False
        harvests_w = system.harvested(needs.power * self.reach.peak_gains * (1 + 1e-12))
        return bool(exceeds(demands.energy_sum_w, system.requirements.energy_weights @ harvests_w))

    @abstractmethod
    def _rules_out(self, needs: Needs) -> bool: ...


class OneSlotProof(Proof):
    """What SDMA and RSMA share."""

    _KEYS = ("energy", "beams", "costs", "capacity")

    def __init__(self, reach: Reach, part: Part) -> None:
        super().__init__(reach)
        self.energy = EnergyPrices(reach, part.one("energy"))
        self._most_energy = most_energy(reach, self.energy.prices)
        self.beams = [BeamInequality(reach, self.energy, each) for each in part.each("beams")]
        self.costs = [SinrCosts(reach, self.energy, each) for each in part.each("costs")]
        capacity = GuideCapacity if reach.channels is None else KnownCapacity
        self.arguments: list[Argument] = [capacity(reach, self.energy, each) for each in part.each("capacity")]

    def _rules_out(self, needs: Needs) -> bool:
        if exceeds(self.energy.least(needs), needs.power * self._most_energy):
            return True
        return any(each.rules_out(needs) for each in self.arguments) or not len(self.open_ranges(needs)[0])

    @abstractmethod
    def open_ranges(self, needs: Needs) -> tuple[Floats, Floats]:
        """The lower and the upper ends of the ranges of the common rate that are not ruled out."""

    def _still_open(self, needs: Needs, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        for demand in range(1 + bool(needs.demands.rate_sum_bps_hz)):
            if len(low):
                still = ~self._closed(needs, PrivateRates.each(self.reach, needs, low, high)[demand])
                low, high = low[still], high[still]
        return low, high

    def _closed(self, needs: Needs, rates: PrivateRates) -> Flags:
        reach, power = self.reach, needs.power
        closed = rates.empty
        if self.beams:
            closed |= exceeds(*beam_sides(self.beams, power, self.energy.needed_levels(needs), rates)).any(0)
        if self.costs:
            closed |= too_costly(self.costs, reach, needs.power, self.energy.needed_levels(needs), rates).any(0)
        if reach.iu_count and not closed.all():
            # Each beam costs what it would if its IU were alone; the common beam, what the weakest IU needs of it.
            common = rates.common_sinr * (np.arange(reach.iu_count) == reach.peak_snr.argmin()) / reach.peak_snr
            closed |= exceeds(rates.least_power(1 / reach.peak_snr + common) + common.sum(1), power)
        if reach.iu_count > reach.chains:
            closed |= exceeds(rates.least_streams(), stream_limits(reach, power).sum())
        return closed


class SdmaProof(OneSlotProof):
    def __init__(self, reach: Reach, certificate: Any) -> None:
        part = Part(certificate, *self._KEYS, "angles", "streams", "spectrum", "links")
        super().__init__(reach, part)
        self.arguments += [AngleCover(reach, each) for each in part.each("angles")]
        self.arguments += [StreamInequality(reach, each) for each in part.each("streams")]
        self.arguments += [SpectrumInequality(reach, self.energy, each) for each in part.each("spectrum")]
        self.arguments += [LinkPrices(reach, self.energy, each) for each in part.each("links")]

    def open_ranges(self, needs: Needs) -> tuple[Floats, Floats]:
        return self._still_open(needs, np.zeros(1), np.zeros(1))


class RsmaProof(OneSlotProof):
    def __init__(self, reach: Reach, certificate: Any) -> None:
        super().__init__(reach, Part(certificate, *self._KEYS))

    def open_ranges(self, needs: Needs) -> tuple[Floats, Floats]:
        """Every IU decodes the common beam, so its rate is at most the least of their capacities."""
        cuts = _FIRST_CUTS * (1 + ROUNDING) * needs.capacities.min()
        low, high = self._still_open(needs, cuts[:-1], cuts[1:])
        for _ in range(_ROUNDS):
            if not 0 < len(low) <= _MOST_OPEN:
                break
            cuts = np.linspace(low, high, _PIECES + 1).T
            low, high = self._still_open(needs, cuts[:, :-1].ravel(), cuts[:, 1:].ravel())
        return low, high


class TdmaProof(Proof):
    over_slots = True

    def __init__(self, reach: Reach, certificate: Any) -> None:
        super().__init__(reach)
        self._slots = [SlotInequality(reach, each) for each in Part(certificate, "slots").each("slots")]

    def _rules_out(self, needs: Needs) -> bool:
        if exceeds((needs.demands.rates_bps_hz / needs.capacities).sum(), 1.0):
            return True
        return any(each.rules_out(needs) for each in self._slots)


# By the key that a scheme is solved as. With fewer than two IUs, that is SDMA's.
_PROOFS: dict[str, Callable[[Reach, Any], Proof]] = {"sdma": SdmaProof, "rsma": RsmaProof, "tdma": TdmaProof}


def _bound(reach: Reach, objective: Objective, scheme: Scheme, certificate: Any) -> float:
    """A certificate may name a `value` that it rules out. If it does rule that out, no search is needed."""
    if not isinstance(certificate, dict):
        raise Malformed("its certificate is not an object.")
    weights = {key: part for key, part in certificate.items() if key not in ("kind", "value")}
    proof, ceiling = _PROOFS[scheme.solved_as(reach.iu_count)](reach, weights), objective.single_user_bound()

    def excess(value: float) -> float:
        return math.inf if proof.rules_out(objective.demands(value)) else -math.inf

    if "value" in certificate:
        claimed = max(number_in(certificate["value"], "value"), objective.least_value)
        if claimed <= ceiling and excess(claimed) > 0:
            return claimed if claimed > objective.least_value else -math.inf
    return largest_value(objective, excess, ceiling)


def bound(objective: Objective, scheme: Scheme, certificate: Certificate) -> float:
    return _bound(reach_of(objective.system), objective, scheme, certificate)


def attainment(objective: Objective) -> Attainment:
    """The share of this objective's requirements that can be met."""
    return Attainment(objective.system, asked=objective.eased.required)


def refutes(objective: Objective, scheme: Scheme, settings: Floats, certificate: Any) -> bool:
    """Whether it is proved that no precoders let these settings meet the requirements. Raises `Malformed`."""
    share = attainment(objective)
    return (
        _bound(Reach.of_settings(objective.system, settings), share, scheme, certificate) < 1 and not share.is_trivial
    )
