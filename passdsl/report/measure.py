"""What a result's study asks for, as every report, figure and page names and reads it.

No other report file knows the objectives. A new one needs its title and its keys here.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence

from attrs import evolve, frozen

from passdsl.dsl.cases import Case, at_case, case_key, without_drop
from passdsl.dsl.scenario import Scenario
from passdsl.notation import with_unit
from passdsl.report.labels import RATE, Scale, in_dbm, target_label
from passdsl.results.result import Point, Result, Status

Figure = Callable[[Point], float | None]
"""One number of a point, in SI or bit/s/Hz. None if the point has none."""

Range = tuple[float, float]
"""What was reached, and what is proved not to be exceeded, signed so that more is better. No design is -∞."""

LEVEL_WITHIN = 2e-4
"""Two designs that differ by less than this fraction are level. By default a search stops that near its bound."""

_DECIBELS = Scale(1.0, "dB", 3)

# By the study's rule, and whether the users have weights.
_RATE_NAMES = {
    ("min", False): "Min. rate",
    ("min", True): "Min. rate / weight",
    ("sum", False): "Sum rate",
    ("sum", True): "Weighted sum rate",
}
_ENERGY_NAMES = {
    ("min", False): "Min. harvested power",
    ("min", True): "Min. harvested power / weight",
    ("sum", False): "Total harvested power",
    ("sum", True): "Weighted total harvested power",
}


@frozen(eq=False, kw_only=True)
class Measure:
    """The figure that a study optimises, with its bound, and the harvested power that its floors refer to."""

    name: str
    """Such as "Sum rate". Results whose measures have the same name answer the same question."""
    word: str
    """The heading of a narrow column: "rate", "power" or "harvest"."""
    scale: Scale
    of: Figure
    bound: Figure
    """An upper bound if more is better, and else a lower one. An unsolved point may have one too."""
    more_is_better: bool = True
    energy_name: str
    """What `harvested` gives."""
    harvested: Figure
    """What the floor applies to: min E_j / weight_j, or Σ weight_j E_j."""
    trades: bool
    """Whether the points of a series form a front: a rate against a harvested power."""
    has_floors: bool
    """Whether a point's floor says anything. Under `LeastPower`, or with no EU, it is always zero."""
    by_rho: bool
    """Whether points are asked for by ρ, and so lie on the energy axis at what they harvest."""
    fixed_placement: bool
    """Whether the guides' placement was given. `infeasible` then holds for that placement only."""
    adds_rates: bool
    """Whether the objective is a sum, to which a weak user adds little."""

    @classmethod
    def for_result(cls, result: Result) -> "Measure":
        """That of the first case. Only a sweep of the study, or down to no IU, gives its cases different ones."""
        return next(iter(measures_of([result])[0].values()))

    @property
    def title(self) -> str:
        return f"{self.name} ({self.scale.unit})"

    @property
    def is_rate(self) -> bool:
        return self.scale.unit == RATE

    @property
    def is_harvest(self) -> bool:
        """With no IU, the objective is the harvested power itself."""
        return self.name == self.energy_name

    @property
    def bound_name(self) -> str:
        return "Upper bound" if self.more_is_better else "Lower bound"

    @property
    def energy_axis(self) -> str:
        """The name of the axis along which a front runs, without a unit."""
        if self.by_rho:
            return "Harvested power"
        plain = self.energy_name == _ENERGY_NAMES["min", False]
        return "Energy floor" if plain else f"Floor on the {self.energy_name.lower()}"

    def optimised(self) -> "Measure":
        """Itself, but by ρ: there the search maximises a weighted sum of amplitudes, and the rate only follows."""
        if not self.by_rho:
            return self
        return evolve(
            self,
            name="Weighted sum of amplitudes",
            word="sum",
            scale=Scale(1.0, "1/m", 4),
            of=lambda point: point.weighted_sum_per_m,
            bound=lambda point: point.weighted_sum_bound_per_m,
        )

    def spelt(self, value: float) -> str:
        """For a sentence: "9.852 bit/s/Hz", or "250 mW (23.98 dBm)"."""
        if not self.more_is_better and value > 0:
            return f"{with_unit(value, 'W')} ({in_dbm(value)} dBm)"
        return f"{self.scale(value)} {self.scale.unit}"

    def target(self, point: Point) -> str:
        """Such as "floor 50 nW" or "rho 0.5". Empty where the study has neither."""
        return target_label(point) if self.has_floors or self.by_rho else ""

    def signed(self, value: float) -> float:
        """So that more is better. It is its own inverse."""
        return value if self.more_is_better else -value

    @property
    def gap_scale(self) -> Scale:
        """That of every difference: a gap, a lead or a shortfall. Least powers span decades, so theirs are in dB."""
        return self.scale if self.more_is_better else _DECIBELS

    def level(self, point: Point) -> float | None:
        """The figure on `gap_scale`, where one may be subtracted from another."""
        value = self.of(point)
        if self.more_is_better or value is None:
            return value
        return 10 * math.log10(value) if value > 0 else None

    def lead(self, ours: float, theirs: float) -> float:
        """How much better one `signed` figure is than another, on `gap_scale`."""
        if self.more_is_better:
            return ours - theirs
        return 10 * math.log10(theirs / ours) if -math.inf < ours < 0 and theirs < 0 else math.nan

    def gap(self, point: Point) -> float | None:
        """How much better than this point's design the best one can be, on `gap_scale`."""
        value, bound = self.of(point), self.bound(point)
        if value is None or bound is None:
            return None
        gap = self.lead(self.signed(bound), self.signed(value))
        return None if math.isnan(gap) else gap

    def gap_text(self, point: Point) -> str:
        """With its unit. It is never zero, which would claim the optimum itself."""
        scale, gap = self.gap_scale, self.gap(point)
        assert gap is not None
        return f"{scale.up(max(gap, scale.size / 10**scale.decimals))} {scale.unit}"

    def range(self, point: Point) -> Range:
        """For the designs that the point's status speaks of."""
        if point.status == Status.INFEASIBLE:
            return -math.inf, -math.inf
        value, bound = self.of(point), self.bound(point)
        return -math.inf if value is None else self.signed(value), math.inf if bound is None else self.signed(bound)


