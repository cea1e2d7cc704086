"""The best value of any question, by algorithms that the product does not use, and by trying every placement.

A value is the objective in bit/s/Hz, the largest floor in watts, or `Radio.power` over the least power. It is minus
infinity where the requirements cannot be met. Received powers have shape (users, slots, designs).
"""

import itertools

import numpy as np
from scipy.optimize import linprog, minimize
from scipy.special import lambertw

from passdsl import LeastPower
from tests import oracle

LN2 = np.log(2)


def _zoomed_least(function, low, high, rounds=19):
    """The least value of a unimodal function, for each design. It is given points of shape (9, designs)."""
    for _ in range(rounds):
        points = np.linspace(low, high, 9)
        values = function(points)
        best, designs = values.argmin(0), np.arange(points.shape[1])
        low, high = points[np.maximum(best - 1, 0), designs], points[np.minimum(best + 1, 8), designs]
    return values.min(0)


def _largest(holds, low, high, steps=44):
    """By bisection on a logarithmic scale."""
    for _ in range(steps):
        middle = np.sqrt(low * high)
        fits = holds(middle)
        low, high = np.where(fits, middle, low), np.where(fits, high, middle)
    return low


def _fdma_dual(snr, function):
    """FDMA gives exactly the rates with Σ cost_k(κ) R_k ≤ power + κ at every price κ of bandwidth."""

    def at(log_price):
        price, gain = np.exp(log_price), snr[:, None]
        t = np.where(price * gain < 1e-8, np.sqrt(2 * price * gain), 1 + lambertw((price * gain - 1) / np.e).real)
        return function(LN2 * (price + np.expm1(t) / gain) / t, price)

    return _zoomed_least(at, np.full(snr.shape[1], -50.0), np.full(snr.shape[1], 50.0))


def _noma_power(snr, rates):
    """The least over all orders of decoding."""
    powers = []
    for order in map(list, itertools.permutations(range(len(snr)))):
        total = 0.0
        for user, weakest in zip(order, np.minimum.accumulate(snr[order]), strict=True):
            total = total + np.expm1(LN2 * rates[user]) * (total + 1 / weakest)
        powers.append(total)
    return np.min(powers, axis=0)


def least_power(scheme, snr, rates):
    """For SNRs of shape (IUs, designs)."""
    if scheme == "noma":
        return _noma_power(snr, rates)
    return -_fdma_dual(snr, lambda costs, price: price - np.tensordot(rates, costs, 1))


def _fair_rate(scheme, snr, weights, minimum):
    if scheme == "noma":
        high = (np.log1p(snr) / LN2 / weights[:, None]).min(0)
        return _largest(
            lambda t: _noma_power(snr, np.maximum(minimum[:, None], np.outer(weights, t))) <= 1, high * 1e-15, high
        )
    above = np.array(list(itertools.product([0, 1], repeat=len(snr))))[1:]  # who gets more than the minimum

    def level(costs, price):
        left = 1 + price - np.tensordot((1 - above) * minimum, costs, 1)
        return (left / np.tensordot(above * weights, costs, 1)).min(0)

    return _fdma_dual(snr, level)


def _sum_rate(scheme, snr, weights, minimum):
    if scheme == "fdma":

        def surplus(costs, price):
            return (1 + price - np.tensordot(minimum, costs, 1)) * (weights[:, None, None] / costs).max(0)

        return weights @ minimum + _fdma_dual(snr, surplus)
    if len(snr) != 2:
        return np.array([_noma_sum_rate(each, weights, minimum) for each in snr.T])
    (weak, strong), (first, last) = np.sort(snr, axis=0), np.argsort(snr, axis=0)

    def lost(rate):
        """The stronger user gets this rate, and the weaker one the power that is left."""
        power = np.expm1(LN2 * rate) / strong
        return -weights[last] * rate - weights[first] * (np.log1p(weak) - np.log1p(power * weak)) / LN2

    sinr = np.expm1(LN2 * minimum[first])
    most = np.log1p(strong * np.maximum(1 - sinr / weak, 0) / (1 + sinr)) / LN2
    return -_zoomed_least(lost, minimum[last], most)


