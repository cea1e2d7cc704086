import itertools

import attrs
import numpy as np
import pyomo.core as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.problems import data, known_points
from passdsl import Evaluate, LogisticHarvester, ProportionalCoupling, Waveguide, load
from passdsl.dsl.checks.mounting import faults
from passdsl.models import compile_scenario, received_power
from passdsl.models.access.registry import SCHEMES
from passdsl.models.physics.harvesters import curve_of
from passdsl.models.physics.rail import Rail
from passdsl.solvers.backends.casadi_plugin import CasadiIpopt
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.solvers.search.paper.allocate import allocate
from passdsl.units import W
from tests import oracle
from tests.support import ROOT, peer_scenario, shipped, solved

snr_lists = st.lists(st.floats(-20, 80), min_size=1, max_size=6).map(lambda db: 10 ** (np.array(db) / 10))


@pytest.mark.parametrize("case", [c for c in data("peers") if "received_w" in c], ids=lambda case: case["name"])
def test_received_power_matches_other_groups(case):
    places = [(x, y, 0) for x, y in case["users_xy_m"]]
    power = received_power(peer_scenario(case), case["positions_m"], places)
    np.testing.assert_allclose(power, case["received_w"], rtol=1e-9)


def test_the_logistic_harvester_matches_another_group_and_is_accurate_at_tiny_inputs():
    (case,) = (c for c in data("peers") if "harvested_w" in c)
    top, a, b = case["saturation_w"], case["a_per_w"], case["b_w"]
    curve = curve_of(LogisticHarvester(W(top), a, W(b)))
    np.testing.assert_allclose(curve.output(np.array(case["rf_power_w"])), case["harvested_w"], rtol=1e-9)
    np.testing.assert_allclose(curve.output(1e-15), top * a * 1e-15 / (1 + np.exp(a * b)), rtol=1e-11)
    np.testing.assert_allclose([curve.input_for(e) for e in case["harvested_w"]], case["rf_power_w"], rtol=1e-9)


def test_the_known_positions_give_their_listed_rates():
    for scenario, known in known_points():
        study = Evaluate(known["positions_m"], W(known["energy_floor_w"] * (1 - 1e-6)))
        (point,) = solved(attrs.evolve(scenario, study=study)).points
        assert point.min_rate_bps_hz == pytest.approx(known["best_known_rate_bps_hz"], rel=3e-6)


def allocated(key, snr, harvests, floor_w=0.0, threshold=1e-3):
    scheme = SCHEMES[key]
    shares, history = allocate(Ipopt(), scheme, snr, harvests, floor_w, scheme.even_shares(len(snr)), threshold)
    return scheme.rates(snr, shares).min(), history, shares


@given(snr_lists)
def test_fdma_allocations_match_the_exact_solution(snr):
    exact = oracle.fdma_rate(snr)
    np.testing.assert_allclose(allocated("fdma", snr[:, None], np.empty((0, 1)))[0], exact, rtol=1e-6)
    np.testing.assert_allclose(SCHEMES["fdma"].best_rate(snr), exact, rtol=1e-9)


@given(snr_lists)
def test_noma_sca_climbs_to_the_exact_solution(snr):
    exact = oracle.noma_rate(snr)
    rate, history, _ = allocated("noma", snr[:, None], np.empty((0, 1)))
    assert history == sorted(history)
    np.testing.assert_allclose(rate, exact, rtol=1e-3)
    np.testing.assert_allclose(SCHEMES["noma"].best_rate(snr), exact, rtol=1e-9)


@given(snr_lists.filter(lambda snr: len(snr) < 5))
def test_sorting_gives_the_best_of_all_decoding_orders(snr):
    best = max(oracle.noma_rate(snr, order) for order in itertools.permutations(range(len(snr))))
    scheme = SCHEMES["noma"]
    np.testing.assert_allclose(
        scheme.rates(snr[:, None], scheme.shares_for(snr, np.full(len(snr), scheme.best_rate(snr)))), best, rtol=1e-9
    )


@given(snr_lists, st.integers(0, 1000))
def test_tdma_allocation_matches_a_simplex_solver(snr, seed):
    rng = np.random.default_rng(seed)
    harvests = rng.uniform(1e-10, 1e-8, (3, len(snr)))
    floor_w = 0.99 * (harvests @ rng.dirichlet(np.ones(len(snr)))).min()
    rate, _, shares = allocated("tdma", np.tile(snr[:, None], len(snr)), harvests, floor_w)
    np.testing.assert_allclose(rate, oracle.tdma_rate(snr, harvests, floor_w), rtol=1e-6)
    assert (harvests @ shares.time >= floor_w).all()


def test_evaluate_agrees_with_the_equations_under_all_models_at_once():
    harvester = LogisticHarvester(W(1e-6), 3e6, W(2e-7))
    users = [attrs.evolve(u, harvester=harvester) if hasattr(u, "harvester") else u for u in shipped().users]
    guide, rows = Waveguide(loss_db_per_m=0.2, coupling=ProportionalCoupling(0.4)), [[3, -4, -1, 2], [1, 2, 5, 7]]
    scenario = shipped(waveguide=guide, users=users, access=None, study=Evaluate(rows))
    (point,) = solved(scenario).points
    np.testing.assert_allclose(point.energies_w, oracle.harvested_w(scenario, rows) @ point.time_shares, rtol=1e-9)
    np.testing.assert_allclose(
        point.min_rate_bps_hz, oracle.tdma_rate(oracle.snrs(scenario, rows).diagonal()), rtol=1e-9
    )


@given(st.lists(st.floats(-15, 15), min_size=5, max_size=5), st.booleans())
def test_any_placement_can_be_made_legal(wishes, on_sites):
    guide = Waveguide(
        antennas=5, min_spacing=1.5, keep_out=[(-8, -1), (3, 9)], sites=range(-10, 11) if on_sites else None
    )
    legal = Rail.of(guide, shipped().radio).legal(np.array(wishes))
    assert list(faults(guide, shipped().radio, legal)) == []


@pytest.mark.parametrize(
    ("name", "stages"),
    [
        ("one_iu_one_eu", {"path_loss", "fdma", "weighted_sum_polish"}),
        ("two_iu_two_eu", {"fdma", "tdma", "noma", "fdma_polish", "tdma_polish", "noma_polish"}),
    ],
)
def test_compiled_stages_are_pyomo_models_that_ipopt_solves(name, stages):
    models = compile_scenario(load(ROOT / "scenarios" / f"{name}.py"))
    assert models.keys() == stages
    for model in models.values():
        assert isinstance(model, pyo.ConcreteModel)
        assert CasadiIpopt().solve(model).solution_status.name == "optimal"
