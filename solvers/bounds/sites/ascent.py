"""Placements that score well, found by following the angles of the users' fields. Nothing here is a proof."""

import numpy as np

from passdsl.models.arrays import Complexes, Floats, Indices
from passdsl.models.proofs.sites import angles
from passdsl.models.proofs.sites.angles import Score
from passdsl.models.proofs.sites.layout import SiteLayout, distinct

_STEPS = 5
_WORK = 25_000  # starts times sites
_LEAST_STARTS = 8
_PEAKS = 60  # around which neighbours are listed
_NEIGHBOURS_WIDTH = 3e5


def _tangents(layout: SiteLayout, score: Score, fields: Complexes) -> tuple[Floats, Floats]:
    """A score for each site, and a constant, whose total touches the score from below at each column of fields."""
    users, sizes = score.users, np.abs(fields) + 1e-300
    pulls, terms = fields * (score.linear[users, None] / sizes + 2 * score.square[users, None]), layout.terms[users]
    return np.vstack([pulls.real, pulls.imag]).T @ np.vstack([terms.real, terms.imag]), score.constant - score.square[
        users
    ] @ sizes**2


def climb(layout: SiteLayout, score: Score, known: Indices, rng: np.random.Generator) -> Indices:
    """Local peaks, the best first, from the best known placements and from random angles."""
    starts = max(_WORK // len(layout.sites_m), _LEAST_STARTS)
    shape = len(score.users), starts
    fields = np.sqrt(rng.random(shape)) * np.exp(2j * np.pi * rng.random(shape))
    best = known[np.argsort(-score.of(layout, known))[: starts // 4]]
    fields[:, : len(best)] = layout.fields(best, score.users)
    for _ in range(_STEPS):
        placements = layout.best_placements(_tangents(layout, score, fields)[0])
        fields = layout.fields(placements, score.users)
    placements = distinct(placements)
    return placements[np.argsort(-score.of(layout, placements), kind="stable")]


def neighbours(layout: SiteLayout, score: Score, peaks: Indices, threshold: float) -> Indices:
    """Some thousands of placements that score more than the threshold, at about the angles of the best peaks."""
    peaks = peaks[np.argsort(-score.of(layout, peaks))[:_PEAKS]]
    scores, constants = _tangents(layout, score, layout.fields(peaks, score.users))
    return distinct(angles.within(layout, scores, constants, threshold, _NEIGHBOURS_WIDTH).placements)


def work_of(layout: SiteLayout) -> float:
    """About how many figures one `climb` forms."""
    return _STEPS * max(_WORK, _LEAST_STARTS * len(layout.sites_m)) * (1 if layout.interchangeable else layout.antennas)
