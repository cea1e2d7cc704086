"""Checks of what stands where in one case: the guides, their antennas and the users."""

import itertools
import math
from collections.abc import Iterator

from passdsl.dsl.checks import mounting
from passdsl.dsl.declarations.base import Declaration, is_restoring
from passdsl.dsl.declarations.hardware import Radio, Waveguide
from passdsl.dsl.declarations.parts import ScenarioParts
from passdsl.dsl.declarations.users import RandomUsers
from passdsl.notation import with_unit

Fault = tuple[Declaration, str | None, str]
"""The declaration at fault, its field, and the message."""

MOST_LOSS_DB = 300
"""Beyond this, the far end's power is lost in rounding."""


def _named(case: ScenarioParts) -> Iterator[tuple[Waveguide, str]]:
    """Each guide, with the words that start a message about it."""
    guides = case.guides
    for guide in guides:
        yield guide, f"On {_guide_at(guide)}: " if len(guides) > 1 and isinstance(case.waveguide, tuple) else ""


def _guide_at(guide: Waveguide) -> str:
    return f"the guide at x = {guide.x:g}, y = {guide.y:g}"


def _excused(guide: Waveguide) -> bool:
    """Stored results may hold antennas closer than `mounting.LEAST_SPACING_M`. They open, and `verify` objects."""
    return is_restoring() and guide.min_spacing is not None and guide.min_spacing < mounting.LEAST_SPACING_M


def fit(case: ScenarioParts) -> Iterator[Fault]:
    for guide, where in _named(case):
        if not _excused(guide) and (misfit := _misfit(guide, case.radio)):
            yield guide, misfit[0], where + misfit[1]


def _misfit(guide: Waveguide, radio: Radio) -> tuple[str, str] | None:
    gap, count, (start, end) = mounting.spacing(guide, radio), guide.antennas, guide.ends
    apart = f"{with_unit(gap, 'm', 3)} apart"
    if mounting.capacity([guide.ends], gap) < count:
        need, length = with_unit((count - 1) * gap, "m", 3), with_unit(guide.length, "m", 3)
        message = f"{count} antennas {apart} need {need} of guide, and the length is {length}."
        return "antennas", f"{message} Use fewer antennas, a smaller min_spacing or a longer guide."
    if guide.sites is not None:
        sites = mounting.ascending(guide.sites)
        for x in (sites[0], sites[-1]):
            if not start - mounting.SLACK_M <= x <= end + mounting.SLACK_M:
                return "sites", f"The site at {x:g} m is off the guide. Keep sites from {start:g} to {end:g} m."
        if len(sites) < count:
            return (
                "sites",
                f"There are fewer sites ({len(sites)}) than antennas ({count}). Add sites or remove antennas.",
            )
    if (room := mounting.capacity(mounting.each_stretch(guide), gap, count)) < count:
        cause = "The keep_out zones leave" if guide.keep_out else "The sites are so close that they leave"
        message = f"{cause} room for {room} of the {count} antennas, {apart}. Make room or use fewer antennas."
        return "keep_out" if guide.keep_out else "sites", message
    return None


def loss(case: ScenarioParts) -> Iterator[Fault]:
    for guide, where in _named(case):
        if (total := guide.loss_db_per_m * guide.length) > MOST_LOSS_DB:
            message = f"{where}A loss of {guide.loss_db_per_m:g} dB/m takes {total:g} dB over the guide, and the limit"
            yield guide, "loss_db_per_m", f"{message} is {MOST_LOSS_DB} dB. Lower the loss or shorten the guide."


def overlap(case: ScenarioParts) -> Iterator[Fault]:
    """Guides that run beside each other keep half a wavelength apart. End to end, they may touch."""
    least = case.radio.wavelength / 2
    guides = case.guides if isinstance(case.waveguide, tuple) else case.guides[:2]  # copies are evenly spaced
    for first, second in itertools.combinations(guides, 2):
        if math.hypot(first.y - second.y, first.height - second.height) < least - mounting.SLACK_M:
            start, end = max(first.ends[0], second.ends[0]), min(first.ends[1], second.ends[1])
            if end - start > mounting.SLACK_M:
                message = (
                    f"Two guides overlap from x = {start:g} to {end:g} m: {_guide_at(first)} and {_guide_at(second)}."
                )
                advice = f"Set them end to end with x=, or at least {with_unit(least, 'm', 3)} (λ/2) apart with y=."
                if not isinstance(case.waveguide, tuple):
                    yield case.waveguide, "width", f"{message} Use fewer guides, or a larger width."
                    return
                yield second, None, f"{message} {advice}"


def clearance(case: ScenarioParts) -> Iterator[Fault]:
    wavelength = case.radio.wavelength
    least, several = f"one wavelength ({with_unit(wavelength, 'm', 3)})", len(case.guides) > 1
    for guide in case.guides:
        if isinstance(case.users, RandomUsers):
            if guide.height < wavelength:
                yield (
                    guide,
                    "height",
                    f"At a height of {guide.height:g} m a user may land on the guide. Exceed {least}.",
                )
            continue
        for user in case.users:
            if abs(getattr(user, "z", math.inf) - guide.height) >= wavelength:  # a faulty field is already reported
                continue
            x, y = getattr(user, "x", math.inf), getattr(user, "y", math.inf)
            if math.hypot(max(abs(x - guide.x) - guide.length / 2, 0), y - guide.y, user.z - guide.height) < wavelength:
                which = _guide_at(guide) if several else "the guide"
                message = f"The {type(user).__name__} at ({x:g}, {y:g}, {user.z:g}) is on {which}."
                yield user, None, f"{message} Move it at least {least} away."


def given_placement(case: ScenarioParts) -> Iterator[Fault]:
    study, guides = case.study, case.guides
    for table in case.given_placement or ():
        if len(table) != len(guides):
            rows, room = f"{len(table)} row{'s' * (len(table) > 1)}", f"{len(guides)} guide{'s' * (len(guides) > 1)}"
            advice = "Give a row for each guide, or under TDMA such a table for each slot."
            yield study, "positions", f"Evaluate has {rows} of positions for {room}. {advice}"
            continue
        for guide, row in zip(guides, table, strict=True):
            which = _guide_at(guide) if len(guides) > 1 else "the guide"
            if len(row) != guide.antennas:
                message = f"Evaluate has {len(row)} positions and {which} has {guide.antennas} antennas."
                advice = f"Set Waveguide(antennas={len(row)}) or give {guide.antennas} positions."
                yield study, "positions", f"{message} {advice}"
            for fault in () if _excused(guide) else mounting.faults(guide, case.radio, row):
                where = f"on {which}, " * (len(guides) > 1)
                yield study, "positions", f"Evaluate.positions: {where}{fault} Move it."
