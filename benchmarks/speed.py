"""Time and memory of whole `passdsl solve` processes. It needs Linux or macOS."""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from attrs import frozen

from benchmarks.problems import Rows
from passdsl import Result, report

_CHECKOUT = Path(__file__).parent.parent
_RELEASE = "45dc20e"  # the commit of release 0.1
_SHIPPED = (_CHECKOUT / "scenarios" / "two_iu_two_eu.py").read_text()
_STOPWATCH = str(Path(__file__).with_name("stopwatch.py"))
_LOSS = "waveguide=Waveguide(loss_db_per_m=0.08)"
_FLOORS = "ParetoFront(floors=nW(range(0, 320, 16)))"
_DROPS = "users=RandomUsers(2, 2, {}), study=ParetoFront(floors=[uW(0.05)])"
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
    result_bytes: int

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


def _run(verb: str, changes: str, *options: str, one_core: bool = True, source: Path = _CHECKOUT) -> Run:
    """`source` is a checkout. The command runs there, and so imports its code."""
    with tempfile.TemporaryDirectory() as folder:
        scenario, result = Path(folder, "scenario.py"), Path(folder, "result.json")
        scenario.write_text(_SHIPPED + (_CHANGED.format(changes) if changes else ""))
        command = [sys.executable, "-m", "passdsl.cli", verb, str(scenario), "--json", str(result), *options]
        stopwatch = [sys.executable, _STOPWATCH, "one" if one_core else "all"]
        seconds, megabytes = map(float, subprocess.check_output([*stopwatch, *command], cwd=source).split())
        return Run(seconds, megabytes, Result.load(result), result.stat().st_size)


def _solve(changes: str = "", *options: str, **where: Any) -> Run:
    return _run("solve", changes, *options, **where)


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
        run = _solve(_DROPS.format(count), "--jobs", str(jobs), one_core=False)
        per_drop = {
            "seconds per drop": f"{run.seconds / count:.3f}",
            "result MB": f"{run.result_bytes / 2**20:.1f}",
        }
        yield {"drops": str(count), "jobs": str(jobs), **run.cells, **per_drop}


def scoring() -> Rows:
    """Our own placements for 1,000 drops, exported and then scored."""
    changes = _DROPS.format(1000)
    solved = _solve(changes)
    yield {"": "`solve`", **solved.cells, "largest change of a rate": ""}
    with tempfile.TemporaryDirectory() as folder:
        designs, reference = Path(folder, "designs.csv"), Path(folder, "result.json")
        report.save_csv(solved.result, designs, "antenna")
        solved.result.save(reference)
        for name, options in (("`score`", ()), ("`score --against`", ("--against", str(reference)))):
            run = _run("score", changes, str(designs), *options)
            pairs = zip(solved.result.points, run.result.points, strict=True)
            change = max(abs((ours.min_rate_bps_hz or 0) - (given.min_rate_bps_hz or 0)) for ours, given in pairs)
            yield {"": name, **run.cells, "largest change of a rate": f"{change:.0e}"}


def guides() -> Rows:
    """SDMA. The first two take turns, three times."""
    four = "waveguide=ParallelGuides(4, 16), access=[SDMA()], study=ParetoFront(points=10)"
    sixteen = (
        "waveguide=ParallelGuides(16, 20, Waveguide(antennas=8)), users=crowd[4:28], access=[SDMA()], "
        "study=ParetoFront(floors=[uW(0), uW(0.2)])"
    )
    main_job, front = map(_median, zip(*((_solve(), _solve(four)) for _ in range(3)), strict=True))
    for name, run in (
        ("The shipped scenario, on one guide", main_job),
        ("4 guides of 4, 2 + 2 users, 10 points", front),
        ("16 guides of 8, 16 + 8 users, at 0 and 0.2 µW", _solve(sixteen)),
    ):
        yield {"": name, **run.cells, "times the first": f"{run.seconds / main_job.seconds:.1f}", **run.quality}


def release() -> Rows:
    """Beside release 0.1, which is taken from the git history. The two take turns on one core."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", _RELEASE], cwd=_CHECKOUT)
        subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
        _solve(source=Path(folder))  # Python compiles it on first use
        for name, changes, turns in (
            ("As shipped", "", 5),
            ("300 drops", _DROPS.format(300), 3),
            ("20 + 20 users", "users=crowd", 1),
            ("20 + 20 users, 20 given floors", "users=crowd, study=ParetoFront(floors=nW(numpy.arange(20) * 2.5))", 1),
        ):
            runs = [(_solve(changes, source=Path(folder)), _solve(changes)) for _ in range(turns)]
            then, now = map(_median, zip(*runs, strict=True))
            for version, run in (("0.1", then), ("now", now)):
                ratio = {"times faster": f"{then.seconds / run.seconds:.2f}", "result kB": f"{run.result_bytes >> 10}"}
                top_w = max(point.energy_floor_w or 0 for point in run.result.points if point.scheme == "fdma")
                last = {"FDMA's last floor, nW": f"{top_w * 1e9:.1f}"}
                yield {"": name, "version": version, **run.cells, **ratio, **last, **run.quality}
