"""Seeded scenarios in a small room, where a grid over the guide resolves every phase, for each kind of question."""

import attrs
import numpy as np

from passdsl import (
    EnergyUser,
    EqualCoupling,
    InfoUser,
    LeastPower,
    LinearHarvester,
    LogisticHarvester,
    MeasuredHarvester,
    ParetoFront,
    ProportionalCoupling,
    Radio,
    Scenario,
    Waveguide,
)
from passdsl.models.objectives.largest_floor import LargestFloor
from passdsl.models.objectives.registry import objective_of
from passdsl.models.system import System
from passdsl.units import GHz, W
from tests import oracle

STUDIES = {
    "max_min": ParetoFront(points=1),
    "sum_rate": ParetoFront(points=1, rate="sum"),
    "energy_sum": ParetoFront(points=1, energy="sum"),
    "both_sums": ParetoFront(points=1, rate="sum", energy="sum"),
    "least_power": LeastPower(),
}
HARVESTERS = ("linear", "logistic", "measured")


def harvester_near(kind, input_w, rng):
    """One whose threshold, bend or saturation lies near this input."""
    input_w *= rng.uniform(0.2, 1)
    if kind == "linear":
        return LinearHarvester(rng.uniform(0.2, 0.9))
    if kind == "logistic":
        return LogisticHarvester(W(input_w / 2), rng.uniform(1, 8) / input_w, W(input_w))
    inputs_w = input_w * np.cumsum(rng.uniform(0.2, 0.8, 4))
    return MeasuredHarvester(W(inputs_w), W(np.sort(inputs_w * rng.uniform(0.05, 0.6, 4))))


def small_guide(rng, antennas):
    """Each model of the hardware is on in some."""
    return Waveguide(
        length=4,
        height=1.5,
        antennas=antennas,
        loss_db_per_m=rng.choice([0, 1.0]),
        coupling=[EqualCoupling(), ProportionalCoupling(0.6)][rng.integers(2)],
        keep_out=[[], [(-0.5, 0.4)]][rng.integers(2)],
    )


def random_question(seed, study, info=2, energy=2, antennas=1, snr_db=None, harvester=None, guide=None, **fields):
    """Each user has its own height, noise and harvester. Weights and minimums are there in about half."""
    rng = np.random.default_rng(seed)
    guide, radio = guide or small_guide(rng, antennas), Radio(GHz(1), W(1e-2))
    room = Scenario(waveguide=attrs.evolve(guide, antennas=1), radio=radio, users=[InfoUser(0, 0)])
    weighted, with_minimums = rng.integers(2), rng.integers(2) or study == "least_power"
    snr_db, users = rng.uniform(-20, 80) if snr_db is None else snr_db, []
    for index in range(info + energy):
        place, weight = (*rng.uniform(-2, 2, 2), rng.uniform(0, 0.8)), rng.uniform(0.5, 2) ** weighted
        usual_w = oracle.received_w(room, InfoUser(*place), np.linspace(-2, 2, 9)[:, None]).mean()
        share = with_minimums * rng.uniform(0.1, 0.9) * (index == 0 or rng.random() < 0.7)
        fields_of_both = {} if study == "least_power" else {"weight": weight}
        if index < info:
            snr = 10 ** ((snr_db + rng.uniform(-5, 5)) / 10)
            min_rate = share * np.log1p(snr) / np.log(2) / info
            users.append(InfoUser(*place, noise=W(usual_w / snr), min_rate=min_rate, **fields_of_both))
        else:
            curve = harvester_near(harvester or rng.choice(HARVESTERS), usual_w, rng)
            min_energy = W(share * oracle.output_w(curve, usual_w))
            users.append(EnergyUser(*place, harvester=curve, min_energy=min_energy, **fields_of_both))
    return Scenario(waveguide=guide, radio=radio, users=users, study=STUDIES[study], **fields)


def objective_for(question, system_key="pass"):
    """The product's objective for an `exhaustive.Question`."""
    system = System.of(question.scenario, system_key)
    return (
        LargestFloor(system) if question.kind == "floor" else objective_of(question.scenario, system, question.floor_w)
    )


def with_floors(scenario, *floors_w):
    if isinstance(scenario.study, LeastPower):
        return scenario
    return attrs.evolve(scenario, study=attrs.evolve(scenario.study, points=None, floors=W(floors_w)))


def value_and_bound(scenario, point):
    """As `tests.exhaustive` counts them."""
    if point.status == "infeasible":
        return -np.inf, -np.inf
    if not isinstance(scenario.study, LeastPower):
        return point.objective_bps_hz or -np.inf, point.objective_bound_bps_hz
    power_w = scenario.radio.power.watts
    return (
        power_w / point.transmit_power_w if point.transmit_power_w else -np.inf,
        power_w / point.transmit_power_bound_w,
    )
