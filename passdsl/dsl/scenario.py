"""A whole scenario: its parts, checked against each other."""

from collections.abc import Iterable

from attrs import frozen

from passdsl.dsl.checks.conflicts import conflicts
from passdsl.dsl.checks.questions import without_effect
from passdsl.dsl.declarations.parts import ScenarioParts
from passdsl.errors import Problem


@frozen(kw_only=True, repr=False)
class Scenario(ScenarioParts):
    """A system and the question asked of it. All but `users` default to the paper's values."""

    def _conflicts(self) -> Iterable[Problem]:
        return conflicts(self)

    def _notices(self) -> Iterable[Problem]:
        return without_effect(self)

    def __repr__(self) -> str:
        users = f"{len(self.info_names)} IU + {len(self.energy_names)} EU" + f" × {self.drops} drops" * (self.drops > 1)
        guides = f"{len(self.guides)} guide{'s' * (len(self.guides) > 1)}"
        parts = [users, f"{sum(guide.antennas for guide in self.guides)} antennas on {guides}", "/".join(self.schemes)]
        parts += [type(self.study).__name__, *(f"sweep of {axis.name:.40}" for axis in self.axes[:3])]
        return f"<Scenario {self.name[:60]!r}: {', '.join(parts)}>"
