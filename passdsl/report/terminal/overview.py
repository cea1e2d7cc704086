"""The report that `solve`, `score` and `report` print: the answer first, then the figures behind it."""

from collections import Counter

from rich.console import Console

from passdsl.dsl.scenario import Scenario
from passdsl.report.answers import answer
from passdsl.report.cautions import cautions
from passdsl.report.labels import case_label, counted, listed
from passdsl.report.scores import scores_of
from passdsl.report.series import Results, Series, by_case, has_drops, labelled, series_of
from passdsl.report.side_by_side import comparability, comparable_groups, findings
from passdsl.report.synopsis import outcome, set_up
from passdsl.report.terminal import drop_report, front_report, score_report, sweep_report
from passdsl.report.terminal.page import Page
from passdsl.results.result import Status

_MOST_SENTENCES = 14
_MOST_FAILURES = 5


def show(result: Results, console: Console | None = None, *, everything: bool = False) -> None:
    """Print the report of a result, or of several side by side: a list of them, or a dict from labels to results.

    Flat stretches are folded, long tables are thinned and sweeps are summarised, unless `everything` is asked for.
    """
    page, series = Page(console or Console(), everything), series_of(result)
    for number, (source, each) in enumerate(labelled(result).items()):
        if number:
            page.line()
        introduce(page, each.scenario, source)
        page.line(outcome([one for one in series if one.source == source]))
    if notes := comparability(result):
        page.heading("What can be compared")
        page.sentences(notes)
    for group in comparable_groups(series):
        _write_group(page, group)
    failed = [(each.source, point.message) for each in series for point in each.points if point.status == Status.FAILED]
    failures = Counter(failed).most_common(None if everything else _MOST_FAILURES)
    for (source, message), count in failures:
        page.line(f"{counted(count, 'point')}{f' of {source}' * bool(source)} failed: {message}", "red")
    page.note_omitted(len(failures), len(set(failed)), "causes of failure")


def introduce(page: Page, scenario: Scenario, source: str = "") -> None:
    page.line(scenario.name if source in ("", scenario.name) else f"{source}: {scenario.name}", "bold")
    page.facts(set_up(scenario).split(", "))


def _write_group(page: Page, series: list[Series]) -> None:
    """Series that may share a table."""
    if scores := scores_of(series):
        score_report.write(page, scores)
        if not page.everything and len({each.source for each in series}) == 1:
            _write_after_score(page, series)
            return
    _write_answer(page, series, scored=bool(scores))
    if has_drops(series):
        drop_report.write(page, series)
    elif series[0].case:
        sweep_report.write(page, series)
        for of_case in by_case(series) if page.everything else ():
            page.heading(case_label(of_case[0].case))
            page.sentences(answer(of_case))
            front_report.write(page, of_case)
    else:
        front_report.write(page, series)


def _write_after_score(page: Page, series: list[Series]) -> None:
    """The score has told each point. The rest of the usual report is for `--all`."""
    if any(each.is_baseline for each in series):
        _write_answer(page, series, scored=True)
    else:
        page.sentences(cautions(series), "yellow")
    if has_drops(series):
        drop_report.write_means(page, series)
    front_report.write_unsolved(page, series)
    if not series[0].case:
        front_report.write_placements(page, series)


def _write_answer(page: Page, series: list[Series], scored: bool) -> None:
    sentences = findings(series)
    shown = sentences if page.everything else sentences[:_MOST_SENTENCES]
    title = f"{'The given designs' if scored else 'The answer'}: {series[0].measure.name.lower()}"
    page.heading(f"{title} ({listed(each.source for each in series)})" if series[0].source else title)
    page.sentences(shown)
    page.note_omitted(len(shown), len(sentences), "findings")
    page.sentences(cautions(series), "yellow")