def _noma_sum_rate(snr, weights, minimum):
    """The rates that fit the power are a convex set, so a local solver finds the optimum."""
    alone, order = np.log1p(snr) / LN2, np.argsort(snr)
    steps = -np.diff(1 / snr[order], append=0)

    def spare(shares):
        return -np.log(steps @ np.expm1(LN2 * np.cumsum((shares * alone)[order])) + 1e-300)

    worth, least = weights * alone / (weights * alone).max(), minimum / alone
    bounds, options = [(low, max(low, 1)) for low in least], {"ftol": 1e-13, "maxiter": 300}
    best = -np.inf
    for start in np.maximum(least, 0.01 + 0.9 * np.eye(len(snr))):
        budget = {"type": "ineq", "fun": spare}
        found = minimize(np.dot, start, (-worth,), "SLSQP", bounds=bounds, constraints=budget, options=options).x
        best = max(best, weights @ (found * alone)) if spare(found) > -1e-8 else best
    return best


class Question:
    """What a scenario asks at one floor. With `largest_floor`, it asks for that instead."""

    def __init__(self, scenario, floor_w=0.0, largest_floor=False):
        info, energy, study = scenario.info_users, scenario.energy_users, scenario.study
        self.scenario, self.floor_w, self.info = scenario, floor_w, len(info)
        self.noise_w = np.array([(user.noise or scenario.radio.noise).watts for user in info])
        self.weights, self.min_rates = np.array([u.weight for u in info]), np.array([u.min_rate for u in info])
        self.min_energies_w, weights = np.array([u.min_energy.watts for u in energy]), [u.weight for u in energy]
        self.floor_rows = np.array([weights]) if study.energy == "sum" else np.diag(1 / np.array(weights))
        self.kind = "floor" if largest_floor else "power" if isinstance(study, LeastPower) else study.rate

    def snr(self, received_w):
        return (received_w[: self.info].T / self.noise_w).T

    def harvested_w(self, received_w):
        pairs = zip(self.scenario.energy_users, received_w[self.info :], strict=True)
        return np.array([oracle.output_w(user.harvester, power_w) for user, power_w in pairs])

    def values(self, scheme, received_w):
        """Under the best shares."""
        if self.kind != "power":
            return self._in_slots(received_w) if scheme == "tdma" else self._shared(scheme, received_w[:, 0])

        def enough(saving):
            if scheme == "tdma":
                return self._in_slots(received_w / saving) > -np.inf
            return self._meets_energy(self.harvested_w(received_w[:, 0] / saving)) & (saving * for_rates <= 1)

        for_rates = scheme != "tdma" and least_power(scheme, self.snr(received_w[:, 0]), self.min_rates)
        ones = np.ones(received_w.shape[2])
        return np.where(enough(ones), _largest(enough, ones, 1e16 * ones, 34), -np.inf)

    def _meets_energy(self, harvested_w):
        return (self.min_energies_w <= harvested_w.T).all(1) & (self.floor_rows @ harvested_w >= self.floor_w).all(0)

    def _shared(self, scheme, received_w):
        snr, harvested_w = self.snr(received_w), self.harvested_w(received_w)
        allowed, values = self._meets_energy(harvested_w), np.full(snr.shape[1], -np.inf)
        if self.min_rates.any():
            allowed &= least_power(scheme, snr, self.min_rates) <= 1
        if self.kind == "floor":
            return np.where(allowed, (self.floor_rows @ harvested_w).min(0), values)
        best = _sum_rate if self.kind == "sum" else _fair_rate
        values[allowed] = best(scheme, snr[:, allowed], self.weights, self.min_rates) if allowed.any() else []
        return values

    def _in_slots(self, received_w):
        """The value is the least of `gains` @ times, and the requirements are `supplies` @ times ≥ `needs`."""
        rates = np.log1p(self.snr(received_w)) / LN2 * np.eye(self.info)[:, :, None]
        harvested_w = self.harvested_w(received_w)
        floors_w = np.tensordot(self.floor_rows, harvested_w, 1)
        needs = np.concatenate([self.min_rates, self.min_energies_w, np.full(len(floors_w), self.floor_w)])
        supplies = np.concatenate([rates, harvested_w, floors_w])[needs > 0] / needs[needs > 0, None, None]
        sums, fair = np.tensordot([self.weights], rates, 1), (rates.T / self.weights).T
        gains = {"floor": floors_w, "sum": sums, "min": fair, "power": sums}[self.kind]
        if self.info == 2:
            return _best_of_two_slots(gains, supplies)
        return np.array([_by_highs(gains[..., n], supplies[..., n]) for n in range(gains.shape[2])])

    def best(self, scheme, received_w):
        """Over all placements, whose received powers have shape (users, placements). TDMA must have two slots."""
        if scheme != "tdma":
            return self.values(scheme, received_w[:, None, oracle.efficient(received_w)]).max()
        first, second = (oracle.efficient(received_w[[k, *range(2, len(received_w))]]) for k in (0, 1))
        pairs = received_w[:, np.reshape(np.meshgrid(first, second), (2, -1))]
        if self.kind != "power":
            return self.values(scheme, pairs).max()
        low, high = 0.0, 1e16  # a bisection that keeps only the pairs that still do
        for saving in itertools.chain([1.0], (np.sqrt(low * high) for _ in range(34))):
            if (fits := self._in_slots(pairs / saving) > -np.inf).any():
                low, pairs = saving, pairs[..., fits]
            elif (high := saving) == 1:
                return -np.inf
        return low


