"""The goals of a transmitter with one RF chain: its shares are exact, and Ipopt polishes its settings."""

from collections.abc import Callable
from typing import Any

from attrs import frozen

from passdsl.models.access.base import OneChainScheme
from passdsl.models.arrays import Floats
from passdsl.models.design import Design
from passdsl.models.proofs.checker import kind_for
from passdsl.models.stages.polish import Polish, too_large
from passdsl.models.stages.sharing import Sharing
from passdsl.solvers.backends.ipopt import WARM, Ipopt
from passdsl.solvers.bounds.amplitude_sum import amplitude_bound
from passdsl.solvers.bounds.bound import Bound
from passdsl.solvers.bounds.one_placement import placement_bound
from passdsl.solvers.bounds.relaxation import Relaxation
from passdsl.solvers.bounds.time_slots import slot_bound
from passdsl.solvers.search.goal import Goal, Incumbent

# With so many, branching on their order is slow, and takes far less off the bound than the phases cost any design.
_MANY_IUS = 10
# By the kind of certificate.
_PROPOSERS: dict[str, Callable[[Any, Any, Relaxation, float | None], Bound]] = {
    "one_placement": placement_bound,
    "time_slots": slot_bound,
    "amplitudes": amplitude_bound,
}


@frozen(eq=False)
class OneChainGoal(Goal):
    scheme: OneChainScheme
    ipopt: Ipopt
    relaxation: Relaxation

    def bound(self, found: float | None = None) -> Bound:
        """Given the value that a search has `found`, it spends more on branching."""
        propose = _PROPOSERS[kind_for(self.objective, self.scheme)]
        return propose(self.objective, self.scheme, self.relaxation, found)

    def unmoved(self, lower: Bound) -> bool:
        meets = [start.meets_energy(self.objective) for start in lower.starts]
        return any(meets) and (all(meets) or self.system.iu_count >= _MANY_IUS)

    def settle(self, settings: Floats) -> Design:
        return self.scheme.settle(self.objective, settings)

    def polish(self, design: Design, incumbent: Incumbent) -> None:
        """Offer the local optimum near a design, which may itself miss the requirements, if Ipopt finds one."""
        if too_large(self.system, self.slots):
            return
        sharing = Sharing.of(self.objective, self.scheme)
        stage, solve = self.ipopt.stage(Polish, self.system.transmitter.kind, self.system.antennas, sharing)
        stage.aim(self.objective, design)
        if not solve(**WARM):
            incumbent.try_settings(stage.settings())
