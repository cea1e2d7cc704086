"""Small systems with several chains, and good designs for them from a route that shares nothing with the bounds.

A design's channels have free phases, and any size up to that of its antennas in phase. Real designs are among these,
and the bounds claim to cover them all.
"""

import json
import math
from types import SimpleNamespace

import casadi
import numpy as np
from attrs import evolve, frozen

from passdsl.models.objectives.attainment import Attainment
from passdsl.models.physics.channel import GuideChannel
from passdsl.models.physics.harvesters import Linear
from passdsl.models.physics.rail import Rail
from passdsl.models.proofs.checker import proved_bound
from passdsl.models.proofs.precoding.reach import reach_of
from passdsl.models.requirements import Demands, Requirements
from passdsl.models.system import System
from passdsl.solvers.bounds.precoding.certificates import certificate_for

SCHEMES = ("sdma", "rsma", "precoded_tdma")
HALF_LENGTH_M = 10.0
WATTS_PER_GAIN = 1e-5


@frozen(eq=False)
class Room:
    along_m: np.ndarray
    across_m: np.ndarray
    """From each user to each guide."""
    noise_w: np.ndarray
    antennas: int = 2
    decay_per_m: float = 0.0
    fixed: np.ndarray | None = None
    """Channels of shape (slots, users, chains) that stand in for the guides."""
    curve: object = Linear(0.5)

    @classmethod
    def random(cls, rng, ius, eus, guides, snr_db, *, fixed=False, **others):
        x, y = rng.uniform(-8, 8, (2, ius + eus))
        across_m = np.hypot(y[:, None] - (np.arange(guides) + 0.5) * 16 / guides + 8, 3)
        noise_w = WATTS_PER_GAIN / 9 * 10 ** -(snr_db / 10 + rng.uniform(0, 0.5, ius))
        channels = np.exp(2j * np.pi * rng.random((1, *across_m.shape))) / across_m if fixed else None
        return cls(x, across_m, noise_w, fixed=channels, **others)

    @property
    def counts(self):
        """K, J and M."""
        return len(self.noise_w), len(self.along_m) - len(self.noise_w), self.across_m.shape[1]

    def amplitude(self, user, guide, x, maths=np):
        """What an antenna at x adds."""
        distance = maths.sqrt((x - self.along_m[user]) ** 2 + self.across_m[user, guide] ** 2)
        return maths.exp(-self.decay_per_m * (x + HALF_LENGTH_M)) / distance / math.sqrt(self.antennas)

    def system(self, rail=None, **requirements):
        (ius, eus, guides), weights = self.counts, np.full(self.antennas, self.antennas**-0.5)
        transmitter = SimpleNamespace(
            guides=[
                GuideChannel(self.along_m, across_m, 587.0, 1.4, -HALF_LENGTH_M, self.decay_per_m, weights)
                for across_m in self.across_m.T
            ],
            rails=[rail or Rail(np.array([-HALF_LENGTH_M]), np.array([HALF_LENGTH_M]), 0.005, self.antennas)] * guides,
            fixed_channels=self.fixed,
        )
        plain = Requirements(np.ones(ius), np.zeros(ius), np.ones(eus), np.zeros(eus))
        curves = (self.curve,) * eus
        system = System(transmitter, 10.0, WATTS_PER_GAIN, self.noise_w, curves, evolve(plain, **requirements))
        transmitter.peak_gains = reach_of(system).peak_gains
        return system


def certified(objective, scheme):
    """The certificate, as it is read back from a file."""
    return json.loads(json.dumps(certificate_for(objective, SimpleNamespace(proof=scheme))))


def bound(objective, scheme, certificate=None):
    certificate = certified(objective, scheme) if certificate is None else certificate
    return proved_bound(objective, SimpleNamespace(proof=scheme), certificate)


@frozen(eq=False)
class Figures:
    rates: np.ndarray
    energies_w: np.ndarray

    @classmethod
    def of(cls, room, scheme, channels, precoders, shares):
        """Precoders are (slots, chains, beams), with a power of at most 1 a slot; under RSMA the last beam is common.

        `shares` divide the time under TDMA, and the common rate under RSMA.
        """
        ius = room.counts[0]
        received_w = WATTS_PER_GAIN * np.abs(channels @ precoders) ** 2
        energies_w, snr = room.curve.output(received_w[:, ius:].sum(-1)), received_w[:, :ius] / room.noise_w[:, None]
        if scheme == "precoded_tdma":
            own = snr[range(ius), range(ius)]
            return cls(shares * np.log2(1 + own[:, 0] / (1 + own[:, 1:].sum(1))), shares @ energies_w)
        private = snr[0, :, : -1 if scheme == "rsma" else None]
        others = (private * (1 - np.eye(*private.shape))).sum(1)
        rates = np.log2(1 + np.diag(private) / (1 + others))
        if scheme == "rsma":
            rates += shares * np.log2(1 + snr[0, :, -1] / (1 + private.sum(1))).min()
        return cls(rates, energies_w[0])

    def attainment(self, system):
        """An objective of which these figures have the value 1."""
        return Attainment(system, asked=Demands(self.rates, self.energies_w))


