"""Which designs the plans of the room show, and how much of the room. The figures and the HTML page share it."""

import math
from collections.abc import Iterator, Sequence

from attrs import frozen

from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError
from passdsl.report.labels import case_label, joined
from passdsl.report.series import Series, at_one_floor, by_case, grouped
from passdsl.results.result import Point, Status

_MARGIN = 0.09
"""Around the guides and the users, as a share of the room's longer side: space for the names."""
_HEADROOM = 1.5
"""Above and below, the margin is this many times wider, so that a name fits beyond the outermost user."""
_FLATTEST, _TALLEST = 0.3, 1.3
"""A plan's height over its width. More of the room is shown to keep within them."""
_LEAST_TRUE_DEPTH = 0.08
"""Of the room's length. In a narrower room the users would lie on the guide, so y is stretched, and says so."""


@frozen(eq=False)
class Shown:
    """Designs for the same users and the same floor."""

    designs: list[tuple[Series, Point]]
    target: str
    """The floor or ρ in words."""
    cases: int = 1
    """How many the result has."""
    absent: Sequence[Series] = ()
    """Those with no design for this floor."""

    @property
    def scenario(self) -> Scenario:
        return self.designs[0][0].scenario

    @property
    def title(self) -> str:
        first = self.designs[0][0]
        return joined(first.source * self._one_source, case_label(first.case), self.target)

    @property
    def _one_source(self) -> bool:
        return len({series.source for series, _ in self.designs}) == 1

    def notes(self, baselines: bool) -> list[str]:
        absent = ", ".join(each.label for each in self.absent if baselines or not each.is_baseline)
        return [f"One of {self.cases:,} cases."] * (self.cases > 1) + [f"No design here: {absent}."] * bool(absent)

    def label(self, series: Series, point: Point) -> str:
        """A design that was found for a higher floor says so."""
        own = series.measure.target(point)
        return joined(series.name if self._one_source else series.label, own * (own != self.target))


def shown_designs(series: list[Series], at: Point | None) -> Iterator[Shown]:
    """The point `at`; or else one floor of the first case that was solved, once for each room among the results."""
    if at is not None:
        owner = next((each for each in series if at in each.points), None)
        if owner is None or at.status != Status.SOLVED:
            raise InputError("at= must be a solved point of the result, such as result.points[0].")
        yield Shown([(owner, at)], owner.measure.target(at))
        return
    firsts, case_counts = [], {}
    for of_source in grouped(series, lambda each: each.source):
        cases = by_case(of_source)
        solved = [case for case in cases if any(each.solved for each in case)]
        placed = [case for case in solved if any(each.solved and not each.is_baseline for each in case)]
        firsts += [each for case in (placed or solved)[:1] for each in case]
        case_counts[of_source[0].source] = len(cases)
    for room in grouped(firsts, _room_key):
        # A baseline that reaches only low floors must not drag the guides' designs down to them.
        target, designs = at_one_floor([each for each in room if not each.is_baseline and each.solved] or room)
        floor_w = min(point.energy_floor_w or 0 for _, point in designs)
        rest = [each for each in room if each not in dict(designs)]
        designs += [(each, point) for each in rest if (point := _design_at(each, floor_w, designs[0][1].rho))]
        yield Shown(designs, target, case_counts[room[0].source], [each for each in room if each not in dict(designs)])


def _room_key(series: Series) -> tuple[object, ...]:
    scenario = series.scenario
    return case_label(series.case), scenario.users, scenario.guides, series.measure.name, series.measure.energy_axis


def _design_at(series: Series, floor_w: float, rho: float | None) -> Point | None:
    return series.design_for(floor_w) if rho is None else next((p for p in series.solved if p.rho == rho), None)


@frozen
class Frame:
    """The part of the ground that a plan shows, in metres."""

    left: float
    right: float
    low: float
    high: float
    stretch: float
    """How many times longer a metre is drawn along y than along x."""

    @classmethod
    def of(cls, scenario: Scenario) -> "Frame":
        users = (*scenario.info_users, *scenario.energy_users)
        x = [end for guide in scenario.guides for end in guide.ends] + [user.x for user in users]
        y = [guide.y for guide in scenario.guides] + [user.y for user in users]
        width, depth = max(x) - min(x), max(y) - min(y)
        stretch = _round_up(_FLATTEST / 2 * width / depth) if 0 < depth < _LEAST_TRUE_DEPTH * width else 1
        margin = _MARGIN * max(width, depth)
        across, up = width + 2 * margin, depth * stretch + 2 * margin * _HEADROOM
        across, up = max(across, up / _TALLEST), max(up, across * _FLATTEST) / stretch
        middle_x, middle_y = (min(x) + max(x)) / 2, (min(y) + max(y)) / 2
        return cls(middle_x - across / 2, middle_x + across / 2, middle_y - up / 2, middle_y + up / 2, stretch)

    @property
    def shape(self) -> float:
        """Height over width, as drawn."""
        return self.stretch * (self.high - self.low) / (self.right - self.left)

    @property
    def y_title(self) -> str:
        return "y (m)" if self.stretch == 1 else f"y (m), scale ×{self.stretch:g}"


def _round_up(factor: float) -> float:
    decade = 10.0 ** math.floor(math.log10(factor))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= factor)
