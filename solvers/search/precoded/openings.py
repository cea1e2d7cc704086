"""Where to start when the best precoders are not a convex problem: which IUs to serve, and how to share the energy."""

import math
from collections.abc import Iterator

import numpy as np
from attrs import evolve

from passdsl.models.arrays import Complexes, Flags, Floats
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective
from passdsl.models.precoding.balancing import Balance
from passdsl.models.precoding.links import Links, power_of
from passdsl.models.precoding.plan import Plan, harvests_linearly
from passdsl.models.precoding.scheme import PrecodedScheme, scaled_channels, scaled_precoders

GROUPS = 3  # of users that are served together: so many are tried
_LEAST_SLOT = 1e-3  # of the longest: a slot that nobody needs still opens, so that a solver may lengthen it
_PRIVATE_SHARES = 0.9, 0.5, *np.logspace(-1, -7, 7).tolist()  # of the power, beside a common beam
_MULTICAST_TRIALS, _MULTICAST_STEPS = 8, 8


def plans(objective: Objective, scheme: PrecodedScheme, channels: Complexes) -> Iterator[Plan]:
    """For scaled channels (slots, users, chains). The first suits the demands on each user; any others differ in
    how a sum is made up."""
    system, asked = objective.system, objective.demands(max(objective.least_value, 1.0))
    plan, slots, users = Plan.even(system, scheme), len(channels), np.arange(system.iu_count)
    if slots > 1:
        alone, wanted = np.log1p(power_of(channels[users, users]).sum(-1)) + 1e-30, rates_wanted(objective)
        time = (wanted + _LEAST_SLOT * wanted.max() + 1e-30) / alone
        plan = evolve(plan, time=time / time.sum())
    if asked.rate_sum_bps_hz and slots == 1:
        for rates in served_together(channels[0, users], system.requirements.rate_weights)[:GROUPS]:
            yield evolve(plan, extra_rates=rates)
    if not asked.rate_sum_bps_hz or slots > 1 or system.iu_count <= channels.shape[-1]:
        yield plan
    yield from concentrated(objective, plan, channels)


def concentrated(objective: Objective, plan: Plan, channels: Complexes) -> Iterator[Plan]:
    """A curve with a threshold, or a convex foot, gives more when the power is not spread over EUs and slots."""
    system, asked = objective.system, objective.demands(max(objective.least_value, 1.0))
    if harvests_linearly(system) or not asked.asks_energy or system.eu_count < 2:
        return
    strengths = power_of(channels[:, system.iu_count :]).sum(-1).T
    if len(channels) > 1:
        yield evolve(plan, outputs=_taking_turns(strengths))
    if asked.energy_sum_w:
        for j in np.argsort(-system.requirements.energy_weights * strengths.sum(1))[:GROUPS]:
            yield evolve(plan, outputs=plan.outputs * (np.arange(system.eu_count) == j)[:, None])


def rates_wanted(objective: Objective) -> Floats:
    """The proportions in which the IUs' rates should rise."""
    pushed = objective.per_unit.asks_rates
    return objective.system.requirements.rate_weights if pushed else objective.required.rates_bps_hz


def _taking_turns(strengths: Floats) -> Floats:
    """Each EU has a slot and each slot an EU, the strongest pairs first. Both are of shape (J, slots)."""
    turns, relative = np.zeros(strengths.shape), strengths / strengths.max(1, keepdims=True)
    for _ in range(max(strengths.shape)):
        load = turns.sum(1, keepdims=True) + turns.sum(0)
        turns.flat[(relative - 2 * load - len(turns) * turns).argmax()] = 1
    return turns


def _zero_forced_rates(channels: Complexes, weights: Floats, served: Flags) -> Floats:
    """Each IU's rate under zero forcing among those served, with the power water-filled for the weighted sum."""
    gram, rates = channels[served] @ channels[served].conj().T, np.zeros(len(served))
    costs = np.abs(np.linalg.inv(gram + 1e-12 * np.diag(gram.diagonal()) + 1e-100 * np.eye(len(gram))).diagonal())
    order = np.argsort(costs / weights[served])
    level = ((1 + np.cumsum(costs[order])) / np.cumsum(weights[served][order])).min()
    rates[served] = np.log2(np.maximum(level * weights[served] / costs, 1))
    return rates


