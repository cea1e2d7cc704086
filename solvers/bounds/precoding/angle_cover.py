"""Covering every angle between the EUs' signals with a few inequalities."""

import math

import numpy as np

from passdsl.models.arrays import Floats
from passdsl.models.proofs.certificates import Certificate
from passdsl.models.proofs.precoding.beams import AngleInequality, angle_edges
from passdsl.models.proofs.precoding.reach import Needs
from passdsl.models.proofs.precoding.schemes import SdmaProof
from passdsl.solvers.bounds.precoding.beam_weights import angle_weights
from passdsl.solvers.bounds.precoding.draft import Draft, bracket
from passdsl.solvers.bounds.precoding.modelling import KeepSearch, Nodes

# At high floors the EUs' signals are nearly parallel: the bound is usually decided this far along a quarter turn.
_FIRST_ANGLE_SHARE = 0.13
# The cover is complete when it rules out a value this share above the one at its worst angle so far.
_TOLERANCE = 1e-3


def _ratios(inequality: AngleInequality, needs: Needs) -> Floats:
    cost, budget = inequality.sides(needs)
    return np.asarray(cost / (budget + 1e-100))


def cover_angles(draft: Draft[SdmaProof], nodes: Nodes, users: list[int], tries: int) -> None:
    """No cover proves more than the best inequality does in its own cell. The largest such value is the target, and
    the next inequality is for the cell that is furthest from being ruled out there."""
    edges, keeps, objective = angle_edges(len(users) - 1), KeepSearch(), draft.objective
    middles, cell = (edges[:-1] + edges[1:]) / 2, (int(_FIRST_ANGLE_SHARE * len(edges)),) * (len(users) - 1)
    parts: list[Certificate] = []
    inequalities: list[AngleInequality] = []
    target = -math.inf

    def against(value: float) -> tuple[float, Certificate, AngleInequality]:
        """The best inequality against this value in the cell, after the value that it rules out there."""
        needs = draft.needs_at(value)

        def solve(keep: float) -> tuple[float, tuple[Certificate, AngleInequality]]:
            part, inequality = angle_weights(draft.reach, nodes, needs, users, middles[list(cell)], keep)
            return float(_ratios(inequality, needs)[cell]), (part, inequality)

        part, inequality = keeps.best(solve)[1]
        proved = bracket(objective, lambda asked: _ratios(inequality, draft.proof.needs(asked))[cell] > 1, draft.bound)
        return proved[1], part, inequality

    for _ in range(tries):
        proved, part, inequality = against(draft.open_value if not parts else max(target, objective.least_value))
        if target * (1 + 10 * _TOLERANCE) < proved < draft.bound:  # it was aimed far from there
            proved, part, inequality = min((proved, part, inequality), against(proved), key=lambda each: each[0])
        parts, inequalities, target = [*parts, part], [*inequalities, inequality], max(target, proved)
        if target > draft.bound * (1 - _TOLERANCE):
            return
        needs = draft.needs_at(max(target * (1 + _TOLERANCE), objective.least_value))
        ratios = np.max([_ratios(each, needs) for each in inequalities], 0)
        cell = tuple(map(int, np.unravel_index(ratios.argmin(), ratios.shape)))
        if ratios[cell] > 1:
            break
    draft.offer({"angles": [{"users": users, "inequalities": parts}]})
