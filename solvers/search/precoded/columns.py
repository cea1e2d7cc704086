"""Moving the antennas of one guide, in many trials at once, with the precoders free to follow.

The least power depends on the channels only through G = Σ_m h_m h_mᴴ, where h_m is guide m's column. So with the
multipliers held, another column h saves power where hᴴ Q h exceeds its present value, for a Hermitian Q that
`saving_form` gives. One matrix product then ranks thousands of positions for an antenna, by their first-order effect.
"""

import math

import numpy as np

from passdsl.models.arrays import Complexes, Flags, Floats
from passdsl.models.physics.channel import GuideChannel
from passdsl.models.physics.rail import Rail
from passdsl.models.precoding.balancing import Balance, priced, ridged
from passdsl.models.precoding.links import Links, power_of

_BLOCKS, _BLOCK = 48, 96  # a table has so many blocks of so many positions, and each block offers its best
_STEPS_PER_TURN = 5  # at the fastest that a phase can turn
_NEAR = 0.2  # blocks lie about this share of the distance to the nearest user from an antenna
_ANYWHERE = 0.1  # the share of blocks that may lie anywhere on the guide
_SLACK_PRICE = 0.2  # a link that holds with room to spare still resists change, by this share of its lone price


def saving_form(balance: Balance, links: Links, guide: int, firmness: Floats) -> Complexes:
    """Q, of shape (trials, slots, users, users). `firmness` (trials, 1) is the cost of changing a link's signal.

    Each beam's cost is -tr(Yᴴ G (I + D G)⁻¹ Y), which is a ratio of two quadratic forms in one column. Q is their
    difference at the present ratio (Dinkelbach's), written so that nothing cancels at high SINR.
    """
    resistance = firmness * (balance.prices + _SLACK_PRICE * links.lone_prices(balance.channels))
    weights = priced(links.interference, balance.prices) + priced(links.signal, resistance)
    channels = balance.channels / np.sqrt(balance.slot_prices)[..., None, None]
    gram, column = channels @ np.swapaxes(channels, -1, -2).conj(), channels[:, :, None, :, guide]
    root = np.sqrt(weights)
    outer = root[..., None] * root[..., None, :]
    stiffness = outer * np.linalg.inv(ridged(outer * gram[:, :, None] + np.eye(root.shape[-1])))
    resisted = (stiffness @ column[..., None])[..., 0]
    spare = 1 - (column.conj() * resisted).sum(-1).real
    drive = (balance.pulls.conj() * column).sum(-1)
    half = spare[..., None] / 2 * balance.pulls + drive.conj()[..., None] * resisted
    form = np.swapaxes(half, -1, -2) @ balance.pulls.conj()
    form += np.swapaxes(form, -1, -2).conj() - (power_of(drive)[..., None, None] * stiffness).sum(2)
    return np.asarray(form)


class Table:
    """Positions on one guide, in blocks, with each user's term in single precision and in units of its `scales`."""

    def __init__(self, guide: GuideChannel, rail: Rail, near: Floats, rng: np.random.Generator) -> None:
        self.guide, self.rail, self._across_squared = guide, rail, guide.across_m**2
        self.step = math.tau / (guide.wavenumber * (guide.n_eff + 1) * _STEPS_PER_TURN)
        if rail.discrete:
            self.block = math.ceil(len(rail.low_m) / (2 * _BLOCKS))
            self.x = np.pad(rail.low_m, (0, -len(rail.low_m) % self.block), mode="edge")
        else:
            self.block = _BLOCK
            self.x = rail.nearest((self._blocks(near, rng)[:, None] + np.arange(_BLOCK) * self.step).ravel())
        self.scales = guide.envelope(self.x[:: self.block]).max(1)
        self.terms = self.terms_at(self.x)
        self.parts = np.ascontiguousarray(self.terms.view(np.float32).T)
        self.starts = np.arange(0, len(self.x), self.block)

    def _blocks(self, near: Floats, rng: np.random.Generator) -> Floats:
        """Where the blocks begin: most of them close to the antennas, and a few anywhere."""
        width, rail = _BLOCK * self.step, self.rail
        tries = 6 * _BLOCKS
        scale = max(float(self.guide.distances(near[:32]).min(0).mean()) * _NEAR, _BLOCKS * width / 8)
        centres = rng.choice(near, tries) + scale * rng.standard_t(2, tries)
        anywhere = rng.random(tries) < _ANYWHERE
        centres = rail.nearest(np.where(anywhere, rng.uniform(rail.low_m[0], rail.high_m[-1], tries), centres))
        origin = rng.uniform(0, width)
        numbers, first = np.unique(np.floor((centres - origin) / width), return_index=True)
        beginnings: Floats = origin + width * np.sort(numbers[np.argsort(first)[:_BLOCKS]])
        return beginnings

    def terms_at(self, x: Floats) -> Complexes:
        """The guide's c_u(x), of shape (*x.shape, users). Whole turns are dropped while in double precision."""
        guide, x = self.guide, x[..., None]
        r = np.sqrt((x - guide.along_m) ** 2 + self._across_squared)
        turns = (r + guide.n_eff * (x - guide.feed_m)) * (-guide.wavenumber / math.tau)
        angle = ((turns - np.rint(turns)) * math.tau).astype(np.float32)
        size, terms = (guide.survival(x) / self.scales / r).astype(np.float32), np.empty(angle.shape, np.complex64)
        terms.real, terms.imag = size * np.cos(angle), size * np.sin(angle)
        return terms


