"""Why a point has no design: who is at fault, and what they can get."""

import math

import numpy as np
from attrs import frozen

from passdsl.dsl.scenario import Scenario
from passdsl.models.arrays import Floats
from passdsl.models.design import Design
from passdsl.models.objectives.attainment import Attainment
from passdsl.models.objectives.base import Objective
from passdsl.models.proofs.checker import saturated_users
from passdsl.models.requirements import Demands
from passdsl.notation import with_unit
from passdsl.solvers.fronts.front import Attempt, Front

_MOST_TRIALS = 12  # of leaving a user out of those at fault; each takes a bound
_MOST_NAMED = 6

Blame = tuple[int | None, str]
"""The EU that a message names first, and the message."""


@frozen(eq=False)
class Shortfall:
    """Along `asked`, the IUs' minimum rates precede what each EU must harvest."""

    scenario: Scenario
    objective: Objective

    @property
    def _asked(self) -> Floats:
        return np.append(self.objective.required.rates_bps_hz, self.objective.required.energies_w)

    @property
    def _floor(self) -> str:
        return f"the floor of {with_unit(self.objective.floor_w, 'W')}"

    def _eu(self, user: int) -> int | None:
        return user - self.objective.system.iu_count if user >= self.objective.system.iu_count else None

    def _name(self, user: int) -> str:
        return (*self.scenario.info_names, *self.scenario.energy_names)[user]

    def _amount(self, user: int, amount: float) -> str:
        return f"{amount:.4g} bit/s/Hz" if self._eu(user) is None else with_unit(amount, "W")

    def _demand(self, user: int) -> str:
        """What is asked of a user, in the scenario's words."""
        requirements, eu, amount = (
            self.objective.system.requirements,
            self._eu(user),
            self._amount(user, self._asked[user]),
        )
        if eu is None or requirements.min_energies_w[eu] >= self._asked[user]:
            return f"its {'min_rate' if eu is None else 'min_energy'} of {amount}"
        return self._floor if requirements.energy_weights[eu] == 1 else f"the {amount} that {self._floor} asks of it"

    def _worst(self, gets: Floats) -> tuple[int, float]:
        """The user who gets the least of what is asked, and that fraction."""
        fractions = np.divide(gets, self._asked, out=np.full(len(gets), math.inf), where=self._asked > 0)
        return int(fractions.argmin()), float(fractions.min())

    def _saturation(self) -> Blame | None:
        system = self.objective.system
        for eu in saturated_users(self.objective):
            user, most = system.iu_count + eu, with_unit(system.curves[eu].ceiling_w, "W")
            cause = f"The harvester of {self._name(user)} has a saturation of {most}"
            return eu, f"{cause}, so it never reaches {self._demand(user)}."
        return None

    def of_placement(self, nearest: Design) -> Blame:
        """`nearest` is a given placement, under the shares that come nearest to the requirements."""
        if blame := self._saturation():
            return blame
        user, fraction = self._worst(np.append(nearest.rates_bps_hz, nearest.energies_w))
        if fraction >= 1:
            total = with_unit(nearest.floor_met_w, "W")
            return None, f"At this placement the EUs' weighted sum is at most {total}, under {self._floor}."
        gets = f"{self._name(user)} gets at most {self._amount(user, fraction * self._asked[user])}"
        rivals = len(nearest.settings) > 1 or self._eu(user) is None or nearest.shares.precoders_sqrt_w is not None
        if rivals and np.count_nonzero(self._asked) > 1:
            gets += " unless another user falls further short"
        return self._eu(user), f"At this placement {gets}. That is under {self._demand(user)}."

    def proved(self, front: Front) -> Blame:
        """For an attempt that is infeasible."""
        system, floor_w = self.objective.system, self.objective.floor_w
        if blame := self._saturation():
            return blame
        user, fraction = self._worst(np.concatenate(system.single_user_limits()))
        if fraction < 1:
            verb = "get" if self._eu(user) is None else "harvest"
            most = f"{self._name(user)} can {verb} at most {self._amount(user, fraction * self._asked[user])}"
            return self._eu(user), f"{most}, even if served alone. That is under {self._demand(user)}."
        if floor_w > front.ceiling_w >= 0:
            return self._beyond_the_limit(front)
        return self._together(front)

    def _beyond_the_limit(self, front: Front) -> Blame:
        system, starts = self.objective.system, front.limit.starts
        minimums = ["every user gets its minimum"] * self.scenario.has_requirements
        if system.requirements.sums_energy:
            most = " while ".join([with_unit(front.ceiling_w, "W"), *minimums])
            return None, f"The EUs' weighted sum is at most {most}. That is under {self._floor}."
        weights = system.requirements.energy_weights
        eu = int(starts[0].prices[1:-1].argmax() if starts else (system.single_user_limits()[1] / weights).argmin())
        user, others = system.iu_count + eu, "the others get as much" + " for their weights" * bool(np.ptp(weights))
        conditions = " and ".join([others] * (system.eu_count > 1) + minimums)
        most = " while ".join(filter(None, [with_unit(front.ceiling_w * weights[eu], "W"), conditions]))
        return eu, f"{self._name(user)} can harvest at most {most}. That is under {self._demand(user)}."

    def _together(self, front: Front) -> Blame:
        """Users are left out, the least demanding first, for as long as the rest still cannot all be served."""
        system, required, asked = self.objective.system, self.objective.required, self._asked

        def attainable(amounts: Floats) -> float:
            rates, energies_w = np.split(amounts, [system.iu_count])
            demands = Demands(rates, energies_w, energy_sum_w=required.energy_sum_w)
            return front.goal(Attainment(system, asked=demands)).bound().value

        fraction, demanding = attainable(asked), asked / np.concatenate(system.single_user_limits()).clip(1e-300)
        for user in [user for user in np.argsort(demanding) if asked[user]][:_MOST_TRIALS]:
            fewer = np.where(np.arange(len(asked)) == user, 0.0, asked)
            if fraction < 1 and fewer.any() and (without := attainable(fewer)) < 1:
                asked, fraction = fewer, without
        users = np.flatnonzero(asked).tolist()
        names = _listed([*map(self._name, users), *["the EUs' sum"] * bool(required.energy_sum_w)])
        eu = next((eu for user in users if (eu := self._eu(user)) is not None), None)
        if not 0 <= fraction < 1:
            return eu, f"No allowed placement gives {names} what is asked for them."
        amounts = _listed([f"{self._amount(user, fraction * asked[user])} for {self._name(user)}" for user in users])
        most = f"at most {math.ceil(1000 * fraction) / 10:g}% of it" + f": {amounts}" * bool(users)
        return eu, f"What is asked for {names} cannot be met at once. In proportion, they can get {most}."

    def unproved(self, front: Front, nominal: Attempt | None) -> Blame:
        """For an attempt without a design or a proof. `nominal` is the one that ignores placement error."""
        top = front.reach().design if self.objective.system.eu_count else None
        wanted = " and ".join(
            [self._floor] * bool(self.objective.floor_w) + ["every minimum"] * self.scenario.has_requirements
        )
        if nominal and nominal.design:
            wanted += f" with a probability of {self.scenario.study.confidence:g}"
        message = f"No design was found that meets {wanted or self._floor}, and none is ruled out."
        if top is None:
            return None, message
        requirements = self.objective.system.requirements
        eu = int((top.energies_w / requirements.energy_weights).argmin())
        whom, power_w = self.scenario.energy_names[eu], top.energies_w[eu]
        if requirements.sums_energy:
            whom, power_w = "a weighted sum of", top.floor_met_w
        return eu, f"{message} The best gives {whom} {with_unit(power_w, 'W')}{' without error' * bool(nominal)}."


def _listed(words: list[str]) -> str:
    if len(words) > _MOST_NAMED:
        words = [*words[: _MOST_NAMED - 1], f"{len(words) - _MOST_NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
