"""Results with figures that a test chooses, so that each sentence of a report can be checked against them."""

import io

import attrs
from rich.console import Console

from passdsl import EnergyUser, InfoUser, Limit, ParetoFront, Point, Result, Scenario, Status, Waveguide, report
from passdsl.dsl.cases import at_case, drop_places, each_case, targets
from passdsl.units import nW

USERS = [InfoUser(-4, 5), InfoUser(4, 5), EnergyUser(-5, -3), EnergyUser(5, -3)]
NEEDY = [InfoUser(-4, 5, min_rate=2), InfoUser(4, 5, min_rate=2), *USERS[2:]]
THREE_GUIDES = [Waveguide(y=-4), Waveguide(9, antennas=3, x=-5, y=4), Waveguide(9, antennas=2, x=5, y=4)]
INFEASIBLE = {"status": Status.INFEASIBLE, "message": "EU2 cannot get that much."}
NOT_FOUND = {"status": Status.NOT_FOUND, "message": "No design was found."}
FAILED = {"status": Status.FAILED, "message": "The worker died."}


def room(*floors_nw, **fields):
    study = {"study": ParetoFront(floors=nW(floors_nw))} if floors_nw else {}
    return Scenario(**{"users": USERS} | study | fields)


def rate(value, bound=None, **more):
    return {"min_rate_bps_hz": value, "rate_bound_bps_hz": bound or value + 0.01} | more


def power(watts, bound=None, **more):
    return {"transmit_power_w": watts, "transmit_power_bound_w": bound or 0.99 * watts, "min_rate_bps_hz": 2.0} | more


def assembled(scenario, figures, ceiling_w=None):
    """`figures` takes a point that knows only its task, and gives its other fields."""
    points, limits = [], []
    for case in each_case(scenario):
        plain = at_case(scenario, case)
        for system in plain.systems:
            for scheme in plain.schemes:
                front = {"system": system, "scheme": scheme, "method": plain.method.key, "case": case}
                limits.append(Limit(**front, energy_bound_w=ceiling_w))
                for target in targets(plain):
                    task = Point(**front, status=Status.SOLVED, **{plain.study.target_key: target})
                    points.append(_completed(plain, attrs.evolve(task, **figures(task))))
    return Result(scenario=scenario, points=tuple(points), limits=tuple(limits), drops_xy_m=drop_places(scenario))


def _completed(plain, point):
    """Each user's figures, and antennas 1 m apart from the centre of each guide, unless the test gave its own."""
    if point.status != Status.SOLVED:
        return point
    rates = point.rates_bps_hz or (point.min_rate_bps_hz,) * len(plain.info_users)
    energies = point.energies_w or ((point.energy_floor_w or 0) + 1e-8,) * len(plain.energy_users)
    fields = {"rates_bps_hz": rates, "energies_w": energies}
    fields |= {"min_rate_bps_hz": min(rates, default=None), "min_energy_w": min(energies, default=None)}
    if point.system == "pass" and not point.positions_m and not point.guide_positions_m:
        rows = tuple(tuple(guide.x + n for n in range(guide.antennas)) for guide in plain.guides)
        slots = len(rates) if point.scheme == "tdma" else 1
        fields |= {"guide_positions_m": (rows,) * slots} if len(rows) > 1 else {"positions_m": rows * slots}
    return attrs.evolve(point, **fields)


def scored(result, given):
    """As `score` lays it out: the guides' points are the reference, and `given` changes each into the user's."""
    reference = tuple(point for point in result.points if point.system == "pass")
    points = (attrs.evolve(p, method="given", **given(p)) if p.system == "pass" else p for p in result.points)
    return attrs.evolve(result, points=tuple(points), reference=reference)


def fault(kind, message):
    cleared = dict.fromkeys(["min_rate_bps_hz", "rates_bps_hz", "min_energy_w", "energies_w", "positions_m"])
    return cleared | {"status": Status.NOT_FOUND, "placement_fault": kind, "message": message}


def printed(result, width=80, **options):
    console = Console(file=io.StringIO(), width=width, force_terminal=False)
    report.show(result, console, **options)
    return console.file.getvalue()


def prose(result, **options):
    """The report with its lines joined, so that a sentence can be found wherever it wraps."""
    return " ".join(printed(result, **options).split())
