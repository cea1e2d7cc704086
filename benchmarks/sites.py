"""One guide with sites: how often the optimum is proved, and at what cost. Times are CPU seconds."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar
from unittest import mock

import attrs
import numpy as np

from benchmarks.problems import Rows, energy_bound_w, known_points
from passdsl import FDMA, NOMA, TDMA, ParetoFront, Point, Scenario, load
from passdsl.dsl.cases import targets
from passdsl.models import verify
from passdsl.models.proofs.sites.layout import layout_of
from passdsl.models.system import System
from passdsl.solvers import solve
from passdsl.solvers.fronts.front import OPTIMAL_WITHIN
from passdsl.solvers.search.refined import on_sites
from passdsl.units import W

T = TypeVar("T")


def _with_sites(scenario: Scenario, sites: int, **fields: int) -> Scenario:
    return attrs.evolve(
        scenario, waveguide=attrs.evolve(scenario.waveguide, sites=np.linspace(-10, 10, sites), **fields)
    )


def _timed(job: Callable[..., T], argument: object) -> tuple[T, float]:
    start = time.process_time()
    return job(argument), time.process_time() - start


def _summary(scenarios: list[Scenario]) -> dict[str, str]:
    """`verify` builds its own system, so it finds none of the solver's work cached."""
    points: list[Point] = []
    solving = verifying = 0.0
    for scenario in scenarios:
        result, seconds = _timed(solve, scenario)
        faults, more = _timed(verify, result)
        assert not faults, faults
        points, solving, verifying = [*points, *result.points], solving + seconds, verifying + more
    rates, bounds = np.array([(p.min_rate_bps_hz, p.rate_bound_bps_hz) for p in points if p.status == "solved"]).T
    statuses = [point.status for point in points]
    return {
        "solved / infeasible / not found": " / ".join(
            str(statuses.count(s)) for s in ("solved", "infeasible", "not_found")
        ),
        "proved optimal": str((rates >= bounds * (1 - OPTIMAL_WITHIN)).sum()),
        "gap: median / mean / worst": " / ".join(f"{f(bounds - rates):.3f}" for f in (np.median, np.mean, np.max)),
        "seconds to solve": f"{solving:.1f}",
        "seconds to verify": f"{verifying:.1f}",
    }


def fronts() -> Rows:
    """The shipped scenario's front of 20 points."""
    shipped = load(Path(__file__).parent.parent / "scenarios" / "two_iu_two_eu.py")
    for antennas, sites in ((4, 101), (4, 201), (8, 201)):
        for access in (FDMA(), NOMA(), TDMA()):
            scenario = attrs.evolve(
                _with_sites(shipped, sites, antennas=antennas), access=[access], study=ParetoFront()
            )
            layout = layout_of(System.of(scenario).transmitter)
            assert layout is not None
            size = {"antennas": str(antennas), "sites": str(sites), "placements": f"{layout.count:.1e}"}
            yield size | {"scheme": scenario.schemes[0].upper()} | _summary([scenario])


def every_10_cm() -> Rows:
    """The 54 reference points, each solved alone. Each floor keeps its share of the phase-free bound on energy."""
    scenarios = []
    for ideal, _ in known_points():
        real = _with_sites(ideal, 201)
        floor_w = (targets(ideal)[0] or 0) * energy_bound_w(real) / energy_bound_w(ideal)
        scenarios.append(attrs.evolve(real, study=ParetoFront(floors=[W(floor_w)])))
    yield {"": "With the proofs on sites"} | _summary(scenarios)
    with mock.patch.object(on_sites, "layout_of", return_value=None):
        yield {"": "Without them"} | _summary(scenarios)
