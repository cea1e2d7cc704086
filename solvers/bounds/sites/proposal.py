"""What the two kinds of proposer have in common."""

import math
from abc import ABC, abstractmethod

import numpy as np

from passdsl.models.access.base import Scheme
from passdsl.models.arrays import Floats, Indices
from passdsl.models.objectives.base import Objective
from passdsl.models.proofs.certificates import Certificate
from passdsl.models.proofs.sites.layout import SiteLayout

CLOSED = 1 + 5e-7
"""A bound within this factor of a design's value leaves nothing to search for."""


class Proposer(ABC):
    """Seeks a design for one objective, and a certificate that none is better."""

    def __init__(self, layout: SiteLayout, objective: Objective, scheme: Scheme, ceiling: float) -> None:
        self.layout, self.objective, self.scheme = layout, objective, scheme
        self.placements: Indices | None = None
        """The best so far, with a row for each slot."""
        self.value = -math.inf
        self.bound = ceiling
        """What the certificate should prove. Until there is one, what is known anyway."""
        self.certificate: Certificate | None = None
        self.rng = np.random.default_rng(0)  # its own, so that the ordinary search draws as it would without this one

    @property
    def closed(self) -> bool:
        return self.bound <= self.value * CLOSED

    def adopt(self, positions_m: Floats) -> None:
        """Take note of a design that was found elsewhere."""
        sites_m = self.layout.sites_m
        self.offer(np.searchsorted((sites_m[:-1] + sites_m[1:]) / 2, positions_m))

    def certify(self, bound: float, **keys: object) -> None:
        if bound < self.bound:
            self.bound, self.certificate = bound, {"kind": "sites", **keys}

    @abstractmethod
    def offer(self, placements: Indices) -> None:
        """Keep this design if it is the best so far."""

    @abstractmethod
    def run(self) -> None:
        """Improve the design and the certificate. It may be run again, from a better design."""


def rounded(number: float, digits: int = 10) -> float:
    """As a certificate holds it."""
    return float(f"{min(number, 1e100):.{digits}g}") or 0
