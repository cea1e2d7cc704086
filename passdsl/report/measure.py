"""What a result's study asks for, as every report, figure and page names and reads it.

No other report file knows the objectives. A new one needs its title and its keys here.
"""

import math
from collections.abc import Callable, Iterable, Sequence, Set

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
    def for_result(cls, result: Result, beside: Iterable[Result] = ()) -> "Measure":
        """The scale also suits those results `beside` it that answer the same question."""
        own = _Reader(result)
        readers = [own, *(r for other in beside if other is not result and (r := _Reader(other)).name == own.name)]
        values = [reader.of(point) for reader in readers for point in reader.result.points]
        in_watts = own.least_power or not own.has_ius
        by_rho = result.scenario.study.target_key == "rho"
        return cls(
            name=own.name,
            word="power" if own.least_power else "rate" if own.has_ius else "harvest",
            scale=Scale.of_powers(values) if in_watts else Scale.of_rates(values),
            of=own.of,
            bound=own.bound,
            more_is_better=not own.least_power,
            energy_name=own.energy_name,
            harvested=own.harvested,
            trades=own.has_eus and not in_watts,
            has_floors=own.has_eus and not own.least_power and not by_rho,
            by_rho=by_rho,
            fixed_placement=not result.scenario.study.places_antennas,
            adds_rates=not in_watts and "sum" in own.rate_rules,
        )

    @property
    def title(self) -> str:
        return f"{self.name} ({self.scale.unit})"

    @property
    def is_rate(self) -> bool:
        return self.scale.unit == RATE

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

    def gap(self, point: Point) -> float | None:
        """How much better than this point's design the best one can be."""
        value, bound = self.of(point), self.bound(point)
        return None if value is None or bound is None else self.signed(bound - value)

    def range(self, point: Point) -> Range:
        """For the designs that the point's status speaks of."""
        if point.status == Status.INFEASIBLE:
            return -math.inf, -math.inf
        value, bound = self.of(point), self.bound(point)
        return -math.inf if value is None else self.signed(value), math.inf if bound is None else self.signed(bound)


class _Reader:
    """Reads the objective from the points of one result. Weights, rules and users may differ by case."""

    def __init__(self, result: Result) -> None:
        self.result, self._scenarios = result, scenarios_by_swept_values(result)
        scenarios = self._scenarios.values()
        self.least_power = result.scenario.study.optimises == "power"
        self.has_ius = any(scenario.info_users for scenario in scenarios)
        self.has_eus = any(scenario.energy_users for scenario in scenarios)
        self.rate_rules = {scenario.study.rate for scenario in scenarios}
        rate_weights = [weight for scenario in scenarios for weight in scenario.info_weights]
        energy_weights = [weight for scenario in scenarios for weight in scenario.energy_weights]
        self.energy_name = _name(_ENERGY_NAMES, {s.study.energy for s in scenarios}, energy_weights)
        if self.least_power:
            self.name = "Transmit power"
        else:
            self.name = _name(_RATE_NAMES, self.rate_rules, rate_weights) if self.has_ius else self.energy_name
        limits = () if self.has_ius else result.limits
        self._energy_bounds = {(case_key(x.case), x.system, x.scheme): x.energy_bound_w for x in limits}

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
        scenario = self._scenarios[case_key(without_drop(point.case))]
        pairs = list(zip(point.energies_w, scenario.energy_weights, strict=True))
        if scenario.study.energy == "sum":
            return sum(weight * energy for energy, weight in pairs)
        return min(energy / weight for energy, weight in pairs)


def scenarios_by_swept_values(result: Result) -> dict[str, Scenario]:
    """The plain scenario of each choice of swept values, by its `case_key`. Random users are at their first drop."""
    cases: dict[str, Case] = {}
    for point in result.points:
        cases.setdefault(case_key(without_drop(point.case)), point.case)
    return {key: at_case(result.scenario, case) for key, case in cases.items()}


def _name(names: dict[tuple[str, bool], str], rules: Set[str], weights: Sequence[float]) -> str:
    """Both names, if the rule itself is swept."""
    weighted = any(weight != 1 for weight in weights)
    return " or ".join(names[rule, weighted] for rule in sorted(rules or {"min"})).capitalize()
