"""The built-in Ipopt and an executable, which pounce stands in for."""

import shutil
import sys
import sysconfig

import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory

from passdsl import EnergyUser, InfoUser, Paper, ParetoFront, Refined, Scenario
from passdsl.solvers import SolverError, solve
from passdsl.solvers.backends.ipopt import Ipopt
from passdsl.units import nW
from tests.cli.in_process import invoke
from tests.support import SMALL

POUNCE = shutil.which("pounce", path=sysconfig.get_path("scripts"))
TINY_SWARM = Paper(particles=30, steps=20, rounds=1)
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a shell script")


class Parabola:
    """The least of (x − 3)⁴ + x with x ≤ 1 is at x = 1, where the limit has the price 31."""

    def __init__(self, _=None):
        self.model = pyo.ConcreteModel("a parabola")
        self.model.x = pyo.Var(initialize=-20)
        self.model.limit = pyo.Constraint(expr=self.model.x <= 1)
        self.model.cost = pyo.Objective(expr=(self.model.x - 3) ** 4 + self.model.x)


@pytest.fixture
def script(write):
    def executable(body):
        path = write(f"#!/bin/sh\n{body}\n", "ipopt")
        path.chmod(0o755)
        return str(path)

    return executable


def two_ius(method):
    users = [InfoUser(-4, 5), InfoUser(4, 5), EnergyUser(5, -3)]
    return Scenario(users=users, study=ParetoFront(floors=[nW(20)]), method=method)


@pytest.mark.parametrize("method", [TINY_SWARM, Refined(rounds=1)], ids=["paper", "refined"])
def test_an_external_ipopt_gives_the_rates_of_the_built_in_one(method):
    built_in, external = ([p.min_rate_bps_hz for p in solve(two_ius(method), ipopt=x).points] for x in (None, POUNCE))
    assert external == pytest.approx(built_in, rel=1e-5)


@pytest.mark.parametrize("executable", [None, POUNCE])
def test_options_in_the_users_surroundings_are_not_read(executable, write, tmp_path, monkeypatch):
    write("max_iter 1\nobj_scaling_factor -1\n", "ipopt.opt")
    monkeypatch.chdir(tmp_path)
    for name in ("ipopt_options", "pounce_options"):
        monkeypatch.setenv(name, "max_iter=1 obj_scaling_factor=-1")
    stage, run = Ipopt(executable).stage(Parabola, executable)
    assert run() is None
    assert stage.model.x.value == pytest.approx(1, rel=1e-6)
    assert [path.name for path in tmp_path.iterdir()] == ["ipopt.opt"]
    stage.model.x.value = -20
    assert "iterations" in run(max_iter=1).lower()


@posix
def test_an_executable_is_never_asked_for_its_version_which_a_busy_machine_is_slow_to_give(script, tmp_path):
    _, run = Ipopt(script(f'echo "$@" >> "{tmp_path}/calls"; exec "{POUNCE}" "$@"')).stage(Parabola)
    assert run() is None
    assert ["-AMPL" in call for call in (tmp_path / "calls").read_text().splitlines()] == [True]


@posix
@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("echo banner; echo \"Error evaluating constraint 14: can't evaluate tanh'(3881.86).\"; echo bye", "tanh'"),
        ("echo 'The licence has expired' >&2; exit 3", r"exit code 3.*The licence has expired"),
        ("kill -9 $$", "signal 9.*printed nothing"),
    ],
)
def test_a_failure_quotes_the_solvers_reason(script, body, words):
    with pytest.raises(SolverError, match=words) as failure:
        Ipopt(script(body)).stage(Parabola)[1]()
    assert "banner" not in str(failure.value)


@posix
@pytest.mark.parametrize("method", ["paper", "refined"])
def test_a_broken_ipopt_exits_4(write, script, method):
    done = invoke("solve", write(SMALL), "--method", method, "--ipopt", script("echo Broken; exit 1"))
    assert done.returncode == 4
    assert "Broken" in done.stdout
    assert "infeasible" not in done.stdout


def test_the_plugin_loads_values_and_duals_as_any_pyomo_solver_does():
    model = Parabola().model
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    results = SolverFactory("ipopt_casadi").solve(model)
    assert (model.x.value, results.incumbent_objective, model.dual[model.limit]) == pytest.approx(
        (1, 17, -31), rel=1e-6
    )
