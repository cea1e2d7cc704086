"""Prices for the inequalities of models/proofs/precoding/slots.py, by column generation.

A column is what some placement and beam deliver in one slot. A linear programme finds the prices at which the demands
cost most while no column earns more than 1, and a local search then looks for columns that earn more.
"""

import math

import numpy as np

from passdsl.models.arrays import Floats
from passdsl.models.proofs.certificates import Certificate
from passdsl.models.proofs.precoding.energy import harvest_weights
from passdsl.models.proofs.precoding.known_channels import fixed_channels, weighted_gram
from passdsl.models.proofs.precoding.reach import LN2, Needs, Reach
from passdsl.solvers.backends.conic import Programme, Term
from passdsl.solvers.bounds.precoding.draft import stored, without_dust
from passdsl.solvers.bounds.precoding.modelling import maximise, weights

# Directions from the IU alone to the EUs alone, and the mixtures that are tried between two neighbours' columns.
_TURNS = np.linspace(0, math.pi / 2, 13)
_BETWEEN = np.linspace(0, 1, 4, endpoint=False)[:, None, None, None]
# The search starts from each of the dearest EUs and from all of them, and takes so many steps, over so many nodes.
_STARTS, _STEPS, _NODES = 3, 3, 80
# Columns are added so many times at most, until none earns this much more than 1.
_ROUNDS, _EXCESS = 12, 1e-3


