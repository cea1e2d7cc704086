"""The Pyomo models of several guides under one scheme, and a start for them that is found without any solver."""

import math
from typing import Any, cast

import numpy as np
from attrs import evolve

from passdsl.dsl.scenario import Scenario
from passdsl.models.access.base import Scheme
from passdsl.models.access.registry import scheme_of
from passdsl.models.arrays import Floats
from passdsl.models.design import Design
from passdsl.models.objectives.attainment import Attainment
from passdsl.models.objectives.base import Objective
from passdsl.models.objectives.largest_floor import LargestFloor
from passdsl.models.physics.channel import GuideChannel
from passdsl.models.physics.rail import Rail
from passdsl.models.precoding.balancing import Balance
from passdsl.models.precoding.links import power_of
from passdsl.models.precoding.plan import Plan
from passdsl.models.precoding.scheme import PrecodedScheme, scaled_channels
from passdsl.models.stages.precoding import Precoding, layout_of
from passdsl.models.stages.question import Question
from passdsl.models.transmitters.several_guides import SeveralGuides

_AIMS = 0.9, 0.7, 0.5, 0.2, 0.05, 0.01  # of the single-user bound
_COMMON_SHARE = 0.1  # of each rate, so that RSMA's common beam starts switched on
_SOFTNESS, _BALANCING_STEPS = 1e-3, 20
_MARGIN = 1.02  # on the demands, which balancing misses by a percent or so
_CANDIDATES, _STEPS_PER_WAVELENGTH = 2000, 16


def stages_of(scenario: Scenario, objective: Objective, scheme: Scheme, settings: Floats | None) -> dict[str, Any]:
    """By name: the precoders for fixed positions, and the polish of both."""
    system, key, stages = objective.system, scheme.key, dict[str, Any]()
    scheme = cast(PrecodedScheme, scheme_of(system, scheme.solved_as(system.iu_count)))
    objective = LargestFloor(system, objective.floor_w) if objective.is_trivial else objective
    design = _balanced(objective, scheme, _gathered(objective, scheme) if settings is None else settings)
    movable = not all(rail.discrete for rail in cast(SeveralGuides, system.transmitter).rails)
    for name, moving in ((key, False), (f"{key}_polish", True))[: 1 + movable]:
        layout = layout_of(objective, scheme, design, moving)
        stages[name] = Precoding(layout, scheme, Question.of(objective), system.iu_count)
        stages[name].aim(objective, design)
    return stages


def _gathered(objective: Objective, scheme: PrecodedScheme) -> Floats:
    """In each slot, the users that ask for something take turns to choose their nearest guide, the EUs first."""
    system, rows = objective.system, []
    guides, asks_energy = cast(SeveralGuides, system.transmitter), objective.demands(1.0).asks_energy
    pairs = list(zip(guides.guides, guides.rails, strict=True))
    nearness = np.array([guide.envelope(rail.nearest(guide.along_m)).diagonal() for guide, rail in pairs])
    for listeners in scheme.listeners(system.iu_count, system.eu_count):
        users, chosen = [u for u in reversed(listeners) if u < system.iu_count or asks_energy], dict[int, int]()
        for user in np.resize(users, len(pairs)).tolist():
            chosen[next(m for m in np.argsort(-nearness[:, user]).tolist() if m not in chosen)] = user
        rows.append(np.concatenate([_in_phase(*pair, chosen[m]) for m, pair in enumerate(pairs)]))
    return np.array(rows)


def _in_phase(guide: GuideChannel, rail: Rail, user: int) -> Floats:
    """Each antenna in turn takes the free place that adds most to one user's field."""
    step_m = math.tau / guide.wavenumber / _STEPS_PER_WAVELENGTH
    x = rail.legal(np.full(rail.antennas, guide.along_m[user]))
    places = np.unique(np.append(x, rail.nearest(x.mean() + step_m * (np.arange(_CANDIDATES) - _CANDIDATES / 2))))
    size, phase = guide.polar(places)
    for n in range(rail.antennas):
        free = (np.abs(places - np.delete(x, n)[:, None]) >= rail.spacing_m).all(0)
        if free.any():
            x[n] = places[np.where(free, size[user] * np.cos(phase[user]), -np.inf).argmax()]
    return np.sort(x)


def _balanced(objective: Objective, scheme: PrecodedScheme, settings: Floats) -> Design:
    """The best precoders that balancing finds for a few values, at the full power. They may miss the requirements."""
    system, designs = objective.system, []
    plan = evolve(Plan.even(system, scheme), common_share=np.full(system.iu_count, _COMMON_SHARE))
    channels, attainment = scaled_channels(system, settings)[None], Attainment(system, asked=objective.required)
    top = max(objective.single_user_bound(), 1e-30)
    for aim in _AIMS:
        demands = objective.demands(max(aim * top, objective.least_value)).times(_MARGIN)
        links = plan.links(system, scheme, demands, scheme.own_beams(system.iu_count) + demands.asks_energy)
        turns = np.random.default_rng(0).random((1, *links.signal.shape[:3]))
        balance = Balance.start(links, channels, np.exp(2j * np.pi * turns))
        precoders = balance.step(links, _SOFTNESS, steps=_BALANCING_STEPS).precoders[0]
        precoders /= np.sqrt(power_of(precoders).sum((1, 2), keepdims=True))
        designs.append(scheme.with_precoders(objective, settings, precoders))
    return max(designs, key=lambda design: (objective.value(design), attainment.value(design)))
