"""The cases of a scenario: one for each combination of swept values and each drop of random users."""

import json
import random
from collections.abc import Iterator
from typing import Any

import attrs

from passdsl.dsl.declarations.base import replaced
from passdsl.dsl.declarations.hardware import each_guide
from passdsl.dsl.declarations.sweep import Sweep, with_values
from passdsl.dsl.declarations.users import EnergyUser, InfoUser, RandomUsers, User
from passdsl.dsl.plain_data import from_data, key_of, to_data
from passdsl.dsl.scenario import Scenario

Case = dict[str, Any]
"""The swept values in SI, and the drop: {"power_w": 1.0, "drop": 3}. Empty when there is only one case."""


def count_cases(scenario: Scenario) -> int:
    drops = scenario.users.drops if isinstance(scenario.users, RandomUsers) else 1
    return drops * (scenario.sweep.size if scenario.sweep else 1)


def each_case(scenario: Scenario) -> Iterator[Case]:
    """In the order of a result. The drop changes fastest."""
    fields = attrs.fields_dict(Sweep)
    for choice in scenario.sweep.combinations() if scenario.sweep else [{}]:
        swept = {key_of(fields[name]): to_data(value) for name, value in choice.items()}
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
    """The plain scenario of one case: no sweep, and a list of users."""
    if not case:
        return scenario
    fields = [field for field in attrs.fields(Sweep) if key_of(field) in case]
    swept = {field.name: from_data(case[key_of(field)], field.metadata.get("unit")) for field in fields}
    guide, radio = with_values(scenario.waveguide, scenario.radio, swept)
    users = _dropped_users(scenario, case["drop"]) if "drop" in case else scenario.users
    study = scenario.study
    if study.confidence is not None and not any(each.placement_error for each in each_guide(guide)):
        study = replaced(study, confidence=None)
    return attrs.evolve(scenario, waveguide=guide, radio=radio, users=users, study=study, sweep=None)


def _dropped_users(scenario: Scenario, drop: int) -> list[User]:
    """The users of one drop, information users first. They depend on the seed and the drop, never on swept values."""
    users, (x_side, y_side) = scenario.users, scenario.service_area
    assert isinstance(users, RandomUsers)
    stream = random.Random(f"{scenario.seed}/{drop}")  # Python, unlike NumPy, promises this sequence for good

    def place() -> tuple[float, float]:
        x, y = (low + (high - low) * stream.random() for low, high in (users.x or x_side, users.y or y_side))
        return x, y

    info: list[User] = [InfoUser(*place(), weight=users.weight, min_rate=users.min_rate) for _ in range(users.info)]
    return info + [
        EnergyUser(*place(), harvester=users.harvester, weight=users.weight, min_energy=users.min_energy)
        for _ in range(users.energy)
    ]


def drop_places(scenario: Scenario) -> tuple[tuple[tuple[float, float], ...], ...]:
    """Each user's (x, y) in each drop."""
    drops = scenario.users.drops if isinstance(scenario.users, RandomUsers) else 0
    return tuple(tuple((user.x, user.y) for user in _dropped_users(scenario, drop)) for drop in range(drops))


def targets(scenario: Scenario) -> list[float | None]:
    """The ρ, or the floor in watts, of each point of one front. A floor is None if the solver chooses it."""
    return scenario.study.targets(bool(scenario.info_names and scenario.energy_names))


def points_per_case(scenario: Scenario) -> int:
    return len(scenario.systems) * len(scenario.schemes) * len(targets(scenario))
