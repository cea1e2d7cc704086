"""The largest fraction of their minimums that some users can all get. It says why requirements cannot be met."""

from functools import cached_property
from typing import Any

from attrs import field, frozen

from passdsl.models.arrays import Indices
from passdsl.models.design import Design
from passdsl.models.objectives.base import Objective, Terms
from passdsl.models.requirements import Demands


@frozen(eq=False)
class Attainment(Objective):
    """It is only ever bounded, so it has no Pyomo form."""

    asked: Demands = field(kw_only=True)

    @cached_property
    def required(self) -> Demands:
        return self.asked.times(0.0)

    def _per_unit(self) -> Demands:
        return self.asked

    @staticmethod
    def formulate(model: Any, terms: Terms, pyo: Any) -> None:
        raise NotImplementedError

    def start(self, design: Design, order: Indices) -> dict[str, Any]:
        raise NotImplementedError
