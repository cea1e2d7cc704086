"""Solved points to compile at, each solved once."""

import functools

import attrs
import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory

from passdsl import (
    FDMA,
    NOMA,
    RSMA,
    SDMA,
    TDMA,
    EnergyUser,
    InfoUser,
    LeastPower,
    MeasuredHarvester,
    ParallelGuides,
    ParetoFront,
    Refined,
    Scenario,
    Waveguide,
)
from passdsl.models import compile_scenario
from passdsl.units import nW
from tests.support import solved

MEASURED = MeasuredHarvester(nW([100, 300, 600, 1500]), nW([20, 110, 260, 500]))


def room(study=None, first_iu=(), second_iu=(), eus=()):
    """IU1 is the nearer, so NOMA decodes the IUs in another order than they are declared."""
    users = [InfoUser(-4, 2, **dict(first_iu)), InfoUser(4, 5, **dict(second_iu))]
    users += [EnergyUser(-5, -3, **dict(eus)), EnergyUser(5, -3, **dict(eus))]
    return Scenario(users=users, study=study or ParetoFront(floors=[nW(200)]), access=[FDMA(), TDMA(), NOMA()])


QUESTIONS = {
    "max_min": room(),
    "weights": room(first_iu={"weight": 2}, second_iu={"min_rate": 7}, eus={"weight": 0.5, "min_energy": nW(120)}),
    "sums": room(ParetoFront(floors=[nW(500)], rate="sum", energy="sum"), second_iu={"min_rate": 3}),
    "least_power": room(LeastPower(), {"min_rate": 4}, {"min_rate": 5}, {"min_energy": nW(50)}),
    "measured": room(eus={"harvester": MEASURED}),
    "several_guides": attrs.evolve(
        room(ParetoFront(floors=[nW(100)])),
        waveguide=ParallelGuides(count=2, width=12, guide=Waveguide(antennas=2)),
        access=[SDMA(), RSMA(), TDMA()],
    ),
}
EVERY_POINT = [(name, scheme) for name, scenario in QUESTIONS.items() for scheme in scenario.schemes]


@functools.cache
def result_of(name):
    return solved(attrs.evolve(QUESTIONS[name], method=Refined(rounds=1)))


def compiled(name="max_min", scheme="fdma", stage="_polish"):
    (point,) = (point for point in result_of(name).points if point.scheme == scheme)
    return compile_scenario(QUESTIONS[name], at=point)[scheme + stage], point


def by_own_solver(model):
    SolverFactory("ipopt_casadi").solve(model)
    return model


def values(expressions):
    return [pyo.value(expression) for expression in expressions.values()]
