"""A result in brief: what was set up, how much of it was solved, and each front by its ends."""

from collections import Counter
from typing import Any

import attrs

from passdsl.dsl.cases import at_case
from passdsl.dsl.declarations.users import RandomUsers
from passdsl.dsl.plain_data import to_data
from passdsl.dsl.scenario import Scenario
from passdsl.notation import with_unit
from passdsl.report.labels import STATUSES, Scale, case_label, counted, joined
from passdsl.report.series import Series, by_question, energy_of
from passdsl.results.result import Status


def set_up(scenario: Scenario) -> str:
    """Such as "2 IUs, 2 EUs, 4 antennas, 20 m of guide, 28 GHz, 40 dBm, ...". What a sweep changes is left out."""
    first = {axis.key: to_data(axis.values[0]) for axis in scenario.axes}
    changes = ({axis.key: to_data(value)} for axis in scenario.axes for value in _probes(axis.values))
    others = [_facts(at_case(scenario, first | change)) for change in changes]
    facts = [fact for fact in _facts(at_case(scenario, first)) if all(fact in other for other in others)]
    drops = counted(scenario.users.drops, "drop") if isinstance(scenario.users, RandomUsers) else ""
    return joined(drops, *facts)


def _probes(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """The values of an axis that show what it changes. Any two numbers will, but declarations may agree in part."""
    return values[1:] if attrs.has(type(values[0])) or isinstance(values[0], tuple) else values[-1:]


def _facts(scenario: Scenario) -> list[str]:
    guides, radio = scenario.guides, scenario.radio
    antennas, lengths = {guide.antennas for guide in guides}, {guide.length for guide in guides}
    several, alike = len(guides) > 1, len(antennas) == 1
    return [
        counted(len(scenario.info_names), "IU"),
        counted(len(scenario.energy_names), "EU"),
        counted(len(guides), "guide") * several,
        counted(guides[0].antennas if alike else sum(guide.antennas for guide in guides), "antenna")
        + (" on each guide" if alike else " in all") * several,
        f"{guides[0].length:g} m {'long' if several else 'of guide'}" * (len(lengths) == 1),
        with_unit(radio.frequency.hertz, "Hz"),
        "up to " * (scenario.study.optimises == "power") + case_label({"power_w": radio.power.watts}),
        f"method {scenario.method.key}",
        f"seed {scenario.seed}",
    ]


def status_words(series: list[Series]) -> dict[Status, str]:
    """A given placement that cannot be scored is stored as not found."""
    return STATUSES | {Status.NOT_FOUND: "not scored"} if series[0].result.reference else STATUSES


def outcome(series: list[Series]) -> str:
    """Of the series of one result."""
    measure, points = series[0].measure.optimised(), [point for each in series for point in each.points]
    counts = Counter(point.status for point in points)
    others = "".join(f", {counts[status]:,} {word}" for status, word in status_words(series).items() if counts[status])
    text = f"{counts[Status.SOLVED]:,} of {counted(len(points), 'point')} solved{others}."
    if len(by_question(series)) > 1:
        return text
    if not (gaps := sorted(gap for point in points if (gap := measure.gap(point)) is not None)):
        return text
    up, unit = measure.gap_scale.up, measure.gap_scale.unit
    spread = f"median {up(gaps[len(gaps) // 2])}, worst {up(gaps[-1])}" if len(gaps) > 1 else up(gaps[0])
    return f"{text} Gap to the bound{' of the weighted sum' * measure.by_rho}: {spread} {unit}."


def floor_scale(series: list[Series]) -> Scale:
    """One unit for the floors, or where there are none for what is harvested."""
    floors = [floor_w for each in series for point in each.points if (floor_w := energy_of(point))]
    return Scale.of_powers(floors or (each.measure.harvested(point) for each in series for point in each.points))


def front_ends(series: Series, power: Scale) -> dict[str, str]:
    """The cells of a row, by their headings: a front's best value, its last solved point, and how far it can reach."""
    measure, solved, limit = series.measure, series.solved, series.limit
    values = [value for point in solved if (value := measure.of(point)) is not None]
    last = max(solved, key=lambda point: energy_of(point) or 0, default=None)
    cells = {
        "points\nsolved": f"{len(solved)}/{len(series.points)}",
        f"best\n{measure.word}": measure.scale(max(values, key=measure.signed, default=None)),
        "most\nharvested" if measure.by_rho else "last\nfloor": power(energy_of(last) if last else None),
        f"{measure.word}\nthere": measure.scale(measure.of(last) if last else None),
        "worst\ngap": measure.gap_scale.up(max((measure.gap(point) or 0 for point in solved), default=None)),
    }
    if limit and limit.max_energy_w:
        cells["largest\nfloor met"] = power(limit.max_energy_w)
    if limit and limit.energy_bound_w is not None:
        # Where the users' own requirements cannot be met, not even a floor of zero can.
        none_met = not limit.energy_bound_w and all(point.status == Status.INFEASIBLE for point in series.points)
        cells["no floor\nabove"] = "none met" if none_met else power.up(limit.energy_bound_w)
    return cells
