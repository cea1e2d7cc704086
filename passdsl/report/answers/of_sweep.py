"""The answer for a sweep: its cases, grouped by their verdicts."""

import itertools
import math

from attrs import frozen

from passdsl.report.answers.verdicts import Standing, Stretch, stretches
from passdsl.report.answers.wording import in_words, what_a_lead_proves
from passdsl.report.labels import case_label, case_parts, counted, in_common, joined, listed, sentence
from passdsl.report.series import Series, grouped

_MOST_CASES_NAMED = 3


@frozen(eq=False)
class _Outcome:
    """Of one case."""

    series: list[Series]
    stretches: list[Stretch]

    @property
    def verdicts(self) -> tuple[str, ...]:
        """By rising floor, and without figures, so that cases can be seen to agree."""
        texts = (in_words(self.series[0].measure, each.verdict) for each in self.stretches)
        return tuple(text for text, _ in itertools.groupby(texts)) or ("no floor could be compared",)


def answer_of_sweep(cases: list[list[Series]]) -> list[str]:
    """The commonest verdict comes first."""
    measure = cases[0][0].measure
    if measure.by_rho or all(len(of_case) == 1 for of_case in cases):
        return [_worst_and_best(line) for line in grouped(itertools.chain(*cases), lambda each: each.label)]
    outcomes = [_Outcome(of_case, stretches(of_case)) for of_case in cases if len(of_case) > 1]
    alike = sorted(grouped(outcomes, lambda outcome: outcome.verdicts), key=len, reverse=True)
    lines = [sentence(_where(same, cases), _what(same)) for same in alike]
    return lines + what_a_lead_proves(measure, (each for outcome in outcomes for each in outcome.stretches))


def _where(same: list[_Outcome], cases: list[list[Series]]) -> str:
    own = [outcome.series[0].case for outcome in same]
    names = in_common([case_parts(case) for case in own], [case_parts(each[0].case) for each in cases])
    names = names or listed(map(case_label, own), _MOST_CASES_NAMED, "; ")
    which = "in every case" if len(same) == len(cases) else f"in {counted(len(same), 'case')} ({names})"
    fronts = any(len(each.points) > 1 for outcome in same for each in outcome.series)
    return joined(which, "at the floors compared" if fronts else "")


def _what(same: list[_Outcome]) -> str:
    found, verdicts = [each for outcome in same for each in outcome.stretches], same[0].verdicts
    if len(verdicts) > 1 or not found or found[0].verdict.standing == Standing.CLOSE:
        return "; then, at higher floors, ".join(verdicts)
    margins = [lead for each in found for lead in each.margins]
    return in_words(same[0].series[0].measure, found[0].verdict, found[0].favourite, margins)


def _worst_and_best(line: list[Series]) -> str:
    """The cases in which one system and scheme does worst and best, each by its best point."""
    measure = line[0].measure
    values = [(max(measure.range(point)[0] for point in each.points), case_label(each.case)) for each in line]
    if not (solved := sorted(pair for pair in values if pair[0] > -math.inf)):
        return sentence(line[0].label, "no point was solved")
    worst, best = (f"{measure.spelt(measure.signed(value))} at {case}" for value, case in (solved[0], solved[-1]))
    name = f"best {measure.name.lower()}" if len(line[0].points) > 1 else measure.name.lower()
    text = f"the {name} found is {best}" if worst == best else f"the {name} found goes from {worst} to {best}"
    if unsolved := len(line) - len(solved):
        text += f"; no design in {counted(unsolved, 'case')}"
    return sentence(line[0].label, text)
