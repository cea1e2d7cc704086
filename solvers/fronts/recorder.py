"""From attempts to the records of a result. Every figure is recomputed from the settings and the shares."""

from typing import Any

import numpy as np
from attrs import evolve, frozen

from passdsl.dsl.cases import Case
from passdsl.dsl.declarations.studies import Evaluate, ParetoFront
from passdsl.dsl.scenario import Scenario
from passdsl.dsl.seeds import seed_for
from passdsl.models.access.base import Design, Scheme
from passdsl.models.arrays import Floats
from passdsl.models.physics import placement_error
from passdsl.models.recording import design_fields, figures
from passdsl.notation import with_unit
from passdsl.results.result import Limit, Point, Status
from passdsl.solvers.bounds.one_placement import SAFETY
from passdsl.solvers.fronts.front import Attempt, Front


@frozen(eq=False)
class Recorder:
    """Makes the records of one system and scheme in one case."""

    scenario: Scenario
    case: Case
    system_key: str
    scheme: Scheme
    front: Front
    """With fewer than two information users the schemes coincide, and they share one front."""

    @property
    def _labels(self) -> dict[str, Any]:
        method = self.scenario.method.key
        return {"system": self.system_key, "scheme": self.scheme.key, "method": method, "case": self.case}

    def _own(self, design: Design) -> Design:
        system = self.front.system
        shares = design.shares if system.iu_count > 1 else self.scheme.even_shares(system.iu_count)
        return Design.of(system, self.scheme, design.settings, shares, system.channel.gains(design.settings))

    def limit(self) -> Limit:
        front, system = self.front, self.front.system
        peaks = front.hull.peak_gains * SAFETY
        limit = Limit(
            **self._labels,
            energy_bound_w=front.ceiling_w if system.eu_count else None,
            single_user_rate_bounds_bps_hz=tuple((np.log1p(system.snr(peaks)) / np.log(2)).tolist()),
            single_user_energy_bounds_w=tuple(system.harvested(peaks).tolist()),
        )
        if front.reached is None or front.reached.design is None:
            return limit
        design = self._own(front.reached.design)
        return evolve(limit, max_energy_w=design.energy, **design_fields(design, self.system_key, Limit))

    def point(self, attempt: Attempt, floor_w: float | None, nominal: Attempt | None = None, **more: Any) -> Point:
        """`nominal` is the attempt at the same floor that ignores placement error, if this one does not."""
        system, incumbent = self.front.system, attempt.incumbent
        fields: dict[str, Any] = self._labels | {"energy_floor_w": floor_w}
        fields["rate_bound_bps_hz"] = attempt.bound if system.iu_count else None
        if attempt.failure:
            return Point(**fields | more, status=Status.FAILED, message=attempt.failure)
        if attempt.design is None:
            assert floor_w is not None
            user, message = self._shortfall(attempt, floor_w, nominal)
            status = Status.INFEASIBLE if incumbent.proved else Status.NOT_FOUND
            return Point(**fields | more, status=status, message=message, limiting_energy_user=user)
        design = self._own(attempt.design)
        fields |= design_fields(design, self.system_key, Point) | figures(system, design, floor_w)
        if system.iu_count and floor_w is not None:
            fields["energy_price_bps_hz_per_w"] = attempt.price if system.eu_count else None
            fields["history_bps_hz"] = tuple(incumbent.history) or None
        if self.system_key == "pass" and (deviation_m := self.scenario.waveguide.placement_error):
            seed = seed_for(self.scenario, self.case, "spread")
            spread = placement_error.spread(system, self.scheme, design, deviation_m, floor_w, seed)
            if nominal and nominal.design and system.iu_count:
                spread = evolve(spread, rate_cost_bps_hz=max(nominal.design.rate - design.rate, 0.0))
            fields["placement_error"] = spread
        return Point(**fields | more, status=Status.SOLVED, history_per_m=tuple(incumbent.path_loss_history) or None)

    def _shortfall(self, attempt: Attempt, floor_w: float, nominal: Attempt | None) -> tuple[int, str]:
        """The energy user to blame for a floor that was not met, and what it can get."""
        front, system, study = self.front, self.front.system, self.scenario.study
        names, floor = self.scenario.energy_names, f"the floor of {with_unit(floor_w, 'W')}"
        ceilings = np.array([curve.ceiling_w for curve in system.curves])
        alone = system.harvested(front.hull.peak_gains * SAFETY)

        def blame(powers: Floats, sentence: str) -> tuple[int, str]:
            user = int(powers.argmin())
            return user, sentence.format(user=names[user], power=with_unit(powers[user], "W"), floor=floor)

        if floor_w >= ceilings.min():
            return blame(ceilings, "The harvester of {user} has a saturation of {power}, so it never reaches {floor}.")
        if isinstance(study, Evaluate) and self.system_key == "pass":
            assert nominal is not None
            assert nominal.design is not None
            return blame(nominal.design.energies_w, "At this placement {user} gets at most {power}, under {floor}.")
        if floor_w > alone.min():
            return blame(alone, "{user} can harvest at most {power}, even if served alone. That is under {floor}.")
        if floor_w > front.ceiling_w:
            user = int(front.energy_bound.starts[0].prices.argmax())
            most = with_unit(front.ceiling_w, "W")
            return (
                user,
                f"{names[user]} can harvest at most {most} while the others get as much. That is under {floor}.",
            )
        top = front.reach().design
        if top is None or attempt.incumbent.proved:
            return blame(
                alone, "No placement meets {floor}. {user} is the hardest to reach: alone it gets at most {power}."
            )
        wanted = "{floor}"
        if isinstance(study, ParetoFront) and nominal and nominal.design:
            wanted += f" with a probability of {study.confidence:g}"
        unproved = ", and none is ruled out. The best gives {user} {power}"
        return blame(
            top.energies_w, f"No design was found that meets {wanted}{unproved}{' without error' * bool(nominal)}."
        )
