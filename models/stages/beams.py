"""What each user receives of each beam, in a Pyomo model: through fixed channels, or from antennas that move.

The geometry is in mutable Params, so one model serves every floor and drop of the same size. The channels h and the
received amplitudes v are variables of their own, each divided by its size at the start. So a null that must hold to
1e-4 of a beam's amplitude is a variable of order one.
"""

import itertools
from typing import Any

import numpy as np
import pyomo.core as pyo
from attrs import frozen

from passdsl.models.arrays import Complexes, Floats
from passdsl.models.physics.channel import GuideChannel
from passdsl.models.physics.rail import Rail
from passdsl.models.precoding.links import amplitudes, power_of
from passdsl.models.stages.pyomo_parts import assign, parameter, read

_REACH = 3.0  # radians: the polish climbs the peak that it starts on
_PARTS = ("re", "im")


@frozen
class Layout:
    """What a model is built for."""

    chains: int
    beams: int
    listeners: tuple[tuple[int, ...], ...]
    """The users that hear each slot. Every slot has as many."""
    antennas: tuple[int, ...] | None
    """On each guide; None if the channels are fixed."""

    @property
    def terms(self) -> int:
        """A measure of the time to build the model, and of each of Ipopt's steps."""
        return sum(map(len, self.listeners)) * (self.chains * self.beams + 3 * sum(self.antennas or ()))


def _assign_complex(component: Any, values: Complexes) -> None:
    assign(component, np.stack([values.real, values.imag], -1))


class Beams:
    """Adds `precoder[slot, beam, chain, part]`, `channel[slot, user, chain, part]` and the amplitudes that follow."""

    def __init__(self, model: Any, layout: Layout) -> None:
        self.model, self.layout = model, layout
        slots, beams, chains = range(len(layout.listeners)), range(layout.beams), range(layout.chains)
        self._heard = [(s, u) for s, users in enumerate(layout.listeners) for u in users]
        model.heard = pyo.Set(initialize=self._heard, dimen=2)
        model.precoder, model.beam_power = pyo.Var(slots, beams, chains, _PARTS), parameter(slots, beams)
        if layout.antennas:
            model.channel = pyo.Var(model.heard, chains, _PARTS)
        else:
            model.channel = parameter(model.heard, chains, _PARTS)
        model.amplitude = pyo.Var(model.heard, beams, _PARTS)
        model.amplitude_unit, model.power_unit = parameter(model.heard, beams), parameter(model.heard, beams)

        def received(m: Any, s: int, u: int, b: int, part: str) -> Any:
            h, w = m.channel, m.precoder
            if part == "re":
                terms = (h[s, u, c, "re"] * w[s, b, c, "re"] - h[s, u, c, "im"] * w[s, b, c, "im"] for c in chains)
            else:
                terms = (h[s, u, c, "re"] * w[s, b, c, "im"] + h[s, u, c, "im"] * w[s, b, c, "re"] for c in chains)
            return m.amplitude_unit[s, u, b] * m.amplitude[s, u, b, part] == sum(terms)

        model.reception = pyo.Constraint(model.heard, beams, _PARTS, rule=received)
        model.received = pyo.Expression(
            model.heard,
            beams,
            rule=lambda m, s, u, b: m.power_unit[s, u, b] * sum(m.amplitude[s, u, b, part] ** 2 for part in _PARTS),
            doc="An IU's received power over its noise; an EU's in watts.",
        )
        self._sizes: Floats = np.empty(0)

    def spent(self, slot: int) -> Any:
        """The share of the transmit power that a slot takes."""
        m, entries = self.model, list(itertools.product(range(self.layout.chains), _PARTS))
        return sum(
            m.beam_power[slot, b] * sum(m.precoder[slot, b, c, part] ** 2 for c, part in entries)
            for b in range(self.layout.beams)
        )

    def start_at(self, channels: Complexes, precoders: Complexes, info_users: int) -> Floats:
        """A beam that is off stays off. Returns each listener's unit of the channel, of shape (slots, listeners)."""
        m, users = self.model, np.array(self.layout.listeners)
        channels = np.take_along_axis(channels, users[..., None], 1)
        norms = np.maximum(np.linalg.norm(channels, axis=-1), 1e-100)
        self._sizes = np.linalg.norm(precoders, axis=-1)
        sizes = np.where(self._sizes > 0, self._sizes, 1)
        # A beam's own phase changes nothing, so its largest entry is held real.
        largest = np.abs(precoders).argmax(-1)[..., None]
        unit_beams = precoders / sizes[..., None] * np.exp(-1j * np.angle(np.take_along_axis(precoders, largest, -1)))
        held = np.stack(np.broadcast_arrays(False, np.arange(self.layout.chains) == largest), -1)
        for entry, fixed in zip(m.precoder.values(), (held | (self._sizes == 0)[..., None, None]).flat, strict=True):
            entry.bounds = (0, 0) if fixed else (None, None)
        relative = np.swapaxes(amplitudes(channels / norms[..., None], unit_beams), 1, 2)
        strongest = norms[..., None] * sizes[:, None]
        units = np.where((users < info_users)[..., None], np.maximum(np.abs(relative), 1 / strongest), 1).clip(max=1)
        _assign_complex(m.precoder, unit_beams)
        _assign_complex(m.channel, channels / norms[..., None])
        _assign_complex(m.amplitude, relative / units)
        assign(m.beam_power, sizes**2)
        assign(m.amplitude_unit, units)
        assign(m.power_unit, (strongest * units) ** 2)
        return np.asarray(norms)

    def precoders(self) -> Complexes:
        entries = read(self.model.precoder).reshape(*self._sizes.shape, -1, 2)
        precoders: Complexes = (entries @ np.array([1, 1j])) * self._sizes[..., None]
        return precoders


