"""Small systems with several chains, and designs for them from routes that share nothing with the bounds."""

import json
import math

import casadi
import numpy as np
from attrs import evolve, frozen

from passdsl import (
    SDMA,
    DigitalArray,
    EnergyUser,
    InfoUser,
    LinearHarvester,
    LogisticHarvester,
    MeasuredHarvester,
    ParetoFront,
    Radio,
    Scenario,
    Waveguide,
)
from passdsl.dsl.declarations.baseline_systems import PINCHING
from passdsl.dsl.declarations.hardware import EqualCoupling, ProportionalCoupling
from passdsl.models.access.registry import PRECODED_SCHEMES
from passdsl.models.objectives.attainment import Attainment
from passdsl.models.objectives.largest_floor import LargestFloor
from passdsl.models.objectives.least_power import LeastTransmitPower
from passdsl.models.objectives.max_min_rate import MaxMinRate
from passdsl.models.objectives.sum_rate import SumRate
from passdsl.models.proofs.checker import proved_bound
from passdsl.models.requirements import Demands
from passdsl.models.system import System
from passdsl.solvers.bounds.precoding.certificates import certificate_for
from passdsl.units import W, nW, uW
from tests import guides_oracle

SCHEMES = ("sdma", "rsma", "tdma")
ARRAY = DigitalArray.key
HARVESTERS = (
    LinearHarvester(0.5),
    LogisticHarvester(uW(0.5), 4e6, uW(0.3)),
    MeasuredHarvester([nW(20), nW(200), uW(1), uW(3)], [nW(1), nW(30), uW(0.5), uW(0.7)]),
)
_RECEIVED_W = 1e-6  # about what a user gets from the default radio


def room(rng, ius, eus, guides, snr_db, *, varied=False):
    """Users at random. If `varied`, so are each guide's hardware and each user's weight, noise and harvester."""

    def guide(y):
        if not varied:
            return Waveguide(antennas=2, y=y)
        mounts = ({}, {}, {"sites": tuple(np.linspace(-6, 6, 7))}, {"keep_out": ((-3, 1),)})
        return Waveguide(
            length=rng.uniform(15, 20),
            height=rng.uniform(2, 4),
            antennas=rng.integers(1, 4),
            loss_db_per_m=rng.choice([0, 0.3]),
            coupling=(EqualCoupling(), ProportionalCoupling(0.4))[rng.integers(2)],
            x=rng.uniform(-1, 1),
            y=y,
            **mounts[rng.integers(len(mounts))],
        )

    def spread():
        return 2 ** rng.uniform(-1, 1) if varied else 1.0

    noise_w, places = _RECEIVED_W * 10 ** (-snr_db / 10), rng.uniform(-8, 8, (ius + eus, 2))
    users = [InfoUser(*xy, noise=W(noise_w * spread()), weight=spread()) for xy in places[:ius]]
    users += [EnergyUser(*xy, harvester=HARVESTERS[varied * rng.integers(3)], weight=spread()) for xy in places[ius:]]
    return Scenario(
        name="room",
        waveguide=[guide(16 * (m + 0.5) / guides - 8) for m in range(guides)],
        radio=Radio(),
        users=users,
        access=[SDMA()],
        baselines=[DigitalArray()],
        study=ParetoFront(),
    )


def certified(objective, scheme):
    """The certificate, as it is read back from a file."""
    return json.loads(json.dumps(certificate_for(objective, PRECODED_SCHEMES[scheme]), allow_nan=False))


def bound(objective, scheme, certificate=None):
    certificate = certified(objective, scheme) if certificate is None else certificate
    return proved_bound(objective, PRECODED_SCHEMES[scheme], certificate)


@frozen(eq=False)
class Figures:
    system: System
    rates: np.ndarray
    energies_w: np.ndarray
    power: float

    @classmethod
    def of(cls, system, scheme, channels, precoders, shares):
        """Channels (slots, users, chains) have the factor λ/4π, and precoders (slots, chains, beams) are over √P.

        Under RSMA the last beam is common. `shares` divide the time under TDMA, and the common rate under RSMA.
        """
        ius, power = system.iu_count, (np.abs(precoders) ** 2).sum((1, 2)).max()
        received_w = system.power_w * np.abs(channels @ precoders) ** 2
        inputs_w, snr = received_w[:, ius:].sum(-1), received_w[:, :ius] / system.noise_w[:, None]
        energies_w = np.reshape([curve.output(inputs_w[:, j]) for j, curve in enumerate(system.curves)], (-1, len(snr)))
        if scheme == "tdma" and ius:
            own = snr[range(ius), range(ius)]
            return cls(system, shares * _bits(own[:, 0] / (1 + own[:, 1:].sum(1))), energies_w @ shares, power)
        private = snr[0, :, : -1 if scheme == "rsma" else None]
        rates = _bits(np.diag(private) / (1 + (private * (1 - np.eye(*private.shape))).sum(1)))
        if scheme == "rsma" and ius:
            rates += shares * _bits(snr[0, :, -1] / (1 + private.sum(1))).min()
        return cls(system, rates, energies_w[:, 0], power)

    def attainment(self):
        """An objective of which these figures have the value 1."""
        return Attainment(self.system, asked=Demands(self.rates, self.energies_w))

    def questions(self, rng):
        """Each objective with requirements that these figures meet, some of them only just; and their value."""

        def system(share_of_rates, share_of_energies):
            requirements = evolve(
                self.system.requirements,
                min_rates_bps_hz=share_of_rates * self.rates,
                min_energies_w=share_of_energies * self.energies_w,
                sums_energy=bool(rng.integers(2)),
            )
            return evolve(self.system, requirements=requirements)

        def some():
            return system(*(rng.choice([0, 0, 0.6, 1], len(each)) for each in (self.rates, self.energies_w)))

        def floor_w(system):
            return float(system.requirements.floor_met_w(self.energies_w)) if len(self.energies_w) else 0.0

        weights = self.system.requirements.rate_weights
        if self.rates.any() or self.energies_w.any():
            yield self.attainment(), 1.0
            yield LeastTransmitPower(system(1, 1)), 1 / self.power
        if len(self.rates):
            yield MaxMinRate(asked := some(), floor_w(asked)), (self.rates / weights).min()
            yield SumRate(asked := some(), floor_w(asked)), weights @ self.rates
        if len(self.energies_w):
            yield LargestFloor(asked := some()), floor_w(asked)


