"""Which inequalities are tried under each scheme, and in what order. The certificate holds only the best kind."""

from collections.abc import Callable

import numpy as np

from passdsl.models.access.base import Scheme
from passdsl.models.arrays import Floats
from passdsl.models.objectives.base import Objective
from passdsl.models.proofs.certificates import Certificate
from passdsl.models.proofs.precoding.beams import MOST_FOLLOWERS
from passdsl.models.proofs.precoding.reach import Needs, Reach, reach_of, sinr_for
from passdsl.models.proofs.precoding.schemes import RsmaProof, SdmaProof, TdmaProof, attainment
from passdsl.solvers.bounds.precoding.angle_cover import cover_angles
from passdsl.solvers.bounds.precoding.draft import ROUNDS, Draft
from passdsl.solvers.bounds.precoding.link_prices import link_prices
from passdsl.solvers.bounds.precoding.modelling import KeepSearch
from passdsl.solvers.bounds.precoding.one_slot import OneSlot
from passdsl.solvers.bounds.precoding.slot_prices import SlotPrices
from passdsl.solvers.bounds.precoding.stream_weights import spectrum_weights, stream_weights

# IUs under this SINR are left out of the inequality that needs the streams to be well apart.
_HIGH_SINR = 100.0


def _sdma(reach: Reach, objective: Objective) -> Certificate:
    draft = Draft(reach, objective, SdmaProof)
    if draft.settled:
        return draft.finished()
    steps, demands = OneSlot(draft), objective.demands(draft.bound)
    if demands.rate_sum_bps_hz:
        steps.limit_capacity()
    if reach.channels is None or demands.rate_sum_bps_hz:
        steps.price_beams()
    if reach.channels is not None and demands.rates_bps_hz.any():
        draft.close_in(lambda needs: steps.shared | {"links": [link_prices(reach, steps.energy, needs)]})
    elif demands.rates_bps_hz.any() and (not demands.rate_sum_bps_hz or objective.required.asks_rates):
        _separate_streams(steps)
    return steps.finished()


def _separate_streams(steps: OneSlot[SdmaProof]) -> None:
    """The inequalities that know that each IU needs a stream of its own."""
    draft, reach, keeps = steps.draft, steps.reach, KeepSearch()
    if draft.settled or np.count_nonzero(draft.needs.demands.rates_bps_hz) < 2:
        return
    draft.descend(lambda needs: {"streams": [stream_weights(reach, steps.nodes, needs)]}, ROUNDS)

    def spectrum(needs: Needs) -> Certificate:
        served = sinr_for(needs.demands.rates_bps_hz) > _HIGH_SINR
        dearest = steps.dearest(needs, int(served.sum()) - 1)
        if not len(dearest) or served.sum() > reach.chains:
            return {}
        best = keeps.best(lambda keep: spectrum_weights(reach, steps.nodes, steps.energy, needs, served, dearest, keep))
        return steps.shared | {"spectrum": [best[1]]}

    draft.descend(spectrum, ROUNDS)
    if not draft.settled:
        users = [j for j in steps.dearest(draft.needs, 1 + MOST_FOLLOWERS).tolist() if j < reach.eu_count]
        if len(users) > 1:
            cover_angles(draft, steps.nodes, users, steps.tries)


def _rsma(reach: Reach, objective: Objective) -> Certificate:
    """The limit on the sum of the rates is cheap and often the tighter, so it comes first."""
    draft = Draft(reach, objective, RsmaProof)
    if draft.settled:
        return draft.finished()
    steps = OneSlot(draft)
    steps.limit_capacity()
    if reach.channels is None or objective.involves_rates:
        steps.price_beams()
    return steps.finished()


def _tdma(reach: Reach, objective: Objective) -> Certificate:
    draft = Draft(reach, objective, TdmaProof)
    if not draft.settled:
        prices = SlotPrices(reach, with_rates=objective.involves_rates)
        draft.descend(lambda needs: {"slots": [prices.propose(needs)]}, ROUNDS)
    return draft.finished()


_PROPOSERS: dict[str, Callable[[Reach, Objective], Certificate]] = {
    "sdma": _sdma,
    "rsma": _rsma,
    "tdma": _tdma,
}


def certificate_for(objective: Objective, scheme: Scheme) -> Certificate:
    """A certificate for `proved_bound`. A poor solve makes its bound loose, and never wrong."""
    propose = _PROPOSERS[scheme.solved_as(objective.system.iu_count)]
    return {"kind": scheme.proof} | propose(reach_of(objective.system), objective.eased)


def refutation_for(objective: Objective, scheme: Scheme, settings: Floats) -> Certificate:
    """A certificate for `refutes`: that no precoders let these settings meet the requirements, if that is so."""
    propose = _PROPOSERS[scheme.solved_as(objective.system.iu_count)]
    return propose(Reach.of_settings(objective.system, settings), attainment(objective))
