"""The covariances that hold a set of links with the widest margin: a semidefinite programme, solved exactly.

    max t  such that  Σ (signal_l - interference_l) p ≥ 1 + t · unit_l,  Σ_b tr W_sb = 1,  W_sb ⪰ 0,

where p_sbu = h_u W_sb h_uᴴ. The links can all hold if and only if t ≥ 0.

This is a primal-dual interior-point method (the HKM direction, with Mehrotra's corrector). A general solver such as
Clarabel factors a matrix with 2M² rows for each beam. Here every constraint is a sum of rank-one terms, so one
matrix with a row for each link is enough. Each W is written T X Tᴴ, where T shrinks the directions in which the beam
must be silent, so that X is well scaled at an SINR of 100 dB too.
"""

import numpy as np
from attrs import frozen

from passdsl.models.arrays import Complexes, Floats
from passdsl.models.precoding.links import Links, amplitudes, power_of

_TOLERANCE = 1e-11
_MOST_STEPS = 60
_TO_BOUNDARY = 0.98


@frozen(eq=False)
class Covariances:
    factors: Complexes
    """Of shape (slots, beams, chains, chains): each beam's covariance is Σ_i f_i f_iᴴ over the rows f_i."""
    received: Floats
    """p, of shape (slots, beams, users)."""
    margin: float
    prices: Floats
    """Each link's multiplier, with Σ_l price_l · unit_l = 1."""


def _adjoint(matrices: Complexes) -> Complexes:
    return np.swapaxes(matrices, -1, -2).conj()


def _shrinking(links: Links, channels: Complexes) -> Complexes:
    """T = (I + Hᴴ D H)^(-1/2) for each beam, at a guess of the multipliers, and with the largest norm raised to 1."""
    prices = np.minimum(links.lone_prices(channels), 1 / links.count)
    weighted = np.sqrt(links.interference @ prices)[..., None] * channels[:, None]
    chains = channels.shape[-1]
    identity = np.broadcast_to(np.eye(chains), (*weighted.shape[:2], chains, chains))
    _, sizes, axes = np.linalg.svd(np.concatenate([weighted, identity], 2), full_matrices=False)
    shrinking: Complexes = _adjoint(axes) * (sizes.min((1, 2), keepdims=True) / sizes)[..., None, :]
    return shrinking


class _Programme:
    """The constraints A(X) - slack - t · unit = needed. The first rows are the links; the others, the slots' power."""

    def __init__(self, links: Links, channels: Complexes) -> None:
        slots, beams, users, count = links.signal.shape
        chains = channels.shape[-1]
        self.shrinking = _shrinking(links, channels)
        probes = np.concatenate([channels[:, None] @ self.shrinking, self.shrinking], 2)
        lengths = np.maximum(power_of(probes).sum(-1), 1e-300)
        self.probes = (probes / np.sqrt(lengths)[..., None]).reshape(slots * beams, users + chains, chains)
        rows = np.zeros((slots, beams, users + chains, count + slots))
        rows[:, :, :users, :count] = links.signal - links.interference
        rows[:, :, users:, count:] = np.eye(slots)[:, None, None]
        rows *= lengths[..., None]
        self.scales = np.maximum(np.abs(rows).sum(2).max((0, 1)), 1)
        self.rows = (rows / self.scales).reshape(slots * beams, users + chains, -1)
        self.flat = self.rows.reshape(-1, count + slots)
        self.needed, self.unit = 1 / self.scales, 1.0 * (np.arange(count + slots) < count)
        self.adjoint = _adjoint(self.probes)

    def measure(self, x: Complexes) -> Floats:
        """A(X)."""
        measured: Floats = ((self.probes @ x) * self.probes.conj()).sum(-1).real.ravel() @ self.flat
        return measured

    def spread(self, y: Floats) -> Complexes:
        """The adjoint of A."""
        spread: Complexes = (self.adjoint * (self.rows @ y)[:, None]) @ self.probes
        return spread

    def schur(self, x: Complexes, z_inverse: Complexes) -> Floats:
        pairs = ((self.probes @ x @ self.adjoint) * (self.probes @ z_inverse @ self.adjoint).conj()).real
        schur: Floats = self.flat.T @ (pairs @ self.rows).reshape(self.flat.shape)
        return schur


