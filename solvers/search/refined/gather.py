"""Stage 1 of `Refined`: where the antennas gather. With the phases dropped the problem is smooth, with few peaks."""

import numpy as np

from passdsl.dsl.declarations.methods import Refined
from passdsl.models.arrays import Floats
from passdsl.solvers.search.pso import PSO
from passdsl.solvers.search.refined import tuning
from passdsl.solvers.search.refined.merit import Merit


def _phase_free_scores(merit: Merit, placements: Floats) -> Floats:
    """For legal placements of shape (count, slots, antennas)."""
    total = sum(
        merit.margins.tally(
            slot, merit.system.guide_to(users).phase_free_gains(x) / merit.system.peak_gains[users, None]
        )
        for slot, x in enumerate(np.moveaxis(placements, 1, 0))
        for users in [merit.margins.users(slot)]
    )
    return merit.score(np.asarray(total), merit.prices[:, None], tuning.SWARM_STIFFNESS)


def gather(merit: Merit, seeds: Floats, method: Refined, rng: np.random.Generator) -> Floats:
    """The swarm's placements, best first. Its particles are the seeds, and seeds with whole slots moved."""
    rail, guide = merit.system.rail, merit.system.guide
    points = seeds[np.arange(method.particles) % len(seeds)]
    scale = float(guide.distances(seeds).min(0).mean())
    stirred = (np.arange(method.particles) >= len(seeds))[:, None, None]
    draws = rng.random((2, *points.shape[:2], 1))
    points = points + stirred * scale * tuning.SWARM_SCATTER * rng.standard_normal(draws[0].shape)
    spots = rng.choice(np.append(guide.along_m, seeds[0]), draws[0].shape)
    points = rail.legal(np.where(stirred & (draws[1] < 0.5 / points.shape[1]), spots, points))
    velocities = scale * tuning.SWARM_SPEED * rng.standard_normal(points.shape)
    swarm = PSO(lambda x: _phase_free_scores(merit, rail.legal(x)), points, velocities)
    swarm.fly(method, rng)
    return rail.legal(swarm.own_best[np.argsort(-swarm.own_fitness)])
