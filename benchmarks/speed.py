"""Time and memory of whole `passdsl solve` processes. It needs Linux or macOS."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from attrs import frozen

from passdsl import Result

Rows = Iterator[dict[str, str]]

_SHIPPED = (Path(__file__).parent.parent / "scenarios" / "two_iu_two_eu.py").read_text()
_FLOORS = "ParetoFront(floors=nW(range(0, 320, 16)))"
_CHANGED = """
import attrs, numpy
from passdsl import *
from passdsl.units import *
places = numpy.random.default_rng(0).uniform(-10, 10, (40, 2))
crowd = [InfoUser(*xy) for xy in places[:20]] + [EnergyUser(*xy) for xy in places[20:]]
scenario = attrs.evolve(scenario, {})
"""


@frozen
class Run:
    seconds: float
    megabytes: float
    result: Result

    @property
    def cells(self) -> dict[str, str]:
        return {"seconds": f"{self.seconds:.1f}", "peak MB": f"{self.megabytes:.0f}"}

    @property
    def quality(self) -> dict[str, str]:
        points = self.result.points
        gaps = [p.rate_bound_bps_hz - p.min_rate_bps_hz for p in points if p.rate_bound_bps_hz and p.min_rate_bps_hz]
        return {
            "solved": f"{len(gaps)} of {len(points)}",
            "gap: median / worst": f"{statistics.median(gaps):.4f} / {max(gaps):.4f}",
        }


def _solve(changes: str = "", *options: str, one_core: bool = True) -> Run:
    def pin() -> None:
        if one_core and hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])

    with tempfile.TemporaryDirectory() as folder:
        scenario, result = Path(folder, "scenario.py"), Path(folder, "result.json")
        scenario.write_text(_SHIPPED + (_CHANGED.format(changes) if changes else ""))
        command = [sys.executable, "-m", "passdsl.cli", "solve", str(scenario), "--json", str(result), *options]
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, preexec_fn=pin) as process:
            usage = os.wait4(process.pid, 0)[2]
        seconds = time.perf_counter() - start
        return Run(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), Result.load(result))


def shipped() -> Rows:
    before, paper, *after = _solve(), _solve("", "--method", "paper"), _solve(), _solve()
    refined = sorted([before, *after], key=lambda run: run.seconds)[1]
    for name, run in (("Paper", paper), ("Refined, median of three", refined)):
        yield {"": name, **run.cells, "times faster": f"{paper.seconds / run.seconds:.1f}", **run.quality}


def scaling() -> Rows:
    for name, changes in {
        "As shipped": "",
        "40 antennas": "waveguide=Waveguide(antennas=40)",
        "20 + 20 users": "users=crowd",
        "200 m of guide": "waveguide=Waveguide(length=200)",
        "200 points per scheme": "study=ParetoFront(points=200)",
        "Loss of 0.08 dB/m": "waveguide=Waveguide(loss_db_per_m=0.08)",
        "20 given floors": f"study={_FLOORS}",
        "20 given floors, with that loss": f"study={_FLOORS}, waveguide=Waveguide(loss_db_per_m=0.08)",
        "200 sites, 32 antennas, one floor": (
            "waveguide=Waveguide(antennas=32, sites=numpy.linspace(-10, 10, 200)), study=ParetoFront(floors=[uW(1)])"
        ),
    }.items():
        run = _solve(changes)
        yield {"": name, **run.cells, **run.quality}


def drops() -> Rows:
    for count, jobs in ((100, 1), (1000, 1), (1000, 2)):
        changes = f"users=RandomUsers(2, 2, {count}), study=ParetoFront(floors=[uW(0.05)])"
        run = _solve(changes, "--jobs", str(jobs), one_core=False)
        per_drop = {
            "seconds per drop": f"{run.seconds / count:.3f}",
            "result MB": f"{len(run.result.to_json()) / 2**20:.1f}",
        }
        yield {"drops": str(count), "jobs": str(jobs), **run.cells, **per_drop}
