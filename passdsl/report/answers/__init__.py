"""The answer in sentences: what leads where, by how much, and how sure that is."""

from passdsl.report.answers.of_case import answer_of_case
from passdsl.report.answers.of_drops import answer_of_drops
from passdsl.report.answers.of_sweep import answer_of_sweep
from passdsl.report.series import Series, by_case, has_drops


def answer(series: list[Series]) -> list[str]:
    """For series that answer one question."""
    if has_drops(series):
        return answer_of_drops(series)
    cases = by_case(series)
    return answer_of_case(series) if len(cases) == 1 else answer_of_sweep(cases)