def _norm(parts):
    return sum(casadi.sum2(part**2) for part in parts)


def optimised(room, scheme, rng, floor_share=0.0, *, sum_rate=False, starts=2):
    """The best of a few local optima of the minimum or the sum of the rates.

    Each EU's mean input is at least this share of the most that the worst placed EU could get alone, over the number of EUs.
    """
    (ius, eus, guides), opti = room.counts, casadi.Opti()
    timed = scheme == "precoded_tdma"
    slots, beams = (ius, 1 + (eus > 1)) if timed else (1, ius + min(eus, 1) + (scheme == "rsma"))
    gains = (np.abs(room.fixed[0]) ** 2 if room.fixed is not None else room.antennas / room.across_m**2).sum(1)
    floor = floor_share * gains[ius:].min(initial=1) / max(eus, 1)
    shares, private, common = opti.variable(ius), opti.variable(ius), opti.variable()
    opti.subject_to([shares >= 0, casadi.sum1(shares) == 1, common >= 0])
    snr, inputs, unknowns = WATTS_PER_GAIN / room.noise_w, 0, []
    for slot in range(slots):
        x, phases = opti.variable(guides, room.antennas), opti.variable(ius + eus, guides)
        real, imaginary = opti.variable(guides, beams), opti.variable(guides, beams)
        sizes = casadi.blockcat(
            [[casadi.sum2(room.amplitude(u, m, x[m, :], casadi)) for m in range(guides)] for u in range(ius + eus)]
        )
        h = sizes * casadi.cos(phases), sizes * casadi.sin(phases)
        if room.fixed is not None:
            h = (casadi.MX(part[slot % len(part)]) for part in (room.fixed.real, room.fixed.imag))
        h_real, h_imaginary = h
        powers = (h_real @ real - h_imaginary @ imaginary) ** 2 + (h_real @ imaginary + h_imaginary @ real) ** 2
        opti.subject_to(casadi.sum1(_norm([real, imaginary])) <= 1)
        opti.subject_to(opti.bounded(-HALF_LENGTH_M, casadi.vec(x), HALF_LENGTH_M))
        inputs += (shares[slot] if timed else 1) * casadi.sum2(powers)
        for k in [slot] if timed else range(ius):
            own, heard = 0 if timed else k, beams - (scheme == "rsma")
            noise = 1 + snr[k] * sum(powers[k, b] for b in range(heard) if b != own)
            opti.subject_to(private[k] <= casadi.log(1 + snr[k] * powers[k, own] / noise) / math.log(2))
            if scheme == "rsma":
                sinr = snr[k] * powers[k, -1] / (noise + snr[k] * powers[k, own])
                opti.subject_to(common <= casadi.log(1 + sinr) / math.log(2))
        unknowns.append((x, phases, real, imaginary, h_real, h_imaginary))
    rates = shares * private if timed else private + shares * common * (scheme == "rsma")
    if floor and eus:
        opti.subject_to(inputs[ius:] / floor >= 1 + 1e-6)
    least = opti.variable()
    opti.subject_to([rates >= least, least >= 0])
    worth = casadi.sum1(rates) if sum_rate else least
    opti.minimize(-worth / min(1, snr.min() * gains[:ius].min()) + 1e-9 * sum(casadi.sumsqr(u[1]) for u in unknowns))
    opti.solver("ipopt", {"print_time": False, "expand": True}, {"print_level": 0, "sb": "yes", "max_iter": 150})

    found = []
    for _ in range(starts):
        opti.set_initial(shares, 1 / ius)
        for x, phases, real, imaginary, *_ in unknowns:
            opti.set_initial(x, np.tile(rng.choice(room.along_m, (guides, 1)), room.antennas) + rng.normal(size=x.shape))
            opti.set_initial(phases, rng.uniform(0, 2 * np.pi, phases.shape))
            for part in (real, imaginary):
                opti.set_initial(part, rng.normal(size=part.shape) / math.sqrt(2 * guides * beams))
        try:
            value = opti.solve_limited().value
        except RuntimeError:
            value = opti.debug.value
        channels = np.array([np.reshape(value(u[4]) + 1j * value(u[5]), (-1, guides)) for u in unknowns])
        precoders = np.array([np.reshape(value(u[2]) + 1j * value(u[3]), (guides, -1)) for u in unknowns])
        precoders /= np.linalg.norm(precoders, axis=(1, 2), keepdims=True)
        split = np.maximum(np.atleast_1d(value(shares)), 0)
        figures = Figures.of(room, scheme, channels * (1 - 1e-8), precoders, split / split.sum())
        short = eus and np.min(np.atleast_1d(value(inputs))[ius:]) < 0.999 * floor
        found.append((not short, figures.rates.sum() if sum_rate else figures.rates.min(), figures))
    return max(found, key=lambda each: each[:2])[2]