def _bits(sinr):
    return np.log1p(sinr) / math.log(2)


def _shape(scheme, ius, eus):
    """The numbers of slots and beams."""
    return (max(ius, 1), 1 + (eus > 1)) if scheme == "tdma" else (1, ius + min(eus, 1) + (scheme == "rsma"))


def placement(scenario, system, rng):
    """An allowed row for each guide, gathered near a user."""
    users = [*scenario.info_users, *scenario.energy_users]
    return [rail.legal(rng.normal(rng.choice(users).x, 0.3, rail.antennas)) for rail in system.transmitter.rails]


def array_channel(scenario, system):
    return system.transmitter.channels(np.empty(0)) * scenario.radio.wavelength / (4 * math.pi)


def _zero_forcing(system, scheme, slot, h, rng):
    """Regularised, and with a random share of the power in each beam. The other beams point at random users."""
    ius, beams = system.iu_count, _shape(scheme, system.iu_count, system.eu_count)[1]
    served = h[:ius] * np.sqrt(system.power_w / system.noise_w)[:, None]
    served = served[slot : slot + 1] if scheme == "tdma" else served
    w = np.vstack([served, h[rng.integers(len(h), size=beams - len(served))]]).conj().T
    nulled = beams - (scheme == "rsma")
    w[:, :nulled] = np.linalg.solve(np.eye(h.shape[1]) + served.conj().T @ served, w[:, :nulled])
    shares = rng.dirichlet(np.where(np.arange(beams) < len(served), 3, 0.3))
    return w / np.linalg.norm(w, axis=0) * np.sqrt(shares)


def drawn_design(scenario, key, scheme, rng):
    """A real design, at the full power or well under it."""
    system = System.of(scenario, key)
    channels = [
        guides_oracle.channel(scenario, placement(scenario, system, rng))
        if key == PINCHING
        else array_channel(scenario, system)
        for _ in range(_shape(scheme, system.iu_count, system.eu_count)[0])
    ]
    precoders = np.array([_zero_forcing(system, scheme, slot, h, rng) for slot, h in enumerate(channels)])
    scale, shares = rng.choice([1 - 1e-12, 0.3]), rng.dirichlet(np.ones(system.iu_count)) if system.iu_count else None
    return Figures.of(system, scheme, np.array(channels), scale * precoders, shares)


def _sizes(scenario, guide, x):
    """Each user's |h| from one guide, in 1/m, were its antennas all in phase."""
    fraction, count = getattr(guide.coupling, "fraction", None), guide.antennas
    shares = fraction * (1 - fraction) ** np.arange(count) if fraction else np.full(count, 1 / count)
    carried = np.sqrt(shares) * 10 ** (-guide.loss_db_per_m * (x - guide.ends[0]) / 20)
    users = [*scenario.info_users, *scenario.energy_users]
    distances = [((x - u.x) ** 2 + (guide.y - u.y) ** 2 + guide.height**2) ** 0.5 for u in users]
    return casadi.vertcat(*(casadi.sum1(carried / r) for r in distances))


