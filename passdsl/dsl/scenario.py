"""A whole scenario: its parts, checked against each other."""

from collections.abc import Iterable

from attrs import frozen

from passdsl.dsl.checks.conflicts import conflicts
from passdsl.dsl.declarations.parts import ScenarioParts
from passdsl.errors import Problem


@frozen(kw_only=True)
class Scenario(ScenarioParts):
    """A system and the question asked of it. All but `users` default to the paper's values."""

    def _conflicts(self) -> Iterable[Problem]:
        return conflicts(self)
