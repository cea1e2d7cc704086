"""A verdict in words. docs/reports.md says what each phrase promises."""

from collections.abc import Iterable, Sequence

from passdsl.report.answers.verdicts import Standing, Stretch, Verdict
from passdsl.report.measure import Measure
from passdsl.report.series import Series

_PHRASES = {
    Standing.LEADS: "{leader} leads{by}",
    Standing.ALONE: "only {leader} can meet {asked}",
    Standing.CLOSE: "too close to tell: {leader}, {rivals}",
    Standing.AHEAD: "{leader} is ahead{by}, but the bound does not rule out {rivals}",
    Standing.UNOPPOSED: "{leader} is ahead, but no design was found for {rivals}, and none is ruled out",
    Standing.UNSOLVED: "no design was found, and it is not proved that none exists",
    Standing.OUT_OF_REACH: "proved out of reach",
}
# Under `Evaluate`, another placement may well do what the given one cannot.
_PHRASES_AT_A_PLACEMENT = _PHRASES | {Standing.ALONE: "only {leader} is feasible", Standing.OUT_OF_REACH: "infeasible"}


def in_words(measure: Measure, verdict: Verdict, favourite: Series | None = None, margins: Sequence[float] = ()) -> str:
    """The `margins` are those of the `favourite`, whose design is the best found."""
    by = f" by {measure.gap_scale.span(margins)}" if favourite and margins else ""
    text = (_PHRASES_AT_A_PLACEMENT if measure.fixed_placement else _PHRASES)[verdict.standing].format(
        leader=verdict.leader.label if verdict.leader else "",
        rivals=", ".join(each.label for each in verdict.rivals),
        asked=_asked(measure, verdict.leader),
        by=by,
    )
    if verdict.outsiders:
        text += f" (nor does the bound rule out {', '.join(each.label for each in verdict.outsiders)})"
    if verdict.standing == Standing.CLOSE and favourite and by:
        return f"{text}. As found, {favourite.label} is ahead{by}"
    return text


def _asked(measure: Measure, series: Series | None) -> str:
    if not measure.has_floors:
        return "the requirements"
    return "the floor and the requirements" if series and series.scenario.has_requirements else "the floor"


def what_a_lead_proves(measure: Measure, stretches: Iterable[Stretch]) -> list[str]:
    """Nothing if there is no lead."""
    if all(each.verdict.standing != Standing.LEADS for each in stretches):
        return []
    if measure.fixed_placement:
        return ["A lead is proved for this placement; other placements may rank otherwise."]
    return ["A lead is proved: that design beats the bounds of all the others."]
