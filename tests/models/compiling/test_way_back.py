"""From a model that the user has solved, to a point and to a result."""

import numpy as np
import pyomo.environ as pyo
import pytest

from passdsl import FDMA, Evaluate, InputError, ParetoFront, RandomUsers, Result, Scenario, Waveguide, WeightedSum
from passdsl.models import compile_scenario, point_from, result_from, verify
from passdsl.units import nW
from tests import oracle
from tests.cli.in_process import invoke
from tests.models.compiling.samples import EVERY_POINT, by_own_solver, compiled, result_of, room, values
from tests.support import solved


@pytest.mark.parametrize(("name", "scheme"), EVERY_POINT)
def test_the_users_own_solver_gives_a_point_that_verifies_and_keeps_the_models_shares(name, scheme):
    model, start = compiled(name, scheme)
    wanted = start.rates_bps_hz[1] + 0.25
    model.more = pyo.Constraint(expr=model.rate_bps_hz["IU2"] == wanted)
    if start.guide_positions_m:  # as the manual advises
        x = model.position_m
        model.near = pyo.Constraint(
            x.index_set(), rule=lambda _, *i: (pyo.value(x[i]) - 2e-3, x[i], pyo.value(x[i]) + 2e-3)
        )
    point = point_from(by_own_solver(model))
    assert point.rates_bps_hz[1] == pytest.approx(wanted, rel=1e-6)
    assert point.rates_bps_hz == pytest.approx(values(model.rate_bps_hz), rel=1e-6)
    assert point.energies_w == pytest.approx(values(model.harvested_w), rel=1e-5, abs=0)
    assert (point.method, point.certificate) == ("given", start.certificate)
    assert verify(result_from(point, result_of(name))) == []


def test_shares_under_an_added_constraint_match_the_closed_form():
    """With no floor, τ_k r_k = R_k and τ_1 + τ_2 = 1."""
    scenario = Scenario(users=room().users, study=Evaluate([[-4, -3.9, -3.8, -3.7], [3.7, 3.8, 3.9, 4]]))
    (start,) = solved(scenario).points
    models = compile_scenario(scenario, at=start)
    assert list(models) == ["tdma"]
    model = models["tdma"]
    model.ahead = pyo.Constraint(expr=model.rate_bps_hz["IU2"] >= model.rate_bps_hz["IU1"] + 1)
    first, second = (np.log2(1 + oracle.snrs(scenario, row)[k]) for k, row in enumerate(start.positions_m))
    rate = (1 - 1 / second) / (1 / first + 1 / second)
    assert point_from(by_own_solver(model)).rates_bps_hz == pytest.approx([rate, rate + 1], rel=1e-6)


def test_a_constraint_in_watts_is_checked_against_its_own_size():
    model, start = compiled()
    harvested_w = start.energies_w[0]
    model.richer = pyo.Constraint(expr=model.harvested_w["EU1"] >= harvested_w * (1 + 1e-8))
    assert point_from(model).energies_w == pytest.approx(start.energies_w, rel=1e-12)
    model.richer.set_value(model.harvested_w["EU1"] - harvested_w * 1.0001 >= 0)  # short by 2e-11 W
    with pytest.raises(InputError, match="breaks richer"):
        point_from(model)
    model.richer.deactivate()
    assert point_from(model).positions_m == start.positions_m


def test_constraints_are_checked_at_the_physics_and_not_at_the_models_own_variables():
    model, start = compiled()
    model.real[0, 2].value *= 2
    model.imaginary[0, 2].value *= 2
    model.block = pyo.Block()
    model.block.richer = pyo.Constraint(expr=pyo.log10(model.harvested_w["EU1"] / start.energies_w[0]) >= 0.3)
    assert pyo.value(model.block.richer.expr)
    with pytest.raises(InputError, match=r"breaks block\.richer"):
        point_from(model)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda model: by_own_solver(model.floor.deactivate() or model), "under its floor"),
        (lambda model: model.log_share["power", 0].set_value(0.0), "more than 1"),
        (lambda model: model.move[0, 0].set_value(-1e5, skip_validation=True), "guide"),
        (lambda model: model.move[0, 0].set_value(None), "no finite value"),
    ],
)
def test_a_design_that_breaks_the_scenario_gives_no_point(change, words):
    model, _ = compiled(scheme="noma")
    change(model)
    with pytest.raises(InputError, match=words):
        point_from(model)


def test_a_copy_of_a_model_leads_back_to_its_own_design():
    model, start = compiled(stage="")
    copy = model.clone()
    copy.even = pyo.Constraint(expr=copy.power_share["IU1"] == 0.9)
    assert point_from(by_own_solver(copy)).power_shares[0] == pytest.approx(0.9)
    assert point_from(model).power_shares == pytest.approx(start.power_shares)


def test_under_a_weighted_sum_the_bound_on_the_rate_is_derived_for_the_new_design():
    scenario = Scenario(users=room().users[1:3], study=WeightedSum([0.2, 0.5]))
    result = solved(scenario)
    model = compile_scenario(scenario, at=result.points[0])["fdma_polish"]
    model.poorer = pyo.Constraint(expr=model.harvested_w["EU1"] / result.points[0].energies_w[0] <= 0.9)
    point = point_from(by_own_solver(model))
    assert point.rate_bound_bps_hz >= result.points[0].rate_bound_bps_hz
    assert result_from(point, result).scenario.study.rhos == (0.2,)


@pytest.fixture(scope="module")
def drops():
    guide, study = Waveguide(antennas=2, placement_error=1e-4), ParetoFront(floors=nW([0, 10]))
    result = solved(Scenario(waveguide=guide, users=RandomUsers(2, 1, drops=2), access=[FDMA()], study=study))
    return result, [point_from(compile_scenario(result.scenario, at=point)["fdma"]) for point in result.points]


@pytest.mark.parametrize("chosen", [[3], [3, 2], [0, 1, 2, 3]])
def test_a_result_of_some_points_or_of_all_is_saved_reported_and_verified(drops, chosen, tmp_path):
    whole, points = drops
    result_from([points[index] for index in chosen], whole).save(path := tmp_path / "own.json")
    stored = Result.load(path)
    assert [p.rates_bps_hz for p in stored.points] == [points[index].rates_bps_hz for index in sorted(chosen)]
    assert [p.rates_bps_hz for p in stored.reference] == [whole.points[index].rates_bps_hz for index in sorted(chosen)]
    assert [invoke(command, path).returncode for command in ("verify", "report")] == [0, 0]


def test_points_that_make_no_result_are_refused(drops):
    whole, points = drops
    for words, given, against in [
        ("one or more", [], whole),
        ("one or more", whole.points[0], whole),
        ("is a Scenario", points, whole.scenario),
        ("same case", [points[0]] * 2, whole),
        ("of one case", points[1:], whole),
        ("no point at", points[0], result_of("max_min")),
        ("do not belong", point_from(compiled()[0]), result_of("weights")),
    ]:
        with pytest.raises(InputError, match=words):
            result_from(given, against)