def optimised(scenario, key, scheme, rng, floor_share=0.0, *, sum_rate=False, starts=2):
    """The best of a few local optima of the minimum or the sum of the rates, where the guides' phases are free.

    No real design does better than the best of these, and the bounds claim to cover them all. Each EU's mean input is
    at least this share of the most that the worst placed EU could get alone, over the number of EUs.
    """
    system, opti = System.of(scenario, key), casadi.Opti()
    ius, eus, chains, timed = system.iu_count, system.eu_count, len(scenario.guides), scheme == "tdma"
    (slots, beams), gains, weights = _shape(scheme, ius, eus), system.peak_gains, system.requirements.rate_weights
    floor, root_eta = floor_share * gains[ius:].min(initial=1) / max(eus, 1), scenario.radio.wavelength / (4 * math.pi)
    shares, private, common, least = opti.variable(ius), opti.variable(ius), opti.variable(), opti.variable()
    opti.subject_to([shares >= 0, casadi.sum1(shares) == 1, common >= 0])
    snr, inputs, unknowns, bends = system.watts_per_gain / system.noise_w, 0, [], 0
    all_rows, derived = [], []
    for slot in range(slots):
        real, imaginary, phases = opti.variable(chains, beams), opti.variable(chains, beams), None
        if key == PINCHING:
            phases, rows = opti.variable(ius + eus, chains), [opti.variable(each.antennas) for each in scenario.guides]
            sizes = casadi.horzcat(*(_sizes(scenario, *pair) for pair in zip(scenario.guides, rows, strict=True)))
            h_real, h_imaginary = sizes * casadi.cos(phases), sizes * casadi.sin(phases)
            for guide, row, start in zip(scenario.guides, rows, placement(scenario, system, rng), strict=True):
                low, high = (start, start) if guide.sites or guide.keep_out else guide.ends
                opti.subject_to(opti.bounded(low, row, high))
            all_rows.append(rows)
            bends += 1e-9 * casadi.sumsqr(phases)
        else:
            h = array_channel(scenario, system) / root_eta
            h_real, h_imaginary = casadi.MX(h.real), casadi.MX(h.imag)
        units = casadi.DM(np.append(snr, np.ones(eus)) ** -0.5 * np.ones((beams, 1))).T
        received = opti.variable(ius + eus, beams), opti.variable(ius + eus, beams)  # an IU's over its noise
        products = h_real @ real - h_imaginary @ imaginary, h_real @ imaginary + h_imaginary @ real
        for part, product in zip(received, products, strict=True):
            opti.subject_to(casadi.vec(part * units - product) == 0)
            derived.append((part, product / units))
        powers = (received[0] * units) ** 2 + (received[1] * units) ** 2
        opti.subject_to(casadi.sumsqr(real) + casadi.sumsqr(imaginary) <= 1)
        inputs += (shares[slot] if timed else 1) * casadi.sum2(powers)
        for k in [slot] if timed else range(ius):
            own, heard = 0 if timed else k, beams - (scheme == "rsma")
            noise = 1 + snr[k] * sum(powers[k, b] for b in range(heard) if b != own)
            opti.subject_to(private[k] <= casadi.log(1 + snr[k] * powers[k, own] / noise) / math.log(2))
            if scheme == "rsma":
                sinr = snr[k] * powers[k, -1] / (noise + snr[k] * powers[k, own])
                opti.subject_to(common <= casadi.log(1 + sinr) / math.log(2))
        unknowns.append((phases, real, imaginary, h_real, h_imaginary))
    rates = shares * private if timed else private + shares * common * (scheme == "rsma")
    if floor and eus:
        opti.subject_to(inputs[ius:] / floor >= 1 + 1e-6)
    opti.subject_to([rates >= least * weights, least >= 0])
    worth = casadi.dot(weights, rates) if sum_rate else least
    opti.minimize(bends - worth / min(1, snr.min() * gains[:ius].min()))
    settings = {"print_level": 0, "sb": "yes", "max_iter": 150, "bound_relax_factor": 0}
    opti.solver("ipopt", {"print_time": False, "expand": True, "detect_simple_bounds": True}, settings)

    found = []
    for _ in range(starts):
        opti.set_initial(shares, 1 / ius)
        for rows in all_rows:
            for row, start in zip(rows, placement(scenario, system, rng), strict=True):
                opti.set_initial(row, start)
        for slot, (phases, real, imaginary, *h) in enumerate(unknowns):
            if phases is not None:
                opti.set_initial(phases, rng.uniform(0, 2 * np.pi, phases.shape))
            h_real, h_imaginary = (opti.value(part, opti.initial()) for part in h)
            w = _zero_forcing(system, scheme, slot, (h_real + 1j * h_imaginary) * root_eta, rng)
            opti.set_initial(real, w.real)
            opti.set_initial(imaginary, w.imag)
        for part, expression in derived:
            opti.set_initial(part, opti.value(expression, opti.initial()))
        try:
            value = opti.solve_limited().value
        except RuntimeError:
            value = opti.debug.value
        channels = np.array([np.reshape(value(u[3]) + 1j * value(u[4]), (-1, chains)) for u in unknowns])
        precoders = np.array([np.reshape(value(u[1]) + 1j * value(u[2]), (chains, -1)) for u in unknowns])
        precoders /= np.linalg.norm(precoders, axis=(1, 2), keepdims=True) * (1 + 1e-12)
        split = np.maximum(np.atleast_1d(value(shares)), 0)
        figures = Figures.of(system, scheme, channels * root_eta, precoders, split / split.sum())
        short = eus and np.min(np.atleast_1d(value(inputs))[ius:]) < 0.999 * floor
        found.append((not short, weights @ figures.rates if sum_rate else (figures.rates / weights).min(), figures))
    return max(found, key=lambda each: each[:2])[2]
