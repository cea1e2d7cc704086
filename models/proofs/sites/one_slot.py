"""One placement serves all users. Its value under the best shares never falls when a gain rises."""

import functools
import math
from typing import cast

import numpy as np

from passdsl.models.access.base import Scheme
from passdsl.models.access.registry import SCHEMES
from passdsl.models.access.shared_placement import SharedPlacementScheme, single_user_rates
from passdsl.models.arrays import Floats, Indices
from passdsl.models.design import Malformed
from passdsl.models.objectives.base import Objective
from passdsl.models.objectives.weighted_amplitudes import WeightedAmplitudes
from passdsl.models.proofs.certificates import Certificate, number_in, numbers_in
from passdsl.models.proofs.sites import caps
from passdsl.models.proofs.sites.layout import SiteLayout
from passdsl.models.proofs.sites.table import Found, PlacementTable, Rising, table_of

_TABLE_WORK = 3e6  # nodes times users, in one search of the table
_CHUNK = 2048  # listed placements that are valued at once


def values_of(objective: Objective, scheme: Scheme) -> Rising:
    """From gains to the objective's value under the best shares."""
    if objective.proof == WeightedAmplitudes.proof:
        return cast(WeightedAmplitudes, objective).of_gains
    shared = cast(SharedPlacementScheme, SCHEMES[scheme.solved_as(objective.system.iu_count)])
    return functools.partial(_best_values, objective, shared)


def _best_values(objective: Objective, scheme: SharedPlacementScheme, gains: Floats) -> Floats:
    """Shares are dear to find, so none are sought where some user falls short even when it is served alone."""
    system, generous = objective.system, gains * (1 + 1e-9)
    values = objective.values(single_user_rates(system.snr(generous)), system.harvested(generous))
    if (hopeful := values > -math.inf).any():
        values[hopeful] = scheme.best_values(objective, gains[:, hopeful])
    return np.where(np.isnan(values), math.inf, values)  # what could not be computed is not ruled out


def search(table: PlacementTable, values: Rising, to_beat: float) -> Found:
    return table.best(values, to_beat, _TABLE_WORK / len(table.layout.scales))


def best_among(layout: SiteLayout, values: Rising, placements: Indices, to_beat: float) -> Found:
    winner = None
    for start in range(0, len(placements), _CHUNK):
        chunk = placements[start : start + _CHUNK]
        if (found := values(layout.gains(chunk))).max() > to_beat:
            winner, to_beat = chunk[found.argmax()], float(found.max())
    return Found(winner, to_beat, to_beat)


def bound(layout: SiteLayout, objective: Objective, scheme: Scheme, certificate: Certificate) -> float:
    """The best placement that beats the certificate's `value` is sought in its `caps`, or without any in the table."""
    values = values_of(objective, scheme)
    value = number_in(certificate["value"], "value") if "value" in certificate else -math.inf
    if "caps" not in certificate:
        return search(table, values, value).bound if (table := table_of(layout)) else math.inf
    rows = certificate["caps"]
    if not isinstance(rows, list) or len(rows) > caps.MOST_CAPS:
        raise Malformed(f"its certificate's caps should be a list of at most {caps.MOST_CAPS}.")
    weights = tuple(tuple(numbers_in({"caps": row}, "caps", len(layout.scales), most=1e9)) for row in rows)
    rivals = caps.Rivals.of(layout, values, value, objective.system.iu_count)
    if rivals.least is None:
        return value
    if not weights or not rivals.depth((found := caps.listed(layout, weights)).weights) > 1:
        return math.inf
    return best_among(layout, values, found.placements[rivals.may_hold(found.placements)], value).bound
