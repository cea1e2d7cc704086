"""Proposing certificates for a scheme with a time slot for each IU. models/proofs/slot_cuts.py checks them."""

import functools
import math
from collections.abc import Callable

import numpy as np

from passdsl.models.access.base import LN2, Scheme
from passdsl.models.arrays import Floats, Indices
from passdsl.models.objectives.base import Objective
from passdsl.models.proofs.certificates import Certificate, shortened
from passdsl.models.proofs.slot_cuts import SlotRegion
from passdsl.solvers.bounds.bound import Bound, Relaxed
from passdsl.solvers.bounds.branching import Cut, branch_and_bound
from passdsl.solvers.bounds.demand_rows import DemandRows, slope_per_w
from passdsl.solvers.bounds.relaxation import Relaxation, level_variables, whole_mixture
from passdsl.solvers.bounds.whole_antennas import MORE_CUTS, keeping_antennas_whole

_TANGENT_AMPLITUDES = np.exp(-7 * np.linspace(0, 1, 48) ** 2)  # at which a slot's rate is replaced by tangents
_HIGH_SNR = 100  # above it, the rate is concave in the amplitude over all the range that matters
_WORTH_BRANCHING = 1e-3  # of the value
_BRANCHINGS_TIMES_PAIRS = 100  # of a slot and an EU
_ROUNDS = 5  # of relaxing one region, where the demands do not rise in proportion
_SETTLED = 0.02  # a margin this near to 1 leaves an error of about its square
_NEGLIGIBLE = 1e-6


def _rate_tangents(peak_snr: float, power: int) -> tuple[Floats, Floats]:
    """Lines a + b y that lie above log2(1 + peak_snr · y^(2 / power)) for all y from 0 to 1."""
    levels, snr = _TANGENT_AMPLITUDES**power, peak_snr * _TANGENT_AMPLITUDES**2
    slopes = 2 / power * snr / (1 + snr) / levels / LN2
    intercepts = np.log1p(snr) / LN2 - slopes * levels
    # With power 1 the curve is convex up to an SNR of 1. A tangent beyond that is above it if it is so at y = 0.
    valid = (power == 2) | ((snr >= 1) & (intercepts >= 0))
    return intercepts[valid], slopes[valid]


