"""Inequalities on the amplitudes that the beams deliver, with the phases free. Section 3 of the proofs.

Each guide has its own power, and divides it among the beams. The IUs' beams are distinct, so only a few of them can
be the ones that feed the EUs. `keep`, z in the proofs, is what an inequality still credits to those few.
"""

import math
from typing import Any

import numpy as np

from passdsl.models.arrays import Flags, Floats
from passdsl.models.proofs.precoding.energy import EnergyPrices
from passdsl.models.proofs.precoding.rate_costs import PrivateRates
from passdsl.models.proofs.precoding.reach import Needs, Reach, sinr_for
from passdsl.models.proofs.precoding.weights import Part, exceeds

LEAST_KEEP = 0.01
"""The closed form divides by z²."""
# Cells along each angle, by the number of angles. A cell costs up to 1 - cos(half its width) of an EU's amplitude.
_ANGLE_CELLS = {1: 90, 2: 30}
MOST_FOLLOWERS = max(_ANGLE_CELLS)
_NEWTON_STEPS = 4


def rebates(keeps: Floats, ranks: list[int], iu_count: int) -> Floats:
    """θ = 1 - z for each direction that feeds the EUs, descending, as many as there are IUs."""
    return np.sort(np.append(np.repeat(1 - keeps, ranks), np.zeros(iu_count)))[::-1][:iu_count]


class _Inequality:
    """Σ weight · level ≤ √power · norm + rebate, over the IUs' own beams and whatever else a subclass weighs."""

    values: Floats
    """The squared norm of each guide's weighted channel, of shape (guides, nodes)."""

    def __init__(self, reach: Reach, part: Part, keeps: Floats, ranks: list[int]) -> None:
        self._reach, weights = reach, part.weights("private", reach.iu_count)
        self.private: Floats = weights / np.sqrt(reach.peak_snr)
        """The weight of each √γ."""
        self._private_squares = np.tensordot(weights**2, reach.iu_levels**2, 1)
        self._rebates = rebates(keeps, ranks, reach.iu_count)
        self._leakage = float(np.linalg.norm(self._rebates) * np.linalg.norm(self.private))

    def _settle(self, values: Floats) -> None:
        self.values, self._norm = values, math.sqrt(self._reach.support(values).sum())

    def budget(self, power: float, sinr: Floats) -> Floats:
        """The right side, for SINRs of shape (..., K) or any lower ones."""
        rebate = np.sort(self.private * np.sqrt(sinr))[..., ::-1] @ self._rebates
        return np.asarray(math.sqrt(power) * self._norm + rebate + self._leakage)


class BeamInequality(_Inequality):
    """It holds under SDMA and RSMA, however the EUs' signals are correlated."""

    def __init__(self, reach: Reach, energy: EnergyPrices, data: Any) -> None:
        part = Part(data, "private", "common", "energy", "keep")
        self.energy, common = part.weights("energy", reach.eu_count + 1), part.weights("common", reach.iu_count)
        keeps = part.fractions("keep", 1, LEAST_KEEP)
        super().__init__(reach, part, keeps, [energy.rank(self.energy)])
        self.common: Floats = common / np.sqrt(reach.peak_snr)
        to_common, to_eus = np.tensordot(common, reach.iu_levels, 1), np.tensordot(self.energy, energy.levels, 1)
        self._settle(_largest_square(self._private_squares, to_common, to_eus, keeps[0] ** 2))


def _largest_square(private_squares: Floats, common: Floats, energy: Floats, keep_squared: float) -> Floats:
    """The largest of x² + x_c² + y² + 2 y s - (1 - z²) (s² - x_c²) / z², for s from x_c to √(z² x² + x_c²)."""
    lost = max(1 - keep_squared, 1e-100) / keep_squared
    shared = np.clip(energy / lost, common, np.sqrt(keep_squared * private_squares + common**2))
    given_up = lost * (shared - common) * (shared + common)
    return np.asarray(private_squares + common**2 + energy**2 + 2 * energy * shared - given_up)


