"""The precoders and the other shares, for given channels or together with the positions, as Pyomo models."""

from typing import cast

import numpy as np
import pyomo.core as pyo

from passdsl.models.access.base import LN2
from passdsl.models.arrays import Complexes, Floats
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective, Terms
from passdsl.models.precoding.links import amplitudes, power_of
from passdsl.models.precoding.scheme import PrecodedScheme, channel_units, scaled_channels, scaled_precoders
from passdsl.models.stages.beams import Beams, Layout, MovingAntennas
from passdsl.models.stages.pyomo_parts import assign
from passdsl.models.stages.question import Question
from passdsl.models.transmitters.several_guides import SeveralGuides

_NO_RATE = 1e-30  # an IU whose beam is off still has a logarithm


def layout_of(objective: Objective, scheme: PrecodedScheme, design: Design, moving: bool) -> Layout:
    system, (_, beams, chains) = objective.system, scaled_precoders(objective.system, design).shape
    antennas = tuple(rail.antennas for rail in cast(SeveralGuides, system.transmitter).rails) if moving else None
    return Layout(chains, beams, scheme.listeners(system.iu_count, system.eu_count), antennas)


class Precoding:
    """The objective's optimum near a design, subject to the requirements and the power."""

    def __init__(self, layout: Layout, scheme: PrecodedScheme, question: Question, iu_count: int) -> None:
        what = "polish of positions and precoders" if layout.antennas else "precoders"
        self.model = model = pyo.ConcreteModel(f"{scheme.key.upper()} {what}")
        self._scheme, self._question, self._beams = scheme, question, Beams(model, layout)
        self._antennas = MovingAntennas(model, layout) if layout.antennas else None
        slots, beams = range(len(layout.listeners)), range(layout.beams)
        eus = range(len(question.curves))

        decodings, capacities = scheme.decodings(iu_count, layout.beams), []
        places = np.transpose([decodings.slot, decodings.beam, decodings.user]).tolist()
        for (s, b, k), heard in zip(places, decodings.heard, strict=True):
            interference = sum(model.received[s, k, other] for other in beams if heard[other])
            capacities.append(pyo.log(1 + model.received[s, k, b] / (1 + interference)) / LN2)
        self.rates, times = scheme.formulate(model, capacities, pyo)
        inputs_w = [[sum(model.received[s, iu_count + j, b] for b in beams) for j in eus] for s in slots]
        energies_w = question.energies(model, inputs_w, times)

        log_power = question.log_power(model)
        model.budget = pyo.Constraint(slots, rule=lambda m, s: self._beams.spent(s) * pyo.exp(-log_power) <= 1)
        self.terms = Terms([pyo.log(rate + _NO_RATE) for rate in self.rates], energies_w, log_power)
        question.pose(model, self.terms)
        self._start: Floats = np.empty(0)

    def aim(self, objective: Objective, design: Design) -> None:
        """Start at this design, which need not meet the requirements."""
        system = objective.system
        channels, precoders = scaled_channels(system, design.settings), scaled_precoders(system, design)
        self._start, norms = design.settings, self._beams.start_at(channels, precoders, system.iu_count)
        if self._antennas:
            guides = cast(SeveralGuides, system.transmitter)
            scales = channel_units(system)[np.array(self._beams.layout.listeners)] / norms
            self._antennas.start_at(guides.guides, guides.rails, design.settings, scales)
        inputs_w = power_of(amplitudes(channels, precoders)).sum(1)[:, system.iu_count :]
        self._question.aim(self.model, objective, design, np.arange(system.iu_count), inputs_w)
        for name, values in self._scheme.start(design).items():
            assign(self.model.component(name), values)

    def solution(self) -> tuple[Floats, Complexes]:
        """The settings and the scaled precoders that the model holds."""
        if self._antennas is None:
            return self._start, self._beams.precoders()
        return self._antennas.settings(), self._beams.precoders() * self._antennas.turns()
