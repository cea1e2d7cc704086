"""The answer in sentences: what leads where, by how much, and how sure that is."""

import math

from passdsl.notation import with_unit
from passdsl.report.averages import Mean, Sample, can_pair, common_target, or_zero, samples_of
from passdsl.report.labels import STATUSES, case_label, counted, joined, listed, sentence
from passdsl.report.series import Series, by_case, grouped, has_drops
from passdsl.report.verdicts import Standing, Stretch, Verdict, best_at, margin, stretches, verdict
from passdsl.results.result import Point, Status

_PROOF = "A lead is proved: that design beats the bounds of all the others."
_PROOF_HERE = "A lead is proved for this placement; other placements may rank otherwise."
_STATISTICS = "These compare the designs found, by the 95% intervals of their paired differences. They are not proofs."


def answer(series: list[Series]) -> list[str]:
    """For series that answer one question: those of one case, of a sweep, or of random drops."""
    if has_drops(series):
        return _over_drops(series)
    cases = by_case(series)
    return _of_case(series) if len(cases) == 1 else _of_sweep(cases)


def _of_case(series: list[Series]) -> list[str]:
    measure = series[0].measure
    if measure.by_rho or (len(series) == 1 and not _other_placements(series)):
        return [sentence(each.label * (len(series) > 1), _extent(each)) for each in series]
    on_guides = [each for each in series if not each.is_baseline]
    if measure.fixed_placement and all(each.points[0].status == Status.INFEASIBLE for each in on_guides):
        baselines = [sentence(each.label, _extent(each)) for each in series if each.is_baseline]
        return _other_placements(series) + baselines
    found = stretches(series)
    lines = [sentence(_where(series, each), _what(series, each)) for each in found]
    if found and (best := best_at(series, found[0].floors_w[0])):
        lines.append(sentence(best.label, _extent(best, with_floor=len(best.points) > 1)))
    lines += _against_baselines(series) + _other_placements(series)
    patchy = len(found) > 1 or any(len(each.floors_w) > 1 and not each.throughout for each in found)
    return lines + _how_sure(series, found) + ["Nothing is claimed for other floors."] * patchy


def _how_sure(series: list[Series], found: list[Stretch]) -> list[str]:
    proved = any(each.verdict.standing == Standing.LEADS for each in found)
    return [_PROOF_HERE if series[0].measure.fixed_placement else _PROOF] * proved


def _where(series: list[Series], stretch: Stretch) -> str:
    measure, floors = series[0].measure, [with_unit(floor_w, "W") for floor_w in stretch.floors_w]
    if not measure.has_floors or (len(series[0].points) == 1 and stretch.floors_w == [0]):
        return "at this placement" * measure.fixed_placement
    if len(floors) == 1:
        return f"at {'this placement and ' * measure.fixed_placement}floor {floors[0]}"
    if stretch.throughout:
        return f"at every floor from {floors[0]} to {floors[-1]}"
    if len(floors) == 2:
        return f"at floors {floors[0]} and {floors[1]}"
    return f"at the {len(floors)} floors compared from {floors[0]} to {floors[-1]}"


def _what(series: list[Series], stretch: Stretch, figures: bool = True) -> str:
    found, measure = stretch.verdict, series[0].measure
    if measure.fixed_placement and found.standing in (Standing.ALONE, Standing.OUT_OF_REACH):
        return f"only {found.leader.label} is feasible" if found.leader else "infeasible"
    if found.standing == Standing.ALONE:
        asked = "the requirements" if not measure.has_floors else "them" if len(stretch.floors_w) > 1 else "it"
        return found.text.removesuffix("it") + asked if figures else found.text
    if found.standing == Standing.OUT_OF_REACH:
        return "proved out of reach" if measure.has_floors else "the requirements are proved out of reach"
    if found.standing == Standing.UNSOLVED:
        return "no design was found, and none is ruled out"
    return _with_margins(found, stretch.favourite, stretch.margins) if figures else found.text


def _with_margins(found: Verdict, favourite: Series | None, margins: list[float]) -> str:
    if favourite is None or not margins:
        return found.text
    by = f"by {favourite.measure.scale.span(margins)}"
    if found.standing == Standing.CLOSE:
        return f"{found.text}. As found, {favourite.label} is ahead {by}"
    verb = "leads" if found.standing == Standing.LEADS else "is ahead"
    return found.text.replace(f"{favourite.label} {verb}", f"{favourite.label} {verb} {by}", 1)


