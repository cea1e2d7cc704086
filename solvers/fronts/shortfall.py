"""Why a point has no design: who is at fault, and what they can get. An upper limit is always rounded up."""

import math
from collections.abc import Callable
from decimal import ROUND_CEILING, Context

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

_MOST_TRIALS = 12  # of leaving a demand out of those at fault; each takes a bound
_MOST_NAMED = 6
_DIGITS, _MOST_DIGITS = 4, 10  # more are shown only to tell a limit from what is asked
_ROUNDING = 1e-12  # a limit of 0.5000000000000001 is shown as 0.5
_SERVED_ALIKE = 1.001  # a user who gets this many times the least share of its demand is not what holds the rest back

Blame = tuple[int | None, str]
"""The EU that a message names first, and the message."""


@frozen(eq=False)
class Shortfall:
    """Along any axis of demands, each IU's rate comes first, then each EU's harvest, then the EUs' weighted sum."""

    scenario: Scenario
    objective: Objective

    @property
    def _asked(self) -> Floats:
        required = self.objective.required
        return np.concatenate([required.rates_bps_hz, required.energies_w, [required.energy_sum_w]])

    def _as_demands(self, amounts: Floats) -> Demands:
        rates, energies_w = np.split(amounts[:-1], [self.objective.system.iu_count])
        return Demands(rates, energies_w, energy_sum_w=float(amounts[-1]))

    def _shares(self, rates: Floats, energies_w: Floats, asked: Floats) -> Floats:
        """The part of each demand that these figures meet; infinite where nothing is asked."""
        gets = np.concatenate([rates, energies_w, [self.objective.system.requirements.energy_weights @ energies_w]])
        return np.asarray(np.divide(gets, asked, out=np.full(len(gets), math.inf), where=asked > 0))

    @property
    def _floor(self) -> str:
        return f"the floor of {with_unit(self.objective.floor_w, 'W')}"

    def _eu(self, demand: int) -> int | None:
        system = self.objective.system
        return eu if 0 <= (eu := demand - system.iu_count) < system.eu_count else None

    def _name(self, demand: int) -> str:
        return (*self.scenario.info_names, *self.scenario.energy_names, "the EUs' weighted sum")[demand]

    def _amount(self, demand: int, amount: float, digits: int) -> str:
        is_rate = demand < self.objective.system.iu_count
        return f"{amount:.{digits}g} bit/s/Hz" if is_rate else with_unit(amount, "W", digits)

    def _at_most(self, demand: int, amount: float) -> str:
        return self._amount(demand, *_rounded_up(amount, self._asked[demand]))

    def _demand(self, demand: int, most: float) -> str:
        """What is asked, in the scenario's words, and with the digits that tell it from `most`."""
        requirements, eu, asked = self.objective.system.requirements, self._eu(demand), self._asked[demand]
        digits = _rounded_up(most, asked)[1] if most * (1 + _ROUNDING) < asked else _DIGITS
        amount = self._amount(demand, asked, digits)
        if demand < self.objective.system.iu_count:
            return f"its min_rate of {amount}"
        if eu is not None and requirements.min_energies_w[eu] >= asked:
            return f"its min_energy of {amount}"
        if eu is None or requirements.energy_weights[eu] == 1:
            return f"the floor of {amount}"
        return f"the {amount} that {self._floor} asks of it"

    def _alone(self, demand: int, verb: str, most: float, condition: str = "") -> str:
        verb = "is" if demand == len(self._asked) - 1 else verb
        limit = f"{self._name(demand)} {verb} at most {self._at_most(demand, most)}{condition}"
        return f"{limit}. That is under {self._demand(demand, most)}."

    def _saturation(self) -> Blame | None:
        system = self.objective.system
        for eu in saturated_users(self.objective):
            demand, most_w = system.iu_count + eu, system.curves[eu].ceiling_w
            cause = f"The harvester of {self._name(demand)} has a saturation of {with_unit(most_w, 'W')}"
            return eu, f"{cause}, so it never reaches {self._demand(demand, most_w)}."
        return None

    def of_placement(self, nearest: Callable[[Demands], Design]) -> Blame:
        """`nearest` gives a placement under the shares that meet the largest part of some demands, all alike."""
        if blame := self._saturation():
            return blame

        def shares(asked: Floats) -> Floats:
            design = nearest(self._as_demands(asked))
            return self._shares(design.rates_bps_hz, design.energies_w, asked)

        met = shares(self._asked)
        if (fraction := float(met.min())) >= 1:
            return None, "At this placement no shares were found that meet every requirement."
        tight = np.where(met <= fraction * _SERVED_ALIKE, self._asked, 0.0)
        if (tight != self._asked).any() and (without := float(shares(tight).min())) < 1:
            asked, fraction = tight, without
        else:
            asked = self._asked
        asked, fraction = _fewest(asked, fraction, lambda fewer: float(shares(fewer).min()), met)
        if len(demands := np.flatnonzero(asked).tolist()) > 1:
            return self._first_eu(asked), f"At this placement, what {self._together(asked, fraction)}"
        return self._eu(demands[0]), f"At this placement {self._alone(demands[0], 'gets', fraction * asked.max())}"

    def proved(self, front: Front) -> Blame:
        """For an attempt that is infeasible."""
        system, asked = self.objective.system, self._asked
        if blame := self._saturation():
            return blame
        alone = self._shares(*system.single_user_limits(), asked)
        if alone[worst := int(alone[:-1].argmin())] < 1:
            verb = "can get" if worst < system.iu_count else "can harvest"
            message = self._alone(worst, verb, alone[worst] * asked[worst], ", even if served alone")
            return self._eu(worst), message + self._never_on(worst) if alone[worst] == 0 else message
        if self.objective.floor_w > front.ceiling_w >= 0 and (blame := self._beyond_the_limit(front)):
            return blame

        def attainable(amounts: Floats) -> float:
            return front.goal(Attainment(system, asked=self._as_demands(amounts))).bound().value

        asked, fraction = _fewest(asked, attainable(asked), attainable, alone)
        if not 0 <= fraction < 1:
            return self._first_eu(asked), f"No allowed design gives {self._names(asked)} what is asked."
        if len(demands := np.flatnonzero(asked).tolist()) > 1:
            return self._first_eu(asked), f"What {self._together(asked, fraction)}"
        return self._eu(demands[0]), self._sentence(demands[0], "can get", fraction * asked.max())

    def _never_on(self, demand: int) -> str:
        """For an EU whose harvester gives nothing, its input says how far off it is."""
        system, eu = self.objective.system, self._eu(demand)
        if eu is None:
            return ""
        needed_w = system.curves[eu].input_for(float(self._asked[demand]))
        most_w, digits = _rounded_up(float(system.peak_gains[demand]) * system.watts_per_gain, needed_w)
        return f" It receives at most {with_unit(most_w, 'W', digits)}, and needs {with_unit(needed_w, 'W', digits)}."

    def _sentence(self, demand: int, verb: str, most: float, condition: str = "") -> str:
        """A user's name keeps its case."""
        text = self._alone(demand, verb, most, condition)
        return text[0].upper() + text[1:] if demand == len(self._asked) - 1 else text

    def _beyond_the_limit(self, front: Front) -> Blame | None:
        system, starts, ceiling_w = self.objective.system, front.limit.starts, front.ceiling_w
        requirements, minimums = system.requirements, ["every user gets its minimum"] * self.scenario.has_requirements
        if requirements.sums_energy:
            return None, self._sentence(len(self._asked) - 1, "is", ceiling_w, _provided(minimums))
        weights = requirements.energy_weights
        scarcity = starts[0].prices[1:-1] if starts else -system.single_user_limits()[1] / weights
        # An EU whose own minimum is more than the limit would give it is not the one that the floor fails for.
        if not (held_by_the_floor := requirements.min_energies_w <= ceiling_w * weights).any():
            return None
        eu = int(np.where(held_by_the_floor, scarcity, -math.inf).argmax())
        others = ["the others get as much" + " for their weights" * bool(np.ptp(weights))] * (system.eu_count > 1)
        return eu, self._alone(
            system.iu_count + eu, "can harvest", ceiling_w * weights[eu], _provided(others + minimums)
        )

    def _first_eu(self, asked: Floats) -> int | None:
        return next((eu for demand in np.flatnonzero(asked).tolist() if (eu := self._eu(demand)) is not None), None)

    def _names(self, asked: Floats) -> str:
        return _listed(list(map(self._name, np.flatnonzero(asked).tolist())))

    def _together(self, asked: Floats, fraction: float) -> str:
        """A sentence that lacks its first word, "what"."""
        demands, (percent, digits) = np.flatnonzero(asked).tolist(), _rounded_up(100 * fraction, 100, digits=3)
        amounts = _listed([f"{self._at_most(each, fraction * asked[each])} for {self._name(each)}" for each in demands])
        most = f"In proportion, they can get at most {percent:.{digits}g}% of it: {amounts}."
        return f"is asked for {self._names(asked)} cannot be met at once. {most}"

    def unproved(self, front: Front, nominal: Attempt | None) -> Blame:
        """For an attempt without a design or a proof. `nominal` is the one that ignores placement error."""
        top = front.reach().design if self.objective.system.eu_count else None
        has_floor, nominally_met = self.objective.floor_w and self.objective.system.eu_count, nominal and nominal.design
        wanted = [self._floor] * bool(has_floor) + ["every minimum"] * self.scenario.has_requirements
        chance = f" with a probability of {self.scenario.study.confidence:g}" if nominally_met else ""
        message = (
            f"No design was found that meets {' and '.join(wanted) or self._floor}{chance}, and none is ruled out."
        )
        if top is None:
            return None, message
        requirements = self.objective.system.requirements
        eu = int((top.energies_w / requirements.energy_weights).argmin())
        whom, power_w = self.scenario.energy_names[eu], top.energies_w[eu]
        if requirements.sums_energy:
            whom, power_w = "a weighted sum of", top.floor_met_w
        best = f"The best gives {whom} {with_unit(power_w, 'W')}{' without error' * bool(nominal)}."
        return None if requirements.sums_energy else eu, f"{message} {best}"


