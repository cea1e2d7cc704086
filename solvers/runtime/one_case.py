"""Solving one case: every system and scheme, under the scenario's study."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np
from threadpoolctl import ThreadpoolController

from passdsl.dsl.cases import Case, at_case, targets, without_drop
from passdsl.dsl.declarations.base import replaced
from passdsl.dsl.declarations.baseline_systems import PINCHING
from passdsl.dsl.declarations.hardware import EqualCoupling
from passdsl.dsl.declarations.users import EnergyUser, LinearHarvester
from passdsl.dsl.scenario import Scenario
from passdsl.dsl.seeds import seed_for
from passdsl.models.access.registry import scheme_of
from passdsl.models.arrays import Floats
from passdsl.models.design import Malformed
from passdsl.models.objectives.registry import objective_of
from passdsl.models.system import System
from passdsl.models.transmitters.base import Placement
from passdsl.results.result import Limit, Point, Status
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.fronts import given, tracing
from passdsl.solvers.fronts.floor_choice import common_floors
from passdsl.solvers.fronts.front import Front
from passdsl.solvers.fronts.recorder import Recorder
from passdsl.solvers.search.registry import search_for
from passdsl.units import W

Solved = tuple[tuple[Point, ...], tuple[Limit, ...]]

_ONE_AT_A_TIME = threading.Lock()  # a process keeps one copy of each Pyomo model
_thread_pools = cache(ThreadpoolController)


@contextlib.contextmanager
def alone() -> Iterator[None]:
    """With one BLAS thread: with more, sums would depend on the machine."""
    with _ONE_AT_A_TIME, _thread_pools().limit(limits=1):
        yield


def solve_case(scenario: Scenario, case: Case, ipopt: Ipopt, tick: Callable[[], None]) -> Solved:
    """`tick` is called after each point."""
    with alone():
        plain = _plain(scenario, case)
        points: list[Point] = []
        limits: list[Limit] = []
        for key in plain.systems:
            ideal = _ideal_points(plain, case, ipopt) if key == PINCHING else []
            recorders = _recorders(plain, case, key, ipopt, ideal)
            points += tracing.run(recorders, tick)
            limits += [recorder.limit() for recorder in recorders]
        return tuple(points), tuple(limits)


def floors_of(scenario: Scenario, case: Case) -> list[float | None]:
    """The ρ, or the floor in watts, of each point of the case's fronts. A floor is None if only solving tells it."""
    with alone():
        return targets(_plain(scenario, case))


def given_point(plain: Scenario, case: Case, placement: Placement, reference: Point, ipopt: Ipopt) -> Point:
    """A placement under its best shares, beside the point that was solved for the same target."""
    with alone():
        return given.given_point(plain, case, placement, reference, ipopt)


def _plain(scenario: Scenario, case: Case) -> Scenario:
    """The scenario of the case. Drops get floors in common, so that their points can be averaged."""
    plain = at_case(scenario, case)
    if "drop" not in case or None not in (asked := targets(plain)):
        return plain
    floors_w = common_floors(at_case(scenario, without_drop(case)), len(asked))
    return replaced(plain, study=replaced(plain.study, points=None, floors=tuple(W(floors_w))))


def _recorders(scenario: Scenario, case: Case, key: str, ipopt: Ipopt, ideal: list[Point]) -> list[Recorder]:
    system, fronts, recorders = System.of(scenario, key), dict[str, Front](), []
    search, objective_at = search_for(system, scenario.method, ipopt), partial(objective_of, scenario, system)
    for scheme in (scheme_of(system, scheme_key) for scheme_key in scenario.schemes):
        if (solved_as := scheme.solved_as(system.iu_count)) not in fronts:
            rng = np.random.default_rng(seed_for(scenario, case, key, solved_as))
            hints = partial(_allowed, scenario, system, [point for point in ideal if point.scheme == scheme.key])
            fronts[solved_as] = Front(system, scheme_of(system, solved_as), objective_at, search, rng, hints=hints)
        recorders.append(Recorder(scenario, case, key, scheme, fronts[solved_as]))
    for front in fronts.values():
        front.siblings = [other for other in fronts.values() if other is not front]
    return recorders


def _ideal_points(scenario: Scenario, case: Case, ipopt: Ipopt) -> list[Point]:
    """What one ideal guide would get at the same floors. Starting there, a design for real hardware is never worse."""
    (guide, *others), study, users = scenario.guides, scenario.study, scenario.users
    if (
        others
        or guide.sites
        or None in targets(scenario)
        or not (study.places_antennas and scenario.method.shares_work)
    ):
        return []
    assert isinstance(users, tuple)
    linear = tuple(
        replaced(user, harvester=LinearHarvester())
        if isinstance(user, EnergyUser) and not isinstance(user.harvester, LinearHarvester)
        else user
        for user in users
    )
    lossless = replaced(guide, loss_db_per_m=0.0, coupling=EqualCoupling(), keep_out=())
    if (lossless, linear) == (guide, users):
        return []
    study = study if study.confidence is None else replaced(study, confidence=None)
    ideal = replaced(scenario, waveguide=replaced(lossless, placement_error=0.0), users=linear, study=study)
    points = tracing.run(_recorders(ideal, case, PINCHING, ipopt, []), lambda: None)
    return [point for point in points if point.status == Status.SOLVED]


def _allowed(scenario: Scenario, system: System, ideal: list[Point], target: float | None) -> list[Floats]:
    """The ideal placement for this floor or ρ, if the real guide allows it."""
    for point in ideal:
        if getattr(point, scenario.study.target_key) == target or not system.iu_count:
            with contextlib.suppress(Malformed):
                return [system.transmitter.settings_of(point, len(point.positions_m or ()))]
    return []
