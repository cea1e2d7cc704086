"""The answer for random drops: which series is best on average, by paired differences."""

import itertools

from attrs import frozen

from passdsl.report.averages import Mean, Sample, can_pair, common_target, or_zero, samples_of
from passdsl.report.labels import case_parts, counted, in_common, joined, listed, sentence
from passdsl.report.series import Series, grouped
from passdsl.results.result import Point, Status

_MOST_SETTINGS_NAMED = 3
_NO_PROOF = "These compare the designs found, by the 95% intervals of their paired differences. They are not proofs."


@frozen(eq=False)
class _Outcome:
    """At one floor and one choice of swept values."""

    sample: Sample
    verdict: str
    lead: Mean | None = None
    """The least paired advantage of a clear winner."""


def answer_of_drops(series: list[Series]) -> list[str]:
    measure, settings = series[0].measure, samples_of(series)
    paired = [same for same in settings if len(same) > 1 and all(can_pair(same[0], each) for each in same)]
    if measure.by_rho or not paired:
        return [_means(line) for line in grouped(itertools.chain(*settings), lambda sample: sample.label)]
    lines, target = [], common_target(samples[0] for samples in settings)
    every = [_parts(samples[0], target) for samples in settings]
    for same in grouped(map(_outcome, paired), lambda outcome: outcome.verdict):
        names = in_common([_parts(outcome.sample, target) for outcome in same], every)
        names = names or listed((outcome.sample.setting(target) for outcome in same), _MOST_SETTINGS_NAMED, "; ")
        where = "every setting" if len(same) == len(settings) > 1 else names
        at = joined(f"at {where}" if where else "", f"with {target}" if target else "")
        lines.append(sentence(at, joined(same[0].verdict, _by_how_much(same))))
    if all(point.status in (Status.SOLVED, Status.FAILED) for each in series for point in each.points):
        return [*lines, _NO_PROOF]
    counting = "An unmet drop counts as zero." if measure.more_is_better else "Unmet drops are left out of each pair."
    return [*lines, f"{_NO_PROOF} {counting}"]


def _parts(sample: Sample, said: str) -> list[str]:
    return [part for part in (*case_parts(sample.swept), sample.measure.target(sample.first)) if part != said]


def _outcome(samples: list[Sample]) -> _Outcome:
    first, measure = samples[0], samples[0].measure
    figure = or_zero(measure.of) if measure.more_is_better else measure.level

    def merit(point: Point) -> float | None:
        return None if (value := figure(point)) is None else measure.signed(value)

    solved = [each for each in samples if each.share(Status.SOLVED)]
    if len(solved) < 2:
        return _Outcome(first, f"only {solved[0].label} solved any drop" if solved else "no drop was solved")
    leads = {ours: {other: ours.less(other, merit) for other in solved if other is not ours} for ours in solved}
    best = max(solved, key=lambda each: min(lead.value or 0 for lead in leads[each].values()))
    if close := [each for each, lead in leads[best].items() if lead.margin is None or (lead.value or 0) <= lead.margin]:
        names = ", ".join(each.label for each in solved if each is best or each in close)
        return _Outcome(first, f"too close to tell from {counted(len(first.points), 'drop')}: {names}")
    verdict, steadiest = f"{best.label} is best on average", max(solved, key=lambda each: each.share(Status.SOLVED))
    if not measure.more_is_better and steadiest.share(Status.SOLVED) > best.share(Status.SOLVED):
        verdict = f"{best.label} solves fewer drops than {steadiest.label}, but in those it is best on average"
    return _Outcome(first, verdict, min(leads[best].values(), key=lambda lead: lead.value or 0))


def _by_how_much(same: list[_Outcome]) -> str:
    scale, leads = same[0].sample.measure.gap_scale, [outcome.lead for outcome in same if outcome.lead]
    if len(leads) == 1:
        return f"by {leads[0].text(scale)} {scale.unit}"
    return f"by {scale.span(lead.value or 0 for lead in leads)}" if leads else ""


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