def served_together(channels: Complexes, weights: Floats) -> list[Floats]:
    """The rates of some groups of IUs, the best first. They grow by one IU at a time, and the best few go on."""
    users, chains = channels.shape
    groups: list[tuple[int, ...]] = [()]
    found: dict[bytes, Floats] = {}
    for _ in range(min(users, chains)):
        grown = sorted({tuple(sorted((*group, k))) for group in groups for k in range(users) if k not in group})
        rates = {group: _zero_forced_rates(channels, weights, np.isin(np.arange(users), group)) for group in grown}
        groups = sorted(grown, key=lambda group: -(weights @ rates[group]))[:GROUPS]
        found |= {(rates[group] > 0).tobytes(): rates[group] for group in groups}
    return sorted(found.values(), key=lambda rates: -(weights @ rates))


def with_common_beam(objective: Objective, scheme: PrecodedScheme, private: Design) -> list[Design]:
    """Designs that add a common beam: to the best design without one, and to zero forcing among some of the IUs.

    The most promising come first. They need not meet the requirements.
    """
    system, settings = objective.system, private.settings
    count, power = system.iu_count, min(private.shares.spent, 1.0)
    channels = scaled_channels(system, settings) * math.sqrt(power)
    info, common = channels[0, :count], _multicast(objective, channels)
    choices = [np.insert(scaled_precoders(system, private)[0] / math.sqrt(power), count, 0, 0)]
    for rates in served_together(info, np.maximum(rates_wanted(objective), 1e-9))[:GROUPS]:
        rows, beams = info[rates > 0], np.zeros((count + 1, info.shape[1]), complex)
        beams[:count][rates > 0] = np.linalg.solve(rows.conj() @ rows.T + len(rows) * np.eye(len(rows)), rows.conj())
        beams[:count][rates == 0] = 1e-2 * np.linalg.norm(beams) * common  # so that the solver may turn them up
        choices.append(beams / np.linalg.norm(beams))

    def mixed(beams: Complexes, share: float) -> Design:
        precoders = beams * math.sqrt(share)
        precoders[count] = common * math.sqrt(1 - share)
        return scheme.with_precoders(objective, settings, precoders[None] * math.sqrt(power))

    def promise(design: Design) -> float:
        if objective.per_unit.asks_rates:
            return float(objective.reached(design.rates_bps_hz, design.energies_w))
        wanted = rates_wanted(objective)
        return float((design.rates_bps_hz[wanted > 0] / wanted[wanted > 0]).min())

    best = [max((mixed(beams, share) for share in _PRIVATE_SHARES), key=promise) for beams in choices]
    return sorted(best, key=promise, reverse=True)


def _multicast(objective: Objective, channels: Complexes) -> Complexes:
    """A unit beam that reaches the weakest IU as well as it can, and gives the EUs their shares meanwhile."""
    system, users = objective.system, channels.shape[1]
    strengths = power_of(channels[0]).sum(1)
    inputs_w = system.gains_for(objective.required.energies_w) * system.watts_per_gain
    wanted = np.append(np.full(system.iu_count, strengths[: system.iu_count].min() / 2), inputs_w.clip(max=1e30))
    signal = (np.eye(users)[:, wanted > 0] / wanted[wanted > 0])[None, None]
    links, turns = Links(signal, 0 * signal), np.arange(1, _MULTICAST_TRIALS + 1)[:, None] * np.arange(users) ** 2
    every = np.broadcast_to(channels, (_MULTICAST_TRIALS, *channels.shape))
    balance = Balance.start(links, every, np.exp(1j * turns)[:, None, None]).step(links, 1e-3, steps=_MULTICAST_STEPS)
    beam: Complexes = balance.precoders[balance.cost.argmin(), 0, 0]
    return beam / np.linalg.norm(beam)
