"""Scores a placement rule: the antennas stand above the information users. Run it with python."""

from pathlib import Path

import passdsl
from passdsl import Scenario, report
from passdsl.units import Power


def place(case: Scenario, scheme: str, floor: Power) -> list[float] | list[list[float]]:
    """Positions in metres. This rule ignores the energy users, so it sometimes misses the floor."""
    (guide,) = case.guides
    users_x = [user.x for user in case.info_users]
    guided_wavelength = case.radio.wavelength / guide.n_eff  # antennas this far apart are fed in phase

    def above(x: float, count: int) -> list[float]:
        return [x + (n - (count - 1) / 2) * guided_wavelength for n in range(count)]

    if scheme == "tdma":  # a row for each slot, with all the antennas above its user
        return [above(x, guide.antennas) for x in users_x]
    return [position for x in users_x for position in above(x, guide.antennas // len(users_x))]


if __name__ == "__main__":
    report.show(passdsl.score(passdsl.load(Path(__file__).with_name("room.py")), place))
