"""The plans that are worth trying before the antennas are placed.

Once the guides have gathered at some users, the best precoders serve those users, and the guides then stay. So the
choice of whom to serve, and of what to send in common, has to be made first, and several choices have to be tried.
"""

from collections.abc import Iterator
from typing import cast

import numpy as np
from attrs import evolve

from passdsl.models.arrays import Complexes, Floats
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective
from passdsl.models.precoding.plan import Plan, harvests_linearly
from passdsl.models.precoding.scheme import PrecodedScheme, channel_units
from passdsl.models.system import System
from passdsl.models.transmitters.several_guides import SeveralGuides
from passdsl.solvers.search.precoded.openings import GROUPS, concentrated, plans, rates_wanted, served_together

_MOST_GROUPS = 6
_MOST_SAMPLES, _SAMPLING_WORK = 8, 200  # the work is samples × IUs × guides
_TIME_TO_SPARE = 1.15  # a slot is planned this much longer than its minimum rate would take at the peak gain
_FAVOURED = 0.2  # of the largest part


def rival_plans(objective: Objective, scheme: PrecodedScheme, rng: np.random.Generator) -> list[Plan]:
    """The most promising first. There is only one where the demands leave no choice."""
    system, count = objective.system, objective.system.iu_count
    slots, peaks = scheme.slots(count), np.sqrt(system.peak_gains) * channel_units(system)
    alone = np.tile(peaks[:, None].astype(complex), (slots, 1, 1))
    first, sums = next(plans(objective, scheme, alone)), bool(objective.per_unit.rate_sum_bps_hz and count > 1)
    splits = bool(scheme.without_common_beam and count > 1 and objective.involves_rates)
    groups = _groups(objective, rng) if slots == 1 and (sums or splits) else []
    found = [first]
    if sums:
        found = [*_long_slots(objective, first), first] if slots > 1 else [evolve(first, extra_rates=r) for r in groups]
    found += concentrated(objective, found[0], alone)
    if splits:  # the IUs outside a group are served in common
        asked = objective.demands(1.0).rates_bps_hz > 0
        split = [evolve(first, extra_rates=r, common_share=1.0 * (r == 0)) for r in groups if asked[r == 0].any()]
        split = [*split[:GROUPS], evolve(first, common_share=np.ones(count))]
        overloaded = asked.sum() > cast(SeveralGuides, system.transmitter).chains
        found = split + found if overloaded else found + split
    return found


def favoured(objective: Objective, scheme: PrecodedScheme, design: Design) -> bytes:
    """Whom a design serves, and how. Designs that agree in this lead to the same rounds."""
    plan = Plan.of(objective.system, scheme, design)
    marks = [plan.common_share > 1 - _FAVOURED]
    if objective.per_unit.rate_sum_bps_hz:
        marks.append(plan.extra_rates > _FAVOURED * plan.extra_rates.max())
    if not harvests_linearly(objective.system):
        marks.append(plan.outputs.ravel() > _FAVOURED * plan.outputs.max())
    return np.concatenate(marks).tobytes()


def _long_slots(objective: Objective, plan: Plan) -> Iterator[Plan]:
    """Under TDMA, a sum of rates gives one IU all the time that the others do not need."""
    system = objective.system
    alone, users = system.single_user_limits()[0], np.arange(system.iu_count)
    needed = _TIME_TO_SPARE * objective.required.rates_bps_hz / alone
    for k in np.argsort(-system.requirements.rate_weights * alone)[:GROUPS]:
        time = needed + max(1 - needed.sum(), 0) * (users == k)
        yield evolve(plan, time=time / time.sum(), extra_rates=1.0 * (users == k))


def _groups(objective: Objective, rng: np.random.Generator) -> list[Floats]:
    """The rates of the best few groups of IUs of each size, over some channels that the guides could give."""
    system, weights = objective.system, np.maximum(rates_wanted(objective), 1e-9)
    samples = np.clip(
        _SAMPLING_WORK // (system.iu_count * cast(SeveralGuides, system.transmitter).chains), 1, _MOST_SAMPLES
    )
    found = [rates for _ in range(samples) for rates in served_together(_gathered_channels(system, rng), weights)]
    found += list(np.diag(system.single_user_limits()[0]))
    by_size: dict[int, dict[bytes, Floats]] = {}
    for rates in sorted(found, key=lambda rates: -(weights @ rates)):
        if len(of_size := by_size.setdefault(int(np.count_nonzero(rates)), {})) < GROUPS:
            of_size.setdefault((rates > 0).tobytes(), rates)
    best = [rates for size, of_size in by_size.items() if size for rates in of_size.values()]
    return sorted(best, key=lambda rates: -(weights @ rates))[:_MOST_GROUPS] or [np.ones(system.iu_count)]


def _gathered_channels(system: System, rng: np.random.Generator) -> Complexes:
    """The IUs' scaled channels if each guide gathered at an IU near it, and its antennas were in phase for all."""
    guides, count, columns = cast(SeveralGuides, system.transmitter), system.iu_count, []
    for guide, rail in zip(guides.guides, guides.rails, strict=True):
        sizes = guide.envelope(rail.nearest(guide.along_m[:count]))[:count] * guide.weights.sum()
        columns.append(sizes[:, (sizes.diagonal() ** 2 / rng.exponential(size=count)).argmax()])
    channels = np.transpose(columns) * channel_units(system)[:count, None]
    return np.asarray(channels * np.exp(2j * np.pi * rng.random(channels.shape)))
