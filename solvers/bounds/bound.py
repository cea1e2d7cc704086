"""A proved bound, with what its relaxation says about where good designs lie."""

from typing import Self

from attrs import frozen

from passdsl.models.access.base import Scheme
from passdsl.models.arrays import Floats
from passdsl.models.objectives.base import Objective
from passdsl.models.proofs.certificates import Certificate
from passdsl.models.proofs.checker import proved_bound
from passdsl.models.proofs.energy_needs import needed_levels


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

    def meets_energy(self, objective: Objective) -> bool:
        system, demands = objective.system, objective.demands(self.value)
        levels = (self.gains / system.peak_gains)[system.iu_count :]
        total_w = system.requirements.energy_weights @ system.harvested(self.gains * demands.power)
        enough = levels >= needed_levels(system, demands, 2, averaged=len(self.mixtures) > 1)
        return bool(enough.all() and total_w >= demands.energy_sum_w)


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
