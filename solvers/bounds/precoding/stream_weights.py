"""Weights for the inequalities of models/proofs/precoding/streams.py. The programmes are like those for the beams."""

import math

import numpy as np

from passdsl.models.arrays import Flags, Floats, Indices
from passdsl.models.proofs.certificates import Certificate
from passdsl.models.proofs.precoding.energy import EnergyPrices
from passdsl.models.proofs.precoding.reach import Needs, Reach, sinr_for
from passdsl.models.proofs.precoding.streams import (
    SpectrumInequality,
    StreamInequality,
    separation,
    stream_limits,
    uplink_gains,
)
from passdsl.solvers.backends.conic import Programme, Term
from passdsl.solvers.bounds.precoding.draft import stored, without_dust
from passdsl.solvers.bounds.precoding.modelling import Nodes, above_squares, largest_sum, maximise, weights


class _Assignment:
    """The variables α and β, in a unit that makes them about 1, and each guide's squared norm."""

    def __init__(self, reach: Reach, nodes: Nodes, served: Flags, gains: Floats, energy: Floats | None = None) -> None:
        self.programme = programme = Programme()
        self._served, count, chains = served, len(gains), reach.chains
        self.unit = 1 / math.sqrt(gains.min())
        self.worths, self.prices = weights(programme, count), weights(programme, chains)
        roots = np.tile(self.unit * np.sqrt(gains), chains)[:, None]
        pairs = np.tile(self.worths, chains)[:, None], np.repeat(self.prices, count)[:, None]
        gaps = above_squares(programme, [(pairs[0], roots), (pairs[1], -roots)], None, 1).reshape(chains, count)
        guides, squares = nodes.guides, nodes.of(reach.iu_levels[served]) ** 2
        self.squares = programme.variables(chains)
        terms: list[Term] = [(self.squares[guides], 1), *((gaps[guides, k], -squares[:, k]) for k in range(count))]
        if energy is not None:
            self.energy = weights(programme, len(energy))
            terms.append((above_squares(programme, [(self.energy, nodes.of(energy)[:, None])], None, 1), -1))
        programme.nonnegative(len(guides), *terms)

    def solve(self, left: list[Term]) -> tuple[Certificate, Floats]:
        """The stored α and β, and every variable's value."""
        doubled = [(variables, 2 * np.asarray(gain)) for variables, gain in left]
        values = maximise(self.programme, [(self.squares, -1.0), *doubled])
        worths = np.zeros(len(self._served))
        worths[self._served] = values[self.worths]
        return stored(
            users=self.unit * worths, guides=self.unit * without_dust(values[self.prices], worths.max())
        ), values


def stream_weights(reach: Reach, nodes: Nodes, needs: Needs) -> Certificate:
    sinr = sinr_for(needs.demands.rates_bps_hz)
    served, gains = sinr > 0, needs.power * uplink_gains(reach, sinr)

    def solve() -> tuple[Certificate, Floats]:
        model = _Assignment(reach, nodes, served, gains[served])
        shares, limits = (sinr / (1 + sinr))[served], stream_limits(reach, needs.power)
        part, _ = model.solve([(model.worths, model.unit * shares), (model.prices, -model.unit * limits)])
        return part, StreamInequality(reach, part).values(needs)

    return nodes.refine(solve)


def spectrum_weights(
    reach: Reach, nodes: Nodes, energy: EnergyPrices, needs: Needs, served: Flags, receivers: Indices, keep: float
) -> tuple[float, Certificate]:
    """An inequality that weighs only these IUs and receivers, and the share of the power that it shows to be needed."""
    sinr, needed = sinr_for(needs.demands.rates_bps_hz[served]), energy.needed_levels(needs)
    weighed = np.isin(np.arange(len(needed)), receivers) * 1.0
    streams, rank, root = len(sinr), energy.rank(weighed), math.sqrt(needs.power)

    def solve() -> tuple[tuple[float, Certificate], Floats]:
        model = _Assignment(reach, nodes, served, needs.power * reach.peak_snr[served] / sinr, energy.levels[receivers])
        scale = model.unit * separation(sinr)
        left: list[Term] = [(model.worths, scale), (model.energy, math.sqrt(1 - keep**2) * needed[receivers] / root)]
        charges = (
            (model.worths, rank, 1 - keep),
            (model.prices, streams, keep),
            (model.prices, streams - rank, 1 - keep),
        )
        for variables, count, share in charges:
            terms, coefficients = largest_sum(model.programme, variables, np.ones(len(variables)), count)
            left.append((terms, -scale * share * np.asarray(coefficients)))
        part, values = model.solve(left)
        weighed[receivers] = without_dust(values[model.energy], values[model.worths].max()) / root
        part |= stored(energy=weighed) | {"keep": [keep]}
        inequality = SpectrumInequality(reach, energy, part)
        cost, budget = inequality.sides(needs)
        return (cost / (budget + 1e-100), part), inequality.values(needs)

    return nodes.refine(solve)
