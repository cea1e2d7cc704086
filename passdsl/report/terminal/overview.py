"""The report that `solve` and `report` print."""

from collections import Counter

from rich.console import Console

from passdsl.dsl.declarations.users import RandomUsers
from passdsl.dsl.scenario import Scenario
from passdsl.notation import with_unit
from passdsl.report.labels import RATE, STATUSES, Scale, case_label, counted
from passdsl.report.series import by_case, series_of
from passdsl.report.terminal import drop_report, front_report, sweep_report
from passdsl.report.terminal.page import Page
from passdsl.results.result import Result, Status


def show(result: Result, console: Console | None = None, *, everything: bool = False) -> None:
    """Print the report. Long tables are thinned, and sweeps are summarised, unless `everything` is asked for."""
    page, scenario, series = Page(console or Console(), everything), result.scenario, series_of(result)
    introduce(page, scenario)
    page.line(_outcome(result))
    if isinstance(scenario.users, RandomUsers):
        drop_report.write(page, result, series)
    elif scenario.sweep:
        sweep_report.write(page, result, series)
        for of_case in by_case(series) if everything else ():
            page.heading(case_label(of_case[0].case))
            front_report.write(page, result, of_case)
    else:
        front_report.write(page, result, series)
    failures = Counter(point.message for point in result.points if point.status == Status.FAILED)
    for message, count in failures.most_common(5):
        page.line(f"{counted(count, 'point')} failed: {message}", "red")


def introduce(page: Page, scenario: Scenario) -> None:
    guide, radio = scenario.waveguide, scenario.radio
    swept = scenario.sweep.axes if scenario.sweep else {}
    facts = {
        "antennas": counted(guide.antennas, "antenna"),
        "length": f"{guide.length:g} m of guide",
        "frequency": with_unit(radio.frequency.hertz, "Hz"),
        "power": case_label({"power_w": radio.power.watts}),
    }
    users = f"{counted(len(scenario.info_names), 'IU')}, {counted(len(scenario.energy_names), 'EU')}"
    if isinstance(scenario.users, RandomUsers):
        users += f" in {counted(scenario.users.drops, 'drop')}"
    parts = [users, *(fact for name, fact in facts.items() if name not in swept), f"method {scenario.method.key}"]
    page.line(scenario.name, "bold")
    page.line(", ".join([*parts, f"seed {scenario.seed}"]))


def _outcome(result: Result) -> str:
    counts = Counter(point.status for point in result.points)
    others = "".join(f", {counts[status]:,} {word}" for status, word in STATUSES.items() if counts[status])
    text = f"{counts[Status.SOLVED]:,} of {counted(len(result.points), 'point')} solved{others}."
    gaps = sorted(
        p.rate_bound_bps_hz - p.min_rate_bps_hz
        for p in result.points
        if p.min_rate_bps_hz and p.rate_bound_bps_hz and p.rho is None
    )
    if not gaps:
        return text
    up = Scale.of_rates(point.min_rate_bps_hz for point in result.points).up
    return f"{text} Gap to the bound: median {up(gaps[len(gaps) // 2])}, worst {up(gaps[-1])} {RATE}."
