"""What several RF chains can deliver to each user, and what some demands ask of them, in the same units.

A user's *level* is the amplitude that it receives over the most that it could receive, alone and with the full power.
"""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Self, cast

import numpy as np
from attrs import evolve, frozen

from passdsl.models.arrays import Complexes, Floats
from passdsl.models.physics.channel import GuideChannel
from passdsl.models.physics.rail import Rail
from passdsl.models.requirements import Demands
from passdsl.models.system import System
from passdsl.models.transmitters.chains import SeveralChains
from passdsl.models.transmitters.guide_hull import GuideHull
from passdsl.models.transmitters.several_guides import SeveralGuides

LN2 = math.log(2)

# Nodes lie this fraction of the distance to the nearest user apart, which costs 2e-4 bit/s/Hz.
_NODE_STEP = 1 / 40
# A table with more entries than this takes a coarser step, so that the largest systems stay within 50 MB.
_MOST_ENTRIES = 3_000_000
_COARSER_STEPS = (1 / 10, 1 / 3)
# A rail with more sites or stretches than this has its narrowest gaps closed, which only enlarges it.
_MOST_STRETCHES = 512
# No peak is taken to be lower, so that levels stay finite behind any loss.
_FAINTEST_GAIN = 1e-60


@frozen(eq=False)
class Reach:
    system: System
    peak_gains: Floats
    """Each user's Σ_m A_um², were every guide placed for it alone."""
    levels: Floats
    """Each user's level from one guide with the full power and all its antennas at one node: (users, guides, nodes)."""
    site_shares: dict[int, Floats]
    """For each guide on sites, its antennas' shares of the amplitude, descending."""
    channels: Complexes | None = None
    """Where they are fixed: in levels, of shape (slots, users, chains). One slot stands for all."""

    @classmethod
    def of_guides(cls, system: System, guides: Sequence[GuideChannel], rails: Sequence[Rail]) -> Self:
        users, rails = system.iu_count + system.eu_count, [_simplified(rail) for rail in rails]
        for step in (_NODE_STEP, *_COARSER_STEPS):
            hulls = [GuideHull(guide, rail, step) for guide, rail in zip(guides, rails, strict=True)]
            shape = users, len(hulls), max(len(hull.nodes) for hull in hulls)
            if math.prod(shape) <= _MOST_ENTRIES:
                break
        peak_gains = np.maximum(np.sum([hull.peak_gains for hull in hulls], 0), _FAINTEST_GAIN)
        levels = np.zeros(shape)
        for m, hull in enumerate(hulls):
            levels[:, m, : len(hull.nodes)] = hull.levels * np.sqrt(hull.peak_gains / peak_gains)[:, None]
        shares = {m: np.sort(hull.antenna_shares)[::-1] for m, hull in enumerate(hulls) if rails[m].discrete}
        return cls(system, peak_gains, levels, shares)

    @classmethod
    def of_settings(cls, system: System, settings: Floats) -> Self:
        """For given settings of shape (slots, antennas). Each chain is then a guide with one node."""
        channels = cast(SeveralChains, system.transmitter).channels(settings)
        sizes = np.abs(channels).max(0)
        peak_gains = np.maximum((sizes**2).sum(1), _FAINTEST_GAIN)
        peaks = np.sqrt(peak_gains)[:, None]
        return cls(system, peak_gains, (sizes / peaks)[..., None], {}, channels / peaks)

    @property
    def iu_count(self) -> int:
        return self.system.iu_count

    @property
    def eu_count(self) -> int:
        return self.system.eu_count

    @property
    def chains(self) -> int:
        """M."""
        return int(self.levels.shape[1])

    @property
    def iu_levels(self) -> Floats:
        return self.levels[: self.iu_count]

    @property
    def eu_levels(self) -> Floats:
        return self.levels[self.iu_count :]

    @cached_property
    def peak_snr(self) -> Floats:
        """Each IU's SNR at level 1."""
        return self.system.snr(self.peak_gains)

    @cached_property
    def peak_inputs_w(self) -> Floats:
        """What each EU receives at level 1."""
        return self.system.watts_per_gain * self.peak_gains[self.iu_count :]

    @cached_property
    def chain_snr(self) -> Floats:
        """The largest SNR that each chain alone can give to any IU."""
        return np.asarray((self.peak_snr[:, None] * self.support(self.iu_levels) ** 2).max(0, initial=0))

    def support(self, values: Floats) -> Floats:
        """For each guide, an upper bound over all placements on a rising convex function of the users' levels.

        `values` has the function at the nodes, of shape (..., guides, nodes). A site holds one antenna.
        """
        best: Floats = values.max(-1)
        for m, shares in self.site_shares.items():
            best[..., m] = np.sort(values[..., m, :])[..., ::-1][..., : len(shares)] @ shares
        return best


@lru_cache(maxsize=2)  # a case's guides and its baseline
def reach_of(system: System) -> Reach:
    """Over all settings. A transmitter with no antennas to place has one channel."""
    if not system.transmitter.pinching:
        return Reach.of_settings(system, np.empty((1, 0)))
    transmitter = cast(SeveralGuides, system.transmitter)
    return Reach.of_guides(system, transmitter.guides, transmitter.rails)


def _simplified(rail: Rail) -> Rail:
    if len(rail.low_m) <= _MOST_STRETCHES:
        return rail
    kept = rail.low_m[1:] - rail.high_m[:-1] > (rail.high_m[-1] - rail.low_m[0]) / _MOST_STRETCHES
    return evolve(rail, low_m=rail.low_m[np.append(True, kept)], high_m=rail.high_m[np.append(kept, True)])


@frozen(eq=False)
class Needs:
    """Demands in levels."""

    demands: Demands
    inputs: Floats
    """The squared level that each EU needs; where slots share the time, its mean."""
    capacities: Floats
    """Each IU's rate, were it alone."""

    @classmethod
    def of(cls, reach: Reach, demands: Demands, *, over_slots: bool = False) -> Self:
        each = zip(reach.system.curves, demands.energies_w.tolist(), reach.peak_inputs_w.tolist(), strict=True)
        inputs_w = [
            curve.mean_input_for(floor_w, peak_w * demands.power) if over_slots else curve.input_for(floor_w)
            for curve, floor_w, peak_w in each
        ]
        return cls(demands, np.array(inputs_w) / reach.peak_inputs_w, np.log1p(demands.power * reach.peak_snr) / LN2)

    @property
    def power(self) -> float:
        return self.demands.power


def sinr_for(rates: Floats | float) -> Floats:
    """γ = 2^R - 1."""
    return np.asarray(np.expm1(LN2 * rates))