def _longest(inverse_roots: Complexes, changes: Complexes, values: Floats, moves: Floats) -> Floats:
    """How far the primal and the dual step may go and stay inside the cones."""
    lowest = np.linalg.eigvalsh(inverse_roots @ changes @ _adjoint(inverse_roots))[..., 0].min(1)
    lengths: Floats = _TO_BOUNDARY / np.maximum(-np.minimum(lowest, (moves / values).min(1)), _TO_BOUNDARY)
    return lengths


def widest_margin(links: Links, channels: Complexes, tolerance: float = _TOLERANCE) -> Covariances:
    """For channels of shape (slots, users, chains). Rounding may end the steps early, so check the answer."""
    slots, beams, chains = *links.signal.shape[:2], channels.shape[-1]
    if not (count := links.count):  # any covariance will do
        factors = np.zeros((slots, beams, chains, chains), complex)
        factors[:, -1, 0] = 1 / np.sqrt(chains)
        return Covariances(factors, _received(factors, channels), 1.0, np.empty(0))
    programme = _Programme(links, channels)
    x = np.tile(np.eye(chains, dtype=complex) / (beams * chains), (slots * beams, 1, 1))
    z, y = x * beams * chains, programme.unit / count
    slack, margin, order = np.ones(count), 0.0, slots * beams * chains + count
    newton = np.zeros((len(y) + 1, len(y) + 1))
    newton[-1, :-1], newton[:-1, -1] = programme.unit, -programme.unit
    roots: Complexes = np.linalg.cholesky(np.stack([x, z]))
    best = np.inf, x, margin, y
    for _ in range(_MOST_STEPS):
        primal = programme.needed + margin * programme.unit - programme.measure(x)
        dual = -programme.spread(y) - z
        gap = np.vdot(x, z).real + slack @ y[:count]
        error = max(gap, np.abs(primal[:count] + slack).max(), np.abs(primal[count:]).max())
        if error < best[0]:
            best = error, roots[0], margin, y
        if error < tolerance or error > 1e3 * best[0]:
            break
        try:
            inverse_roots: Complexes = np.linalg.inv(roots)
            z_inverse = _adjoint(inverse_roots[1]) @ inverse_roots[1]
            newton[:-1, :-1] = programme.schur(x, z_inverse)
            newton[range(count), range(count)] += slack / y[:count]
            aim, slack_aim = -x @ dual @ z_inverse, np.zeros(count)  # where X and the slacks go if y stays
            for corrector in (False, True):
                residual = programme.needed + margin * programme.unit - programme.measure(aim)
                residual[:count] += slack_aim
                step = np.linalg.solve(newton, np.append(residual, 1 - y[:count].sum()))
                dy, spread = step[:-1], programme.spread(step[:-1])
                dx, dz = aim - x + x @ spread @ z_inverse, dual - spread
                dx, d_slack = (dx + _adjoint(dx)) / 2, slack_aim - slack - slack * dy[:count] / y[:count]
                forward, back = _longest(
                    inverse_roots, np.stack([dx, dz]), np.stack([slack, y[:count]]), np.stack([d_slack, dy[:count]])
                )
                if not corrector:
                    left = np.vdot(x + forward * dx, z + back * dz).real
                    left += (slack + forward * d_slack) @ (y + back * dy)[:count]
                    centre = gap / order * max((left / gap) ** 2, 1e-4)
                    aim = aim + (centre * np.eye(chains) - dx @ dz) @ z_inverse
                    slack_aim = (centre - d_slack * dy[:count]) / y[:count]
            x, slack, margin = x + forward * dx, slack + forward * d_slack, margin + forward * step[-1]
            z, y = z + back * dz, y + back * dy
            roots = np.linalg.cholesky(np.stack([x, z]))
        except np.linalg.LinAlgError:  # the iterates have reached the boundary, as far as rounding can tell
            break
    _, root, margin, y = best
    factors = np.swapaxes(programme.shrinking @ root.reshape(slots, beams, chains, chains), -1, -2)
    return Covariances(factors, _received(factors, channels), float(margin), (y / programme.scales)[:count])


def _received(factors: Complexes, channels: Complexes) -> Floats:
    return np.asarray(power_of(amplitudes(channels[:, None], factors)).sum(2))