def _extent(series: Series, with_floor: bool = True) -> str:
    """A single point with its bound, or a front by its two ends."""
    measure, solved = series.measure, series.solved

    def at(point: Point) -> str:
        value = measure.spelt(measure.of(point) or 0)
        if measure.by_rho:
            return f"{value} with {with_unit(point.min_energy_w or 0, 'W')} harvested at {measure.target(point)}"
        return f"{value} at {measure.target(point)}" if with_floor and (point.energy_floor_w or solved[1:]) else value

    if not solved:
        statuses = listed(STATUSES[point.status] for point in series.points)
        return f"no point was solved ({statuses}{' at this placement' * (measure.fixed_placement)})"
    if len(solved) > 1:
        return f"the {measure.name.lower()} goes from {at(solved[0])} to {at(solved[-1])}"
    text, gap = f"the {measure.name.lower()} is {at(solved[0])}", measure.gap(solved[0])
    if gap is None or measure.by_rho:
        return text
    best = "the best placement" if series.is_given(solved[0]) else "the optimum"
    return f"{text}, proved within {measure.scale.up(gap)} {measure.scale.unit} of {best}"


def _against_baselines(series: list[Series]) -> list[str]:
    """With several schemes on the guides, the runner-up above is seldom a baseline."""
    ours, baselines = [s for s in series if not s.is_baseline], [s for s in series if s.is_baseline]
    floor_w = min((point.energy_floor_w or 0 for each in ours for point in each.solved), default=0.0)
    best, rival = best_at(ours, floor_w), best_at(baselines, floor_w)
    if len(ours) < 2 or best is None or rival is None:
        return []
    favourite = best_at([best, rival], floor_w)
    lead = margin([best, rival], favourite, floor_w)
    what = _with_margins(verdict([best, rival], floor_w), favourite, [lead] if lead else [])
    at = f", at floor {with_unit(floor_w, 'W')}" * (best.measure.has_floors and len(best.points) > 1)
    return [sentence(f"against the best baseline, {rival.label}{at}", what)]


def _other_placements(series: list[Series]) -> list[str]:
    """Under `Evaluate`, what is known beyond a placement that falls short."""
    lines = []
    for each in series:
        measure, point = each.measure, each.points[0]
        if not measure.fixed_placement or each.is_baseline or point.status != Status.INFEASIBLE:
            continue
        bound = each.range_at(point.energy_floor_w or 0)[1]
        missed = "a requirement" if each.scenario.has_requirements else "the floor"
        missed = f"the floor or {missed}" if each.scenario.has_requirements and point.energy_floor_w else missed
        if bound == -math.inf:
            beyond = "and so does every other"
        elif bound == math.inf:
            beyond = "which says nothing of other placements"
        else:
            beyond = f"but another may reach up to {measure.scale.up(bound)} {measure.scale.unit}, which is the bound"
        lines.append(sentence(each.label, f"this placement misses {missed}, {beyond}"))
    return lines


def _of_sweep(cases: list[list[Series]]) -> list[str]:
    """The cases are grouped by their verdicts, the commonest first."""
    measure = cases[0][0].measure
    if measure.by_rho or all(len(of_case) == 1 for of_case in cases):
        return [_best_case(line) for line in grouped((s for of_case in cases for s in of_case), lambda s: s.label)]
    outcomes = [(of_case, stretches(of_case)) for of_case in cases if len(of_case) > 1]

    def summary(outcome: tuple[list[Series], list[Stretch]]) -> str:
        texts = list(dict.fromkeys(_what(outcome[0], each, figures=False) for each in outcome[1])) or ["none solved"]
        return texts[0] if len(texts) == 1 else "; then, at higher floors, ".join(texts)

    lines = []
    for same in sorted(grouped(outcomes, summary), key=len, reverse=True):
        found = [each for _, of_case in same for each in of_case]
        names = listed((case_label(of_case[0].case) for of_case, _ in same), 3, "; ")
        where = "in every case" if len(same) == len(cases) else f"in {counted(len(same), 'case')} ({names})"
        what, margins = summary(same[0]), [lead for each in found for lead in each.margins]
        if margins and found[0].verdict.standing != Standing.CLOSE and what == found[0].verdict.text:
            what = _with_margins(found[0].verdict, found[0].favourite, margins)
        several = any(len(each.points) > 1 for of_case, _ in same for each in of_case)
        lines.append(sentence(joined(where, "at the floors compared" * several), what))
    return lines + _how_sure(cases[0], [each for _, found in outcomes for each in found])


