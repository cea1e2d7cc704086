"""`solve_model`, from starts that break the added constraints."""

import re
import shutil
import sysconfig

import attrs
import numpy as np
import pyomo.environ as pyo
import pytest

from passdsl import FDMA, SDMA, EnergyUser, InfoUser, InputError, LogisticHarvester, ParetoFront, Scenario, Waveguide
from passdsl.models import compile_scenario, point_from
from passdsl.solvers import SolverError, solve_model
from passdsl.units import nW, uW
from tests import oracle
from tests.models.compiling.samples import QUESTIONS, compiled, room, values
from tests.support import ROOT, solved

POUNCE = shutil.which("pounce", path=sysconfig.get_path("scripts"))


def model_of(scenario):
    (start,) = solved(scenario).points
    return compile_scenario(scenario, at=start)[f"{start.scheme}_polish"], start


@pytest.mark.parametrize(("name", "scheme"), [("max_min", "tdma"), ("max_min", "noma"), ("least_power", "fdma")])
def test_antennas_that_must_move_far_do_about_as_well_as_a_search_on_the_shorter_rail(name, scheme):
    model, start = compiled(name, scheme)
    least_m = np.min(start.positions_m) + 1.5
    model.right = pyo.Constraint(range(len(start.positions_m)), rule=lambda m, s: m.position_m[s, 0] >= least_m)
    point = solve_model(model)
    access = [each for each in QUESTIONS[name].access if each.key == scheme]
    shorter = attrs.evolve(QUESTIONS[name], waveguide=Waveguide(keep_out=[(-11, least_m)]), access=access)
    (searched,) = solved(shorter).points
    assert np.min(point.positions_m) >= least_m - 1e-5
    if point.transmit_power_w:
        assert point.transmit_power_w < 1.1 * searched.transmit_power_w
    else:
        assert searched.min_rate_bps_hz - 0.05 < point.min_rate_bps_hz <= searched.rate_bound_bps_hz
    assert point_from(model).rates_bps_hz == pytest.approx(point.rates_bps_hz, rel=1e-9)


def test_an_antenna_on_one_of_several_guides_is_moved():
    model, start = compiled("several_guides", "sdma")
    place_m = start.guide_positions_m[0][1][0] - 2
    model.there = pyo.Constraint(expr=model.position_m[0, 1, 0] == place_m)
    point = solve_model(model)
    assert point.guide_positions_m[0][1][0] == pytest.approx(place_m, abs=1e-5)
    assert point.min_rate_bps_hz > 0.95 * start.min_rate_bps_hz


def test_on_sites_the_answer_is_the_best_of_the_allowed_placements():
    sites = np.linspace(-6, 6, 13)
    scenario = Scenario(waveguide=Waveguide(antennas=2, sites=sites), users=room().users[:2], access=[FDMA()])
    model, start = model_of(scenario)
    least_m = np.ptp(start.positions_m) + 1
    model.spread = pyo.Constraint(expr=model.position_m[0, 1] - model.position_m[0, 0] >= least_m)
    allowed = np.array([(a, b) for a in sites for b in sites if b - a >= least_m])
    best = oracle.two_user_rates("fdma", oracle.snrs(scenario, allowed)).max()
    assert solve_model(model).min_rate_bps_hz == pytest.approx(best, rel=1e-5)


def test_a_constraint_in_watts_is_met_though_it_is_smaller_than_ipopts_tolerance():
    model, start = compiled(scheme="tdma")
    wanted_w = start.energies_w[0] + 1e-9
    model.richer = pyo.Constraint(expr=model.harvested_w["EU1"] == wanted_w)
    assert solve_model(model).energies_w[0] == pytest.approx(wanted_w, rel=1e-6, abs=0)
    assert model.richer.active
    assert not list(model.component_objects(pyo.Block))


