"""`verify` against results that were edited: every bound, every status, and the certificates themselves."""

import functools
import json
import subprocess
import sys

import attrs
import pytest

from passdsl import (
    FDMA,
    AnalogArray,
    EnergyUser,
    Evaluate,
    InfoUser,
    LeastPower,
    ParetoFront,
    Result,
    Scenario,
    SingleAntenna,
    Status,
    Waveguide,
    WeightedSum,
)
from passdsl.models import verify
from passdsl.models.proofs.verification import unproved
from passdsl.units import nW
from tests.support import environment, solved

IUS, EUS = [InfoUser(-4, 5), InfoUser(4, 2)], [EnergyUser(-5, -3), EnergyUser(5, -3)]
ROOM = Scenario(waveguide=Waveguide(antennas=2), users=IUS + EUS)
NEEDY = [InfoUser(-4, 5, min_rate=3), InfoUser(4, 2, min_rate=1), EUS[0], EnergyUser(5, -3, min_energy=nW(40))]
BASELINES = [AnalogArray(), SingleAntenna()]
SCENARIOS = {
    "max_min": {"study": ParetoFront(floors=nW([10, 900])), "baselines": BASELINES},
    "sums": {
        "users": [attrs.evolve(NEEDY[0], weight=2), *NEEDY[1:]],
        "study": ParetoFront(floors=nW([200]), rate="sum", energy="sum"),
    },
    "least_power": {"users": NEEDY, "study": LeastPower(), "baselines": BASELINES[1:]},
    "weighted_sum": {"users": [IUS[0], EUS[1]], "study": WeightedSum([0.5]), "baselines": BASELINES[:1]},
    "evaluate": {"study": Evaluate([-9.9, -9.8], nW(60))},
    "sites": {"waveguide": Waveguide(antennas=2, sites=range(-8, 9, 4)), "study": ParetoFront(floors=nW([30, 900]))},
}
BOUNDS = (
    *("rate_bound_bps_hz", "objective_bound_bps_hz", "weighted_sum_bound_per_m", "transmit_power_bound_w"),
    *("energy_bound_w", "single_user_rate_bounds_bps_hz", "single_user_energy_bounds_w"),
)


@functools.cache
def result_of(name):
    return solved(attrs.evolve(ROOM, **SCENARIOS[name]))


def records(result):
    return [(kind, *each) for kind in ("points", "limits") for each in enumerate(getattr(result, kind))]


def edited(result, kind, index, **changes):
    every = list(getattr(result, kind))
    every[index] = attrs.evolve(every[index], **changes)
    return attrs.evolve(result, **{kind: tuple(every)})


def without_design(point, status):
    """As careful a forgery as can be: all that a point of this status does not have is removed."""
    kept = ("system", "scheme", "method", "case", "energy_floor_w", "rho", "certificate")
    kept += BOUNDS[:4] if status == Status.NOT_FOUND else ()
    blank = type(point)(status=status, message="No.", **{key: getattr(point, key) for key in kept})
    return attrs.asdict(blank, recurse=False)


@pytest.mark.parametrize("name", SCENARIOS)
def test_any_bound_that_is_moved_by_a_ten_millionth_is_caught(name):
    result, moved = result_of(name), set()
    for key in BOUNDS:
        for factor in (1 - 1e-7, 1 + 1e-7)[: 1 + (key == "transmit_power_bound_w")]:
            forged, places = result, []
            for kind, index, record in records(result):
                if bound := getattr(record, key, None):
                    lower = (*bound[:-1], bound[-1] * factor) if isinstance(bound, tuple) else bound * factor
                    forged, places = edited(forged, kind, index, **{key: lower}), [*places, f"{kind}[{index}]"]
            faults = verify(forged) if places else []
            for place in places:
                assert any(fault.startswith(place) and f"{key} is" in fault for fault in faults), (place, key)
                moved.add(key)
    assert len(moved) >= 4


@pytest.mark.parametrize("name", SCENARIOS)
def test_any_false_infeasible_is_caught_whatever_proof_it_borrows(name):
    result = result_of(name)
    proofs = [point.certificate for point in result.points if point.status == "infeasible"][:1]
    for proof in [
        {},
        {"certificate": None},
        {"certificate": {"beyond_limit": True}},
        *({"certificate": p} for p in proofs),
    ]:
        forged, places = result, []
        for index, point in enumerate(result.points):
            if point.status == "solved":
                forged = edited(forged, "points", index, **without_design(point, Status.INFEASIBLE) | proof)
                places.append(f"points[{index}]")
        faults = verify(forged)
        assert all(any(fault.startswith(place) for fault in faults) for place in places)
        assert bool(places) == (name != "evaluate")


@pytest.mark.parametrize("name", ["max_min", "least_power", "evaluate", "sites"])
@pytest.mark.parametrize("status", [Status.SOLVED, Status.NOT_FOUND])
def test_a_proved_point_cannot_be_given_another_status(name, status):
    result = result_of(name)
    index = max(index for index, point in enumerate(result.points) if point.status == "infeasible")
    assert any(fault.startswith(f"points[{index}]") for fault in verify(edited(result, "points", index, status=status)))


def test_a_point_cannot_be_called_not_found_beside_a_design_for_it():
    result = result_of("max_min")
    (fault,) = verify(edited(result, "points", 0, **without_design(result.points[0], Status.NOT_FOUND)))
    assert "is called not_found, and a stored" in fault


def test_the_top_of_a_front_cannot_be_called_infeasible_beside_its_limit():
    result = solved(attrs.evolve(ROOM, access=[FDMA()], study=ParetoFront(points=2)))
    forged = edited(result, "points", 1, **without_design(result.points[1], Status.INFEASIBLE))
    assert any("is called infeasible, and a design meets it" in fault for fault in verify(forged))


@pytest.mark.parametrize("name", SCENARIOS)
def test_certificates_cannot_be_stripped_from_a_new_result(name):
    stripped = result = result_of(name)
    assert not unproved(result)
    for kind, index, _ in records(result):
        stripped = edited(stripped, kind, index, certificate=None)
    assert sum("has no certificate" in fault for fault in verify(stripped)) == len(records(result))


def test_nor_with_the_mark_that_the_result_has_them():
    result = attrs.evolve(result_of("sums"), versions={"passdsl": "0.1.0"})
    for kind, index, _ in records(result):
        result = edited(result, kind, index, certificate=None)
    assert "has no certificate" in verify(result)[0]


VERIFY_AND_LIST_SOLVERS = """
import sys
from passdsl.cli import main
try:
    main()
finally:
    solvers = "casadi", "clarabel", "pyomo", "scipy", "passdsl.solvers"
    print("imported:", [name for name in sys.modules if name.startswith(solvers)])
"""


@pytest.mark.parametrize(("factor", "code", "words"), [(1, 0, "every bound follows"), (1 - 1e-7, 1, "proves only")])
def test_the_command_says_so_in_its_exit_code_and_imports_no_solver(write, factor, code, words):
    data = json.loads(result_of("max_min").to_json())
    data["points"][0]["rate_bound_bps_hz"] *= factor
    path = write(json.dumps(data), "result.json")
    assert Result.load(path).points
    command = [sys.executable, "-c", VERIFY_AND_LIST_SOLVERS, "verify", path]
    done = subprocess.run(command, capture_output=True, text=True, env=environment(), check=False)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (code, "imported: []")
    assert words in done.stdout
