"""What the proposers ask of a transmitter's hull, as rows of a conic programme."""

from typing import Protocol

import numpy as np

from passdsl.models.arrays import Floats, Indices
from passdsl.solvers.backends.conic import Programme, Term


class Relaxation(Protocol):
    """A convex set close to the hull. It only proposes weights, so it may be coarser than the proof."""

    def mixture(self, programme: Programme, mass: Indices, ranges_m: Floats | None = None) -> Indices:
        """Add variables that describe `mass` (one variable) times a point of the set. `ranges_m` are the hull's."""

    def divided(self, mixture: Floats) -> tuple[float, int, float] | None:
        """If an antenna is in several places at once: how much so, which, and its mean distance from the feed."""

    def levels(self, mixture: Indices, users: Indices, powers: Indices) -> Term:
        """Upper limits on these users' levels, linear in the mixture."""

    def at_peaks(self, users: Indices) -> tuple[list[Floats], Floats] | None:
        """The mixture that is best for each of these users, and all users' levels of power 2 under each; if known."""

    def split(self, mixture: Floats, slots: int) -> tuple[list[Floats], Floats]:
        """A mixture and a time for each slot, whose mean is the given mixture."""

    def round(self, mixtures: list[Floats], count: int, rng: np.random.Generator) -> Floats:
        """Settings of shape (count, slots, antennas) that resemble one mixture for each slot."""


def whole_mixture(relaxation: Relaxation, programme: Programme, ranges_m: Floats | None = None) -> Indices:
    """A mixture of mass 1."""
    mass = programme.variables(1)
    programme.zero(1, (mass, 1), constant=-1)
    return relaxation.mixture(programme, mass, ranges_m)


def level_variables(
    relaxation: Relaxation, programme: Programme, mixture: Indices, users: Indices, power: int
) -> Indices:
    """A variable for each of these users' levels under the mixture."""
    levels = programme.variables(len(users))
    programme.zero(len(users), relaxation.levels(mixture, users, np.full(len(users), power)), (levels, -1))
    return levels