def _fewest(
    asked: Floats, fraction: float, attainable: Callable[[Floats], float], ease: Floats
) -> tuple[Floats, float]:
    """Demands are left out, the easiest first, for as long as the part of the rest that is attainable stays under 1."""
    for demand in [demand for demand in np.argsort(-ease, kind="stable") if asked[demand]][:_MOST_TRIALS]:
        fewer = np.where(np.arange(len(asked)) == demand, 0.0, asked)
        if fraction < 1 and fewer.any() and (without := attainable(fewer)) < 1:
            asked, fraction = fewer, without
    return asked, fraction


def _rounded_up(most: float, asked: float, digits: int = _DIGITS) -> tuple[float, int]:
    """A limit, with the fewest digits that show it to be under what is asked."""
    while True:
        shown = float(Context(digits, rounding=ROUND_CEILING).create_decimal(most * (1 - _ROUNDING)))
        if shown < float(f"{asked:.{digits}g}") or digits == _MOST_DIGITS:
            return shown, digits
        digits += 1


def _provided(conditions: list[str]) -> str:
    return f" while {' and '.join(conditions)}" if conditions else ""


def _listed(words: list[str]) -> str:
    if len(words) > _MOST_NAMED:
        words = [*words[: _MOST_NAMED - 1], f"{len(words) - _MOST_NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