class _Round:
    """One linear programme: a mixture for each slot, whose mass is the slot's time."""

    def __init__(self, relaxation: Relaxation, region: SlotRegion, value: float) -> None:
        objective, system = region.objective, region.objective.system
        self._relaxation, self._region, self._eus = relaxation, region, system.iu_count + np.arange(system.eu_count)
        self._peak_snr = system.snr(system.peak_gains) * objective.demands(value).power
        self._units = np.log1p(self._peak_snr) / LN2  # each slot's rate at its user's peak
        self._rate_elasticities = 2 * self._peak_snr / (1 + self._peak_snr) / (LN2 * self._units)
        per_value = 0.5 if objective.saves_power else objective.per_unit.asks_rates / self._rate_elasticities.mean()
        self._rows = rows = DemandRows(objective, value, True, float(per_value))
        self._times = rows.programme.variables(system.iu_count)
        rows.programme.zero(1, (self._times, np.ones(system.iu_count)), constant=-1)
        slots = zip(self._times[:, None], region.ranges.by_slot, strict=True)
        self._mixtures = [relaxation.mixture(rows.programme, time, ranges_m) for time, ranges_m in slots]
        self._supply_rates()
        self._ask_rates()
        self._supply_energy()
        self._answer = rows.solve()
        self.settled = rows.in_proportion or self._answer.values[rows.margin[0]] > 1 - _SETTLED

    def _supply_rates(self) -> None:
        programme, least_power = self._rows.programme, self._region.objective.system.hull.least_power
        self._powers = np.where(self._peak_snr > _HIGH_SNR, least_power, 2)
        self._rates, own, self._tangents = programme.variables(len(self._times)), [], []
        for k, (mixture, power) in enumerate(zip(self._mixtures, self._powers.tolist(), strict=True)):
            intercepts, slopes = np.array(_rate_tangents(self._peak_snr[k], power)) / self._units[k]
            own.append(level_variables(self._relaxation, programme, mixture, np.array([k]), power))
            terms = (
                (self._times[k : k + 1], intercepts),
                (own[k], slopes),
                (self._rates[k : k + 1], -np.ones(len(slopes))),
            )
            self._tangents.append((programme.nonnegative(len(slopes), *terms), slopes))
        self._own = np.ravel(own)

    def _ask_rates(self) -> None:
        rows, objective = self._rows, self._region.objective
        unit, needs = objective.per_unit.times(rows.value), objective.required.rates_bps_hz / self._units
        rows.required(self._rates, needs)
        if objective.saves_power:  # the margin is in units of power, which a rate follows only slowly
            rows.rising(self._rates, needs, rows.paces[0] * self._rate_elasticities / 2)
        elif unit.rate_sum_bps_hz:
            total, worth = rows.programme.variables(1), objective.system.requirements.rate_weights * self._units
            rows.programme.zero(1, (total, -1), (self._rates, worth / unit.rate_sum_bps_hz))
            rows.rising(total, np.ones(1), 1.0)
        elif unit.asks_rates:
            pace = 1.0 if objective.fixes_energy else rows.paces[0] * self._rate_elasticities.mean() / 2
            rows.rising(self._rates, unit.rates_bps_hz / self._units, pace)

    def _supply_energy(self) -> None:
        """A slot without a box harvests linearly in its mixture, so all such slots share one set of rows."""
        programme, relaxation, region, count = self._rows.programme, self._relaxation, self._region, len(self._eus)
        squared, (boxed_slots, boxed_users) = np.full(count, 2), region.boxed
        self._pooled = programme.variables(len(self._mixtures[0]))
        plain = (mixture for k, mixture in enumerate(self._mixtures) if k not in boxed_slots)
        programme.zero(len(self._pooled), (self._pooled, -1), *((mixture, 1) for mixture in plain))
        self._harvests = {k: programme.variables(count) for k in np.unique(boxed_slots).tolist()}
        square_rows, chord_rows = [np.empty(0, np.intp)], [np.empty(0, np.intp)]
        for k, harvests in self._harvests.items():
            users, mixture = boxed_users[boxed_slots == k], self._mixtures[k]
            low, high = region.low[k, users], region.high[k, users]
            amplitudes = level_variables(relaxation, programme, mixture, self._eus[users], 1)
            square_rows.append(
                programme.nonnegative(count, relaxation.levels(mixture, self._eus, squared), (harvests, -1))[users]
            )
            chord = (amplitudes, low + high), (self._times[k : k + 1], -low * high), (harvests[users], -1)
            chord_rows.append(programme.nonnegative(len(users), *chord))
        self._square_rows, self._chord_rows = np.concatenate(square_rows), np.concatenate(chord_rows)
        means = programme.variables(count)
        supplies = relaxation.levels(self._pooled, self._eus, squared), *((h, 1) for h in self._harvests.values())
        programme.zero(count, *supplies, (means, -1))
        self._means: Indices = means
        self._rows.ask_energy(means, 2, means[:0], np.zeros(count), np.ones(count))

    def _rate_prices(self) -> tuple[Floats, Floats]:
        """Each slot's price on its scaled rate, and on its IU's level."""
        duals = self._answer.duals
        return np.array([(duals[rows].sum(), duals[rows] @ slopes) for rows, slopes in self._tangents]).T  # type: ignore[return-value]

    def cut(self) -> Certificate:
        duals, (on_rates, on_levels) = self._answer.duals, self._rate_prices()
        unit = max(float(on_rates.max()), float(duals.max()) * 1e-3, 1e-300)
        cut: Certificate = {
            "rates": shortened(np.where(on_rates > _NEGLIGIBLE * unit, on_rates / self._units / unit, 0)),
            "slopes": shortened(on_levels / unit * (on_rates > _NEGLIGIBLE * unit)),
            "squared": (self._powers > self._region.objective.system.hull.least_power).astype(int).tolist(),
            "chords": shortened(
                duals[self._chord_rows] / (duals[self._chord_rows] + duals[self._square_rows] + 1e-300), 1e-5
            ),
        }
        return {key: value for key, value in cut.items() if any(value)} | self._rows.energy_prices(self._answer, unit)

    def outcome(self, data: Certificate, value: float) -> Cut:
        objective, values = self._region.objective, self._answer.values
        system, times = objective.system, np.clip(values[self._times], 1e-9, 1)
        own = np.clip(values[self._own] / times, 1e-3, 1) ** (2 / self._powers)
        gains = system.peak_gains * np.append(own, np.clip(values[self._means], 1e-12, 1))
        iu_worth = float(self._rate_prices()[1] @ (self._powers * np.maximum(values[self._own], 0)))
        prices = self._rows.value_prices(self._answer, iu_worth, value)
        demands = objective.demands(value)
        rates = np.maximum(values[self._rates], 0) * self._units if demands.rate_sum_bps_hz else demands.rates_bps_hz
        start = Relaxed([values[m] for m in self._mixtures], times / times.sum(), gains, rates, value, prices)
        if not system.eu_count or system.hull.least_power == 2:
            return Cut(data, value, start)
        # What the relaxation gains in each slot from each EU harvesting more than the square of its amplitude.
        measures = np.array(start.mixtures) / times[:, None]
        amplitudes, claimed = (
            measures @ np.transpose(self._relaxation.levels(self._pooled, self._eus, np.full(len(self._eus), power))[1])
            for power in (1, 2)
        )
        for k, harvests in self._harvests.items():
            claimed[k] = values[harvests] / times[k]
        worth = self._rows.level_prices(self._answer) * self._rows.value_per_margin(self._answer, prices)
        overclaims = worth * times[:, None] * (claimed - amplitudes**2)
        slot, user = map(int, np.unravel_index(overclaims.argmax(), overclaims.shape))
        low, high = self._region.low[slot, user], self._region.high[slot, user]
        at = float(np.clip(amplitudes[slot, user], low + (high - low) / 20, high - (high - low) / 20))
        return Cut(data, value, start, float(overclaims.clip(min=0).sum()), ["amplitude", slot, user, round(at, 4)])


