"""A proved bound, with what its relaxation says about where good designs lie."""

from typing import Self

from attrs import frozen

from passdsl.models.access.base import Scheme
from passdsl.models.arrays import Floats
from passdsl.models.objectives.base import Objective
from passdsl.models.proofs.certificates import Certificate
from passdsl.models.proofs.checker import proved_bound


@frozen(eq=False)
class Relaxed:
    """A solution of a relaxation for one RF chain: where a search should start."""

    mixtures: list[Floats]
    """For each slot."""
    times: Floats
    gains: Floats
    """An IU's in its own slot, and an EU's on average."""
    rates_bps_hz: Floats
    value: float
    prices: Floats
    """The value that is lost per e-fold of the amplitudes that are needed: by the IUs, by each EU, and by their sum."""


@frozen(eq=False)
class Bound:
    value: float
    """No design has a higher value; minus infinity if none is allowed."""
    certificate: Certificate
    starts: tuple[Relaxed, ...] = ()
    """The most promising first."""
    slope_per_w: float | None = None
    """What the bound loses per watt of floor, if the relaxation tells."""

    @classmethod
    def checked(
        cls,
        objective: Objective,
        scheme: Scheme,
        certificate: Certificate,
        starts: tuple[Relaxed, ...] = (),
        slope_per_w: float | None = None,
    ) -> Self:
        """Solvers only propose. The value is the checker's."""
        return cls(proved_bound(objective, scheme, certificate), certificate, starts, slope_per_w)
