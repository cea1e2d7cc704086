import json
import subprocess
import sys

import pytest

import passdsl
from tests.cli.in_process import invoke
from tests.support import HEAD, ROOT, SMALL, environment, run


def test_a_new_scenario_goes_through_every_command(tmp_path):
    def works(*arguments):
        done = invoke(*arguments, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        assert "\x1b" not in done.stdout
        return done.stdout

    works("new", "my case.py")
    assert "Wavelength 10.71 mm" in works("check", "my case.py")
    assert "fdma: FDMA bandwidth and power" in works("compile", "my case.py")
    works("compile", "my case.py", "--out", "nl")
    assert (tmp_path / "nl" / "noma_polish.nl").read_text().startswith("g3")
    assert works("solve", "my case.py", "--out", "out", "--json", "r.json") == works("report", "out")
    assert (tmp_path / "r.json").read_bytes() == (tmp_path / "out" / "result.json").read_bytes()
    assert (tmp_path / "out" / "figures" / "power_map.pdf").exists()
    assert "Verified 24 points" in works("verify", "r.json")
    assert "regions.svg" in works("plot", "r.json", "--format", "svg")
    works("export", "r.json")
    works("export", "r.json")
    assert works("export", "r.json", "--csv", "-").count("\n") == 25
    assert {"r.csv", "r-users.csv", "r-antennas.csv", "r.mat"} <= {path.name for path in tmp_path.iterdir()}
    assert works("--version") == f"passdsl {passdsl.__version__}\n"


def test_json_is_alone_on_standard_output_and_flags_override_the_scenario(write):
    source = (
        HEAD + "print('hello')\nscenario = Scenario(users=[InfoUser(0, 2), EnergyUser(3, 1)], study=WeightedSum([0.5]))"
    )
    done = run("solve", write(source), "--json", "-", "--method", "paper", "--seed", 7)
    data = json.loads(done.stdout)
    assert (data["seed"], data["points"][0]["method"]) == (7, "paper")
    assert "hello" in done.stderr


def test_a_legacy_terminal_gets_the_whole_report(write):
    done = run("solve", write(SMALL.replace("Scenario(", "Scenario(name='[red]λ/2', ")), PYTHONIOENCODING="cp1252")
    assert done.returncode == 0
    assert done.stdout.startswith("[red]\\u03bb/2\n")
    assert "\\u25" not in done.stdout


def test_bad_input_exits_2_with_a_traceback_only_on_request(write):
    path = write(HEAD + "scenario = Scenario(radio=Radio(power=40),\n users=[InfoUser(1, 'a')])")
    done = run("solve", path)
    assert (done.returncode, done.stdout) == (2, "")
    assert [line.split(": ")[0] for line in done.stderr.splitlines()] == [f"{path}:3", f"{path}:4"]
    assert "Traceback" in run("check", path, "--debug").stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "missing.py"], "no such file"),
        (["solve"], "Missing argument"),
        (["solve", "case.py", "--set", "radio.pwer=30dBm"], "radio.power"),
        (["solve", "case.py", "--set", "study=LeastPower()"], "no requirement"),
        (["cases", "case.py", "--set", "users.IU1.weight=0"], "above zero"),
        (["compile", "case.py", "--set", "seed=__import__('os')"], "seed"),
        (["score", "case.py", "designs.csv"], "no such file"),
        (["new", "case.py"], "already exists"),
        (["solve", "case.py", "--json", "case.py"], "This is the input"),
        (["solve", "case.py", "--out", "case.py/out"], "cannot be written"),
        (["solve", "case.py", "--ipopt", "no-such-ipopt"], "not an executable"),
        (["solve", "case.py", "--jobs", "0"], "jobs is 0"),
        (["reproduce", "--out", "case.py"], "cannot be written"),
        (["report", "case.py"], "not a result"),
    ],
)
def test_a_refusal_comes_before_any_solving_and_loses_nothing(write, arguments, words):
    path = write(SMALL)
    done = invoke(*arguments, cwd=path.parent)
    assert done.returncode == 2
    assert words in done.stderr
    assert "points" not in done.stderr
    assert path.read_text() == SMALL


def test_export_leaves_a_table_of_users_alone(fronts, write, tmp_path):
    fronts.save(tmp_path / "hall.json")
    table = write("kind,x,y\n", "hall.csv")
    assert invoke("export", tmp_path / "hall.json").returncode == 2
    assert table.read_text() == "kind,x,y\n"


def test_exit_codes_for_a_mismatch_and_for_nothing_solved(fronts, write):
    tampered = write(fronts.to_json().replace('"min_rate_bps_hz": 9.', '"min_rate_bps_hz": 8.', 1), "r.json")
    assert invoke("verify", tampered).returncode == 1
    done = invoke("solve", write(SMALL.replace("points=3", "floors=[W(1)]")))
    assert done.returncode == 3
    assert "EU1 can harvest at most" in done.stdout


@pytest.mark.parametrize("arguments", [["--help"], ["check", ROOT / "scenarios" / "factory_hall.py"]])
def test_help_and_check_import_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "passdsl.cli", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, env=environment(), check=True)
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"pyomo", "casadi", "matplotlib"}
    assert "check" in arguments or "numpy" not in imported  # the link budgets need it


def test_verify_imports_no_solver_and_says_which_bounds_it_rechecked(fronts, tmp_path):
    fronts.save(tmp_path / "r.json")
    command = [sys.executable, "-X", "importtime", "-m", "passdsl.cli", "verify", tmp_path / "r.json"]
    done = subprocess.run(command, capture_output=True, text=True, env=environment(), check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "passdsl.models.proofs.checker" in imported
    assert not imported & {"casadi", "clarabel", "pyomo", "scipy", "passdsl.solvers"}
    assert "every bound follows from its certificate" in done.stdout
    earlier = invoke("verify", ROOT / "tests" / "fixtures" / "release_0_1" / "front.json")
    assert (earlier.returncode, "were not rechecked" in earlier.stdout) == (0, True)
    assert "every bound" not in earlier.stdout
