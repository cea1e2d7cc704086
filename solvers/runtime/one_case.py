"""Solving one case: every system and scheme, under the scenario's study."""

import threading
from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np
from attrs import evolve
from threadpoolctl import ThreadpoolController

from passdsl.dsl.cases import Case, at_case, targets, without_drop
from passdsl.dsl.declarations.hardware import EqualCoupling
from passdsl.dsl.declarations.methods import Paper
from passdsl.dsl.declarations.studies import Evaluate, ParetoFront
from passdsl.dsl.declarations.users import EnergyUser, LinearHarvester
from passdsl.dsl.scenario import Scenario
from passdsl.dsl.seeds import seed_for
from passdsl.models.access.registry import SCHEMES
from passdsl.models.arrays import Floats
from passdsl.models.physics.channel import ArrayChannel
from passdsl.models.recording import settings_of
from passdsl.models.system import System
from passdsl.results.result import Limit, Point, Status
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.bounds.array_hull import ArrayHull
from passdsl.solvers.bounds.guide_hull import GuideHull, Hull
from passdsl.solvers.fronts import tracing
from passdsl.solvers.fronts.floor_choice import common_floors
from passdsl.solvers.fronts.front import Front
from passdsl.solvers.fronts.recorder import Recorder
from passdsl.solvers.search.baselines import ArraySearch
from passdsl.solvers.search.incumbent import Search
from passdsl.solvers.search.paper.alternating import PaperSearch
from passdsl.solvers.search.refined.rounds import RefinedSearch
from passdsl.units import W

Solved = tuple[tuple[Point, ...], tuple[Limit, ...]]

_ONE_AT_A_TIME = threading.Lock()  # a process keeps one copy of each Pyomo model
_thread_pools = cache(ThreadpoolController)


def solve_case(scenario: Scenario, case: Case, ipopt: Ipopt, tick: Callable[[], None]) -> Solved:
    """`tick` is called after each point."""
    with _ONE_AT_A_TIME, _thread_pools().limit(limits=1):  # with more threads, sums would depend on the machine
        plain = _plain(scenario, case)
        points: list[Point] = []
        limits: list[Limit] = []
        for key in plain.systems:
            ideal = _ideal_points(plain, case, ipopt) if key == "pass" else []
            recorders = list(_recorders(plain, case, key, ipopt, ideal))
            points += tracing.run(recorders, tick)
            limits += [recorder.limit() for recorder in recorders]
        return tuple(points), tuple(limits)


def _plain(scenario: Scenario, case: Case) -> Scenario:
    """The scenario of the case. Drops get floors in common, so that their points can be averaged."""
    plain = at_case(scenario, case)
    study = plain.study
    if "drop" in case and isinstance(study, ParetoFront) and None in targets(plain):
        swept = at_case(scenario, without_drop(case))
        return evolve(plain, study=evolve(study, points=None, floors=W(common_floors(swept, study.size))))
    return plain


def _recorders(scenario: Scenario, case: Case, key: str, ipopt: Ipopt, ideal: list[Point]) -> Iterator[Recorder]:
    system, method = System.of(scenario, key), scenario.method
    hull: Hull
    search: Search
    if isinstance(system.channel, ArrayChannel):
        hull = ArrayHull(system.channel)
        search = ArraySearch(hull, ipopt)
    else:
        hull = GuideHull(system)
        search = PaperSearch(method, ipopt) if isinstance(method, Paper) else RefinedSearch(method, hull, ipopt)
    fronts: dict[str, Front] = {}
    for scheme in scenario.schemes:
        solved_as = scheme if system.iu_count > 1 else "fdma"
        if solved_as not in fronts:
            rng = np.random.default_rng(seed_for(scenario, case, key, solved_as))
            hints = partial(_allowed, system, [point for point in ideal if point.scheme == scheme])
            fronts[solved_as] = Front(system, SCHEMES[solved_as], hull, search, rng, hints=hints)
        yield Recorder(scenario, case, key, SCHEMES[scheme], fronts[solved_as])
    for front in fronts.values():
        front.siblings = [other for other in fronts.values() if other is not front]


def _ideal_points(scenario: Scenario, case: Case, ipopt: Ipopt) -> list[Point]:
    """What ideal hardware would get at the same floors. Starting there, a design for real hardware is never worse."""
    guide, study = scenario.waveguide, scenario.study
    if None in targets(scenario) or guide.sites or isinstance(study, Evaluate) or isinstance(scenario.method, Paper):
        return []
    users = scenario.users
    assert isinstance(users, tuple)
    linear = tuple(
        evolve(user, harvester=LinearHarvester())
        if isinstance(user, EnergyUser) and not isinstance(user.harvester, LinearHarvester)
        else user
        for user in users
    )
    lossless = evolve(guide, loss_db_per_m=0, coupling=EqualCoupling(), keep_out=())
    if (lossless, linear) == (guide, users):
        return []
    study = evolve(study, confidence=None) if isinstance(study, ParetoFront) else study
    ideal = evolve(scenario, waveguide=evolve(lossless, placement_error=0), users=linear, study=study)
    points = tracing.run(list(_recorders(ideal, case, "pass", ipopt, [])), lambda: None)
    return [point for point in points if point.status == Status.SOLVED]


def _allowed(system: System, ideal: list[Point], target: float | None) -> list[Floats]:
    """The ideal placement for this floor or ρ, if the real guide allows it."""
    matching = [p for p in ideal if (p.energy_floor_w if p.rho is None else p.rho) == target or not system.iu_count]
    return [x for point in matching[:1] if not system.rail.breaches(x := settings_of(point, 1)).any()]
