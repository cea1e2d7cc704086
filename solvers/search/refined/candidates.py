"""The positions that the alignment chooses from, with what an antenna there adds to each user's field.

Terms are in single precision, over each user's peak amplitude, with the users on the first axis.
"""

import functools
import math

import numpy as np
from attrs import frozen

from passdsl.models.arrays import Complexes, Floats, Indices
from passdsl.models.system import System
from passdsl.solvers.search.refined import tuning


def turn(phase: Floats) -> Complexes:
    """exp(-j · phase), for single-precision phases."""
    turned = np.empty(phase.shape, np.complex64)
    turned.real, turned.imag = np.cos(phase), np.sin(-phase)
    return turned


class Listeners:
    """Some of a system's users."""

    def __init__(self, system: System, users: Indices) -> None:
        self.users, self.guide = users, system.guide_to(users)
        self._scales = (system.peak_gains[users] ** -0.5).astype(np.float32)
        self._across_squared = (self.guide.across_m**2).astype(np.float32)[:, None, None]

    def _polar(self, x: Floats) -> tuple[Floats, Floats]:
        size, phase = self.guide.polar(x)
        turns = phase * (1 / math.tau)
        turns -= np.rint(turns)
        scaled = size.astype(np.float32) * self._scales.reshape(-1, *[1] * x.ndim)
        return scaled, turns.astype(np.float32) * np.float32(math.tau)

    def terms(self, x: Floats) -> Complexes:
        """c_u(x)."""
        size, phase = self._polar(x)
        return size * turn(phase)

    def parts(self, x: Floats) -> Floats:
        """The real and the imaginary part of c_u(x), of shape (2, users, *x.shape)."""
        size, phase = self._polar(x)
        return np.stack([size * np.cos(phase), size * np.sin(-phase)])

    def phase_slopes(self, x: Floats) -> Floats:
        """dφ_u/dx, for positions of shape (restarts, candidates)."""
        offsets, guide = self.guide.offsets(x).astype(np.float32), self.guide
        return (offsets / np.sqrt(offsets * offsets + self._across_squared) + guide.n_eff) * guide.wavenumber


@frozen(eq=False)
class Table:
    """Ascending positions in blocks of equal length."""

    x: Floats
    parts: Floats
    """Of shape (2 · users, positions): the terms' real parts, and then their imaginary parts."""
    block: int

    def terms(self, chosen: Indices) -> Complexes:
        parts, users = self.parts.take(chosen, 1), len(self.parts) // 2
        terms = np.empty((users, *chosen.shape), np.complex64)
        terms.real, terms.imag = parts[:users], parts[users:]
        return terms


class Grid:
    """The whole rail in blocks of positions. A block's terms are computed when it is first used, and are then kept."""

    def __init__(self, system: System) -> None:
        self._rail = rail = system.rail
        guide, users = system.guide, len(system.peak_gains)
        self._everyone = Listeners(system, np.arange(users))
        self.step_m = math.tau / (guide.wavenumber * (guide.n_eff + 1) * tuning.STEPS_PER_TURN)
        self._per_table = max(tuning.BLOCKS, rail.antennas // (1 if rail.discrete else tuning.GROUP))
        if rail.discrete:
            self._block = math.ceil(len(rail.low_m) / (tuning.BLOCKS_OF_SITES * self._per_table))
            self._count = math.ceil(len(rail.low_m) / self._block)
        else:
            self._block = tuning.BLOCK
            self._count = int((rail.high_m[-1] - rail.low_m[0]) / (self._block * self.step_m)) + 1
        kept = self._count if self._count * self._block * users <= tuning.MOST_TERMS_KEPT else 0
        self._parts, self._ready = np.empty((2, users, kept, self._block), np.float32), np.zeros(kept, bool)
        self._x = np.empty((kept, self._block))

    def table(self, listeners: Listeners, near: Floats, rng: np.random.Generator) -> Table:
        """All sites; or else some blocks around the positions `near`."""
        blocks = np.arange(self._count) if self._rail.discrete else self._blocks_around(listeners, near, rng)
        if not len(self._ready):
            x = self._positions(blocks)
            return Table(x.ravel(), listeners.parts(x).reshape(-1, x.size), self._block)
        if len(new := blocks[~self._ready[blocks]]):
            self._x[new] = x = self._positions(new)
            self._parts[:, :, new], self._ready[new] = self._everyone.parts(x), True
        x = self._x[blocks]
        planes = np.append(listeners.users, listeners.users + self._parts.shape[1])
        parts = self._parts.reshape(-1, self._block).take(planes[:, None] * self._count + blocks, 0)
        return Table(x.ravel(), parts.reshape(-1, x.size), self._block)

    def _positions(self, blocks: Indices) -> Floats:
        rail, numbers = self._rail, blocks[:, None] * self._block + np.arange(self._block)
        if rail.discrete:
            return rail.low_m.take(numbers, mode="clip")
        return rail.nearest(rail.low_m[0] + numbers * self.step_m)

    def _blocks_around(self, listeners: Listeners, near: Floats, rng: np.random.Generator) -> Indices:
        """Half of them are the nearest ones, and half lie at distances that are spread evenly in their logarithm."""
        rail, width_m, draws = self._rail, self._block * self.step_m, tuning.DRAWS_PER_BLOCK * self._per_table
        picks, sides, reaches = rng.random((3, 2 * draws))
        origins = near[(picks * len(near)).astype(np.intp)]
        farthest_m = 2 * float(listeners.guide.distances(origins[: self._per_table]).min(0).max())
        reaches[::2] = np.arange(draws) / tuning.DRAWS_PER_NEAR_BLOCK
        reaches[1::2] = max(farthest_m / width_m, self._per_table) ** reaches[1::2]
        centres = rail.nearest(origins + np.copysign(reaches * width_m, sides - 0.5))
        drawn = dict.fromkeys(((centres - rail.low_m[0]) / width_m).astype(np.intp).tolist())
        return np.array(sorted(list(drawn)[: self._per_table]))


@functools.lru_cache(maxsize=1)
def grid_of(system: System) -> Grid:
    """One grid serves every floor and scheme of a system."""
    return Grid(system)
