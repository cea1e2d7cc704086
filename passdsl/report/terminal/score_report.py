"""The report of given placements: how far they are from the bound, and from the scenario's method."""

from passdsl.report.scores import Score, fault_sentences, score_sentences
from passdsl.report.series import grouped
from passdsl.report.terminal.page import Page, table

_MOST_ROWS = 24


def write(page: Page, scores: list[Score]) -> None:
    measure, reference, over_drops = scores[0].measure, scores[0].reference_name, scores[0].over_drops
    page.heading(f"The score: {measure.name.lower()} of the given placements")
    page.sentences(score_sentences(scores))
    if faults := fault_sentences(scores):
        page.heading("Not scored")
        page.sentences(faults, "yellow")

    def row(score: Score) -> list[str]:
        scale, values = measure.scale, [score.measure.of(point) or 0.0 for point in score.solved]
        if not over_drops:
            given, theirs = score.pairs[0]
            cause = given.placement_fault or given.status.value.replace("_", " ")
            figures = [scale(values[0]) if values else cause, scale(score.measure.of(theirs))]
            return [
                score.setting,
                *figures,
                measure.gap_scale(score.mean(score.shortfalls).value),
                measure.gap_scale.up(score.measure.gap(given)),
            ]
        means = (score.mean(each).text(measure.gap_scale) for each in (score.shortfalls, score.gaps))
        return [score.setting, f"{len(values):,}/{len(score.pairs):,}", scale(score.mean(values).value), *means]

    headers = ["scored", "given"] if over_drops else ["given", reference]
    headers = ["", *headers, f"behind\n{reference}", "gap to\nthe bound"]
    means = " Means are over the scored drops, with 95% intervals." * over_drops
    units = measure.scale.unit + f", and differences in {measure.gap_scale.unit}" * (measure.gap_scale != measure.scale)
    page.key(f"In {units}. Each given placement has its best shares or precoders.{means}")
    lines = grouped(scores, lambda score: score.label)
    shown = [page.some(line, _MOST_ROWS) for line in lines]
    page.tables(table(line[0].label, headers, map(row, line), [0]) for line in shown)
    page.note_omitted(sum(map(len, shown)), len(scores), "rows")
