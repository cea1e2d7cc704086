"""How given placements fare against the proved bound, and against the scenario's own method."""

from collections import Counter

from attrs import evolve, frozen

from passdsl.dsl.cases import without_drop
from passdsl.report.averages import Mean
from passdsl.report.labels import case_label, counted, joined, sentence
from passdsl.report.measure import LEVEL_WITHIN, Measure, swept_key
from passdsl.report.series import Series, grouped, references_of
from passdsl.results.result import Point, Status

FAULTS = {
    "missing": "no placement was given",
    "illegal": "the guide does not allow it",
    "short": "it misses the floor or a requirement",
    "error": "the placing function raised an error",
}


@frozen(eq=False)
class Score:
    """Given points, each with the point that the scenario's method found for the same task."""

    label: str
    setting: str
    measure: Measure
    pairs: list[tuple[Point, Point]]
    over_drops: bool

    @property
    def reference_name(self) -> str:
        return self.pairs[0][1].method.capitalize()

    @property
    def solved(self) -> list[Point]:
        return [given for given, _ in self.pairs if given.status == Status.SOLVED]

    @property
    def shortfalls(self) -> list[float]:
        """How much better the reference is, where both have a design. It is negative where the given one is better."""
        values = ((self.measure.level(given), self.measure.level(reference)) for given, reference in self.pairs)
        return [self.measure.signed(b - a) for a, b in values if a is not None and b is not None]

    @property
    def gaps(self) -> list[float]:
        return [gap for point in self.solved if (gap := self.measure.gap(point)) is not None]

    def mean(self, values: list[float]) -> Mean:
        """Only drops at one setting are a random sample, so only they get an interval."""
        mean = Mean.of(values)
        return mean if self.over_drops else evolve(mean, margin=None)


def paired_with_reference(series: list[Series]) -> list[tuple[Series, Point, Point]]:
    """Each given point with its series and its reference. Empty unless a result comes from `score`."""
    triples = []
    for of_result in grouped(series, lambda each: each.source):
        references = references_of(of_result[0].result)
        triples += [(each, p, references[id(p)]) for each in of_result for p in each.points if id(p) in references]
    return triples


def scores_of(series: list[Series]) -> list[Score]:
    """One for each scheme, choice of swept values and floor or ρ."""

    def task(triple: tuple[Series, Point, Point]) -> tuple[object, ...]:
        each, given, _ = triple
        return each.label, swept_key(each.case), given.energy_floor_w, given.rho

    return [
        Score(
            each.label,
            joined(case_label(without_drop(each.case)), each.measure.target(first)),
            each.measure.optimised(),
            [(given, reference) for _, given, reference in same],
            over_drops="drop" in each.case,
        )
        for same in grouped(paired_with_reference(series), task)
        for each, first, _ in same[:1]
    ]


def score_sentences(scores: list[Score]) -> list[str]:
    """One for each scheme, over all its settings."""
    lines = []
    for line in grouped(scores, lambda score: score.label):
        pairs = [pair for score in line for pair in score.pairs]
        whole = evolve(line[0], pairs=pairs, over_drops=line[0].over_drops and len(line) == 1)
        lines.append(sentence(whole.label, _in_words(whole)))
    return lines


def _in_words(score: Score) -> str:
    scale, name = score.measure.gap_scale, score.reference_name
    text = f"{len(score.solved):,} of {counted(len(score.pairs), 'point')} scored"
    if out_of_reach := sum(reference.status == Status.INFEASIBLE for _, reference in score.pairs):
        text += f" ({out_of_reach:,} proved out of reach of any placement)"
    if len(score.gaps) == 1:
        text += f". Its gap to the proved bound is {scale.up(score.gaps[0])} {scale.unit}"
    elif score.gaps:
        text += f". Their mean gap to the proved bound is {score.mean(score.gaps).text(scale)} {scale.unit}"
        text += f", and the worst is {scale.up(max(score.gaps))}"
    if (behind := score.mean(score.shortfalls)).value is not None:
        amount = evolve(behind, value=abs(behind.value)).text(scale)
        standing = f"{amount} {scale.unit} {'ahead of' if behind.value < 0 else 'behind'}"
        if not any(float(scale(shortfall)) for shortfall in score.shortfalls):
            standing = "level with"
        text += f". {'It is' if len(score.solved) == 1 else 'On average they are'} {standing} {name}"
        merits = ((score.measure.range(given)[0], score.measure.range(other)[0]) for given, other in score.pairs)
        if wins := sum(ours - LEVEL_WITHIN * abs(ours) > theirs for ours, theirs in merits):
            text += f"; {name} is beaten at {counted(wins, 'point')}"
    return text


def fault_sentences(scores: list[Score]) -> list[str]:
    """Each cause of an unscored point, with how often it occurs and its first message."""
    faulty = [(score, given) for score in scores for given, _ in score.pairs if given.placement_fault]
    lines = []
    for same in sorted(grouped(faulty, lambda pair: pair[1].placement_fault), key=len, reverse=True):
        score, first = same[0]
        by_label = Counter(each.label for each, _ in same)
        shares = ", ".join(f"{count:,} of {label}" for label, count in by_label.items())
        where = joined(score.label, case_label(first.case), score.measure.target(first))
        lines.append(
            f"{counted(len(same), 'point')} {first.placement_fault}{f' ({shares})' * (len(by_label) > 1)}:"
            f" {FAULTS[first.placement_fault or '']}. The first is {where}: {first.message}"
        )
    return lines
