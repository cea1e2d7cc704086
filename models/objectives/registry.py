"""The objective of each study."""

from collections.abc import Callable

from passdsl.dsl.scenario import Scenario
from passdsl.models.objectives.base import Objective
from passdsl.models.objectives.least_power import LeastTransmitPower
from passdsl.models.objectives.max_min_rate import MaxMinRate
from passdsl.models.objectives.sum_rate import SumRate
from passdsl.models.objectives.weighted_amplitudes import WeightedAmplitudes
from passdsl.models.system import System

# By what the study optimises, and by its rule for the rates.
_OBJECTIVES: dict[tuple[str, str], Callable[[System, float], Objective]] = {
    ("rate", "min"): MaxMinRate,
    ("rate", "sum"): SumRate,
    ("power", "min"): LeastTransmitPower,
    ("amplitude", "min"): lambda system, rho: WeightedAmplitudes(system, rho=rho),
}


def objective_of(scenario: Scenario, system: System, target: float) -> Objective:
    """`target` is the point's energy floor in watts, or its ρ."""
    return _OBJECTIVES[scenario.study.optimises, scenario.study.rate](system, target)
