"""Weights for the inequalities of models/proofs/precoding/beams.py, from a second-order cone programme.

Such an inequality reads L ≤ √P · norm, where L and the norm are homogeneous in the weights. The programme maximises
2 L / √P - norm², whose optimum is the power that the inequality shows to be needed, over P.
"""

import math

import numpy as np
from attrs import frozen

from passdsl.models.arrays import Floats, Indices
from passdsl.models.proofs.certificates import Certificate
from passdsl.models.proofs.precoding.beams import AngleInequality, BeamInequality, beam_sides, common_terms
from passdsl.models.proofs.precoding.energy import EnergyPrices
from passdsl.models.proofs.precoding.rate_costs import PrivateRates
from passdsl.models.proofs.precoding.reach import Needs, Reach, sinr_for
from passdsl.solvers.backends.conic import Programme, Term
from passdsl.solvers.bounds.precoding.draft import stored, without_dust
from passdsl.solvers.bounds.precoding.modelling import Nodes, above_squares, largest_sum, maximise, weights

# Where rates may be traded, each is tried at these distances under its highest, in bit/s/Hz.
_RATE_SAMPLES = np.concatenate([[0, 0.05, 0.12], np.arange(0.25, 6, 0.25), np.arange(6, 12), [14, 18, 24, 100]])


@frozen(eq=False)
class _Feed:
    """Directions among the beams that feed the EUs, and the receivers that are weighed along them."""

    levels: Floats
    needed: Floats
    keep: float
    rank: int


def _solve(
    reach: Reach, nodes: Nodes, needs: Needs, rates: PrivateRates, feeds: list[_Feed]
) -> tuple[Floats, Floats, list[Floats]]:
    """The weights of the private beams, of the common beam and of each feed, for one range of the common rate."""
    programme, count, scale = Programme(), reach.iu_count, 1 / math.sqrt(needs.power)
    private, common = weights(programme, count), weights(programme, count * bool(rates.common_sinr.any()))
    fed = [weights(programme, len(feed.needed)) for feed in feeds]
    left: list[Term] = [(variables, scale * feed.needed) for variables, feed in zip(fed, feeds, strict=True)]
    if count:
        noise = scale / np.sqrt(reach.peak_snr)
        left += _rate_terms(programme, private, common, noise, rates)
        left += _rebate_terms(programme, private, noise, np.sqrt(sinr_for(rates.high[0])), feeds)
    squares = _norm_terms(programme, reach, nodes, private, common, list(zip(fed, feeds, strict=True)))
    values = maximise(programme, [(squares, -1.0), *((variables, 2 * np.asarray(gain)) for variables, gain in left)])
    largest = values[np.concatenate([private, *fed])].max()
    return values[private], values[common], [without_dust(values[variables], largest) for variables in fed]


def _rate_terms(
    programme: Programme, private: Indices, common: Indices, noise: Floats, rates: PrivateRates
) -> list[Term]:
    low, high = rates.low[0], rates.high[0]
    if rates.fixed and not len(common):
        return [(private, noise * np.sqrt(sinr_for(low)))]
    samples = np.maximum(high[:, None] - _RATE_SAMPLES, low[:, None])
    users, columns = np.nonzero(np.diff(samples, prepend=math.inf))
    sampled, (constant, slope) = samples[users, columns], common_terms(rates)
    amplitudes = noise[users] * np.sqrt(sinr_for(sampled))
    least, price = programme.variables(len(private)), weights(programme, 1)
    shortfall = rates.weights[users] * (high[users] - sampled)
    terms: list[Term] = [(least[users], -1), (private[users], amplitudes), (price, shortfall)]
    left: list[Term] = [(least, 1.0), (price, min(rates.total[0] - rates.weights @ high, 0))]
    if len(common):
        terms.append((common[users], amplitudes * slope[0, users]))
        left.append((common, noise * constant[0]))
    programme.nonnegative(len(users), *terms)
    return left


