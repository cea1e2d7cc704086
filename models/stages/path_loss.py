"""The paper's path-loss stage for one information user and one energy user, as a Pyomo model."""

import numpy as np
import pyomo.core as pyo

from passdsl.models.arrays import Floats
from passdsl.models.stages.pyomo_parts import assign, parameter, read
from passdsl.models.system import System


class PathLoss:
    """One SCA step on Σ_n w_n (ρ / r_In + (1 - ρ) / r_En), with 1 / √Y replaced by its tangent in Y ≥ r².

    `squared[u, n]` is Y over its value at the tangent point, and `slope[u, n]` is that term's share of the objective
    there, so the step minimises Σ slope · squared. `x` is in metres.
    """

    def __init__(self, antennas: int) -> None:
        self.model = model = pyo.ConcreteModel("Path loss, one SCA step")
        users, along = range(2), range(antennas)
        model.user_x, model.across = parameter(users), parameter(users)
        model.slope, model.last_squared = parameter(users, along), parameter(users, along)
        model.first_x, model.last_x, model.spacing = parameter(), parameter(), parameter()
        model.x = pyo.Var(along, bounds=(model.first_x, model.last_x))
        model.squared = pyo.Var(users, along, bounds=(None, 1e6))
        model.loss = pyo.Objective(expr=sum(model.slope[index] * model.squared[index] for index in model.slope))
        model.distance = pyo.Constraint(
            users,
            along,
            rule=lambda m, u, n: (
                ((m.x[n] - m.user_x[u]) ** 2 + m.across[u] ** 2) / m.last_squared[u, n] <= m.squared[u, n]
            ),
        )
        model.apart = pyo.Constraint(along[1:], rule=lambda m, n: m.x[n] - m.x[n - 1] >= m.spacing)

    def aim(self, system: System, rho: float, positions_m: Floats) -> None:
        """Take the tangent at this placement."""
        model, guide, rail = self.model, system.guide, system.rail
        distances = guide.distances(positions_m)
        terms = np.array([[rho], [1 - rho]]) * guide.weights / distances
        assign(model.user_x, guide.along_m)
        assign(model.across, guide.across_m)
        assign(model.slope, terms / terms.mean())
        assign(model.last_squared, distances**2)
        assign(model.first_x, rail.low_m[0] - 1e-11)
        assign(model.last_x, rail.high_m[-1] + 1e-11)
        assign(model.spacing, rail.spacing_m)
        assign(model.x, positions_m)
        assign(model.squared, np.ones(distances.shape))

    def positions(self) -> Floats:
        return read(self.model.x)
