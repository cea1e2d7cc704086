"""The best precoders under one plan: the largest value whose links can hold, by Newton's method on the margin.

Under SDMA a plan leaves nothing out, unless a sum is asked for. Then this is the global optimum for the settings.
"""

import math

import numpy as np

from passdsl.models.arrays import Complexes, Floats
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective
from passdsl.models.precoding.links import Links, power_of
from passdsl.models.precoding.plan import Plan
from passdsl.models.precoding.scheme import PrecodedScheme, scaled_channels
from passdsl.models.roots import crossing
from passdsl.solvers.search.precoded.semidefinite import Covariances, widest_margin

_MOST_STEPS = 40
_ROUNDING = 1e-10  # of a margin; a design meets a demand that it misses by this much
_TRIES_BEFORE_THE_LEAST = 2  # values that fail before the requirements alone are tried
_SMALL_BEAMS = 1e-6, 1e-14  # shares of the power under which an energy beam is dropped, if the value allows


def best_under(
    plan: Plan,
    objective: Objective,
    scheme: PrecodedScheme,
    settings: Floats,
    guess: float = math.inf,
    accuracy: float = 1e-8,
) -> Design:
    """For a scheme without a common beam. If no precoders meet the requirements, those that come nearest."""
    system = objective.system
    channels, beams = scaled_channels(system, settings), scheme.own_beams(system.iu_count) + 1

    def links_at(value: float) -> tuple[Links, float]:
        demands = objective.demands(value)
        return plan.links(system, scheme, demands, beams), demands.power

    least, top = objective.least_value, objective.single_user_bound()
    low, high = None, least if objective.is_trivial else max(top, least)
    value = min(max(guess, least), high) if guess > least else high
    for step in range(_MOST_STEPS):
        links, power = links_at(value)
        found = widest_margin(links, channels * math.sqrt(power), accuracy / 1000)
        if found.margin >= -_ROUNDING or low is None:
            kept = found, links, power
        low, high = (value, high) if found.margin >= -_ROUNDING else (low, value)
        floor = least if low is None else low
        if (low == value and value > least and found.margin < accuracy) or high - floor <= accuracy * high / 10:
            break

        def deficit(trial: float, found: Covariances = found, power: float = power) -> float:
            """Of the margin at this value, to first order in the covariances."""
            others, share = links_at(max(trial, 1e-100))
            if others.count != len(found.prices):
                return -math.inf
            signal, needed = others.sides(found.received * (share / power))
            return float(accuracy / 10 - found.prices @ (signal - needed))

        value = crossing(deficit, high, at_top)[0] if (at_top := deficit(high)) > 0 else high
        if low is None and step + 1 >= _TRIES_BEFORE_THE_LEAST and (value <= least or step == _TRIES_BEFORE_THE_LEAST):
            value = least
        elif not floor < value < high:
            value = (floor + high) / 2
    return _design(objective, scheme, settings, channels, *kept)


def _design(
    objective: Objective,
    scheme: PrecodedScheme,
    settings: Floats,
    channels: Complexes,
    found: Covariances,
    links: Links,
    power: float,
) -> Design:
    """Relaxing the rank loses nothing: an IU's beam is W h̄ / √(hᵀ W h̄), and what is left of W goes to energy beams.

    The IU hears none of that rest, and all other users hear what they heard before.
    """
    system, factors = objective.system, found.factors.copy()
    slots, blocks, chains, _ = factors.shape
    own, decodings = np.zeros((slots, blocks - 1, chains), complex), scheme.decodings(system.iu_count, blocks)
    for slot, beam, user in zip(decodings.slot, decodings.beam, decodings.user, strict=True):
        heard = factors[slot, beam] @ channels[slot, user]
        if (links.signal[slot, beam, user].any() or blocks == 2) and (size := np.linalg.norm(heard)):
            own[slot, beam] = heard.conj() / size @ factors[slot, beam]
            factors[slot, beam] -= np.outer(heard / size, own[slot, beam])
    _, sizes, directions = np.linalg.svd(factors.reshape(slots, -1, chains), full_matrices=False)
    designs = []
    for smallest in _SMALL_BEAMS:
        on = sizes**2 > smallest
        precoders = np.concatenate([own, ((sizes * on)[..., None] * directions)[:, on.any(0)]], 1)
        precoders *= np.sqrt(power / power_of(precoders).sum((1, 2), keepdims=True))
        designs.append(scheme.with_precoders(objective, settings, precoders))
    pruned, whole = designs
    return pruned if objective.value(pruned) >= objective.value(whole) * (1 - 1e-6) else whole
