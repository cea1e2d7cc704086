"""The least power that holds a set of links, for many channels at once, by successive convex approximation.

With multipliers λ, the precoder of beam b is w_b = Z_b⁻¹ Hᴴ Σ_l λ_l signal_lb v_b, where Z_b = ω I + Hᴴ D_b H and
D_b = Σ_l λ_l interference_lb. A step keeps Z and the direction of each link's signal, and chooses the multipliers
that give each signal the size it needs. Several slots all have the same power, and ω are the slots' multipliers.
A few steps come within a percent or so of a local optimum, which is enough to rank placements.
"""

from typing import TypeVar

import numpy as np
from attrs import frozen

from passdsl.models.arrays import Complexes, Flags, Floats, Indices
from passdsl.models.precoding.links import Links, amplitudes, power_of

Matrices = TypeVar("Matrices", Floats, Complexes)

_ACTIVE_SET_STEPS = 3
_RIDGE = 1e-13  # of a matrix's diagonal: links that are far out of reach must not make it singular
_PRICE_STEP = 30.0  # the factor by which a step may change a multiplier, so that a slack link keeps its nulls
# A multiplier falls by a factor between these in a step: slowly, once interference is this share of the link's signal.
_EASING, _INTERFERENCE_SHARE = (0.3, 0.8), 0.02
_PRICE_RANGE = 1e-9, 1e4  # of the power that all the links would take alone
_SLOT_STEP = 0.4  # a slot's power goes as 1 / ω², so 0.5 would level the slots in one step if they were independent


@frozen(eq=False)
class Balance:
    """Precoders for each of several trials, which are the first axis of every array."""

    channels: Complexes
    precoders: Complexes
    received: Complexes
    """The amplitudes whose directions the next step keeps."""
    prices: Floats
    slot_prices: Floats
    pulls: Complexes
    """Σ_l λ_l (signal_l - interference_l) v: how much power a change in each amplitude is worth."""
    cost: Floats
    """The Lagrangian, which estimates the least power."""

    @classmethod
    def start(cls, links: Links, channels: Complexes, received: Complexes) -> "Balance":
        """Aim at the directions of these amplitudes, with no interference yet. Take a step before reading it."""
        trials, slots, beams, _ = received.shape
        wanted = received * links.signal.any(-1)
        wanted = wanted * np.where(links.interference.any(-1), 1e-9, 1)
        precoders = np.zeros((trials, slots, beams, channels.shape[-1]), complex)
        slot_prices = np.full((trials, slots), 1 / slots)
        prices = links.lone_prices(channels)
        return cls(channels, precoders, wanted, prices, slot_prices, 0 * wanted, np.full(trials, np.inf))

    def step(self, links: Links, softness: float, channels: Complexes | None = None, steps: int = 1) -> "Balance":
        """Improve the precoders, for other channels if these are given."""
        channels = self.channels if channels is None else channels
        received, prices, slot_prices = self.received, self.prices, self.slot_prices
        trials, chains = len(channels), channels.shape[-1]
        adjoint = np.swapaxes(channels, -1, -2).conj()[:, :, None]
        lowest, highest = (limit * links.lone_prices(channels).sum(-1, keepdims=True) for limit in _PRICE_RANGE)
        signal, needed = links.sides(power_of(received))
        give = softness * links.count
        for _ in range(steps):
            weights = priced(links.interference, prices)
            gram = (adjoint * weights[..., None, :]) @ channels[:, :, None]
            gram += slot_prices[..., None, None, None] * np.eye(chains)
            size, wanted = np.sqrt(np.maximum(signal, 1e-100)), np.sqrt(needed)
            steering = (adjoint * received[..., None, :]) @ links.signal / size[:, None, None, None]
            responses = np.linalg.solve(ridged(gram), steering)
            left, right = (part.reshape(trials, -1, links.count) for part in (steering, responses))
            coupling = (np.swapaxes(left, 1, 2).conj() @ right).real + give * needed[..., None] * np.eye(links.count)
            drives = _nonnegative(ridged(coupling), wanted)
            precoders = (right @ drives[..., None]).reshape(self.precoders.shape)
            pulls = priced(links.signal, drives / size) * received
            received = amplitudes(channels, precoders)
            pulls -= weights * received
            signal, needed = links.sides(power_of(received))
            worth = drives / wanted
            easing = np.sqrt((needed - 1) / (_INTERFERENCE_SHARE * signal + 1e-300)).clip(*_EASING)
            prices = np.clip(worth, prices * easing, prices * _PRICE_STEP).clip(lowest, highest)
            spent = power_of(precoders).sum((2, 3))
            cost = spent.max(1) + (np.maximum(1 - np.sqrt(signal / needed), 0) ** 2).sum(1) / give
            if spent.shape[1] > 1:
                slot_prices = slot_prices * (spent / spent.max(1, keepdims=True) + 1e-3) ** _SLOT_STEP + 1e-6
                slot_prices /= slot_prices.sum(1, keepdims=True)
        return Balance(channels, precoders, received, prices, slot_prices, pulls, np.where(cost > 0, cost, np.inf))

    def take(self, trials: Indices) -> "Balance":
        return Balance(*(part[trials] for part in self._parts()))

    def where(self, keep: Flags, other: "Balance") -> "Balance":
        """These trials where `keep`, and the other's elsewhere."""
        pairs = zip(self._parts(), other._parts(), strict=True)
        return Balance(*(np.where(keep.reshape(-1, *[1] * (mine.ndim - 1)), mine, theirs) for mine, theirs in pairs))

    def _parts(self) -> tuple[np.ndarray, ...]:
        return self.channels, self.precoders, self.received, self.prices, self.slot_prices, self.pulls, self.cost


def priced(coefficients: Floats, prices: Floats) -> Floats:
    """Σ_l price_l coefficient_l, of shape (trials, slots, beams, users)."""
    total: Floats = prices @ coefficients.reshape(-1, coefficients.shape[-1]).T
    return total.reshape(len(prices), *coefficients.shape[:-1])


def ridged(matrices: Matrices) -> Matrices:
    """Positive semidefinite matrices, made safe to invert. They are changed in place."""
    diagonals = np.einsum("...ii->...i", matrices)
    diagonals *= 1 + _RIDGE
    return matrices


def _nonnegative(coupling: Floats, wanted: Floats) -> Floats:
    """The y ≥ 0 that minimises ½ yᵀ coupling y - wantedᵀ y, by a few changes of the active set."""
    identity = np.eye(wanted.shape[-1])
    active = np.ones(wanted.shape, bool)
    for _ in range(_ACTIVE_SET_STEPS):
        matrix = np.where(active[:, None] & active[..., None], coupling, identity)
        drives = np.linalg.solve(matrix, (wanted * active)[..., None])
        now = np.where(active, drives[..., 0] > 0, (coupling @ drives)[..., 0] < wanted)
        if (now == active).all():
            break
        active = now
    positive: Floats = np.maximum(drives[..., 0], 0)
    return positive