def _best_of_two_slots(gains, supplies):
    """With times (τ, 1 - τ), the optimum is at an end of the allowed range, or where two gains cross."""

    def crossing(rows):
        return -rows[:, 1] / np.where(rows[:, 0] == rows[:, 1], 1e-200, rows[:, 0] - rows[:, 1])

    edges, rising = crossing(supplies - 1), supplies[:, 0] >= supplies[:, 1]
    low, high = np.where(rising, edges, 0).max(0, initial=0), np.where(rising, 1, edges).min(0, initial=1)
    first, second = np.triu_indices(len(gains), 1)
    times = np.vstack([low, high, crossing(gains[first] - gains[second])]).clip(low, high).clip(0, 1)[:, None]
    values = (times * gains[:, 0] + (1 - times) * gains[:, 1]).min(1).max(0)
    return np.where((low <= high) & (supplies.max(1) >= 1).all(0), values, -np.inf)


def _by_highs(gains, supplies):
    slots, unit = gains.shape[1], gains.max(1).min() or 1.0
    rows = np.block([[-gains / unit, np.ones((len(gains), 1))], [-supplies, np.zeros((len(supplies), 1))]])
    limits, exact = [0] * len(gains) + [-1] * len(supplies), {"primal_feasibility_tolerance": 1e-10}
    answer = linprog(-np.eye(slots + 1)[-1], rows, limits, [[1] * slots + [0]], [1], options=exact)
    return -answer.fun * unit if answer.success else -np.inf


def everything_received_w(scenario, system_key, steps):
    """Of shape (users, placements): for a grid of so many steps on the guide, or of the array's phases."""
    guide, users = scenario.waveguide, (*scenario.info_users, *scenario.energy_users)
    if system_key != "pass":
        free = guide.antennas - 1 if system_key == "analog_array" else 0
        phases = [(0, *rest) for rest in itertools.product(np.linspace(-np.pi, np.pi, steps), repeat=free)]
        return np.array([oracle.received_from_array_w(scenario, user, phases) for user in users])
    grid = guide.sites or guide.x + np.linspace(-0.5, 0.5, steps) * guide.length
    grid = [x for x in grid if not any(low < x < high for low, high in guide.keep_out)]
    placements = np.array(list(itertools.combinations(grid, guide.antennas)))
    placements = placements[(np.diff(placements) >= (guide.min_spacing or scenario.radio.wavelength / 2)).all(1)]
    return np.array([oracle.received_w(scenario, user, placements) for user in users])
