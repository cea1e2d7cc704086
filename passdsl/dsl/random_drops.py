"""Where random users land."""

import random

from passdsl.dsl.declarations.base import replaced
from passdsl.dsl.declarations.users import EnergyUser, InfoUser, RandomUsers, User
from passdsl.dsl.scenario import Scenario

_INFO_USER, _ENERGY_USER = InfoUser(0, 0), EnergyUser(0, 0)


def dropped_users(scenario: Scenario, swept: Scenario, drop: int) -> tuple[User, ...]:
    """The users of one drop, IUs first. `swept` is the scenario with a case's values in place.

    One stream gives the declared number of IUs and then any number of EUs. Further IUs come from a second stream, so
    that a larger drop extends a smaller one. The area is that of the declared guides: swept hardware moves nobody.
    """
    declared, users = scenario.users, swept.users
    assert isinstance(declared, RandomUsers)
    assert isinstance(users, RandomUsers)
    x_side, y_side = scenario.service_area
    (left, right), (near, far) = users.x or x_side, users.y or y_side

    def places(stream: random.Random, count: int) -> list[dict[str, float]]:
        draw = stream.random
        return [{"x": left + (right - left) * draw(), "y": near + (far - near) * draw()} for _ in range(count)]

    stream = random.Random(f"{swept.seed}/{drop}")  # Python, unlike NumPy, promises this sequence for good
    info, energy = places(stream, declared.info)[: users.info], places(stream, users.energy)
    if users.info > declared.info:
        further = random.Random(f"{swept.seed}/{drop}/info") if scenario.energy_names else stream
        info += places(further, users.info - declared.info)
    harvesting = {"harvester": users.harvester, "min_energy": users.min_energy}
    return (
        *(replaced(_INFO_USER, **place, weight=users.weight, min_rate=users.min_rate) for place in info),
        *(replaced(_ENERGY_USER, **place, weight=users.weight, **harvesting) for place in energy),
    )
