"""Several results together: what can be compared between them, and how their designs compare."""

import json
import math
from collections.abc import Iterator
from typing import Any

from passdsl.dsl.cases import case_key
from passdsl.dsl.plain_data import to_data
from passdsl.report.answers import answer
from passdsl.report.averages import same_drops
from passdsl.report.labels import counted, joined, listed, sentence
from passdsl.report.measure import LEVEL_WITHIN, Measure
from passdsl.report.series import Results, Series, by_question, grouped, labelled, series_of
from passdsl.results.result import Result

# These say how a problem is solved, and which parts of its answer are wanted. They do not change the problem.
_NOT_THE_PROBLEM = ("name", "method", "seed", "access", "study.points", "study.floors_w", "study.rhos", "users.drops")


def comparable_groups(series: list[Series]) -> list[list[Series]]:
    """Those that may share a table: one question, asked in one way, over the same swept fields."""

    def layout(each: Series) -> tuple[object, ...]:
        return each.measure.by_rho, each.measure.fixed_placement, frozenset(each.case)

    return [group for same in by_question(series) for group in grouped(same, layout)]


def comparability(results: Results) -> list[str]:
    """Sentences on what can be compared between the results, and what cannot. None for a single result."""
    if len(labelled(results)) == 1:
        return []
    groups, lines = comparable_groups(series_of(results)), []
    if len(groups) > 1:
        asks = "; ".join(f"{_question(group[0])} ({listed(each.source for each in group)})" for group in groups)
        lines.append(f"Not comparable, and so shown apart: {asks}.")
    for group in groups:
        first, *others = (same[0] for same in grouped(group, lambda each: each.source))
        lines += [_how_they_differ(first, other) for other in others]
    return lines


def _question(series: Series) -> str:
    measure, swept = series.measure, [key for key in series.case if key != "drop"]
    parts = {
        f"the {measure.name.lower()}": True,
        f"against the {measure.energy_axis.lower()}": measure.trades and not measure.fixed_placement,
        "at a given placement": measure.fixed_placement,
        f"swept over {listed(swept)}": bool(swept),
        "in random drops": "drop" in series.case,
    }
    return " ".join(part for part, applies in parts.items() if applies)


def _how_they_differ(a: Series, b: Series) -> str:
    pair, differences = f"{a.source} and {b.source}", list(_differences(a.result, b.result))
    if differences:
        text = f"{pair} ask the same of different set-ups: {listed(differences, 4, '; ')}."
        text += " A lead between them compares the set-ups, and each bound holds for its own."
    else:
        text = f"{pair} pose the same problem, so any difference comes from the search."
    if not same_drops(a, b):
        return f"{text} Their drops differ, so only their means can be compared, and not drop by drop."
    return text


def same_problem(a: Result, b: Result) -> bool:
    return not any(_differences(a, b))


def _differences(a: Result, b: Result) -> Iterator[str]:
    """Such as "waveguide.antennas 4 against 8", by the keys of the stored scenario."""

    def walk(path: str, ours: Any, theirs: Any) -> Iterator[str]:
        if ours == theirs or path in _NOT_THE_PROBLEM:
            return
        if path == "baselines":  # one that only one of them has is not compared
            kinds = {each["type"] for each in ours} & {each["type"] for each in theirs}
            ours, theirs = ({x["type"]: x for x in side if x["type"] in kinds} for side in (ours, theirs))
        if isinstance(ours, dict) and isinstance(theirs, dict) and ours.get("type") == theirs.get("type"):
            for key in ours | theirs:
                yield from walk(f"{path}.{key}".lstrip("."), ours.get(key), theirs.get(key))
        elif isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
            for index, (one, other) in enumerate(zip(ours, theirs, strict=True)):
                yield from walk(f"{path}[{index}]", one, other)
        else:
            yield f"{path} {_brief(ours)} against {_brief(theirs)}"

    return walk("", to_data(a.scenario), to_data(b.scenario))


def _brief(value: Any) -> str:
    if isinstance(value, dict | list):
        return str(value.get("type", "a table")) if isinstance(value, dict) else f"a list of {len(value)}"
    if isinstance(value, float):
        return f"{value:.6g}"
    return "default" if value is None else json.dumps(value, ensure_ascii=False)


def findings(series: list[Series]) -> list[str]:
    """The answer for one of the `comparable_groups`, whether its series come from one result or from several."""
    of_results = grouped(series, lambda each: each.source)
    if all(same_problem(series[0].result, own[0].result) for own in of_results):
        # Two searches of one problem have the same bounds, so neither can be proved to lead.
        answers = [line for own in of_results for line in answer(own)]
    else:
        answers = answer(series)
    return head_to_head(series) + [line for after, line in enumerate(answers, 1) if line not in answers[after:]]


def head_to_head(series: list[Series]) -> list[str]:
    """Each later result's designs against the first's, where both have the same system, scheme, case and floor."""
    first, *others = grouped(series, lambda each: each.source)
    lines, earlier = [], _values_by_task(first) if others else {}
    for line in grouped((each for own in others for each in own if not each.is_baseline), lambda each: each.label):
        pairs = [(value, earlier[task]) for task, value in _values_by_task(line).items() if task in earlier]
        if pairs and same_drops(first[0], line[0]):
            rivals = f"{line[0].name}, {line[0].source} against {first[0].source}"
            tally = _tally(pairs, line[0].measure.optimised())
            lines.append(sentence(f"{rivals}, at {counted(len(pairs), 'shared point')}", tally))
    return lines


def _values_by_task(series: list[Series]) -> dict[object, float]:
    """Signed so that more is better, with -∞ for no design."""
    return {
        (case_key(each.case), each.system, each.scheme, point.energy_floor_w, point.rho): measure.range(point)[0]
        for each in series
        for measure in [each.measure.optimised()]
        for point in each.points
    }


def _tally(pairs: list[tuple[float, float]], measure: Measure) -> str:
    both = [pair for pair in pairs if min(pair) > -math.inf]
    gains = [measure.lead(ours, theirs) for ours, theirs in both if abs(ours - theirs) > LEVEL_WITHIN * abs(theirs)]
    amounts = {"better": [gain for gain in gains if gain > 0], "worse": [-gain for gain in gains if gain < 0]}
    counts = {
        "level": len(both) - len(gains),
        "has the only design": sum(ours > theirs == -math.inf for ours, theirs in pairs),
        "lacks a design that the other has": sum(theirs > ours == -math.inf for ours, theirs in pairs),
    }
    parts = [f"{word} at {len(by):,} (by {measure.gap_scale.span(by)})" for word, by in amounts.items() if by]
    return joined(*parts, *(f"{words} at {n:,}" for words, n in counts.items() if n)) or "neither has a design"