def _best_case(line: list[Series]) -> str:
    """The cases in which one system and scheme does worst and best, each by its best point."""
    measure = line[0].measure
    values = [(max(measure.range(point)[0] for point in each.points), case_label(each.case)) for each in line]
    if not (solved := sorted(pair for pair in values if pair[0] > -math.inf)):
        return sentence(line[0].label, "no point was solved")
    ends = dict.fromkeys(f"{measure.spelt(measure.signed(value))} at {case}" for value, case in (solved[0], solved[-1]))
    unsolved = f"; no design in {counted(len(line) - len(solved), 'case')}" * (len(solved) < len(line))
    name = f"the {'best ' * (len(line[0].points) > 1)}{measure.name.lower()} found"
    return sentence(line[0].label, f"{name} {'goes from' if len(ends) > 1 else 'is'} {' to '.join(ends)}{unsolved}")


def _over_drops(series: list[Series]) -> list[str]:
    measure, settings = series[0].measure, samples_of(series)
    paired = [
        samples for samples in settings if len(samples) > 1 and all(can_pair(samples[0], each) for each in samples)
    ]
    if measure.by_rho or not paired:
        return [_means(line) for line in grouped((s for samples in settings for s in samples), lambda s: s.label)]
    lines, said = [], common_target(samples[0] for samples in settings)
    for same in grouped(((samples[0].setting(said), *_on_average(samples)) for samples in paired), lambda row: row[1]):
        everywhere = len(same) == len(settings) > 1
        where = "every setting" if everywhere else listed((setting for setting, _, _ in same), 3, "; ")
        leads = [lead for _, _, lead in same if lead and lead.value is not None]
        amount = measure.scale.span(lead.value or 0 for lead in leads) if len(leads) > 1 else ""
        amount = f"{leads[0].text(measure.scale)} {measure.scale.unit}" if len(leads) == 1 else amount
        lines.append(
            sentence(
                joined(where and f"at {where}", said and f"with {said}"), joined(same[0][1], amount and f"by {amount}")
            )
        )
    unmet = any(point.status in (Status.INFEASIBLE, Status.NOT_FOUND) for each in series for point in each.points)
    counting = "An unmet drop counts as zero." if measure.more_is_better else "Unmet drops are left out of each pair."
    return [*lines, _STATISTICS + f" {counting}" * unmet]


def _on_average(samples: list[Sample]) -> tuple[str, Mean | None]:
    """The verdict at one setting, and the least paired advantage of a clear winner."""
    measure = samples[0].measure

    def merit(point: Point) -> float | None:
        value = or_zero(measure.of)(point) if measure.more_is_better else measure.of(point)
        return None if value is None else measure.signed(value)

    if not (solved := [each for each in samples if each.share(Status.SOLVED)]):
        return "no drop was solved", None
    if len(solved) == 1:
        return f"only {solved[0].label} solved any drop", None
    best = max(solved, key=lambda each: min(each.less(o, merit).value or 0 for o in solved if o is not each))
    leads = {each: best.less(each, merit) for each in solved if each is not best}
    close = [each for each, lead in leads.items() if lead.margin is None or (lead.value or 0) <= lead.margin]
    if close:
        return f"too close to tell: {', '.join(each.label for each in solved if each is best or each in close)}", None
    steadiest = max(solved, key=lambda each: each.share(Status.SOLVED))
    text = f"{best.label} is best on average"
    if not measure.more_is_better and steadiest.share(Status.SOLVED) > best.share(Status.SOLVED):
        text = f"{best.label} solves fewer drops than {steadiest.label}, but in those it is best on average"
    return text, min(leads.values(), key=lambda lead: lead.value or 0)


def _means(line: list[Sample]) -> str:
    """One system and scheme, at its first setting and its last."""
    measure = line[0].measure

    def at(sample: Sample) -> str:
        mean = sample.mean(measure.of)
        value = "unknown" if mean.value is None else f"{mean.text(measure.scale)} {measure.scale.unit}"
        where = f" at {sample.setting()}" if sample.setting() else ""
        return f"{value}{where} ({mean.count:,} of {len(sample.points):,} solved)"

    ends = ", and ".join(dict.fromkeys([at(line[0]), at(line[-1])]))
    return sentence(line[0].label, f"over the solved drops, the mean {measure.name.lower()} is {ends}")
