"""The cases of a scenario: one for each combination of swept values and each drop of random users."""

import itertools
import json
import math
from collections.abc import Iterator
from typing import Any

from passdsl.dsl.checks.job_size import job_size
from passdsl.dsl.declarations.access_schemes import SCHEME_KINDS
from passdsl.dsl.declarations.base import converted, replaced
from passdsl.dsl.declarations.sweep import Axis
from passdsl.dsl.declarations.users import RandomUsers
from passdsl.dsl.plain_data import from_data, to_data
from passdsl.dsl.random_drops import dropped_users
from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError

Case = dict[str, Any]
"""The swept values in SI, and the drop: {"power_w": 1.0, "users.IU1.x": -4.0, "drop": 3}. Empty for a lone case."""


def count_cases(scenario: Scenario) -> int:
    return scenario.drops * math.prod(len(axis.values) for axis in scenario.axes)


def count_points(scenario: Scenario) -> int:
    """Of all cases together. Cases may differ in their number of points."""
    return job_size(scenario).points


def each_case(scenario: Scenario) -> Iterator[Case]:
    """In the order of a result. The drop changes fastest."""
    keys = [axis.key for axis in scenario.axes]
    for choice in itertools.product(*(to_data(axis.values) for axis in scenario.axes)):
        swept = dict(zip(keys, choice, strict=True))
        if isinstance(scenario.users, RandomUsers):
            yield from (swept | {"drop": drop} for drop in range(scenario.users.drops))
        else:
            yield swept


def without_drop(case: Case) -> Case:
    return {key: value for key, value in case.items() if key != "drop"}


def case_key(case: Case) -> str:
    """A hashable stand-in for a case, whose values may be lists."""
    return json.dumps(case, sort_keys=True)


def at_case(scenario: Scenario, case: Case) -> Scenario:
    """The plain scenario of one case: no sweep, a list of users, and the schemes of the whole scenario."""
    plain = scenario
    for axis in scenario.axes:
        if axis.key in case:
            plain = axis.applied(plain, _swept_value(axis, case[axis.key]))
    if not isinstance(plain.waveguide, tuple) and len(guides := plain.guides) == 1 and guides[0] is not plain.waveguide:
        plain = replaced(plain, waveguide=guides[0])
    if not case:
        return plain
    users = dropped_users(scenario, plain, case["drop"]) if "drop" in case else plain.users
    plain = replaced(plain, users=users, sweep=None)
    if plain.study.confidence is not None and not plain.has_placement_error:
        plain = replaced(plain, study=replaced(plain.study, confidence=None))
    if plain.schemes != scenario.schemes:
        plain = replaced(plain, access=tuple(SCHEME_KINDS[key]() for key in scenario.schemes))
    return plain


def _swept_value(axis: Axis, data: Any) -> Any:
    """A case may come from a stored result, and so be damaged."""
    try:
        return converted(axis.field, from_data(data, axis.field.metadata.get("unit")))
    except ValueError as error:
        raise InputError(f"A case has {axis.key} = {data!r:.60}, which is not a value of that field.") from error


def drop_places(scenario: Scenario) -> tuple[tuple[tuple[float, float], ...], ...]:
    """Each user's (x, y) in each drop, in the order of `info_names` and `energy_names`.

    Empty if the sweep moves the users, so that no one list holds for every case.
    """
    if not isinstance(scenario.users, RandomUsers) or scenario.axes_of("seed", "users.x", "users.y"):
        return ()
    everyone = replaced(scenario.users, info=len(scenario.info_names), energy=len(scenario.energy_names))
    largest = replaced(scenario, users=everyone)
    return tuple(tuple((u.x, u.y) for u in dropped_users(scenario, largest, drop)) for drop in range(scenario.drops))


def targets(scenario: Scenario) -> list[float | None]:
    """The ρ, or the floor in watts, of each point of one front. A floor is None if the solver chooses it."""
    return scenario.study.targets(bool(scenario.info_names and scenario.energy_names))


def points_per_case(scenario: Scenario) -> int:
    """Of a case's own scenario, as `at_case` gives it."""
    return len(scenario.systems) * len(scenario.schemes) * len(targets(scenario))
