"""The models of a scenario: where they start, and which points they refuse."""

import attrs
import numpy as np
import pyomo.environ as pyo
import pytest

from passdsl import FDMA, NOMA, AnalogArray, EnergyUser, InputError, ParetoFront, Result, Scenario, Sweep, Waveguide
from passdsl.models import compile_scenario, point_from
from passdsl.models.compiling.exact_question import broken_line
from passdsl.units import dBm
from tests import oracle
from tests.models.compiling.samples import EVERY_POINT, MEASURED, QUESTIONS, by_own_solver, compiled, room, values
from tests.support import ROOT, shipped, solved


@pytest.mark.parametrize("name", QUESTIONS)
def test_ipopt_solves_every_model_of_every_question_with_no_point_to_start_at(name):
    models = compile_scenario(QUESTIONS[name])
    assert models.keys() == {scheme + stage for scheme in QUESTIONS[name].schemes for stage in ("", "_polish")}
    for model in models.values():
        by_own_solver(model)  # it raises unless Ipopt converges


def test_a_model_holds_the_floor_that_was_asked_for():
    """The placement that is tried first harvests 112 nW."""
    scenario = shipped([200e-9], access=[FDMA()])
    model = by_own_solver(compile_scenario(scenario)["fdma_polish"])
    assert [model.least[j].value * model.unit_w[j].value for j in (0, 1)] == pytest.approx([200e-9] * 2, rel=1e-6)
    assert oracle.harvested_w(scenario, values(model.position_m)).min() >= 200e-9


def test_energy_users_alone_compile_under_any_scheme():
    scenario = attrs.evolve(room(ParetoFront()), users=[EnergyUser(-5, -3)])
    model = by_own_solver(compile_scenario(scenario)["energy_polish"])
    assert values(model.harvested_w) == pytest.approx(oracle.harvested_w(scenario, values(model.position_m)), rel=1e-6)


@pytest.mark.parametrize(("name", "scheme"), EVERY_POINT)
def test_the_named_quantities_start_at_the_points_figures(name, scheme):
    for stage in ("", "_polish"):
        model, point = compiled(name, scheme, stage)
        assert values(model.position_m) == np.ravel(point.positions_m or point.guide_positions_m).tolist()
        assert list(model.rate_bps_hz) == ["IU1", "IU2"]
        assert values(model.rate_bps_hz) == pytest.approx(point.rates_bps_hz, rel=1e-7)
        assert values(model.harvested_w) == pytest.approx(point.energies_w, rel=1e-6, abs=0)
        for resource in ("power", "bandwidth", "time"):
            if shares := getattr(point, f"{resource}_shares"):
                assert values(model.component(f"{resource}_share")) == pytest.approx(shares, rel=1e-9, abs=0)
        if point.transmit_power_w:
            assert pyo.value(model.transmit_power_w) == pytest.approx(point.transmit_power_w)


def test_a_measured_curve_is_never_overstated_and_is_exact_but_at_its_corners():
    inputs_w, outputs_w = ([power.watts for power in row] for row in (MEASURED.inputs, MEASURED.outputs))
    tried_w = np.concatenate(
        [np.geomspace(100e-9, 1e-5, 50), np.outer(inputs_w[1:], 1 + np.linspace(-3e-5, 3e-5, 13)).ravel()]
    )
    ratios = [broken_line(inputs_w, outputs_w, w) for w in tried_w] / np.interp(tried_w, inputs_w, outputs_w)
    assert 1 - 1e-5 < ratios.min() <= ratios.max() <= 1 + 1e-14


@pytest.fixture(scope="module")
def swept():
    return solved(shipped([1e-8, 1e-3], access=[FDMA()], baselines=[AnalogArray()], sweep=Sweep(power=dBm([40, 43]))))


def test_the_model_is_of_the_points_case(swept):
    point = next(p for p in swept.points if p.case != swept.points[0].case)
    model = compile_scenario(swept.scenario, at=point)["fdma_polish"]
    assert values(model.rate_bps_hz) == pytest.approx(point.rates_bps_hz, rel=1e-9)
    assert point_from(model).case == point.case


def test_a_point_that_gives_no_start_is_refused_with_the_cause(swept):
    scenario, point = swept.scenario, swept.points[0]
    uncertain = {"waveguide": Waveguide(placement_error=1e-4), "study": ParetoFront(confidence=0.9)}
    for words, other, at in [
        ("is a Result", scenario, swept),
        ("baseline 'analog_array'", scenario, next(p for p in swept.points if p.system != "pass")),
        ("is infeasible", scenario, swept.points[1]),
        ("has only noma", attrs.evolve(scenario, access=[NOMA()]), point),
        ("does not have", attrs.evolve(scenario, sweep=None), point),
        ("not one of this scenario", attrs.evolve(scenario, users=room().users), point),
        ("proves only", scenario, attrs.evolve(point, objective_bound_bps_hz=point.objective_bps_hz * (1 + 1e-9))),
        ("confidence", attrs.evolve(scenario, **uncertain), point),
        ("Give a Scenario", "office.py", point),
    ]:
        with pytest.raises(InputError, match=words):
            compile_scenario(other, at=at)


def test_a_point_of_release_0_1_gives_a_model_and_no_proof_to_pass_on():
    stored = Result.load(ROOT / "tests" / "fixtures" / "release_0_1" / "front.json")
    point = stored.points[0]
    model = compile_scenario(stored.scenario, at=point)[point.scheme]
    assert values(model.rate_bps_hz) == pytest.approx(point.rates_bps_hz, rel=1e-9)
    with pytest.raises(InputError, match="no certificate"):
        point_from(model)


def test_only_a_model_that_was_compiled_at_a_point_leads_back():
    for model in (compile_scenario(Scenario(users=room().users[:2]))["fdma_polish"], pyo.ConcreteModel(), None):
        with pytest.raises(InputError, match="at=point"):
            point_from(model)
