"""Each inequality on a case where it holds with equality, in closed form: it admits that case, and no lower power."""

import math

import numpy as np
from attrs import evolve

from passdsl.models.proofs.precoding.beams import AngleCover, BeamInequality, beam_sides
from passdsl.models.proofs.precoding.capacity import GuideCapacity, KnownCapacity
from passdsl.models.proofs.precoding.energy import EnergyPrices
from passdsl.models.proofs.precoding.known_channels import LinkPrices, SinrCosts, too_costly
from passdsl.models.proofs.precoding.rate_costs import PrivateRates
from passdsl.models.proofs.precoding.reach import Needs, Reach
from passdsl.models.proofs.precoding.streams import SpectrumInequality, StreamInequality
from passdsl.models.proofs.precoding.weights import exceeds
from passdsl.models.requirements import Demands
from passdsl.models.system import System
from tests.solvers.bounds.precoding.rooms import room

SNR = 1e8


class Case:
    """Channels in levels, two IUs first, and what the users get from precoders of unit power."""

    def __init__(self, channels, precoders, *, common=False, snr=SNR):
        channels, precoders = np.array(channels, complex), np.array(precoders, complex)
        system = System.of(room(np.random.default_rng(0), 2, len(channels) - 2, 2, 0))
        system = evolve(system, noise_w=np.full(2, system.watts_per_gain / snr))
        self.reach = Reach(system, np.ones(len(channels)), np.abs(channels)[..., None], {}, channels[None])
        self.energy = EnergyPrices(self.reach, None)
        received = np.abs(channels @ precoders) ** 2 / np.linalg.norm(precoders) ** 2
        private = snr * received[:2, : -1 if common else None]
        self.common = common * np.log2(1 + snr * received[:2, -1] / (1 + private.sum(1))).min(keepdims=True)
        self.rates = np.log2(1 + np.diag(private) / (1 + (private * (1 - np.eye(*private.shape))).sum(1)))
        self.inputs = received[2:].sum(1)

    def needs(self, power):
        demands = Demands(self.rates + self.common / 2, 0 * self.inputs, power=power)
        return Needs(demands, self.inputs, np.full(2, 100.0))

    def private_rates(self):
        rates, common_sinr = self.rates[None], 2 ** self.common[:, None] - 1
        return PrivateRates(rates, rates, np.ones(2), rates.sum(1), common_sinr)

    def is_tight(self, rules_out, slack=1e-3):
        return not rules_out(self.needs(1.0)) and rules_out(self.needs(1 - slack))

    def beams(self, **weights):
        inequality = BeamInequality(self.reach, self.energy, weights)
        levels = self.energy.needed_levels(self.needs(1.0))
        return lambda needs: exceeds(*beam_sides([inequality], needs.power, levels, self.private_rates())).all()


def apart(powers, eus=(), **others):
    """Each IU has its own guide, and each EU stands beside an IU."""
    return Case(np.eye(2)[[0, 1, *eus]], np.diag(np.sqrt(powers)), **others)


def test_beams_where_an_eu_shares_one_iu_s_beam():
    case, z = apart([0.8, 0.2], eus=[0]), 0.5
    assert case.is_tight(case.beams(private=[0.4, 0.5], energy=[0.6, 0]))
    assert case.is_tight(case.beams(private=[0.8, 1], energy=[1.6, 0], keep=[z]))


def test_beams_with_a_common_beam():
    case = Case(np.eye(2)[[0, 1, 0]], [[1, 0, 1], [0, 1, 1]], common=True)
    assert case.is_tight(case.beams(private=[1, 1], common=[1, 1]))


def test_angles_where_the_eus_signals_are_orthogonal():
    case = apart([0.5, 0.5], eus=[0, 1])
    orthogonal = {"private": [1, 1], "along": [2, 0], "across": [2], "keep": [0.5, 0.5]}
    cover = AngleCover(case.reach, {"users": [0, 1], "inequalities": [orthogonal]})
    assert case.is_tight(lambda needs: exceeds(*cover.inequalities[0].sides(needs))[-1], 2e-3)
    assert not cover.rules_out(case.needs(0.9))  # the smaller angles stay open


def test_streams_and_spectrum_where_both_ius_hear_one_guide_best():
    """Zero forcing, with the prices at which Cauchy-Schwarz is an equality."""
    channels = np.array([[0.8, 0.6], [0.8, -0.6]])
    case, prices = Case(channels, np.linalg.inv(channels)), {"users": [1, 1], "guides": [1 - (0.6 / 0.8) ** 2, 0]}
    assert case.is_tight(StreamInequality(case.reach, prices).rules_out)
    assert case.is_tight(SpectrumInequality(case.reach, case.energy, prices).rules_out)


def test_mmse_beams_are_admitted_although_they_beat_zero_forcing():
    channels, prices = np.array([[0.8, 0.6], [0.8, -0.6]]), {"users": [1, 1], "guides": [1 - (0.6 / 0.8) ** 2, 0]}
    case = Case(channels, np.linalg.solve(np.eye(2) / 5 + channels.T @ channels, channels.T), snr=10)
    assert not SpectrumInequality(case.reach, case.energy, prices).rules_out(case.needs(1.0))
    assert case.is_tight(StreamInequality(case.reach, prices).rules_out, 0.05)


def test_streams_at_an_sinr_of_one():
    case = apart([0.5, 0.5], snr=2)
    assert case.is_tight(StreamInequality(case.reach, {"users": [1, 1]}).rules_out)


def test_parallel_beams_are_admitted_at_a_low_sinr():
    """Both IUs' beams then feed one EU, which the inequalities would deny without their terms for interference."""
    case = Case([[1, 0]] * 3, [[1, 1], [0, 0]], snr=1)
    assert not case.beams(private=[1, 1], energy=[10, 0], keep=[0.01])(case.needs(1.0))
    assert not SpectrumInequality(case.reach, case.energy, {"users": [1, 1], "guides": [1, 0]}).rules_out(case.needs(1))


def test_spectrum_where_an_eu_takes_the_largest_eigenvalue():
    case, z = apart([0.8, 0.2], eus=[0]), 0.5
    weights = {"users": [z * 0.8, 0.2], "energy": [math.sqrt((1 - z**2) * 0.8), 0], "keep": [z]}
    assert case.is_tight(SpectrumInequality(case.reach, case.energy, weights).rules_out)


def test_capacity_where_the_ius_do_not_interfere():
    even, uneven = apart([0.5, 0.5]), apart([0.8, 0.2], eus=[0])
    assert even.is_tight(GuideCapacity(even.reach, even.energy, {"users": [1, 1], "guides": [1, 1]}).rules_out)
    weights = {"users": [1, 2], "guides": [1, 1], "energy": [1, 0]}
    assert uneven.is_tight(GuideCapacity(uneven.reach, uneven.energy, weights).rules_out, 0.2)
    assert uneven.is_tight(KnownCapacity(uneven.reach, uneven.energy, {"users": [1, 1], "energy": [0.75, 0]}).rules_out)


def test_links_and_costs_where_the_ius_do_not_interfere():
    case = apart([0.8, 0.2], eus=[0])
    prices = {"users": [0.5 * 0.8 * SNR, 0.2 * SNR], "energy": [0.5, 0]}
    assert case.is_tight(LinkPrices(case.reach, case.energy, prices).rules_out)
    costs = SinrCosts(case.reach, case.energy, {"private": [0.5, 1], "energy": [0.5, 0]})
    levels = case.energy.needed_levels(case.needs(1.0))
    assert case.is_tight(lambda needs: too_costly([costs], case.reach, needs.power, levels, case.private_rates()).all())
