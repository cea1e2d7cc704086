"""Time and memory of whole `passdsl solve` processes. It needs Linux or macOS."""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from attrs import frozen

from passdsl import Result

Rows = Iterator[dict[str, str]]

_SHIPPED = (Path(__file__).parent.parent / "scenarios" / "two_iu_two_eu.py").read_text()
_STOPWATCH = str(Path(__file__).with_name("stopwatch.py"))
_LOSS = "waveguide=Waveguide(loss_db_per_m=0.08)"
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
    with tempfile.TemporaryDirectory() as folder:
        scenario, result = Path(folder, "scenario.py"), Path(folder, "result.json")
        scenario.write_text(_SHIPPED + (_CHANGED.format(changes) if changes else ""))
        command = [sys.executable, "-m", "passdsl.cli", "solve", str(scenario), "--json", str(result), *options]
        figures = subprocess.check_output([sys.executable, _STOPWATCH, "one" if one_core else "all", *command])
        seconds, megabytes = map(float, figures.split())
        return Run(seconds, megabytes, Result.load(result))


def _median(runs: Iterable[Run]) -> Run:
    ordered = sorted(runs, key=lambda run: run.seconds)
    return ordered[len(ordered) // 2]


def shipped() -> Rows:
    before, paper, *after = _solve(), _solve("", "--method", "paper"), _solve(), _solve()
    refined = _median([before, *after])
    for name, run in (("Paper", paper), ("Refined, median of three", refined)):
        yield {"": name, **run.cells, "times faster": f"{paper.seconds / run.seconds:.1f}", **run.quality}


def scaling() -> Rows:
    for name, changes in {
        "As shipped": "",
        "40 antennas": "waveguide=Waveguide(antennas=40)",
        "20 + 20 users": "users=crowd",
        "200 m of guide": "waveguide=Waveguide(length=200)",
        "200 points per scheme": "study=ParetoFront(points=200)",
        "200 sites, 32 antennas, one floor": (
            "waveguide=Waveguide(antennas=32, sites=numpy.linspace(-10, 10, 200)), study=ParetoFront(floors=[uW(1)])"
        ),
    }.items():
        run = _solve(changes)
        yield {"": name, **run.cells, **run.quality}


def loss() -> Rows:
    """Lossless and lossy runs take turns, five times."""
    for name, study in (("20 chosen floors", "study=ParetoFront(points=20)"), ("20 given floors", f"study={_FLOORS}")):
        pairs = [(_solve(study), _solve(f"{study}, {_LOSS}")) for _ in range(5)]
        lossless, lossy = map(_median, zip(*pairs, strict=True))
        times = {"lossless seconds": lossless.seconds, "lossy seconds": lossy.seconds}
        ratio = f"{lossy.seconds / lossless.seconds:.2f}"
        yield {"": name, **{title: f"{value:.1f}" for title, value in times.items()}, "ratio": ratio, **lossy.quality}


def drops() -> Rows:
    for count, jobs in ((100, 1), (1000, 1), (1000, 2)):
        changes = f"users=RandomUsers(2, 2, {count}), study=ParetoFront(floors=[uW(0.05)])"
        run = _solve(changes, "--jobs", str(jobs), one_core=False)
        per_drop = {
            "seconds per drop": f"{run.seconds / count:.3f}",
            "result MB": f"{len(run.result.to_json()) / 2**20:.1f}",
        }
        yield {"drops": str(count), "jobs": str(jobs), **run.cells, **per_drop}
