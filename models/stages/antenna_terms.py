"""What each antenna adds to a user's field, as a Pyomo expression of the antenna's move.

A model's shape is (slots, listeners, antennas). Antenna n of slot s moves by `move[s, n]` radians of free-space phase.
"""

from typing import Any, cast

import numpy as np
import pyomo.core as pyo

from passdsl.models.arrays import Floats, Indices
from passdsl.models.physics.channel import ArrayChannel
from passdsl.models.stages.pyomo_parts import assign, parameter
from passdsl.models.system import System

_REACH = 3.0  # radians: the polish climbs the peak that it starts on


class OnGuide:
    """Terms w_n exp(-decay · s) exp(-jφ) / r as functions of the moves, with the spacing and the range."""

    def __init__(self, model: Any, shape: tuple[int, int, int]) -> None:
        self.model = model
        slots, users, antennas = map(range, shape)
        model.offset, model.across_squared = parameter(slots, users, antennas), parameter(slots, users)
        model.least_gap = parameter(slots, antennas[1:])
        model.step, model.wavenumber, model.guided_turn, model.decay = (parameter() for _ in range(4))
        model.apart = pyo.Constraint(
            slots, antennas[1:], rule=lambda m, s, n: m.move[s, n] - m.move[s, n - 1] >= m.least_gap[s, n]
        )

    def term(self, s: int, u: int, n: int) -> tuple[Any, Any]:
        m, move = self.model, self.model.move[s, n]
        r = pyo.sqrt((m.offset[s, u, n] + m.step * move) ** 2 + m.across_squared[s, u])
        return m.size[s, u, n] * pyo.exp(m.decay * move) / r, m.phase[s, u, n] + m.wavenumber * r + m.guided_turn * move

    def aim(self, system: System, x: Floats, users: Indices) -> tuple[Floats, Floats, float]:
        """The constant size and phase of each term, of shape (slots, listeners, antennas), and the step."""
        m, guide, rail = self.model, system.guide, system.rail
        wavenumber, step, stretch = guide.wavenumber, 1 / guide.wavenumber, rail.stretch_of(x)
        low = np.clip((rail.low_m[stretch] - x) / step, -_REACH, 0).ravel().tolist()
        high = np.clip((rail.high_m[stretch] - x) / step, 0, _REACH).ravel().tolist()
        for move, bounds in zip(m.move.values(), zip(low, high, strict=True), strict=True):
            move.bounds = bounds
        assign(m.offset, x[:, None] - guide.along_m[users][..., None])
        assign(m.across_squared, guide.across_m[users] ** 2)
        assign(m.least_gap, np.maximum((rail.spacing_m - 1e-11 - np.diff(x)) / step, -3 * _REACH))
        assign(m.step, step)
        assign(m.wavenumber, wavenumber)
        assign(m.guided_turn, wavenumber * guide.n_eff * step)
        assign(m.decay, -guide.decay_per_m * step)
        every = np.ones((*users.shape, 1))
        size = guide.weights * guide.survival(x[:, None]) * every
        return size, wavenumber * guide.n_eff * (x[:, None] - guide.feed_m) * every, step

    @staticmethod
    def fields(system: System, x: Floats) -> Any:
        size, phase = system.guide.polar(x)
        return (size * np.exp(1j * (phase - phase[..., :1]))) @ system.guide.weights


class OnArray:
    """Terms of fixed size, whose phases the moves turn."""

    def __init__(self, model: Any, shape: tuple[int, int, int]) -> None:
        self.model = model
        for slot in range(shape[0]):
            model.move[slot, 0].bounds = (0, 0)  # a common phase changes nothing

    def term(self, s: int, u: int, n: int) -> tuple[Any, Any]:
        return self.model.size[s, u, n], self.model.phase[s, u, n] + self.model.move[s, n]

    def aim(self, system: System, angles: Floats, users: Indices) -> tuple[Floats, Floats, float]:
        steering = cast(ArrayChannel, system.channel).steering[users]
        return np.abs(steering), np.angle(steering) + angles[:, None], 1.0

    @staticmethod
    def fields(system: System, angles: Floats) -> Any:
        terms = cast(ArrayChannel, system.channel).steering[:, None] * np.exp(1j * angles)
        return terms.sum(-1) * np.exp(-1j * np.angle(terms[..., 0]))


TERMS: dict[str, type[OnGuide | OnArray]] = {"guide": OnGuide, "array": OnArray}
"""By the transmitter's kind."""
