"""The model written a second time, straight from its equations, and the exact allocations by other algorithms."""

import itertools

import numpy as np
from scipy.optimize import brentq, linprog

from passdsl import LinearHarvester, MeasuredHarvester, ProportionalCoupling


def received_w(scenario, user, positions):
    """For placements of shape (..., antennas)."""
    guide, radio, x = scenario.waveguide, scenario.radio, np.sort(positions)
    wavelength, count = radio.light_speed / radio.frequency.hertz, x.shape[-1]
    r = np.sqrt((x - user.x) ** 2 + (guide.y - user.y) ** 2 + (guide.height - user.z) ** 2)
    s, share = x - guide.x + guide.length / 2, 1 / count
    if isinstance(guide.coupling, ProportionalCoupling):
        share = guide.coupling.fraction * (1 - guide.coupling.fraction) ** np.arange(count)
    terms = (
        np.sqrt(share)
        * 10 ** (-guide.loss_db_per_m * s / 20)
        * np.exp(-2j * np.pi * (r + guide.n_eff * s) / wavelength)
        / r
    )
    return radio.power.watts * (wavelength / 4 / np.pi) ** 2 * np.abs(terms.sum(-1)) ** 2


def received_from_array_w(scenario, user, phases):
    """From elements along x at the feed, for phases of shape (..., elements)."""
    guide, radio, count = scenario.waveguide, scenario.radio, np.shape(phases)[-1]
    wavelength = radio.light_speed / radio.frequency.hertz
    x = guide.x - guide.length / 2 + (np.arange(count) - (count - 1) / 2) * wavelength / 2
    r = np.sqrt((x - user.x) ** 2 + (guide.y - user.y) ** 2 + (guide.height - user.z) ** 2)
    field = (np.exp(1j * np.asarray(phases) - 2j * np.pi * r / wavelength) / r).sum(-1)
    return radio.power.watts / count * (wavelength / 4 / np.pi) ** 2 * np.abs(field) ** 2


def snrs(scenario, positions):
    return np.array(
        [received_w(scenario, u, positions) / (u.noise or scenario.radio.noise).watts for u in scenario.info_users]
    )


def output_w(harvester, power):
    if isinstance(harvester, LinearHarvester):
        return harvester.efficiency * power
    if isinstance(harvester, MeasuredHarvester):
        inputs, outputs = ([each.watts for each in axis] for axis in (harvester.inputs, harvester.outputs))
        return np.interp(power, inputs, outputs) * (power >= inputs[0])
    a, b = harvester.steepness, harvester.midpoint.watts
    return harvester.saturation.watts * -np.expm1(-a * power) / (1 + np.exp(-a * (power - b)))


def harvested_w(scenario, positions):
    return np.array([output_w(u.harvester, received_w(scenario, u, positions)) for u in scenario.energy_users])


def _root(function, low, high):
    return np.exp(brentq(lambda log: function(np.exp(log)), np.log(low), np.log(high), xtol=1e-14))


def noma_rate(snr, order=None):
    """`order` lists the users from the last decoded to the first."""
    ordered = np.sort(snr)[::-1] if order is None else np.minimum.accumulate(np.asarray(snr)[list(order)])

    def overspent(sinr):
        total = 0.0
        for gain in ordered:
            total += sinr * (total + 1 / gain)
        return np.log(total)

    return np.log1p(_root(overspent, 1e-20, 1e15)) / np.log(2)


def fdma_rate(snr):
    def efficiencies(price):
        return np.array([_root(lambda t, g=g: t * np.exp(t) - np.expm1(t) - price * g, 1e-9, 100) for g in snr])

    def overspent(price):
        t = efficiencies(price)
        return (np.expm1(t) / t / snr).sum() / (1 / t).sum() - 1

    return 1 / (1 / efficiencies(_root(overspent, 1e-14 / min(snr), 100))).sum() / np.log(2)


def tdma_rate(own_snr, harvests=(), floor_w=0.0):
    """None if the floor cannot be met. `harvests` has a row for each energy user and a column for each slot."""
    rates = np.log2(1 + np.asarray(own_snr))
    slots, unit = len(rates), rates.min()
    rows = [np.append(-np.eye(slots)[k] * rates[k] / unit, 1) for k in range(slots)]
    rows += [np.append(-row / floor_w, 0) for row in harvests if floor_w]
    limits = [0] * slots + [-1] * (len(rows) - slots)
    answer = linprog(np.append(np.zeros(slots), -1), rows, limits, [np.append(np.ones(slots), 0)], [1])
    return -answer.fun * unit if answer.success else None


def two_user_rates(scheme, snr):
    """The best least rate of many placements at once, for SNRs of shape (2, placements)."""
    weak, strong = snr.min(0), snr.max(0)
    if scheme == "noma":
        total = 1 / weak + 1 / strong
        return np.log2(1 + 2 / (total + np.sqrt(total**2 + 4 / strong)))

    def sustainable(bandwidth):
        low, high = np.zeros_like(weak), np.log2(1 + strong)
        for _ in range(50):
            rate = (low + high) / 2
            parts = (bandwidth, weak), (1 - bandwidth, strong)
            fits = sum(w * np.expm1(np.minimum(np.log(2) * rate / w, 500)) / gain for w, gain in parts) <= 1
            low, high = np.where(fits, rate, low), np.where(fits, high, rate)
        return low

    low, high = np.full_like(weak, 0.5), np.ones_like(weak)
    for _ in range(36):
        left, right = low + 0.48 * (high - low), low + 0.52 * (high - low)
        rising = sustainable(left) < sustainable(right)
        low, high = np.where(rising, left, low), np.where(rising, high, right)
    return sustainable(low)


def efficient(figures):
    """The columns that no other beats in every row."""
    left, kept = np.argsort(-figures[0], kind="stable"), []
    while len(left):
        kept.append(left[0])
        left = left[(figures[:, left] > figures[:, left[:1]]).any(0)]
    return kept


def best_of(scenario, scheme, placements, floor_w):
    """Exhaustive search for two information users. Minus infinity if no choice meets the floor."""
    snr, harvests = snrs(scenario, placements), harvested_w(scenario, placements)
    if scheme != "tdma":
        allowed = snr[:, (harvests >= floor_w).all(0)]
        return two_user_rates(scheme, allowed[:, efficient(allowed)]).max() if allowed.size else -np.inf
    first, second = np.array(list(itertools.product(*(efficient(np.vstack([own, harvests])) for own in snr)))).T
    one, two = np.log2(1 + snr[0, first]), np.log2(1 + snr[1, second])
    slope, need = harvests[:, first] - harvests[:, second], floor_w - harvests[:, second]  # slope · τ ≥ need
    edge = need / np.where(slope == 0, 1e-300, slope)
    low, high = np.where(slope >= 0, edge, 0).max(0).clip(0), np.where(slope < 0, edge, 1).min(0).clip(None, 1)
    time = np.clip(two / (one + two), low, high)[low <= high]
    return np.minimum(time * one[low <= high], (1 - time) * two[low <= high]).max(initial=-np.inf)