class MovingAntennas:
    """Ties each channel to its guide's antennas, which move by `move[slot, antenna]` radians of free-space phase.

    Sliding all of a guide's antennas turns its whole column, which the precoders would have to follow along a curved
    and nearly flat valley. So the mean turn is taken out of the column, and given to the precoders afterwards.
    """

    def __init__(self, model: Any, layout: Layout) -> None:
        assert layout.antennas is not None
        self.model, self.layout = model, layout
        slots, guides, antennas = range(len(layout.listeners)), range(layout.chains), range(sum(layout.antennas))
        ends = np.cumsum((0, *layout.antennas)).tolist()
        self._rows = [range(first, last) for first, last in itertools.pairwise(ends)]
        followers = [n for row in self._rows for n in row[1:]]
        model.move, model.least_gap = pyo.Var(slots, antennas), parameter(slots, followers)
        model.offset, model.size, model.phase = (parameter(model.heard, antennas) for _ in range(3))
        model.across_squared, model.mean_turn = parameter(model.heard, guides), parameter(slots, guides)
        model.n_eff, model.decay, model.wavenumber = parameter(guides), parameter(guides), parameter()
        model.apart = pyo.Constraint(
            slots, followers, rule=lambda m, s, n: m.move[s, n] - m.move[s, n - 1] >= m.least_gap[s, n]
        )
        terms = {(s, u, g): [self._term(s, u, g, n) for n in self._rows[g]] for s, u in model.heard for g in guides}

        def field(m: Any, s: int, u: int, g: int, part: str) -> Any:
            wave = pyo.cos if part == "re" else pyo.sin
            return m.channel[s, u, g, part] == sum(size * wave(phase) for size, phase in terms[s, u, g])

        model.field = pyo.Constraint(model.heard, guides, _PARTS, rule=field)
        self._start: Floats = np.empty(0)

    def _term(self, s: int, u: int, g: int, n: int) -> tuple[Any, Any]:
        m, move = self.model, self.model.move[s, n]
        r = pyo.sqrt((m.offset[s, u, n] + move / m.wavenumber) ** 2 + m.across_squared[s, u, g])
        turn = m.mean_turn[s, g] * m.move[s, self._rows[g][0]] - m.wavenumber * r - m.n_eff[g] * move
        return m.size[s, u, n] * pyo.exp(m.decay[g] * move) / r, m.phase[s, u, n] + turn

    def start_at(self, guides: tuple[GuideChannel, ...], rails: tuple[Rail, ...], x: Floats, scales: Floats) -> None:
        """`scales`, of shape (slots, listeners), turn 1/m into the model's units of the channel."""
        m, users, wavenumber = self.model, np.array(self.layout.listeners), guides[0].wavenumber
        self._start, slots = x, np.arange(len(x))[:, None]
        offsets, sizes, phases, turns, gaps, lows, highs = ([] for _ in range(7))
        for guide, rail, row in zip(guides, rails, self._rows, strict=True):
            own = x[:, row]
            stretch, every = rail.stretch_of(own), np.ones((*users.shape, 1))
            offsets.append(guide.offsets(own)[users, slots])
            sizes.append(guide.weights * guide.survival(own[:, None]) * scales[..., None])
            phases.append(-wavenumber * guide.n_eff * (own[:, None] - guide.feed_m) * every)
            shares = power_of(guide.envelope(own)[users, slots])
            turns.append((shares * guide.phase_slopes(own)[users, slots]).sum((1, 2)) / shares.sum((1, 2)) / wavenumber)
            gaps.append(np.clip((rail.spacing_m - np.diff(own)) * wavenumber, -3 * _REACH, -1.0 * rail.discrete))
            lows.append(np.clip((rail.low_m[stretch] - own) * wavenumber, -_REACH, 0))
            highs.append(np.clip((rail.high_m[stretch] - own) * wavenumber, 0, _REACH))
        bounds = zip(np.hstack(lows).ravel().tolist(), np.hstack(highs).ravel().tolist(), strict=True)
        for move, (low, high) in zip(m.move.values(), bounds, strict=True):
            move.bounds, move.value = (low, high), 0.0
        for component, parts in ((m.offset, offsets), (m.size, sizes), (m.phase, phases), (m.least_gap, gaps)):
            assign(component, np.concatenate(parts, -1))
        assign(m.across_squared, np.stack([guide.across_m[users] ** 2 for guide in guides], -1))
        assign(m.mean_turn, np.transpose(turns))
        assign(m.n_eff, [guide.n_eff for guide in guides])
        assign(m.decay, [-guide.decay_per_m / wavenumber for guide in guides])
        assign(m.wavenumber, wavenumber)

    def settings(self) -> Floats:
        return np.asarray(self._start + read(self.model.move).reshape(self._start.shape) / self.model.wavenumber.value)

    def turns(self) -> Complexes:
        """What each guide's precoder entries are multiplied by, of shape (slots, 1, guides)."""
        first = read(self.model.move).reshape(self._start.shape)[:, [row[0] for row in self._rows]]
        return np.exp(1j * read(self.model.mean_turn).reshape(first.shape) * first)[:, None]
