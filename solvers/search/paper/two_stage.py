"""The paper's method for one information user and one energy user: SCA on the path loss, then phase fine-tuning."""

import math
from typing import cast

import numpy as np

from passdsl.dsl.declarations.methods import Paper
from passdsl.models.arrays import Floats
from passdsl.models.objectives.weighted_amplitudes import WeightedAmplitudes
from passdsl.models.stages.path_loss import PathLoss
from passdsl.solvers.errors import SolverError
from passdsl.solvers.search.goal import Goal, Incumbent

_MOST_TURNS = 40  # of k1 + k2, beyond the least that the spacing allows


def two_stage(goal: Goal, method: Paper) -> Incumbent:
    """The path loss has a peak near each user, so the SCA starts at each and between them."""
    incumbent, guide, rail = Incumbent(goal), goal.system.guide, goal.system.rail
    for centre in (*guide.along_m, guide.along_m.mean()):
        coarse, history = _coarse(goal, method, rail.legal(np.full(rail.antennas, centre)))
        before = incumbent.value
        incumbent.try_settings(_fine_tuned(goal, coarse)[None])
        if incumbent.value > before:
            incumbent.path_loss_history = history
    return incumbent


def _weighted(goal: Goal) -> WeightedAmplitudes:
    return cast(WeightedAmplitudes, goal.objective)


def _coarse(goal: Goal, method: Paper, x: Floats) -> tuple[Floats, list[float]]:
    system = goal.system
    stage, solve = goal.ipopt.stage(PathLoss, system.antennas)

    def objective(positions: Floats) -> float:
        return float(_weighted(goal).of_gains(system.guide.phase_free_gains(positions)))

    history = [objective(x)]
    for _ in range(method.rounds):
        stage.aim(system, _weighted(goal).rho, x)
        if ending := solve():
            raise SolverError(f"Ipopt stopped early on '{stage.model.local_name}' ({ending}).")
        moved = system.rail.legal(stage.positions())
        if objective(moved) > history[-1]:
            x = moved
        history.append(objective(x))
        if history[-1] < history[-2] * (1 + method.threshold):
            break
    return x, history


def _fine_tuned(goal: Goal, coarse: Floats) -> Floats:
    """From the reference antenna outwards, step by Δx = 2π (k1 + k2) / (φ_I' + φ_E').

    That aligns only the sum of the two users' phases, so each step takes the k1 + k2 that is best for the objective.
    """
    system = goal.system
    guide, rail = system.guide, system.rail
    rho = np.array([_weighted(goal).rho, 1 - _weighted(goal).rho])
    reference = int((rho @ guide.envelope(coarse)).argmax())

    def terms(x: Floats) -> Floats:
        size, phase = guide.polar(x)
        return np.asarray(size * np.exp(-1j * phase))

    placed = [float(coarse[reference])]
    fields = terms(np.array(placed))
    for n in (*range(reference + 1, rail.antennas), *reversed(range(reference))):
        options = []
        for side, end in ((1, max(placed)), (-1, min(placed)))[:: 1 if n > reference else -1]:
            turn = math.tau / max(float(guide.phase_slopes(np.array(end)).sum()), 0.1 * guide.wavenumber)
            x = end + side * turn * (math.ceil(rail.spacing_m / turn) + np.arange(_MOST_TURNS))
            options.append(x[(rail.low_m[0] <= x) & (x <= rail.high_m[-1])])
        x = options[0] if len(options[0]) > _MOST_TURNS // 2 else np.concatenate(options)  # near an end, either side
        if not len(x):
            return coarse
        best = (rho @ np.abs(fields + terms(x))).argmax()
        placed.append(float(x[best]))
        fields = fields + terms(x[best, None])
    return np.sort(placed)