def _relaxed(relaxation: Relaxation, region: SlotRegion, ceiling: float) -> Cut:
    best, value = Certificate(), ceiling
    for _ in range(_ROUNDS):
        solved = _Round(relaxation, region, value)
        if (proved := region.cut_bound(cut := solved.cut(), value)) < value:
            best, value = cut, proved
        else:
            break
        if value == -math.inf:
            return Cut(best, value, solved.outcome(best, ceiling).start)
        if solved.settled:
            break
    return solved.outcome(best, value)


def _without_rates(relaxation: Relaxation, region: SlotRegion, ceiling: float) -> Cut:
    """Only the mean of the slots' mixtures matters then."""
    objective, best, value = region.objective, Certificate(), ceiling
    system, anywhere = objective.system, (region.low[0], region.high[0])
    for _ in range(_ROUNDS):
        rows = DemandRows(objective, value, True, 0.0)
        mixture = whole_mixture(relaxation, rows.programme)
        means = level_variables(relaxation, rows.programme, mixture, system.iu_count + np.arange(system.eu_count), 2)
        rows.ask_energy(means, 2, means[:0], *anywhere)
        answer = rows.solve()
        if (proved := region.cut_bound(cut := rows.energy_prices(answer, 1.0), value)) < value:
            best, value = cut, proved
        if value == -math.inf:
            return Cut(best, value)
        if rows.in_proportion or value > rows.value * (1 - _SETTLED**2):
            break
    mixtures, times = relaxation.split(answer.values[mixture], system.iu_count)
    gains = system.peak_gains * np.append(np.ones(system.iu_count), np.clip(answer.values[means], 1e-12, 1))
    prices = rows.value_prices(answer, 0.0, value)
    return Cut(best, value, Relaxed(mixtures, times, gains, np.zeros(system.iu_count), value, prices))


def _each_at_its_peak(objective: Objective, relaxation: Relaxation, ceiling: float) -> Relaxed | None:
    """If the slots that are best for their IUs give the EUs enough, that is the relaxation's solution."""
    system, per_unit = objective.system, objective.per_unit.rates_bps_hz
    ius = np.arange(system.iu_count)
    if ceiling <= 0 or not (per_unit.any() and objective.fixes_energy) or not (peaks := relaxation.at_peaks(ius)):
        return None
    (mixtures, squares), rates, snr = peaks, objective.demands(ceiling).rates_bps_hz, system.snr(system.peak_gains)
    times = rates / np.log1p(snr)
    times /= times.sum()
    gains = system.peak_gains * np.append(np.ones(len(ius)), squares[len(ius) :] @ times)
    rising = max(float(times @ (rates == ceiling * per_unit)), _NEGLIGIBLE)
    on_rates = ceiling * float(times @ (2 * snr / (1 + snr) / np.log1p(snr))) / rising
    start = Relaxed(mixtures, times, gains, rates, ceiling, np.append(on_rates, np.zeros(system.eu_count + 1)))
    return start if start.meets_energy(objective) else None


def slot_bound(objective: Objective, scheme: Scheme, relaxation: Relaxation, found: float | None = None) -> Bound:
    """Given the value that a search has `found`, it also branches on the antennas' places."""
    region, ceiling = SlotRegion.whole(objective.eased, scheme)
    if start := _each_at_its_peak(region.objective, relaxation, ceiling):
        return Bound.checked(objective, scheme, {"kind": scheme.proof}, (start,), 0.0)
    relax: Callable[[SlotRegion, float], Cut]
    relax = functools.partial(_relaxed if objective.involves_rates else _without_rates, relaxation)
    most_cuts = 1 + 2 * (_BRANCHINGS_TIMES_PAIRS // max(region.low.size, 1))
    if found is not None and objective.involves_rates:
        relax, most_cuts = keeping_antennas_whole(relax, relaxation, found), most_cuts + MORE_CUTS
    tolerance = objective.tolerance(_WORTH_BRANCHING, ceiling)
    tree, cuts = branch_and_bound(region, ceiling, relax, most_cuts, tolerance)
    # Of the solutions that tie for the bound, the search needs the one whose slots can really be built.
    top = max((cut.value for cut in cuts if cut.start), default=math.inf)
    tied = (cut for cut in cuts if cut.start and cut.value >= top - max(tolerance, 0))
    best = max(tied, key=lambda cut: cut.estimate, default=None)
    starts = (best.start,) if best and best.start else ()
    slope = slope_per_w(objective, starts[0]) if starts else None
    return Bound.checked(objective, scheme, {"kind": scheme.proof} | tree, starts, slope)
