"""Weights for the inequalities of models/proofs/precoding/capacity.py."""

import numpy as np

from passdsl.models.arrays import Flags, Floats
from passdsl.models.proofs.certificates import Certificate
from passdsl.models.proofs.precoding.capacity import GuideCapacity, KnownCapacity, log_eigenvalue_products
from passdsl.models.proofs.precoding.energy import EnergyPrices
from passdsl.models.proofs.precoding.known_channels import fixed_channels
from passdsl.models.proofs.precoding.reach import Needs, Reach, sinr_for
from passdsl.models.proofs.precoding.slots import most_energy
from passdsl.solvers.backends.conic import Programme, Term
from passdsl.solvers.bounds.precoding.draft import stored, without_dust
from passdsl.solvers.bounds.precoding.modelling import Nodes, largest_sum, maximise, weights

_ALTERNATIONS = 3
# The shares of the power that may feed the EUs, as the programme samples them.
_FEEDING_SHARES = np.linspace(0.02, 0.98, 49)[:, None]
# The weight on the EUs, as shares of that at which their best direction would be free.
_DISCOUNTS = (0.0, 0.2, 0.4, 0.6, 0.75, 0.85, 0.92, 0.96, 0.99, 0.999)
_LEAST_WEIGHT = 1e-12


def _involved(needs: Needs) -> Flags:
    return np.asarray((needs.demands.rates_bps_hz > 0) | bool(needs.demands.rate_sum_bps_hz))


def guide_capacity_weights(
    reach: Reach, nodes: Nodes, energy: EnergyPrices, needs: Needs, mixture: Floats
) -> Certificate:
    """The bound at high SNR is convex in the IUs' weights, and in the guides'. They take turns.

    The receivers' weights are a multiple of `mixture`.
    """
    together = _involved(needs)
    streams, needed = min(int(together.sum()), reach.chains), mixture @ energy.needed_levels(needs)
    mixture = mixture * np.sqrt(needs.power) / needed if needed else 0 * mixture
    rank, shares = max(energy.rank(mixture), 1), _FEEDING_SHARES
    logs = log_eigenvalue_products(np.array([streams]), rank, shares, shares, 1.0)[:, 0]

    def solve(squares: Floats, offsets: Floats) -> tuple[Floats, float]:
        """Each node's IUs take squares @ weights, and each weight w adds offset - ln w if it is among the largest."""
        programme, count, guides = Programme(), squares.shape[1], nodes.guides
        scales, costs, norms = programme.variables(count), programme.variables(count), programme.variables(reach.chains)
        pull, product = weights(programme, 1), programme.variables(1)
        triples = (np.repeat(costs, 3), np.tile([-1, 0, 0], count)), (np.repeat(scales, 3), np.tile([0, 0, 1], count))
        programme.exponential(3 * count, *triples, constant=np.tile([0, 1, 0], count))
        to_eus = (nodes.of(energy.levels) @ mixture) ** 2
        programme.nonnegative(len(guides), (norms[guides], 1), (scales, -squares), (pull, -to_eus[:, None]))
        programme.nonnegative(
            len(logs), (product, np.ones(shares.shape)), (pull, bool(needed) / shares), constant=-logs
        )
        largest, coefficients = largest_sum(programme, costs, np.ones(count), streams, offsets - offsets.max())
        left: list[Term] = [(norms, -1.0), (product, -1.0), (pull, -1e-6), (largest, -np.asarray(coefficients))]
        values = maximise(programme, left)
        return np.maximum(values[scales], _LEAST_WEIGHT), float(without_dust(values[pull], 100.0)[0])

    users, tried = np.zeros(reach.iu_count), []
    columns: Floats = np.ones(reach.chains)
    for _ in range(_ALTERNATIONS):
        squares, guides = nodes.of(reach.iu_levels[together]) ** 2, nodes.guides
        users[together], _ = solve(squares * columns[guides, None], np.log(reach.peak_snr[together]))
        by_guide = (squares @ users[together])[:, None] * np.eye(reach.chains)[guides]
        columns, pull = solve(by_guide, np.zeros(reach.chains))
        part = stored(users=users, guides=columns, energy=np.sqrt(pull) * mixture)
        capacity = GuideCapacity(reach, energy, part)
        nodes.overlooked(capacity.values)
        tried.append((capacity.limit(needs), part))
    return min(tried, key=lambda pair: pair[0])[1]


def known_capacity_weights(reach: Reach, energy: EnergyPrices, needs: Needs) -> Certificate:
    """The IUs that are easiest to tell from the others are dropped in turn, and the most crowded set is kept."""
    rates, pool = needs.demands.rates_bps_hz, np.eye(reach.eu_count + 1)[-1]
    free_at = most_energy(reach, energy.prices)

    def limit(together: Flags, discount: float) -> tuple[float, Certificate]:
        part = stored(users=1.0 * together, energy=pool * discount / (free_at or 1))
        return KnownCapacity(reach, energy, part).limit(needs), part

    together = _involved(needs)
    sets, channels = (
        [together],
        fixed_channels(reach)[: reach.iu_count] * np.sqrt(needs.power * reach.peak_snr)[:, None],
    )
    while together.sum() > 2 and not needs.demands.rate_sum_bps_hz:
        users = np.flatnonzero(together)
        axes, sizes, _ = np.linalg.svd(channels[users])
        errors = np.abs(axes) ** 2 @ (1 / (1 + np.pad(sizes, (0, len(users) - len(sizes))) ** 2))
        together = together & (np.arange(len(rates)) != users[(errors * sinr_for(rates[users])).argmin()])
        sets.append(together)
    together = max(sets, key=lambda chosen: rates[chosen].sum() / (limit(chosen, 0)[0] + 1e-100))
    discounts = _DISCOUNTS if free_at else _DISCOUNTS[:1]
    return min((limit(together, discount) for discount in discounts), key=lambda pair: pair[0])[1]
