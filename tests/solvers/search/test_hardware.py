import attrs
import numpy as np
import pytest

from passdsl import FDMA, TDMA, Evaluate, LogisticHarvester, ParetoFront, ProportionalCoupling, Waveguide, load
from passdsl.units import W, uW
from tests import oracle
from tests.support import ROOT, at_floors, shipped, solved

RECTIFIER = LogisticHarvester(uW(1), 3e6, uW(0.5))


def with_harvester(scenario, harvester):
    users = [*scenario.info_users, *(attrs.evolve(user, harvester=harvester) for user in scenario.energy_users)]
    return attrs.evolve(scenario, users=users)


@pytest.mark.parametrize(
    "real",
    [
        shipped(waveguide=Waveguide(loss_db_per_m=0.08)),
        shipped(waveguide=Waveguide(coupling=ProportionalCoupling(0.5))),
        shipped(waveguide=Waveguide(keep_out=[(7, 9)])),
        with_harvester(shipped(), RECTIFIER),
    ],
    ids=["loss", "coupling", "keep_out", "logistic"],
)
def test_the_design_for_a_model_is_no_worse_than_the_ideal_design_under_it(real):
    floors, compared = (0.0, 1e-7, 2.5e-7), 0
    for ideal, own in zip(solved(shipped(floors)).points, solved(at_floors(real, *floors)).points, strict=True):
        access = [scheme for scheme in real.access if scheme.key == own.scheme]
        (point,) = solved(
            attrs.evolve(real, access=access, study=Evaluate(ideal.positions_m, W(own.energy_floor_w)))
        ).points
        if point.status == "solved":
            compared += 1
            assert own.min_rate_bps_hz >= point.min_rate_bps_hz * (1 - 1e-12)
    assert compared >= 3


def test_a_floor_at_or_above_saturation_says_so():
    for point in solved(at_floors(with_harvester(shipped(), RECTIFIER), 1e-6, 2e-6)).points:
        assert point.status == "infeasible"
        assert "saturation of 1 µW" in point.message


def test_bounds_hold_when_the_harvesters_are_saturated():
    strong = with_harvester(shipped(radio=attrs.evolve(shipped().radio, power=W(1e4))), RECTIFIER)
    assert {point.status for point in solved(attrs.evolve(strong, study=ParetoFront(2))).points} == {"solved"}


@pytest.mark.parametrize("access", [FDMA(), TDMA()], ids=lambda access: access.key)
def test_a_design_for_95_percent_meets_its_floor_that_often_on_fresh_samples(access):
    floor_w = 3.2e-7 if access == FDMA() else 4e-7
    scenario = shipped([floor_w], waveguide=Waveguide(placement_error=3e-4), access=[access])
    (plain,) = solved(scenario).points
    (sure,) = solved(attrs.evolve(scenario, study=ParetoFront(floors=[W(floor_w)], confidence=0.95))).points
    for point in (plain, sure):
        shaken = np.array(point.positions_m) + np.random.default_rng(7).normal(
            0, 3e-4, (40_000, len(point.positions_m), 4)
        )
        energies = (oracle.harvested_w(scenario, shaken) @ (point.time_shares or [1])).min(0)
        spread, chance = point.placement_error, (energies >= floor_w).mean()
        assert spread.floor_probability == pytest.approx(chance, abs=0.02)
        assert spread.mean_energy_w / energies.mean() == pytest.approx(1, rel=0.01)
        assert spread.p5_energy_w / np.quantile(energies, 0.05) == pytest.approx(1, rel=0.02)
        assert spread.p5_rate_bps_hz < spread.mean_rate_bps_hz < point.min_rate_bps_hz
    assert chance >= 0.95 - 3 * np.sqrt(0.05 * 0.95 / 40_000)
    assert plain.placement_error.floor_probability < 0.9
    assert sure.placement_error.rate_cost_bps_hz >= plain.min_rate_bps_hz - sure.min_rate_bps_hz - 1e-12


def test_the_factory_hall_combines_every_model():
    hall = load(ROOT / "scenarios" / "factory_hall.py")
    *met, beyond = solved(attrs.evolve(hall, access=[FDMA()])).points
    assert all(point.placement_error.floor_probability > 0.94 for point in met)
    assert beyond.status == "infeasible"
