import pickle
import re
import subprocess
import sys

import attrs
import numpy as np
import pytest

from passdsl import EnergyUser, InfoUser, InputError, ParetoFront, Radio, Scenario, Sweep, Waveguide, load
from passdsl.dsl.cases import at_case, each_case
from passdsl.dsl.declarations import base
from passdsl.units import W, uW
from tests.support import HEAD, ROOT, SMALL, shipped

USERS = "users=[InfoUser(0, 1), EnergyUser(1, 1)]"


def test_numpy_values_equal_plain_ones():
    guide = Waveguide(
        length=np.float32(20), antennas=np.int64(2), sites=np.array([0.0, 1.0]), keep_out=np.array([[2, 3]])
    )
    assert guide == Waveguide(antennas=2, sites=[0, 1], keep_out=[(2, 3)])
    assert ParetoFront(floors=uW(np.array([1, 2]))) == ParetoFront(floors=[uW(1), uW(2)])


def test_declarations_are_frozen_and_can_be_pickled():
    scenario = shipped()
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        scenario.seed = 1
    assert pickle.loads(pickle.dumps(scenario)) == scenario


def test_a_fault_outside_a_file_raises_at_once():
    with pytest.raises(InputError, match=r"bare number 40\. Give its unit: dBm\(40\) or W\(40\)"):
        Radio(power=40)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (f"{USERS}, radio=Radio(power=GHz(28))", "That is a frequency"),
        (f"{USERS}, radio=Radio(frequency=dBm(40))", "That is a power"),
        (f"{USERS}, waveguide=Waveguide(lenght=3)", "Did you mean length"),
        ("users=[InfoUser(float('nan'), 1)]", "is nan. Give a finite number"),
        (f"{USERS}, waveguide=Waveguide(length=0.05, antennas=12)", "need 58.9 mm of guide"),
        ("users=[InfoUser(0, 0, 3)]", "is on the guide"),
        ("users=[InfoUser(0, 1), InfoUser(2, 1), EnergyUser(1, 1)], study=WeightedSum()", "one InfoUser and one"),
        (f"{USERS}, waveguide=Waveguide(antennas=10**9)", "limit of 256"),
        ("users=[InfoUser(k, 1) for k in range(65)]", "limit is 64"),
        (f"{USERS}, waveguide=Waveguide(sites=[0, 1])", r"fewer sites \(2\) than antennas \(4\)"),
        (f"{USERS}, waveguide=Waveguide(keep_out=[(-11, 9.999)])", "keep_out zones leave room for 1 of the 4"),
        (f"{USERS}, waveguide=Waveguide(loss_db_per_m=-0.1)", "cannot be negative"),
        (f"{USERS}, waveguide=Waveguide(sites=range(5)), method=Paper()", "cannot choose among sites"),
        (f"{USERS}, waveguide=Waveguide(loss_db_per_m=1), method=Paper(), study=WeightedSum()", "assumes a lossless"),
        (f"{USERS}, study=ParetoFront(confidence=0.9)", "no placement error"),
        (f"{USERS}, study=Evaluate([0, 0.001, 1, 2])", "least spacing"),
        (f"{USERS}, sweep=Sweep(length=[20, 0.01])", "the length is 10 mm"),
        (f"{USERS}, access=[FDMA]", r"Call it: FDMA\(\)"),
    ],
)
def test_bad_input_names_its_line_and_cause(write, fields, words):
    with pytest.raises(InputError, match=rf"case\.py:3: .*{words}"):
        load(write(f"{HEAD}scenario = Scenario({fields})\n"))


def test_every_problem_is_in_one_list(write):
    source = "scenario = Scenario(\n radio=Radio(\n  power=40,\n  noise=-90),\n users=[InfoUser(1, 'a')],\n sed=1)"
    with pytest.raises(InputError) as caught:
        load(write(HEAD + source))
    assert [problem.line for problem in caught.value.problems] == [5, 6, 7, 8]