def test_an_objective_in_watts_replaces_the_scenarios():
    model, start = compiled(scheme="tdma", stage="")
    model.energy = pyo.Objective(expr=model.harvested_w["EU1"], sense=pyo.maximize)
    with pytest.raises(InputError, match="2 active objectives"):
        solve_model(model)
    model.least_rate.deactivate()
    first, second = oracle.harvested_w(QUESTIONS["max_min"], np.array(start.positions_m))
    share = (200e-9 - second[1]) / (second[0] - second[1])  # of slot 1, at which EU2 is at its floor
    assert solve_model(model).energies_w[0] == pytest.approx(first @ [share, 1 - share], rel=1e-5, abs=0)


@pytest.mark.parametrize("several", [False, True])
def test_a_user_that_the_sum_rate_left_idle_is_served(several):
    """All three stand in one row, and there are at most two guides to tell them apart."""
    fields = {"waveguide": [Waveguide(y=-1, antennas=1), Waveguide(y=1, antennas=1)]} if several else {}
    users = [InfoUser(0, 2), InfoUser(3, -6), InfoUser(0, 9)]
    scenario = Scenario(users=users, access=[SDMA() if several else FDMA()], study=ParetoFront(rate="sum"), **fields)
    model, start = model_of(scenario)
    idle = int(np.argmin(start.rates_bps_hz))
    assert start.rates_bps_hz[idle] < 1e-6
    model.served = pyo.Constraint(expr=model.rate_bps_hz[f"IU{idle + 1}"] >= 0.5)
    assert solve_model(model).rates_bps_hz[idle] == pytest.approx(0.5, rel=1e-5)


def test_a_variable_of_the_model_that_the_user_fixes_stays_fixed():
    model, start = compiled()
    model.move[0, 0].fix(0.1)
    moved_m = solve_model(model).positions_m[0][0] - start.positions_m[0][0]
    assert moved_m == pytest.approx(0.1 * QUESTIONS["max_min"].radio.wavelength / (2 * np.pi), rel=1e-6)


def test_constraints_that_cannot_be_met_raise_and_leave_the_model_at_its_start():
    model, start = compiled()
    model.greedy = pyo.Constraint(expr=model.rate_bps_hz["IU1"] >= 50)
    with pytest.raises(SolverError, match=r"No design was found.*local"):
        solve_model(model)
    assert values(model.rate_bps_hz) == pytest.approx(start.rates_bps_hz, rel=1e-9)
    assert model.greedy.active


def test_an_executable_solves_a_model_whose_harvester_is_deep_in_saturation(tmp_path):
    """An AMPL solver cannot evaluate the slope of tanh(3883), which is how a logistic curve is often written."""
    saturated = EnergyUser(-5, 0, z=2.7, harvester=LogisticHarvester(uW(2), 1e8, nW(10)))
    users = [*room().users[:3], saturated]
    model, start = model_of(Scenario(users=users, access=[FDMA()], study=ParetoFront(floors=[uW(0.6)])))
    assert start.energies_w[1] == pytest.approx(2e-6, rel=1e-9, abs=0)
    model.ahead = pyo.Constraint(expr=model.rate_bps_hz["IU2"] >= model.rate_bps_hz["IU1"] + 1)
    assert solve_model(model, ipopt=POUNCE).rates_bps_hz == pytest.approx(solve_model(model).rates_bps_hz, rel=1e-5)
    model.write(str(path := tmp_path / "model.nl"), format="nl")
    assert "o37" not in path.read_text().split()  # the code of tanh


def test_the_examples_of_the_manual_run_as_written(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)
    page, names = (ROOT / "docs" / "pyomo.md").read_text(encoding="utf-8"), {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    point = names["point"]
    assert point.positions_m[0][0] <= -3 + 1e-5
    assert point.rates_bps_hz[1] - point.rates_bps_hz[0] == pytest.approx(1, rel=1e-5)
    assert (tmp_path / "constrained.json").exists()
