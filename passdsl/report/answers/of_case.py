"""The answer for one case: which series leads at which floors, and what the best one gets."""

import math

from passdsl.notation import with_unit
from passdsl.report.answers.verdicts import Stretch, best_at, best_overall, margin, stretches, verdict
from passdsl.report.answers.wording import in_words, what_a_lead_proves
from passdsl.report.labels import STATUSES, joined, listed, sentence
from passdsl.report.series import Series
from passdsl.results.result import Point, Status


def answer_of_case(series: list[Series]) -> list[str]:
    measure, on_guides = series[0].measure, [each for each in series if not each.is_baseline]
    falling_short = [
        each for each in on_guides if measure.fixed_placement and each.points[0].status == Status.INFEASIBLE
    ]
    shortfalls = [sentence(each.label, _beyond_the_placement(each)) for each in falling_short]
    if falling_short == on_guides:
        return shortfalls + [sentence(each.label, _extent(each)) for each in series if each.is_baseline]
    if len(series) == 1:
        return [sentence("", _extent(series[0]))]
    if measure.by_rho:  # points with one ρ harvest different powers, so their rates do not compare
        return [sentence(each.label, _extent(each)) for each in series]
    found = stretches(series)
    lines = [sentence(_where(series[0], s), in_words(measure, s.verdict, s.favourite, s.margins)) for s in found]
    if best := best_overall(series, [floor_w for each in found for floor_w in each.floors_w]):
        lines.append(sentence(best.label, _extent(best)))
    lines += _against_baselines(series) + shortfalls + what_a_lead_proves(measure, found)
    if len(found) > 1 or any(len(each.floors_w) > 1 and not each.throughout for each in found):
        lines.append("Nothing is claimed for other floors.")
    return lines


def _where(series: Series, stretch: Stretch) -> str:
    measure, floors = series.measure, [with_unit(floor_w, "W") for floor_w in stretch.floors_w]
    has_floor = measure.has_floors and (len(series.points) > 1 or stretch.floors_w != [0])
    if measure.fixed_placement:
        return f"at this placement and floor {floors[0]}" if has_floor else "at this placement"
    if len(floors) == 1:
        return f"at floor {floors[0]}" if has_floor else ""
    if stretch.throughout:
        return f"at every floor from {floors[0]} to {floors[-1]}"
    if len(floors) == 2:
        return f"at floors {floors[0]} and {floors[1]}"
    return f"at the {len(floors)} floors compared from {floors[0]} to {floors[-1]}"


def _extent(series: Series) -> str:
    """A single point with its bound, or a front by its two ends."""
    measure, solved = series.measure, series.solved

    def at(point: Point) -> str:
        value = measure.spelt(measure.of(point) or 0)
        if measure.by_rho:
            return f"{value} with {with_unit(point.min_energy_w or 0, 'W')} harvested at {measure.target(point)}"
        return f"{value} at {measure.target(point)}" if point.energy_floor_w or len(series.points) > 1 else value

    if not solved:
        return f"no point was solved ({listed(STATUSES[point.status] for point in series.points)})"
    if len(solved) > 1:
        return f"the {measure.name.lower()} goes from {at(solved[0])} to {at(solved[-1])}"
    text = f"the {measure.name.lower()} is {at(solved[0])}"
    if measure.gap(solved[0]) is None or measure.by_rho:
        return text
    best = "the best placement" if series.is_given(solved[0]) else "the optimum"
    return f"{text}, proved within {measure.gap_text(solved[0])} of {best}"


def _against_baselines(series: list[Series]) -> list[str]:
    """At the lowest floor. With several schemes on the guides, the runner-up is seldom a baseline."""
    ours, baselines = [s for s in series if not s.is_baseline], [s for s in series if s.is_baseline]
    floors_w = sorted({point.energy_floor_w or 0.0 for each in ours for point in each.solved})
    floor_w = min(floors_w, default=0.0)
    best, rival = best_overall(ours, floors_w), best_at(baselines, floor_w)
    if len(ours) < 2 or best is None or rival is None:
        return []
    pair = [best, rival]
    favourite = best_at(pair, floor_w)
    lead = margin(pair, favourite, floor_w)
    at = f"at floor {with_unit(floor_w, 'W')}" if best.measure.has_floors and len(best.points) > 1 else ""
    what = in_words(best.measure, verdict(pair, floor_w), favourite, [lead] if lead else [])
    return [sentence(joined("against the best baseline", rival.label, at), what)]


def _beyond_the_placement(series: Series) -> str:
    """Under `Evaluate`, what is known of other placements when the given one is infeasible."""
    measure, floor_w = series.measure, series.points[0].energy_floor_w or 0
    demands = {"the floor": floor_w > 0, "a requirement": series.scenario.has_requirements}
    text = "this placement misses " + " or ".join(name for name, made in demands.items() if made)
    bound = series.range_at(floor_w)[1]
    if bound == -math.inf:
        return f"{text}, and so does every other"
    if bound == math.inf:
        return f"{text}, which says nothing of other placements"
    return f"{text}, but another may reach up to {measure.scale.up(bound)} {measure.scale.unit}, which is the bound"
