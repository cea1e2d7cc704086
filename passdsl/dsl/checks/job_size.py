"""How large a whole job is. Sizes that each pass their own limit can together exhaust the memory."""

import math

from attrs import frozen

from passdsl.dsl.checks import size_limits
from passdsl.dsl.declarations.access_schemes import SCHEME_KINDS
from passdsl.dsl.declarations.parts import GUIDE_COUNT, HEADCOUNT, ScenarioParts

# The command holds every record, and its JSON text while it saves. These two figures give that peak.
RECORD_BYTES = 2000
NUMBER_BYTES = 60


@frozen
class JobSize:
    cases: int
    points: int
    memory_bytes: int
    """An estimate of what the result takes while it is saved. The search's own memory comes on top."""

    def __str__(self) -> str:
        size = f"{self.memory_bytes / 1e9:,.1f} GB" if self.memory_bytes >= 1e9 else f"{self.memory_bytes / 1e6:.1f} MB"
        cases, points = (
            f"{self.cases:,} case{'s' * (self.cases > 1)}",
            f"{self.points:,} point{'s' * (self.points > 1)}",
        )
        return (
            f"{cases} and {points}, whose result takes about {size} (the limit is {size_limits.JOB_BYTES / 1e9:g} GB)"
        )


def job_size(scenario: ScenarioParts) -> JobSize:
    axes = scenario.axes_of("study", "waveguide.antennas", *HEADCOUNT, *GUIDE_COUNT)
    repeats = scenario.drops * math.prod(len(axis.values) for axis in scenario.axes if axis not in axes)
    systems, schemes = len(scenario.systems), scenario.schemes
    cases = points = memory = 0
    for _, case in scenario.combinations(axes):
        info, energy = len(case.info_names), len(case.energy_names)
        front = len(case.study.targets(bool(info and energy)))
        cases += 1
        points += systems * len(schemes) * front
        for key in schemes:
            numbers = _numbers_in_a_record(case, info, energy, SCHEME_KINDS[key].has_slots)
            memory += systems * (front + 1) * (RECORD_BYTES + NUMBER_BYTES * numbers)  # its points and its limit
    return JobSize(cases * repeats, points * repeats, memory * repeats)


def _numbers_in_a_record(case: ScenarioParts, info: int, energy: int, has_slots: bool) -> int:
    """Positions, precoders, and about four figures for each user: its rate or power, shares and certificate."""
    guides, slots = case.guides, max(info, 1) if has_slots else 1
    beams = (1 if has_slots else info + 1) + min(energy, len(guides))
    precoders = 3 * beams * len(guides) if len(guides) > 1 else 0  # a pair of numbers takes the room of three
    return slots * (sum(guide.antennas for guide in guides) + precoders) + 4 * (info + energy)