@pytest.mark.parametrize(
    ("source", "words"),
    [("x = 1", "defines no `scenario`"), ("scenario = (", "Syntax error"), ("InfoUser(1, 2)", "from passdsl import")],
)
def test_a_file_that_gives_no_scenario(write, source, words):
    with pytest.raises(InputError, match=words):
        load(write(source))


@pytest.mark.parametrize("parent", ["LinearHarvester", "InfoUser", "FDMA", "Scenario", "Sweep"])
def test_a_subclass_is_refused_where_it_is_declared(write, parent):
    with pytest.raises(InputError, match=rf"case\.py:4: Mine is a subclass of {parent}"):
        load(write(f"{SMALL}class Mine({parent}):\n    pass\n"))


def test_attrs_validators_and_hooks_run_on_a_declaration(monkeypatch):
    monkeypatch.setattr(base, "KINDS", {})
    field = attrs.field(converter=int, validator=attrs.validators.gt(0))
    kind = attrs.frozen(type(base.Declaration)("New", (base.Declaration,), {"__module__": base.__name__, "n": field}))
    assert kind("2").n == 2
    with pytest.raises(ValueError, match="must be > 0"):
        kind(0)


def test_a_scenario_in_a_legacy_encoding_follows_its_coding_line(write):
    source = "# coding: gbk\n" + SMALL.replace("Scenario(", "Scenario(name='车间', ")
    assert load(write(source.encode("gbk"))).name == load(write(source)).name == "车间"


def test_the_language_loads_no_heavy_library_until_one_is_used():
    code = "from passdsl import *; import passdsl, sys; load('scenarios/factory_hall.py')\n"
    code += "assert not {'cattrs', 'numpy', 'openpyxl'} & set(sys.modules)\n"
    code += "assert passdsl.solve is passdsl.solvers.solve"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


@pytest.mark.filterwarnings("ignore::passdsl.InputNotice")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_files_as_people_save_them(write, encoding):
    source = SMALL.replace("Scenario(", "Scenario(name='Café', ").replace("\n", "\r\n")
    assert load(write(source.encode(encoding), "my café.py")).name == "Café"


def test_the_stated_limits_are_accepted():
    users = [kind(k / 10, 2) for kind in (InfoUser, EnergyUser) for k in range(64)]
    assert len(Scenario(waveguide=Waveguide(antennas=256), users=users).energy_names) == 64


def test_a_sweep_crosses_its_lists_and_covers_all_hardware():
    scenario = shipped(sweep=Sweep(power=[W(1), W(2)], antennas=[2, 3]))
    plain = [at_case(scenario, case) for case in each_case(scenario)]
    assert [(s.radio.power.watts, s.waveguide.antennas) for s in plain] == [(1, 2), (1, 3), (2, 2), (2, 3)]
    assert attrs.fields_dict(Sweep).keys() - {"fields"} == attrs.fields_dict(Radio).keys() | attrs.fields_dict(
        Waveguide
    ).keys() - {
        "x",
        "y",
    }


def test_mypy_refuses_a_bare_or_swapped_unit(write, tmp_path):
    lines = [
        "from passdsl import Evaluate, solve",
        "def half(s: Scenario) -> float: return s.waveguide.length / 2 + Evaluate([1]).positions[0][0]",
        "Scenario(users=[], waveguide=[Waveguide(y=1)], radio=Radio(power=2 * dBm(40) + dBm(1), frequency=GHz(28)))",
        "Radio(power=40)",
        "Radio(frequency=dBm(40))",
    ]
    path = write((ROOT / "scenarios" / "two_iu_two_eu.py").read_text() + "\n".join(lines))
    command = [sys.executable, "-m", "mypy", "--cache-dir", tmp_path, "--strict", "--follow-imports=silent", path]
    output = subprocess.run(command, capture_output=True, text=True, cwd=ROOT).stdout
    last = len(path.read_text().splitlines())
    assert re.findall(r":(\d+): error", output) == [str(last - 1), str(last)]
