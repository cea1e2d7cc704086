"""Settings and shares together, with the exact channel, as Pyomo models for local improvement.

The geometry is in mutable Params, so one model serves every floor and drop of the same size. Antenna n of slot s moves
by `move[s, n]` radians of free-space phase, and each user's field is divided by its size at the start.
"""

from typing import Any

import numpy as np
import pyomo.core as pyo
from attrs import frozen

from passdsl.models.access.base import Design, Scheme
from passdsl.models.arrays import Floats, Indices
from passdsl.models.physics.channel import ArrayChannel, GuideChannel
from passdsl.models.physics.harvesters import Curve
from passdsl.models.stages.allocation import FLOOR_MARGIN
from passdsl.models.stages.pyomo_parts import assign, divide_resources, parameter, read, start_from
from passdsl.models.system import System

_REACH = 3.0  # radians: the polish climbs the peak that it starts on


@frozen
class Shape:
    """What a model is built for. Each slot is heard by `info` information users and by every energy user."""

    on_guide: bool
    antennas: int
    slots: int
    info: int
    curves: tuple[Curve, ...]

    @property
    def listeners(self) -> int:
        return self.info + len(self.curves)


class _OnGuide:
    """Terms w_n exp(-decay · s) exp(-jφ) / r as functions of the moves, with the spacing and the range."""

    def __init__(self, model: Any, shape: Shape) -> None:
        self.model = model
        slots, users, antennas = range(shape.slots), range(shape.listeners), range(shape.antennas)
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


class _OnArray:
    """Terms of fixed size, whose phases the moves turn."""

    def __init__(self, model: Any, shape: Shape) -> None:
        self.model = model
        for slot in range(shape.slots):
            model.move[slot, 0].bounds = (0, 0)  # a common phase changes nothing

    def term(self, s: int, u: int, n: int) -> tuple[Any, Any]:
        return self.model.size[s, u, n], self.model.phase[s, u, n] + self.model.move[s, n]

    def aim(self, system: System, angles: Floats, users: Indices) -> tuple[Floats, Floats, float]:
        assert isinstance(system.channel, ArrayChannel)
        steering = system.channel.steering[users]
        return np.abs(steering), np.angle(steering) + angles[:, None], 1.0

    @staticmethod
    def fields(system: System, angles: Floats) -> Any:
        assert isinstance(system.channel, ArrayChannel)
        terms = system.channel.steering[:, None] * np.exp(1j * angles)
        return terms.sum(-1) * np.exp(-1j * np.angle(terms[..., 0]))


class Polish:
    """The fields at the users. Subclasses add an objective."""

    def __init__(self, name: str, shape: Shape) -> None:
        self.shape = shape
        self.model = model = pyo.ConcreteModel(name)
        slots, users, antennas = range(shape.slots), range(shape.listeners), range(shape.antennas)
        model.move = pyo.Var(slots, antennas)
        model.real, model.imaginary = pyo.Var(slots, users), pyo.Var(slots, users)
        model.size, model.phase = parameter(slots, users, antennas), parameter(slots, users, antennas)
        model.scale = parameter(slots, users)  # at the start: an information user's SNR, an energy user's input
        self._antennas = (_OnGuide if shape.on_guide else _OnArray)(model, shape)
        polar = {(s, u): [self._antennas.term(s, u, n) for n in antennas] for s in slots for u in users}
        # Phases count from the first antenna's. Otherwise sliding all antennas would turn the field, in a curved and
        # nearly flat valley that Ipopt follows very slowly.
        terms = {key: [(size, phase - row[0][1]) for size, phase in row] for key, row in polar.items()}
        model.real_part = pyo.Constraint(
            slots, users, rule=lambda m, s, u: m.real[s, u] == sum(a * pyo.cos(phi) for a, phi in terms[s, u])
        )
        model.imaginary_part = pyo.Constraint(
            slots, users, rule=lambda m, s, u: m.imaginary[s, u] == sum(a * pyo.sin(phi) for a, phi in terms[s, u])
        )
        self._start: Floats = np.empty(0)
        self._step = 1.0

    def level(self, slot: int, user: int) -> Any:
        m = self.model
        return m.scale[slot, user] * (m.real[slot, user] ** 2 + m.imaginary[slot, user] ** 2)

    def energy(self, j: int, times: list[Any]) -> Any:
        """Energy user j's mean output, in watts."""
        curve, user = self.shape.curves[j], self.shape.info + j
        return sum(time * curve.output(self.level(slot, user), pyo) for slot, time in enumerate(times))

    def start_at(self, system: System, settings: Floats, info_users: Indices) -> None:
        """`info_users`, of shape (slots, shape.info), hear each slot."""
        harvesters = np.tile(system.iu_count + np.arange(system.eu_count), (len(settings), 1))
        users = np.hstack([info_users, harvesters]).astype(np.intp)
        size, phase, self._step = self._antennas.aim(system, settings, users)
        self._start = settings
        fields = self._antennas.fields(system, settings)[users, np.arange(len(settings))[:, None]]
        norm = np.maximum(np.abs(fields), 1e-30)
        assign(self.model.size, size / norm[..., None])
        assign(self.model.phase, phase)
        assign(self.model.move, np.zeros(settings.shape))
        assign(self.model.real, fields.real / norm)
        assign(self.model.imaginary, fields.imag / norm)
        assign(
            self.model.scale,
            norm**2 * system.watts_per_gain / np.append(system.noise_w, np.ones(system.eu_count))[users],
        )

    def settings(self) -> Floats:
        return self._start + self._step * read(self.model.move).reshape(self._start.shape)


