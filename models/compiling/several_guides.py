"""The Pyomo models of several guides under one scheme, and a start for them that is found without any solver."""

import math
from typing import Any, cast

import numpy as np
from attrs import evolve

from passdsl.dsl.scenario import Scenario
from passdsl.models.access.base import Scheme
from passdsl.models.access.registry import scheme_of
from passdsl.models.arrays import Floats
from passdsl.models.compiling.compiled import Compiled, within_budget
from passdsl.models.compiling.exact_question import ExactQuestion
from passdsl.models.design import Design, Shares
from passdsl.models.objectives.attainment import Attainment
from passdsl.models.objectives.base import Objective
from passdsl.models.objectives.largest_floor import LargestFloor
from passdsl.models.objectives.max_min_rate import MaxMinRate
from passdsl.models.physics.channel import GuideChannel
from passdsl.models.physics.rail import Rail
from passdsl.models.precoding.balancing import Balance
from passdsl.models.precoding.links import power_of
from passdsl.models.precoding.plan import Plan
from passdsl.models.precoding.scheme import PrecodedScheme, scaled_channels, scaled_precoders
from passdsl.models.stages.precoding import Precoding, layout_of
from passdsl.models.transmitters.several_guides import SeveralGuides

_AIMS = 0.9, 0.7, 0.5, 0.2, 0.05, 0.01  # of the single-user bound
_COMMON_SHARE = 0.1  # of each rate, so that RSMA's common beam starts switched on
_SOFTNESS, _BALANCING_STEPS = 1e-3, 20
_MARGIN = 1.02  # on the demands, which balancing misses by a percent or so
_OPENING = 0.01  # of the power, for a beam that was off
_AS_GOOD_AS_OFF = 1e-6  # of that
_CANDIDATES, _STEPS_PER_WAVELENGTH = 2000, 16


def stages_of(scenario: Scenario, objective: Objective, scheme: Scheme, settings: Floats | None) -> dict[str, Any]:
    """By name: the precoders for fixed positions, and the polish of both."""
    system = objective.system
    solved_as = cast(PrecodedScheme, scheme_of(system, scheme.solved_as(system.iu_count)))
    posed = _posed(objective)
    design = _balanced(posed, solved_as, _gathered(posed, solved_as) if settings is None else settings)
    movable = not all(rail.discrete for rail in cast(SeveralGuides, system.transmitter).rails)
    return {
        name: compiled_at(scenario, objective, scheme, scheme.adopted(system, design), moving)
        for name, moving in ((scheme.key, False), (f"{scheme.key}_polish", True))[: 1 + movable]
    }


def _posed(objective: Objective) -> Objective:
    return LargestFloor(objective.system, objective.floor_w) if objective.is_trivial else objective


def compiled_at(scenario: Scenario, objective: Objective, scheme: Scheme, design: Design, moving: bool) -> Compiled:
    compiled = OnSeveralGuides(scenario, _posed(objective), cast(PrecodedScheme, scheme), design, moving)
    compiled.start_at(design)
    return compiled


class OnSeveralGuides(Compiled):
    """It has the beams of its first design. With one IU the schemes coincide, and it is the model of SDMA."""

    scheme: PrecodedScheme

    def __init__(
        self, scenario: Scenario, objective: Objective, scheme: PrecodedScheme, design: Design, moving: bool
    ) -> None:
        system = objective.system
        self._solved_as = cast(PrecodedScheme, scheme_of(system, scheme.solved_as(system.iu_count)))
        self._not_modelled = range(self._solved_as.own_beams(system.iu_count), scheme.own_beams(system.iu_count))
        layout = layout_of(objective, self._solved_as, design, moving)
        self._beams = layout.beams - len(self._not_modelled)
        layout = evolve(layout, beams=self._beams)
        stage = Precoding(layout, self._solved_as, ExactQuestion.of(objective), system.iu_count)
        super().__init__(scenario, objective, scheme, stage, cast(SeveralGuides, system.transmitter).rails, moving)

    def _aim(self, design: Design) -> None:
        assert design.shares.precoders_sqrt_w is not None
        precoders = np.delete(design.shares.precoders_sqrt_w, self._not_modelled, 1)[:, : self._beams]
        precoders = np.pad(precoders, [(0, 0), (0, self._beams - precoders.shape[1]), (0, 0)])
        self._stage.aim(self.objective, evolve(design, shares=evolve(design.shares, precoders_sqrt_w=precoders)))

    def _per_iu(self) -> dict[str, list[Any]]:
        times = {"time_share": list(self.model.time.values())} if self.slots > 1 else {}
        return {"rate_bps_hz": self._stage.rates} | times

    def _design_at(self, settings: Floats) -> Design:
        system, (_, precoders) = self.objective.system, self._stage.solution()
        precoders = precoders / np.sqrt(within_budget(power_of(precoders).sum((1, 2), keepdims=True)))
        others: dict[str, Any] = self._solved_as.shares_in(
            self.model, self._solved_as.received(system, settings, precoders)[0]
        )
        spent = float(power_of(precoders).sum((1, 2)).max())
        shares = Shares(spent=spent, precoders_sqrt_w=precoders * math.sqrt(system.power_w), **others)
        return self.scheme.adopted(system, self._solved_as.design(system, settings, shares))

    def opened(self, design: Design) -> Design:
        """In the model a beam that is off stays off. Each is turned on, aimed at its IUs and away from the others."""
        system, scheme = self.objective.system, self.scheme
        precoders, channels = scaled_precoders(system, design), scaled_channels(system, design.settings)
        decodings, least = scheme.decodings(system.iu_count, precoders.shape[1]), _OPENING * design.shares.spent
        for slot, beam in np.argwhere(power_of(precoders).sum(2) < _AS_GOOD_AS_OFF * least).tolist():
            users = decodings.user[decodings.slot == slot]
            if served := set(decodings.user[(decodings.slot == slot) & (decodings.beam == beam)].tolist()):
                heard = sorted(set(users.tolist()))
                aimed = np.linalg.pinv(channels[slot, heard]) @ np.array([k in served for k in heard])
                precoders[slot, beam] = aimed * math.sqrt(least / power_of(aimed).sum())
        precoders *= np.sqrt(design.shares.spent / power_of(precoders).sum((1, 2)).max())
        fair = MaxMinRate(system, self.objective.floor_w) if system.iu_count else self.objective
        return scheme.with_precoders(fair, design.settings, precoders)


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