def _rebate_terms(
    programme: Programme, private: Indices, noise: Floats, amplitudes: Floats, feeds: list[_Feed]
) -> list[Term]:
    """The feeds come with rising z, so the first takes the largest of the IUs' terms."""
    terms: list[Term] = []
    rebates, ranks = np.array([1 - feed.keep for feed in feeds]), np.array([feed.rank for feed in feeds])
    for step, count in zip(-np.diff(rebates, append=0), ranks.cumsum(), strict=True):
        if step > 0:
            variables, coefficients = largest_sum(programme, private, noise * amplitudes, count)
            terms.append((variables, -step * np.asarray(coefficients)))
    if terms:
        leakage, rows = programme.variables(1), np.eye(len(private) + 1)
        programme.second_order(len(rows), (leakage, rows[:, :1]), (private, rows[:, 1:] * noise))
        terms.append((leakage, -math.sqrt(ranks @ rebates**2)))
    return terms


def _norm_terms(
    programme: Programme,
    reach: Reach,
    nodes: Nodes,
    private: Indices,
    common: Indices,
    feeds: list[tuple[Indices, _Feed]],
) -> Indices:
    """A variable for each guide, at least x² / n + x_c² / m + Σ y² / (1 - m) at each node, with n ≤ 1 and m ≥ z² n."""
    guides, to_ius = nodes.guides, nodes.of(reach.iu_levels)
    count, squares, parts = len(guides), programme.variables(reach.chains), []
    inverse = shared = programme.variables(count)
    programme.nonnegative(count, (inverse, -1), constant=1)
    if len(private):
        own = np.broadcast_to(private, to_ius.shape), to_ius
        parts.append(above_squares(programme, [own], (inverse, 1.0), 0))
    else:
        programme.nonnegative(count, (inverse, 1))
    if len(common):
        shared = programme.variables(count)
        programme.nonnegative(count, (shared, 1), (inverse, -(feeds[0][1].keep ** 2) if feeds else 0))
        programme.nonnegative(count, (shared, -1), constant=1)
        parts.append(above_squares(programme, [(common, to_ius[:, None])], (shared, 1.0), 0))
    for variables, feed in feeds:
        divisor = shared, -1.0 if len(common) else -(feed.keep**2)
        parts.append(above_squares(programme, [(variables, nodes.of(feed.levels)[:, None])], divisor, 1))
    programme.nonnegative(count, (squares[guides], 1), *((part, -1) for part in parts))
    return squares


def beam_weights(
    reach: Reach, nodes: Nodes, energy: EnergyPrices, needs: Needs, rates: PrivateRates, receivers: Indices, keep: float
) -> tuple[float, Certificate]:
    """An inequality that weighs only these receivers, and its left side over its right."""
    needed = energy.needed_levels(needs)
    weighed = np.isin(np.arange(len(needed)), receivers) * 1.0
    feeds = [_Feed(energy.levels[receivers], needed[receivers], keep, energy.rank(weighed))] if len(receivers) else []

    def solve() -> tuple[tuple[float, Certificate], Floats]:
        private, common, fed = _solve(reach, nodes, needs, rates, feeds)
        weighed[receivers] = fed[0] if fed else 0
        part = stored(private=private, common=common, energy=weighed) | ({"keep": [keep]} if keep < 1 else {})
        inequality = BeamInequality(reach, energy, part)
        cost, budget = beam_sides([inequality], needs.power, needed, rates)
        return (float(cost[0, 0] / (budget[0, 0] + 1e-100)), part), inequality.values

    return nodes.refine(solve)


def angle_weights(
    reach: Reach, nodes: Nodes, needs: Needs, users: list[int], angles: Floats, keep: float
) -> tuple[Certificate, AngleInequality]:
    """An inequality for the followers' signals at these angles to the lead's.

    What lies across the lead's signal carries little power at a small angle, so its z falls from 1 as the angle opens.
    """
    (rates, *_), levels = PrivateRates.each(reach, needs, np.zeros(1), np.zeros(1)), reach.eu_levels[users]
    needed, keep_across = np.sqrt(needs.inputs[users]), round(1 - (1 - keep) * math.sin(angles.max()) ** 2, 2)
    feeds = [
        _Feed(levels, needed * np.append(1, np.cos(angles)), keep, 1),
        _Feed(levels[1:], needed[1:] * np.sin(angles), keep_across, len(angles)),
    ]

    def solve() -> tuple[tuple[Certificate, AngleInequality], Floats]:
        private, _, (along, across) = _solve(reach, nodes, needs, rates, feeds)
        part = stored(private=private, along=along, across=across) | {"keep": [keep, keep_across]}
        inequality = AngleInequality(reach, users, part)
        return (part, inequality), inequality.values

    return nodes.refine(solve)