def too_large(system: System, slots: int) -> bool:
    """Translating a model for Ipopt takes about a second for 2500 pairs of an antenna and a user that hears it."""
    return system.pairs(slots) > 2500


def shape_of(system: System, design: Design, info: int) -> Shape:
    slots, antennas = design.settings.shape
    return Shape(isinstance(system.channel, GuideChannel), antennas, slots, info, system.curves)


class RatePolish(Polish):
    """max ln(least rate) over settings and shares, subject to the floor."""

    def __init__(self, shape: Shape, scheme: Scheme) -> None:
        super().__init__(f"{scheme.key.upper()} polish of settings and shares", shape)
        model, slots, self._scheme = self.model, range(shape.slots), scheme
        divide_resources(model, scheme, [self.level(s, k) for s in slots for k in range(shape.info)])
        times = [pyo.exp(model.log_share["time", s]) for s in slots] if shape.slots > 1 else [1.0]
        harvesters = range(len(shape.curves))
        model.unit_w, model.least = parameter(harvesters), parameter(harvesters)
        model.floor = pyo.Constraint(harvesters, rule=lambda m, j: self.energy(j, times) / m.unit_w[j] >= m.least[j])

    def aim(self, system: System, design: Design, floor_w: float) -> None:
        order = np.arange(system.iu_count) if design.shares.order is None else design.shares.order
        self.start_at(system, design.settings, order.reshape(self.shape.slots, -1))
        start_from(self.model, self._scheme, design.shares, design.rate)
        unit = np.maximum(design.energies_w, max(floor_w, 1e-200))
        assign(self.model.unit_w, unit)
        assign(self.model.least, floor_w * (1 + FLOOR_MARGIN) / unit if floor_w else -np.ones(len(unit)))


class EnergyPolish(Polish):
    """max the least harvested power, over settings and time shares."""

    def __init__(self, shape: Shape) -> None:
        super().__init__("Polish of the largest floor", shape)
        model, slots = self.model, range(shape.slots)
        model.unit_w, model.least, model.time = parameter(), pyo.Var(), pyo.Var(slots, bounds=(0, None))
        model.largest_floor = pyo.Objective(expr=model.least, sense=pyo.maximize)
        model.budget = pyo.Constraint(expr=sum(model.time.values()) == 1)
        times = list(model.time.values())
        model.floor = pyo.Constraint(
            range(len(shape.curves)), rule=lambda m, j: self.energy(j, times) / m.unit_w >= m.least
        )

    def aim(self, system: System, design: Design) -> None:
        self.start_at(system, design.settings, np.empty((self.shape.slots, 0), np.intp))
        assign(self.model.time, design.shares.time if self.shape.slots > 1 and design.shares.time is not None else 1.0)
        assign(self.model.unit_w, max(design.energy, 1e-200))
        assign(self.model.least, 1.0)


class WeightedPolish(Polish):
    """max ρ A_I + (1 - ρ) A_E."""

    def __init__(self, shape: Shape) -> None:
        super().__init__("Polish of the weighted sum", shape)
        model = self.model
        model.weight = parameter(range(2))
        sizes = [pyo.sqrt(model.real[0, u] ** 2 + model.imaginary[0, u] ** 2) for u in range(2)]
        model.weighted_sum = pyo.Objective(expr=sum(model.weight[u] * sizes[u] for u in range(2)), sense=pyo.maximize)

    def aim(self, system: System, design: Design, rho: float) -> None:
        self.start_at(system, design.settings, np.zeros((1, 1), np.intp))
        terms = np.array([rho, 1 - rho]) * np.sqrt(design.gains[:, 0])
        assign(self.model.weight, terms / terms.sum())