def realigned(table: Table, form: Complexes, x: Floats, forced: Flags, rng: np.random.Generator) -> Floats:
    """Placements (rows, antennas) with a larger hᴴ Q h, for forms (rows, users, users) in the table's units.

    `forced` (rows, moves) says in which moves the antenna must go elsewhere, even at a loss.
    """
    rail, weights, rows = table.rail, table.guide.weights.astype(np.float32), np.arange(len(x))
    form = (form / (np.abs(form).max((1, 2), keepdims=True) + 1e-300)).astype(np.complex64)
    transposed = np.swapaxes(form, 1, 2)
    x, terms = x.copy(), table.terms_at(x)
    column = weights @ terms
    order = rng.random(x.shape).argsort()
    # An antenna that passes another changes both their weights, if these differ. Only some rows take that risk.
    in_order = (rng.random((len(x), 1)) < 0.5) & (weights[0] != weights[-1])
    for move in range(forced.shape[1]):
        n = order[:, move % rail.antennas]
        weight, own = weights[n, None], terms[rows, n]
        rest = column - weight * own
        pull = (rest[:, None] @ transposed)[:, 0] * (2 / weight)
        ranking = pull.view(np.float32) @ table.parts
        best = ranking.reshape(len(x), -1, table.block).argmax(-1) + table.starts
        at, found = table.x[best], table.terms[best]
        flat = best + len(table.x) * rows[:, None]
        score = ranking.take(flat)
        if not rail.discrete:  # the top of the parabola through the best position and its neighbours
            before, after = ranking.take(flat - 1, mode="clip"), ranking.take(flat + 1, mode="clip")
            inside = (best % table.block > 0) & (best % table.block < table.block - 1)
            shift = inside * (after - before) / (2 * np.maximum(2 * score - before - after, 1e-20))
            score += (after - before) * shift / 4
            at = rail.nearest(at + table.step * shift)
        score += np.einsum("rcu,rcu->rc", found.view(np.float32), (found @ transposed).view(np.float32))
        others = x.copy()
        others[rows, n] = np.where(forced[:, move], x[rows, n], np.inf)
        crowded = (np.abs(at - others.T[..., None]) < rail.spacing_m - 1e-10).any(0)
        if in_order.any():
            crowded |= in_order & ((at > others.T[..., None]).sum(0) != (x < x[rows, n, None]).sum(1, keepdims=True))
        choice = np.where(crowded, -np.inf, score).argmax(1)
        place = at[rows, choice]
        term = table.terms_at(place)
        both = np.stack([own, term], 1)
        worth = np.einsum("rcu,rcu->rc", both.view(np.float32), (pull[:, None] + both @ transposed).view(np.float32))
        taken = ((worth[:, 1] > worth[:, 0]) | forced[:, move]) & ~crowded[rows, choice]
        x[rows, n], terms[rows, n] = np.where(taken, place, x[rows, n]), both[rows, taken.astype(int)]
        column = rest + weight * terms[rows, n]
    return np.sort(x)
