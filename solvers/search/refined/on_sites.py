"""The search where antennas choose among fixed sites. It brings its own certificate."""

from collections.abc import Callable

from passdsl.models.proofs.sites.layout import layout_of
from passdsl.solvers.bounds.bound import Bound
from passdsl.solvers.bounds.sites.one_slot import OneSlotProposer
from passdsl.solvers.bounds.sites.proposal import Proposer
from passdsl.solvers.bounds.sites.time_slots import TimeSlotProposer
from passdsl.solvers.search.goal import Incumbent


def search_sites(incumbent: Incumbent, bound: Bound, ordinary: Callable[[], None]) -> None:
    """Give the incumbent a design and a certificate.

    `ordinary` runs the usual rounds of search on it. They are needed only if no design is proved to be the best.
    """
    goal = incumbent.goal
    if (layout := layout_of(goal.system.transmitter)) is None:
        ordinary()
        return
    kind = TimeSlotProposer if goal.slots > 1 else OneSlotProposer
    proposer = kind(layout, goal.objective.eased, goal.scheme, bound.value)
    _propose(proposer, incumbent)
    if not proposer.closed or (incumbent.design is None and proposer.placements is not None):
        before = incumbent.value
        ordinary()
        if incumbent.value > before:
            _propose(proposer, incumbent)


def _propose(proposer: Proposer, incumbent: Incumbent) -> None:
    if incumbent.design is not None:
        proposer.adopt(incumbent.design.settings)
    if proposer.closed:
        return
    proposer.run()
    if proposer.placements is not None:
        incumbent.try_settings(proposer.layout.sites_m[proposer.placements])
    incumbent.certificate = proposer.certificate
    incumbent.end_round()
