"""The points for which a user's algorithm is asked for a placement."""

from collections.abc import Iterable, Iterator

from attrs import evolve, frozen

from passdsl.dsl.cases import Case, at_case, each_case
from passdsl.dsl.declarations.baseline_systems import PINCHING
from passdsl.dsl.declarations.studies import ParetoFront
from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError, notify
from passdsl.results.result import Point
from passdsl.units import W

Asked = tuple[str, str, float | None]
"""A point's system, its scheme, and its floor or ρ."""


@frozen
class Request:
    point: int
    """Its index in a result of the scenario."""
    case_index: int
    case: Case
    scenario: Scenario
    """That of the case."""
    scheme: str
    target: float
    """The floor in watts, or ρ."""


def as_scored(scenario: Scenario) -> Scenario:
    """A study with a placement of its own becomes the search that asks the same question."""
    study = scenario.study
    if all(case.study.places_antennas for case in scenario.variants("study")):
        return scenario
    if scenario.axes_of("study"):
        raise InputError("A sweep of Evaluate cannot be scored. Give the floors as ParetoFront(floors=[...]).")
    notify("The positions in the study are left out: the given ones are scored, at its floor.")
    (floor_w,) = study.targets(trades=True)
    search = ParetoFront(floors=[W(floor_w)]) if floor_w else ParetoFront(points=1)
    return evolve(scenario, study=evolve(search, rate=study.rate, energy=study.energy))


def requests_of(scenario: Scenario, asked: Iterable[Iterable[Asked]]) -> Iterator[dict[str, list[Request]]]:
    """For each case, its requests by scheme. `asked` has all the points of each case, the baselines' too."""
    point = 0
    for case_index, (case, points) in enumerate(zip(each_case(scenario), asked, strict=True)):
        plain, fronts = at_case(scenario, case), {scheme: list[Request]() for scheme in scenario.schemes}
        for system, scheme, target in points:
            if system == PINCHING and target is not None:  # a case that failed may have chosen no floors
                fronts[scheme].append(Request(point, case_index, case, plain, scheme, target))
            point += 1
        yield fronts


def asked_of(point: Point) -> Asked:
    return point.system, point.scheme, point.energy_floor_w if point.rho is None else point.rho