class SlotPrices:
    def __init__(self, reach: Reach, *, with_rates: bool) -> None:
        self._reach, self._served = reach, reach.iu_count * with_rates
        self._levels = reach.levels[..., :: math.ceil(reach.levels.shape[-1] / _NODES)]
        self._slots = range(self._served or (1 if reach.channels is None else len(reach.channels)))
        self._columns: list[tuple[int, Floats]] = []
        """Each one's slot, and the squared levels of its IU and of the EUs."""
        for slot in self._slots:
            self._columns += [(slot, column) for column in self._candidates(slot, np.ones(reach.eu_count))[0, ::6, -1]]
        for slot, prices in zip(np.resize(self._slots, reach.eu_count), np.eye(reach.eu_count), strict=True):
            self._columns.append((slot, self._candidates(slot, prices)[0, -1, 0]))

    def _candidates(self, slot: int, prices: Floats) -> Floats:
        """Columns of shape (mixtures, turns, starts, 1 + J)."""
        turns = _TURNS if self._served else _TURNS[-1:]
        roots = np.sqrt(prices / (prices.sum() or 1))
        search = self._steer if self._reach.channels is not None else self._place
        levels = search(slot, roots, np.cos(turns) * bool(self._served), np.sin(turns) + 1e-9)
        following = np.concatenate([levels[1:], levels[-1:]])
        return np.asarray((levels + _BETWEEN * (following - levels)) ** 2)

    def _place(self, slot: int, roots: Floats, to_iu: Floats, to_eus: Floats) -> Floats:
        """Each guide goes to its best node for a mixture of the users, and the mixture then follows what they get."""
        count, (_, guides, nodes) = self._reach.iu_count, self._levels.shape
        levels = np.concatenate([self._levels[slot : slot + 1] * bool(self._served), self._levels[count:]])
        starts = np.vstack([np.diag(roots)[np.argsort(-roots)[:_STARTS]], roots[None]])
        mixtures = np.tile(starts, (len(to_iu), 1, 1))
        for _ in range(_STEPS):
            mixtures *= to_eus[:, None, None] * roots / (np.linalg.norm(mixtures, axis=-1, keepdims=True) + 1e-100)
            both = np.concatenate([np.broadcast_to(to_iu[:, None, None], (*mixtures.shape[:2], 1)), mixtures], -1)
            values = (both @ levels.reshape(len(levels), -1)).reshape(*both.shape[:2], guides, nodes)
            drives = values.max(-1)
            drives /= np.linalg.norm(drives, axis=-1, keepdims=True) + 1e-100
            received = np.moveaxis((levels[:, np.arange(guides), values.argmax(-1)] * drives).sum(-1), 0, -1)
            mixtures = roots * received[..., 1:]
        return np.asarray(received)

    def _steer(self, slot: int, roots: Floats, to_iu: Floats, to_eus: Floats) -> Floats:
        """The best beam for fixed channels is an eigenvector."""
        channels = fixed_channels(self._reach, slot)
        channels = np.vstack([channels[slot] * bool(self._served), channels[self._reach.iu_count :]])
        prices = np.hstack([to_iu[:, None] ** 2, (to_eus[:, None] * roots) ** 2])
        return np.asarray(np.abs(np.linalg.eigh(weighted_gram(channels, prices))[1][..., -1] @ channels.T)[:, None])

    def _rate_shares(self, slot: int, squares: Floats, needs: Needs) -> Floats:
        """The IU's rate over its capacity."""
        if not self._served:
            return 0 * squares
        return np.asarray(np.log1p(needs.power * self._reach.peak_snr[slot] * squares) / LN2 / needs.capacities[slot])

    def _master(self, needs: Needs) -> tuple[float, Floats, Certificate, Floats]:
        """The demands' cost, the price of each IU's rate over its capacity, and the EUs' prices: stored, and in all."""
        reach, demands, programme = self._reach, needs.demands, Programme()
        rates, floors = weights(programme, max(self._served, 1)), weights(programme, reach.eu_count)
        slots, columns = np.array([slot for slot, _ in self._columns]), np.array([each for _, each in self._columns])
        shares = np.array([self._rate_shares(slot, column[0], needs) for slot, column in self._columns])
        rows: list[Term] = [(rates[slots * bool(self._served)], -shares), (floors, -columns[:, 1:])]
        left: list[Term] = [(floors, needs.inputs / needs.power - 1e-7), (rates, -1e-7)]
        if self._served:
            left.append((rates, demands.rates_bps_hz / needs.capacities))
        if self._served and demands.rate_sum_bps_hz:
            worth = reach.system.requirements.rate_weights
            surplus, most = programme.variables(1), (worth * needs.capacities).max()
            programme.nonnegative(len(rates), (rates, 1), (surplus, -(worth * needs.capacities / most)[:, None]))
            left.append((surplus, max(demands.rate_sum_bps_hz - worth @ demands.rates_bps_hz, 0) / most))
        summed, reward = (weights(programme, count * bool(demands.energy_sum_w)) for count in (reach.eu_count, 1))
        if demands.energy_sum_w:
            rows.append((summed, -columns[:, 1:]))
            left += self._harvest_terms(programme, needs, summed, reward)
        programme.nonnegative(len(slots), *rows, constant=1)
        values = maximise(programme, left)
        cost = sum(float((values[variables] * np.asarray(gain)).sum()) for variables, gain in left)
        each, pooled = (without_dust(values[variables], 1.0) for variables in (floors, summed))
        energy = stored(floors=each / needs.power, sum=pooled / needs.power, reward=values[reward].sum() / needs.power)
        return cost, values[rates], energy, each + (pooled if len(pooled) else 0)

    def _harvest_terms(self, programme: Programme, needs: Needs, summed: np.ndarray, reward: np.ndarray) -> list[Term]:
        """The reward for the demanded sum, less what each EU could make by buying its input and selling its output."""
        reach, (worths, scale) = self._reach, harvest_weights(self._reach)
        profits = weights(programme, reach.eu_count)
        for j, (curve, peak_w) in enumerate(zip(reach.system.curves, reach.peak_inputs_w, strict=True)):
            inputs_w, outputs_w = curve.majorant(0.0, peak_w)
            corners = np.stack([np.ones(len(inputs_w)), inputs_w / peak_w, -worths[j] * outputs_w], 1)
            programme.nonnegative(len(corners), (np.array([profits[j], summed[j], reward[0]]), corners))
        return [(reward, scale * needs.demands.energy_sum_w / needs.power), (profits, -1 / needs.power)]

    def propose(self, needs: Needs) -> Certificate:
        tried = []
        for _ in range(_ROUNDS):
            cost, rates, energy, prices = self._master(needs)
            earnings = 0.0
            for slot in self._slots:
                columns = self._candidates(slot, prices)
                columns = columns.reshape(-1, *columns.shape[2:])
                earned = columns[..., 1:] @ prices
                earned += rates[slot % len(rates)] * self._rate_shares(slot, columns[..., 0], needs)
                best = np.unique(columns[earned.argmax(0), np.arange(earned.shape[1])][earned.max(0) > 1], axis=0)
                self._columns += [(slot, column) for column in best]
                earnings = max(earnings, float(earned.max()))
            part = stored(rates=rates / needs.capacities) if self._served else {}
            tried.append((cost / (earnings + 1e-100), part | {"energy": energy}))
            if earnings <= 1 + _EXCESS:
                break
        return max(tried, key=lambda pair: pair[0])[1]
