"""A guide with sites as a finite problem. Here a *placement* is a row of ascending site numbers."""

import functools
from typing import cast

import numpy as np
from attrs import frozen

from passdsl.dsl.checks import mounting
from passdsl.models.arrays import Complexes, Floats, Indices
from passdsl.models.physics.channel import GuideChannel
from passdsl.models.physics.rail import Rail
from passdsl.models.transmitters.base import Transmitter
from passdsl.models.transmitters.guide import Guide

MOST_TERMS = 2_000_000
"""Antennas times sites times users. A larger problem is left to the bounds that drop the phases."""


@frozen(eq=False)
class SiteLayout:
    """User u's *amplitude* is a_u = |Σ_n w_n terms[u, site of antenna n]|, from 0 to 1. Its gain is scale_u · a_u²."""

    sites_m: Floats
    following: Indices
    """For each site, the first that the next antenna may take."""
    weights: Floats
    """w_n."""
    terms: Complexes
    scales: Floats
    """The largest gain that each user could have if all terms were in phase."""

    @classmethod
    def of(cls, guide: GuideChannel, rail: Rail) -> "SiteLayout":
        sites_m = rail.low_m
        far_enough = np.searchsorted(sites_m, sites_m + rail.spacing_m - mounting.SLACK_M)
        following = np.maximum(far_enough, np.arange(len(sites_m)) + 1)
        size, phase = guide.polar(sites_m)
        peaks = np.maximum(best_onwards(size, guide.weights, following)[0][:, 0], 1e-150)
        return cls(sites_m, following, guide.weights, size * np.exp(-1j * phase) / peaks[:, None], peaks**2)

    @property
    def antennas(self) -> int:
        return len(self.weights)

    @functools.cached_property
    def count(self) -> float:
        """How many placements there are, or 1e100 if there are more."""
        onwards = np.ones(len(self.sites_m) + 1)
        for _ in range(self.antennas):
            onwards = np.minimum(np.append(np.cumsum(onwards[self.following][::-1])[::-1], 0), 1e100)
        return float(onwards[0])

    @functools.cached_property
    def interchangeable(self) -> bool:
        """Whether any N sites make a placement, in which each counts alike."""
        return bool((self.following == np.arange(len(self.sites_m)) + 1).all() and np.ptp(self.weights) == 0)

    def fields(self, placements: Indices, users: Indices | slice = slice(None), first: int = 0) -> Complexes:
        """The sums whose sizes are the amplitudes, of shape (users, placements).

        Shorter rows give the part of each sum that comes from the antennas `first`, `first` + 1, ...
        """
        terms = self.terms[users]
        total = np.zeros((len(terms), len(placements)), complex)
        for weight, sites in zip(self.weights[first:], placements.T, strict=False):
            total += np.take(weight * terms, sites, axis=1)
        return total

    def gains(self, placements: Indices) -> Floats:
        """In 1/m², of shape (users, placements)."""
        return np.asarray(self.scales[:, None] * np.abs(self.fields(placements)) ** 2)

    def best_totals(self, scores: Floats) -> Floats:
        """The largest Σ_n w_n · score[site of antenna n] over all placements, for each row of scores."""
        if self.interchangeable:
            return np.asarray(np.sort(scores)[:, -self.antennas :] @ self.weights)
        onwards = np.zeros((len(self.sites_m) + 1, len(scores)))
        by_site = np.ascontiguousarray(scores.T)
        for weight in self.weights[::-1]:
            np.maximum.accumulate((weight * by_site + onwards[self.following])[::-1], out=onwards[-2::-1])
            onwards[-1] = -np.inf
        return np.asarray(onwards[0])

    def best_placements(self, scores: Floats) -> Indices:
        """The placements that reach `best_totals`."""
        if self.interchangeable:
            return np.sort(np.argpartition(scores, -self.antennas)[:, -self.antennas :])
        onwards = best_onwards(scores, self.weights, self.following)
        first, chosen = np.zeros(len(scores), np.intp), []
        for weight, later in zip(self.weights, onwards[1:], strict=True):
            allowed = np.arange(len(self.sites_m)) >= first[:, None]
            chosen.append(np.where(allowed, weight * scores + later[:, self.following], -np.inf).argmax(1))
            first = self.following[chosen[-1]]
        return np.column_stack(chosen)


@functools.lru_cache(maxsize=1)
def layout_of(transmitter: Transmitter) -> SiteLayout | None:
    """None unless it is one guide with sites, and not too large. The last one is kept, for every floor and scheme."""
    guide = cast(Guide, transmitter)
    if transmitter.kind != Guide.kind or not guide.rail.discrete:
        return None
    terms = guide.antennas * len(guide.rail.low_m) * len(guide.channel.along_m)
    return SiteLayout.of(guide.channel, guide.rail) if terms <= MOST_TERMS else None


def best_onwards(scores: Floats, weights: Floats, following: Indices) -> list[Floats]:
    """Entry [n][row, s] is the most that antennas n, n + 1, ... can add from site s on; -inf if they do not fit.

    `following` has an entry for each site, or a row of them for each row of scores.
    """
    rows, sites = scores.shape
    onwards = [np.zeros((rows, sites + 1))]
    for weight in weights[::-1]:
        later = np.take_along_axis(onwards[-1], np.atleast_2d(following), 1)
        onwards.append(np.full((rows, sites + 1), -np.inf))
        onwards[-1][:, -2::-1] = np.maximum.accumulate((weight * scores + later)[:, ::-1], 1)
    return onwards[::-1]


def distinct(placements: Indices) -> Indices:
    """Each placement once."""
    ordered = placements[np.lexsort(placements.T.astype(np.int16))]
    return ordered[np.diff(ordered, axis=0, prepend=-1).any(1)]
