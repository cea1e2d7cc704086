"""A point and its room as the page's data."""

from collections.abc import Iterable
from typing import Any

import attrs

from passdsl.dsl.declarations.hardware import Waveguide
from passdsl.dsl.scenario import Scenario
from passdsl.notation import with_unit
from passdsl.report.labels import RATE, printable
from passdsl.report.plots.chart import ValueAxis, status_of
from passdsl.report.plots.scene import Frame
from passdsl.report.series import Series, placements_of
from passdsl.results.result import Point, Status

Data = dict[str, Any]

_DIGITS = 9
"""Far more than are shown, so that rounding twice does not change a last digit."""
_POSITION_DECIMALS = 6
"""A micrometre, which is a ten-thousandth of a wavelength at 28 GHz."""
_MOST_SITES_DRAWN = 200


def rounded(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.{_DIGITS}g}")


def _all_rounded(values: Iterable[float] | None) -> list[float | None]:
    return [rounded(value) for value in values or ()]


def _known(data: Data) -> Data:
    """The page reads a missing key as "none", which saves a third of its size."""
    return {key: value for key, value in data.items() if value not in (None, "", [])}


def guide_data(guide: Waveguide) -> Data:
    sites = guide.sites or ()
    return {
        "ends": guide.ends,
        "y": guide.y,
        "height": guide.height,
        "keepOut": guide.keep_out,
        "siteCount": len(sites),
        "sites": sites if len(sites) <= _MOST_SITES_DRAWN else (),
    }


def room_data(scenario: Scenario) -> Data:
    """All but its guides, which many rooms share."""
    frame = Frame.of(scenario)

    def users(names: Iterable[str], declared: Iterable[Any], required: Iterable[float]) -> list[Data]:
        return [
            {"name": printable(name), "at": _all_rounded((u.x, u.y, u.z)), "weight": u.weight, "required": least}
            for name, u, least in zip(names, declared, required, strict=True)
        ]

    return {
        "frame": {name: rounded(value) for name, value in attrs.asdict(frame).items()} | {"yTitle": frame.y_title},
        "ius": users(scenario.info_names, scenario.info_users, (u.min_rate for u in scenario.info_users)),
        "eus": users(scenario.energy_names, scenario.energy_users, (u.min_energy.watts for u in scenario.energy_users)),
    }


def point_data(series: Series, point: Point) -> Data:
    """Where it lies on a chart, and what is said of it."""
    values = ValueAxis(series.measure)
    return _known(
        {
            "y": rounded(values.value(point)),
            "bound": rounded(values.bound(point)),
            "target": series.measure.target(point),
            "status": "" if point.status == Status.SOLVED else status_of(point),
            "message": printable(point.message or ""),
            "facts": _facts(series, point),
        }
    )


def _facts(series: Series, point: Point) -> list[tuple[str, str]]:
    """A bound and a gap are rounded away from the design, so that they still hold as printed."""
    measure, scale = series.measure, series.measure.scale
    value, gap, harvested = measure.of(point), measure.gap(point), measure.harvested(point)
    bound = None if point.status == Status.INFEASIBLE else measure.bound(point)
    facts = []
    if value is not None:
        facts.append((measure.name, f"{scale(value)} {scale.unit}"))
    if bound is not None:
        facts.append(
            (measure.bound_name, f"{(scale.up if measure.more_is_better else scale.down)(bound)} {scale.unit}")
        )
    if gap is not None:
        facts.append(("Gap", f"{measure.gap_scale.up(gap)} {measure.gap_scale.unit}"))
    if harvested is not None and measure.energy_name != measure.name:
        facts.append((measure.energy_name, with_unit(harvested, "W")))
    if spread := point.placement_error:
        if spread.mean_rate_bps_hz is not None:
            facts.append(("Mean min. rate under placement error", f"{spread.mean_rate_bps_hz:.3f} {RATE}"))
        if spread.floor_probability is not None:
            facts.append(("Meets the floor under placement error", f"{spread.floor_probability:.1%}"))
    return facts


def design_data(point: Point) -> Data:
    """Positions are [slot][guide][antenna], and the precoders' powers are [slot][beam] and [slot][RF chain]."""
    powers = [[[re**2 + im**2 for re, im in beam] for beam in slot] for slot in point.precoders_sqrt_w or ()]
    return _known(
        {
            "positions": [
                [[round(x, _POSITION_DECIMALS) for x in row] for row in slot] for slot in placements_of(point)
            ],
            "phases": [_all_rounded(row) for row in point.weight_phases_rad or ()],
            "beamPowers": [_all_rounded(map(sum, slot)) for slot in powers],
            "chainPowers": [_all_rounded(map(sum, zip(*slot, strict=True))) for slot in powers],
            "rates": _all_rounded(point.rates_bps_hz),
            "commonRates": _all_rounded(point.common_rates_bps_hz),
            "energies": _all_rounded(point.energies_w),
            "powerShares": _all_rounded(point.power_shares),
            "bandwidthShares": _all_rounded(point.bandwidth_shares),
            "timeShares": _all_rounded(point.time_shares),
            "decodingOrder": list(point.decoding_order or ()),
        }
    )