def measures_of(results: Sequence[Result]) -> list[dict[str, Measure]]:
    """For each result, the measure of each choice of swept values, by `swept_key`. Those of one name share a scale."""
    readers = [_readers(result) for result in results]
    values: dict[str, list[float | None]] = defaultdict(list)
    for reader in (reader for of_result in readers for reader in of_result):
        values[reader.name] += map(reader.of, reader.points)
    return [
        {key: measure for r in of_result for measure in [r.measure(values[r.name])] for key in r.scenarios}
        for of_result in readers
    ]


def swept_key(case: Case) -> str:
    return case_key(without_drop(case))


def scenarios_by_swept_values(result: Result) -> dict[str, Scenario]:
    """The plain scenario of each choice of swept values, by `swept_key`. Random users are at their first drop."""
    cases: dict[str, Case] = {}
    for point in result.points:
        cases.setdefault(swept_key(point.case), point.case)
    return {key: at_case(result.scenario, case) for key, case in cases.items()}


def _readers(result: Result) -> list["_Reader"]:
    """One for each question that the result's cases ask."""
    questions: dict[object, dict[str, Scenario]] = defaultdict(dict)
    for key, plain in scenarios_by_swept_values(result).items():
        study = plain.study
        questions[study.key, study.rate, study.energy, study.optimises == "power" or bool(plain.info_users)][key] = (
            plain
        )
    return [_Reader(result, scenarios) for scenarios in questions.values()]


class _Reader:
    """Reads the objective from the points of cases that ask one question. Their users and weights may differ."""

    def __init__(self, result: Result, scenarios: dict[str, Scenario]) -> None:
        self.scenarios, first = scenarios, next(iter(scenarios.values()))
        self.points = [point for point in result.points if swept_key(point.case) in scenarios]
        self.study, self.has_ius = first.study, bool(first.info_users)
        self.least_power = self.study.optimises == "power"
        weighted_rates = any(set(plain.info_weights) - {1} for plain in scenarios.values())
        weighted_energies = any(set(plain.energy_weights) - {1} for plain in scenarios.values())
        self.energy_name = _ENERGY_NAMES[self.study.energy, weighted_energies]
        if self.least_power:
            self.name = "Transmit power"
        else:
            self.name = _RATE_NAMES[self.study.rate, weighted_rates] if self.has_ius else self.energy_name
        limits = () if self.has_ius else result.limits
        self._energy_bounds = {(case_key(x.case), x.system, x.scheme): x.energy_bound_w for x in limits}

    def measure(self, values: list[float | None]) -> Measure:
        """With a scale that suits these values."""
        in_watts, by_rho = self.least_power or not self.has_ius, self.study.target_key == "rho"
        has_eus = any(plain.energy_users for plain in self.scenarios.values())
        return Measure(
            name=self.name,
            word="power" if self.least_power else "rate" if self.has_ius else "harvest",
            scale=Scale.of_powers(values, digits=4) if in_watts else Scale.of_rates(values),
            of=self.of,
            bound=self.bound,
            more_is_better=not self.least_power,
            energy_name=self.energy_name,
            harvested=self.harvested,
            trades=has_eus and not in_watts,
            has_floors=has_eus and not self.least_power and not by_rho,
            by_rho=by_rho,
            fixed_placement=not self.study.places_antennas,
            adds_rates=not in_watts and self.study.rate == "sum",
        )

    def of(self, point: Point) -> float | None:
        if point.status != Status.SOLVED:
            return None
        if self.least_power:
            return point.transmit_power_w
        if not self.has_ius:
            return self.harvested(point)
        return point.min_rate_bps_hz if point.objective_bps_hz is None else point.objective_bps_hz

    def bound(self, point: Point) -> float | None:
        if self.least_power:
            return point.transmit_power_bound_w
        if not self.has_ius:
            return self._energy_bounds.get((case_key(point.case), point.system, point.scheme))
        return point.rate_bound_bps_hz if point.objective_bound_bps_hz is None else point.objective_bound_bps_hz

    def harvested(self, point: Point) -> float | None:
        if not point.energies_w or self.energy_name == _ENERGY_NAMES["min", False]:
            return point.min_energy_w
        pairs = zip(point.energies_w, self.scenarios[swept_key(point.case)].energy_weights, strict=True)
        if self.study.energy == "sum":
            return sum(weight * energy for energy, weight in pairs)
        return min(energy / weight for energy, weight in pairs)