def common_terms(rates: PrivateRates) -> tuple[Floats, Floats]:
    """(a, b) such that an IU receives the common beam with an amplitude of at least a + b √γ, over that of its noise.

    It is a tangent to √(γ_c (1 + γ)) at the highest private SINR.
    """
    sinr = sinr_for(rates.high)
    constant = np.sqrt(rates.common_sinr / (1 + sinr))
    return constant, constant * np.sqrt(sinr)


def beam_sides(
    inequalities: list[BeamInequality], power: float, needed_levels: Floats, rates: PrivateRates
) -> tuple[Floats, Floats]:
    """The least left side and the largest right side, of shape (inequalities, ranges of the common rate)."""
    private, common, energy = (
        np.array([getattr(each, name) for each in inequalities]) for name in ("private", "common", "energy")
    )
    constant, slope = common_terms(rates)
    cost = rates.least_amplitude(private[:, None] + common[:, None] * slope) + common @ constant.T
    sinr = sinr_for(rates.high)
    return cost + (energy @ needed_levels)[:, None], np.array([each.budget(power, sinr) for each in inequalities])


def angle_edges(followers: int) -> Floats:
    return np.linspace(0, math.pi / 2, _ANGLE_CELLS[followers] + 1)


class AngleInequality(_Inequality):
    """Under SDMA. It weighs what each EU receives along the signal of the first, the *lead*, and across it."""

    def __init__(self, reach: Reach, users: list[int], data: Any) -> None:
        part, followers, self._users = Part(data, "private", "along", "across", "keep"), len(users) - 1, users
        along, across = part.weights("along", len(users)), part.weights("across", followers)
        keeps, levels = part.fractions("keep", 2, LEAST_KEEP), reach.eu_levels[users]
        super().__init__(reach, part, keeps, [1, followers])
        to_eus = np.stack([np.tensordot(along, levels, 1), np.tensordot(across, levels[1:], 1)])
        self._settle(_square_of_two(self._private_squares, to_eus**2, keeps[:, None, None] ** 2))
        edges = angle_edges(followers)
        at_edges = along[1:, None] * np.cos(edges) + across[:, None] * np.sin(edges)
        in_cells = np.minimum(at_edges[:, :-1], at_edges[:, 1:])  # a sinusoid's arch is least at an end
        self._energy = np.stack(np.meshgrid(along[:1], *in_cells, indexing="ij"), -1)[0]

    def sides(self, needs: Needs) -> tuple[Floats, Floats]:
        """The left side has an axis for each follower's angle to the lead, with an entry for each cell."""
        sinr = sinr_for(needs.demands.rates_bps_hz)
        cost = self.private @ np.sqrt(sinr) + self._energy @ np.sqrt(needs.inputs[self._users])
        return cost, self.budget(needs.power, sinr)


def _square_of_two(private_squares: Floats, energy_squares: Floats, keeps_squared: Floats) -> Floats:
    """ν x² + Σ_b y_b² ν / (ν - z_b²). Any ν > 1 gives a bound, and Newton's method finds one near the best."""
    least = 1 + 1e-5
    pulls, nu = energy_squares * keeps_squared + 1e-200, np.full(private_squares.shape, least)
    for _ in range(_NEWTON_STEPS):
        terms = pulls / (nu - keeps_squared) ** 2
        total = terms.sum(0)
        excess = np.sqrt(total) / (np.sqrt(private_squares) + 1e-100) - 1
        nu = np.maximum(nu + excess * total / (terms / (nu - keeps_squared)).sum(0), least)
    return np.asarray(nu * private_squares + (energy_squares * (nu / (nu - keeps_squared))).sum(0))


class AngleCover:
    """Demands are ruled out if each cell of the angles is, by one inequality or another."""

    def __init__(self, reach: Reach, data: Any) -> None:
        part = Part(data, "users", "inequalities")
        users = part.users("users", reach.eu_count, 2, 1 + MOST_FOLLOWERS)
        self.inequalities = [AngleInequality(reach, users, each) for each in part.each("inequalities")]

    def rules_out(self, needs: Needs) -> bool:
        closed: Flags = np.any([exceeds(*each.sides(needs)) for each in self.inequalities], 0)
        return bool(closed.all())
