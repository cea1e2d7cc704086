"""A result in a notebook: the answer and a short table, as HTML in which every name stays text."""

from html import escape

from passdsl.report.answers import answer
from passdsl.report.averages import samples_of
from passdsl.report.cautions import cautions
from passdsl.report.labels import STATUSES, case_label, printable
from passdsl.report.scores import fault_sentences, score_sentences, scores_of
from passdsl.report.series import Series, by_question, has_drops, series_of
from passdsl.report.synopsis import floor_scale, front_ends, outcome, set_up
from passdsl.report.terminal.page import headers_of
from passdsl.results.result import Result, Status

_MOST_ROWS = 12
_MOST_SENTENCES = 6


def html_table(result: Result) -> str:
    series, *other_questions = by_question(every := series_of(result))
    scores, rows = scores_of(series), _rows(series)
    findings = score_sentences(scores) + fault_sentences(scores) if scores else answer(series)
    headers = headers_of(rows[:_MOST_ROWS])
    body = "".join(_element("tr", _all("td", [row.get(h, "-") for h in headers])) for row in rows[:_MOST_ROWS])
    cut = bool(other_questions) or len(rows) > _MOST_ROWS or len(findings) > _MOST_SENTENCES
    parts = [
        _element("p", _all("strong", [result.scenario.name])),
        _all("p", [f"{set_up(result.scenario)}. {outcome(every)}"]),
        _element("ul", _all("li", findings[:_MOST_SENTENCES] + cautions(series))),
        _element("table", _all("caption", [_caption(series)]) + _element("tr", _all("th", headers)) + body),
        _all("p", ["There is more: passdsl.report.show(result) prints it."] * cut),
    ]
    # The classes keep MathJax from reading a name's dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _caption(series: list[Series]) -> str:
    fronts = not has_drops(series) and any(len(each.points) > 1 for each in series)
    return series[0].measure.title + f", with floors in {floor_scale(series).unit}" * fronts


def _element(tag: str, html: str) -> str:
    return f"<{tag}>{html}</{tag}>"


def _all(tag: str, texts: list[str]) -> str:
    """A heading's line break is a space here. A dollar sign has an element to itself, so it pairs with no other."""
    safe = (escape(printable(text.replace("\n", " ") if tag == "th" else text)) for text in texts)
    return "".join(_element(tag, text.replace("$", "<span>$</span>")) for text in safe)


def _rows(series: list[Series]) -> list[dict[str, str]]:
    measure = series[0].measure
    if has_drops(series):
        return [
            {"": sample.label}
            | ({"setting": sample.setting()} if sample.setting() else {})
            | {"drops solved": f"{sample.share(Status.SOLVED):.1%}"}
            | {"their mean, with its 95% interval": sample.mean(measure.of).text(measure.scale)}
            for samples in samples_of(series)
            for sample in samples
        ]
    power = floor_scale(series)

    def figures(each: Series) -> dict[str, str]:
        if len(each.points) > 1:
            return front_ends(each, power)
        point = each.points[0]
        value = measure.scale(measure.of(point)) if each.solved else point.placement_fault or STATUSES[point.status]
        return {
            measure.word: value,
            "gap to the bound" + " (dB)" * (not measure.more_is_better): measure.gap_scale.up(measure.gap(point)),
        }

    return [{"": s.label} | ({"case": case_label(s.case)} if s.case else {}) | figures(s) for s in series]
