"""The steps that tighten a certificate under both SDMA and RSMA."""

from typing import Generic, TypeVar

import numpy as np
from attrs import evolve

from passdsl.models.arrays import Floats, Indices
from passdsl.models.proofs.certificates import Certificate
from passdsl.models.proofs.precoding.energy import EnergyPrices
from passdsl.models.proofs.precoding.rate_costs import PrivateRates
from passdsl.models.proofs.precoding.reach import Needs
from passdsl.models.proofs.precoding.schemes import OneSlotProof
from passdsl.solvers.bounds.precoding.beam_weights import beam_weights
from passdsl.solvers.bounds.precoding.capacity_weights import guide_capacity_weights, known_capacity_weights
from passdsl.solvers.bounds.precoding.draft import ROUNDS, Draft
from passdsl.solvers.bounds.precoding.link_prices import sinr_costs
from passdsl.solvers.bounds.precoding.modelling import KeepSearch, Nodes
from passdsl.solvers.bounds.precoding.slot_prices import SlotPrices

P = TypeVar("P", bound=OneSlotProof)

# Inequalities that are tried over the angles or the common rate: so many, or fewer where IUs × guides is large.
_MOST_TRIES, _FEWEST_TRIES, _TRIES_TIMES_SIZE = 10, 3, 1000
# The EUs compete with the IUs for beams only if one of them needs this share of its peak amplitude.
_NOTICEABLE_LEVEL = 0.25
# An inequality whose left side exceeds its right by less than this share marks the end of the progress.
_LEAST_EXCESS = 1e-3


class OneSlot(Generic[P]):
    def __init__(self, draft: Draft[P]) -> None:
        self.draft, self.reach, self.nodes = draft, draft.reach, Nodes(draft.reach)
        size = 1 + self.reach.iu_count * self.reach.chains
        self.tries = min(max(_TRIES_TIMES_SIZE // size, _FEWEST_TRIES), _MOST_TRIES)
        self.shared: Certificate = {}
        """What every certificate that is offered starts with."""
        self._mixture: Floats = np.zeros(self.reach.eu_count + 1)
        """The receivers' weights in the latest inequality on the beams that could weigh them all."""
        demands = draft.needs.demands
        if demands.energy_sum_w or (demands.asks_energy and self.reach.channels is not None):
            self._price_energy()
        self.energy = EnergyPrices(self.reach, self.shared.get("energy"))

    def _price_energy(self) -> None:
        prices = SlotPrices(self.reach, with_rates=False)

        def propose(needs: Needs) -> Certificate:
            self.shared = prices.propose(needs)
            return self.shared

        self.draft.descend(propose, ROUNDS)

    def _asked(self, needs: Needs) -> Indices:
        """The receivers that are asked for something. The pool adds nothing unless a sum is."""
        return np.flatnonzero(np.append(needs.inputs > 0, needs.demands.energy_sum_w > 0))

    def dearest(self, needs: Needs, most_eus: int) -> Indices:
        """The receivers that matter most, as long as they involve no more than so many EUs."""
        needed, asked = self.energy.needed_levels(needs) / np.sqrt(needs.power), self._asked(needs)
        peaks = np.sqrt(self.energy.receivers.max(1, initial=0))
        if not (needed > _NOTICEABLE_LEVEL * peaks)[asked].any():
            return asked[:0]
        order = asked[np.argsort(-((self._mixture + 1e-3) * needed)[asked])]
        chosen = np.eye(len(needed))[order].cumsum(0)
        return order[[self.energy.rank(weights) <= most_eus for weights in chosen]]

    def _beams(self, needs: Needs, rates: PrivateRates, keeps: KeepSearch) -> tuple[float, Certificate]:
        """The better of z = 1 with every receiver, and the best z with fewer EUs than there are IUs."""

        def solve(receivers: Indices, keep: float) -> tuple[float, Certificate]:
            return beam_weights(self.reach, self.nodes, self.energy, needs, rates, receivers, keep)

        plain = solve(self._asked(needs), 1.0)
        self._mixture = np.array(plain[1].get("energy", 0 * self._mixture), dtype=float)
        dearest = self.dearest(needs, int(np.count_nonzero(needs.demands.rates_bps_hz)) - 1)
        if needs.demands.rate_sum_bps_hz or not len(dearest) or keeps.given_up:
            return plain
        shrunk = keeps.best(lambda keep: solve(dearest, keep))
        keeps.given_up = shrunk[0] < plain[0] - 10 * _LEAST_EXCESS
        return max(plain, shrunk, key=lambda pair: pair[0])

    def price_beams(self) -> None:
        """Add inequalities against a common rate that is still open, until none helps."""
        draft, keeps, stalled = self.draft, KeepSearch(), False
        key = "beams" if self.reach.channels is None else "costs"
        parts: list[Certificate] = []
        for _ in range(self.tries):
            if draft.settled:
                return
            needs, excess = draft.needs, 0.0
            low, high = draft.read(self.shared | {key: parts}).open_ranges(needs)
            if not len(low):
                return
            common = (low + high)[[len(low) // 2]] / 2 * needs.demands.asks_rates
            each = PrivateRates.each(self.reach, needs, common, common)
            for rates in each if needs.demands.rates_bps_hz.any() else each[-1:]:
                if self.reach.channels is None:
                    score, part = self._beams(needs, rates, keeps)
                    parts, excess = [*parts, part], max(excess, score - 1)
                else:
                    parts, excess = parts + sinr_costs(self.reach, self.energy, needs, rates), float(not stalled)
            stalled = not draft.offer(self.shared | {key: parts})
            if stalled and excess < _LEAST_EXCESS:
                return

    def _energy_mixture(self, needs: Needs) -> Floats:
        """The receivers' weights that show the EUs alone to need the most power."""
        if not len(asked := self._asked(needs)):
            return 0 * self._mixture
        alone = evolve(needs, demands=evolve(needs.demands, rates_bps_hz=0 * needs.capacities, rate_sum_bps_hz=0.0))
        (rates,) = PrivateRates.each(self.reach, alone, np.zeros(1), np.zeros(1))
        part = beam_weights(self.reach, self.nodes, self.energy, alone, rates, asked, 1.0)[1]
        return np.array(part.get("energy", 0 * self._mixture), dtype=float)

    def limit_capacity(self) -> None:
        def propose(needs: Needs) -> Certificate:
            if self.reach.channels is not None:
                return self.shared | {"capacity": [known_capacity_weights(self.reach, self.energy, needs)]}
            mixture = self._energy_mixture(needs)
            part = guide_capacity_weights(self.reach, self.nodes, self.energy, needs, mixture)
            return self.shared | {"capacity": [part]}

        if not self.draft.settled and self.draft.needs.demands.asks_rates:
            self.draft.descend(propose, 1 if self.draft.objective.fixes_energy else 2)

    def finished(self) -> Certificate:
        certificate = self.draft.certificate
        lists = [certificate.get(key, []) for key in ("beams", "costs")]
        lists += [cover["inequalities"] for cover in certificate.get("angles", [])]
        return self.draft.finished([parts for parts in lists if len(parts) > 1])
