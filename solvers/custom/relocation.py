"""Starts for a model whose added constraints rule out the placement that it was compiled at.

The channel has a peak every few millimetres, so Ipopt cannot carry an antenna a metre. Here the antennas first go to
the nearest places that the constraints allow. Then each in turn takes the best of many places on its rail.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.core as pyo
from attrs import evolve
from pyomo.core.expr import replace_expressions

from passdsl.dsl.declarations.methods import Refined
from passdsl.models.access.base import LN2
from passdsl.models.access.registry import scheme_of
from passdsl.models.arrays import Floats
from passdsl.models.compiling.additions import MET_WITHIN, Additions, Values, excess
from passdsl.models.compiling.origin import WayBack
from passdsl.models.design import Design
from passdsl.models.objectives.attainment import Attainment
from passdsl.models.physics.rail import Rail
from passdsl.solvers.backends.casadi_plugin import CasadiIpopt
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.search.registry import search_for

_TINY = 1e-100
# For each start: how far the antennas are scattered before they go to allowed places. The best may lie far away.
_SCATTERS_M = 0, 0.5, 0.5, 2, 2, 2, 5, 5
# What the logarithm of a harvested power's shortfall costs, against that of the rates, in each sweep.
_PENALTIES = 0.1, 0.5, 2.0
_CANDIDATES = 3000  # for one move of one antenna
_SPREADS_M = 0.02, 0.2, 1.0  # of the candidates around the guide's antennas; as many again lie anywhere on the rail


class Relocation:
    def __init__(self, way: WayBack, additions: Additions, ipopt: Ipopt) -> None:
        self._compiled, self._start, self._additions, self._ipopt = way.compiled, way.origin.design, additions, ipopt
        self._objective, self._system = way.compiled.objective, way.origin.system
        self._rng = np.random.default_rng(way.origin.scenario.seed)
        # Constraints on rates and shares are left to Ipopt, which can meet them without moving far.
        values, uses = additions.values_at(self._start), additions.names_in
        self._sizes = {c: additions.size(c, values) for c in additions.constraints}
        self._on_places = [c for c in additions.constraints if uses(c) == {"position_m"}]
        self._on_harvests = [c for c in additions.constraints if uses(c) - {"position_m"} == {"harvested_w"}]

    def starts(self) -> Iterator[Design]:
        """None, if the antennas are fixed or already where they may be."""
        broken = {constraint for constraint, _ in self._additions.breaches(self._start)}
        if not self._compiled.moving or broken.isdisjoint((*self._on_places, *self._on_harvests)):
            return
        system, scheme, x = self._system, self._compiled.scheme, self._start.settings
        solved_as = scheme_of(system, scheme.solved_as(system.iu_count))
        goal = search_for(system, Refined(), self._ipopt).goal(self._objective, solved_as)
        for scatter_m in _SCATTERS_M:
            wished = x + self._rng.normal(0, scatter_m, x.shape)
            design = scheme.adopted(system, goal.settle(self._nearest_allowed(wished)))
            for penalty in _PENALTIES:
                design = scheme.adopted(system, goal.settle(self._sweep(design, penalty)))
            yield design

    def _nearest_allowed(self, wished: Floats) -> Floats:
        """By least squares. If Ipopt finds no such places, the sweeps still move towards some."""
        compiled, model = self._compiled, pyo.ConcreteModel("Nearest allowed placement")
        model.x = pyo.Var(*map(range, wished.shape), initialize=lambda _, s, n: wished[s, n])
        model.distance = pyo.Objective(expr=sum((model.x[index] - wished[index]) ** 2 for index in model.x))
        model.allowed = pyo.ConstraintList()
        for rail, span in zip(compiled.rails, compiled.spans, strict=True):
            for slot, n in ((s, n) for s in range(len(wished)) for n in range(span.start, span.stop)):
                model.x[slot, n].bounds = float(rail.low_m[0]), float(rail.high_m[-1])
                if n > span.start:
                    model.allowed.add(model.x[slot, n] - model.x[slot, n - 1] >= rail.spacing_m)
        stand_ins = dict(zip(map(id, compiled.model.position_m.values()), model.x.values(), strict=True))
        for constraint in self._on_places:
            model.allowed.add(replace_expressions(constraint.expr, stand_ins))
        self._ipopt.solve(model, CasadiIpopt())
        return compiled.legal(np.array([x.value for x in model.x.values()]).reshape(wished.shape))

    def _sweep(self, design: Design, penalty: float) -> Floats:
        """Each antenna moves once, with the design's shares kept. The constraints on positions come first."""
        compiled, x = self._compiled, design.settings
        for slot in range(len(x)):
            for rail, span in zip(compiled.rails, compiled.spans, strict=True):
                for antenna in self._rng.permutation(rail.antennas).tolist():
                    rows = self._rows_near(x[slot, span], antenna, rail)
                    trials = np.repeat(x[None], len(rows), 0)
                    trials[:, slot, span] = rows
                    astray = self._breach(self._on_places, self._values(trials)) + np.zeros(len(trials))
                    trials = trials[astray <= max(astray.min(), MET_WITHIN / 10)]
                    x = trials[self._merit(design, trials, penalty).argmax()]
        return x

    def _rows_near(self, row: Floats, antenna: int, rail: Rail) -> Floats:
        """The row itself, and legal rows in which one antenna has moved. It may pass others."""
        rng, count = self._rng, _CANDIDATES // (len(_SPREADS_M) + 1)
        around = [rng.normal(rng.choice(row, count), spread_m) for spread_m in _SPREADS_M]
        places = rail.nearest(np.concatenate([*around, rng.uniform(rail.low_m[0], rail.high_m[-1], count)]))
        rows = np.repeat(row[None], len(places := np.unique(places)), 0)
        rows[:, antenna] = places
        rows.sort()
        return np.vstack([row, rows[rail.breaches(rows) == 0]])

    def _values(self, trials: Floats, energies_w: Floats | None = None) -> Values:
        model = self._compiled.model
        values = dict(zip(map(id, model.position_m.values()), trials.reshape(len(trials), -1).T, strict=True))
        return values | dict(zip(map(id, model.harvested_w.values()), () if energies_w is None else energies_w))  # noqa: B905

    def _breach(self, constraints: list[Any], values: Values) -> Any:
        return sum(excess(constraint, values) / self._sizes[constraint] for constraint in constraints)

    def _merit(self, design: Design, trials: Floats, penalty: float) -> Floats:
        """A stand-in for the logarithm of the objective, less a penalty for what the EUs lack."""
        system, asked = self._system, self._objective.required
        rates, energies_w = self._compiled.scheme.shaken(system, design, trials)

        def log_met(**left_out: Any) -> Floats:
            demands = evolve(asked, **left_out)
            met = Attainment(system, asked=demands).reached(rates, energies_w)
            return np.log(met + _TINY) if demands.asks_rates or demands.asks_energy else np.full(len(trials), np.inf)

        for_energy = log_met(rates_bps_hz=0 * asked.rates_bps_hz)
        if self._objective.saves_power:  # the power that could be saved, which rises faster than a rate
            nats = LN2 * asked.rates_bps_hz.sum() + _TINY
            merit = np.minimum(for_energy, log_met(energies_w=0 * asked.energies_w) * nats / -np.expm1(-nats))
        elif of_gains := getattr(self._objective, "of_gains", None):  # it weighs the channels themselves
            merit = np.log(of_gains(system.channel.gains(trials[:, 0])))
        elif system.iu_count:
            merit = self._start.rates_bps_hz / self._start.rates_bps_hz.sum() @ np.log(rates + _TINY)
        else:
            merit = np.log(system.requirements.floor_met_w(energies_w) + _TINY)
        lack = np.maximum(-for_energy, 0) + self._breach(self._on_harvests, self._values(trials, energies_w))
        return np.asarray(merit - penalty * lack)
