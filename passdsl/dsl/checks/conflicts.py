"""Checks across the declarations of a scenario, made for every combination of swept values."""

import itertools
import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import attrs

from passdsl.dsl.checks import mounting, size_limits
from passdsl.dsl.declarations.base import problem_at, run_checks
from passdsl.dsl.declarations.hardware import Radio, Waveguide, each_guide
from passdsl.dsl.declarations.methods import Paper
from passdsl.dsl.declarations.parts import ScenarioParts as Scenario
from passdsl.dsl.declarations.studies import Evaluate, ParetoFront, WeightedSum
from passdsl.dsl.declarations.sweep import with_values
from passdsl.dsl.declarations.users import RandomUsers
from passdsl.errors import Problem
from passdsl.notation import with_unit

_MOST_REPORTED = 20


def conflicts(scenario: Scenario) -> Iterator[Problem]:
    """Every conflict in the scenario, once."""
    incomplete = not all(hasattr(scenario, field.name) for field in scenario.__attrs_attrs__)
    checks = [partial(check, scenario) for check in (_weighted_sum, _slots, _confidence)]
    yield from run_checks(checks, incomplete=incomplete)
    found: set[Problem] = set()
    for swept in _combinations(scenario):
        checks = [partial(_on_hardware, check, scenario, swept) for check in _HARDWARE_CHECKS]
        for problem in run_checks(checks, incomplete=incomplete):
            if problem not in found:
                found.add(problem)
                yield problem
        if len(found) >= _MOST_REPORTED:
            return


def _combinations(scenario: Scenario) -> list[dict[str, Any]]:
    try:
        return (
            list(itertools.islice(scenario.sweep.combinations(), size_limits.SWEPT_CASES)) if scenario.sweep else [{}]
        )
    except AttributeError:  # a faulty sweep, already reported
        return [{}]


def _on_hardware(check: Any, scenario: Scenario, swept: dict[str, Any]) -> Iterator[Problem]:
    """Run a check, which yields (declaration, field, message), and blame the line that set the field."""
    guides, radio = with_values(scenario.waveguide, scenario.radio, swept)
    for guide in each_guide(guides):
        for declaration, field, message in check(scenario, guide, radio):
            unwritten = scenario.waveguide is attrs.fields(type(scenario)).waveguide.default
            if declaration is guide and (field in swept or unwritten):
                declaration = scenario.sweep or scenario
            yield problem_at(declaration, field, message)


Fault = tuple[Any, str | None, str]


def _fit(_: Scenario, guide: Waveguide, radio: Radio) -> Iterator[Fault]:
    gap, count, (start, end) = mounting.spacing(guide, radio), guide.antennas, guide.ends
    apart = f"{with_unit(gap, 'm', 3)} apart"
    if mounting.capacity([guide.ends], gap) < count:
        need, length = with_unit((count - 1) * gap, "m", 3), with_unit(guide.length, "m", 3)
        message = f"{count} antennas {apart} need {need} of guide, and the length is {length}."
        yield guide, "antennas", f"{message} Use fewer antennas, a smaller min_spacing or a longer guide."
    elif outside := [x for x in guide.sites or () if not start - mounting.SLACK_M <= x <= end + mounting.SLACK_M]:
        yield guide, "sites", f"The site at {outside[0]:g} m is off the guide. Keep sites from {start:g} to {end:g} m."
    elif guide.sites is not None and (sites := len(set(guide.sites))) < count:
        yield guide, "sites", f"There are fewer sites ({sites}) than antennas ({count}). Add sites or remove antennas."
    elif (fit := mounting.capacity(mounting.stretches(guide), gap)) < count:
        field = "keep_out" if guide.keep_out else "sites"
        cause = "The keep_out zones leave" if guide.keep_out else "The sites are so close that they leave"
        message = f"{cause} room for {fit} of the {count} antennas, {apart}."
        yield guide, field, f"{message} Make room or use fewer antennas."


def _loss(_: Scenario, guide: Waveguide, __: Radio) -> Iterator[Fault]:
    if (total := guide.loss_db_per_m * guide.length) > 300:
        message = f"A loss of {guide.loss_db_per_m:g} dB/m takes {total:g} dB over the guide, and the limit is 300 dB."
        yield guide, "loss_db_per_m", f"{message} Lower the loss or shorten the guide."


def _clearance(scenario: Scenario, guide: Waveguide, radio: Radio) -> Iterator[Fault]:
    wavelength = f"one wavelength ({with_unit(radio.wavelength, 'm', 3)})"
    if isinstance(scenario.users, RandomUsers):
        if guide.height < radio.wavelength:
            yield (
                guide,
                "height",
                f"At a height of {guide.height:g} m a user may land on the guide. Exceed {wavelength}.",
            )
        return
    for user in scenario.users:
        place = [getattr(user, axis, math.inf) for axis in "xyz"]  # a faulty coordinate is already reported
        if (
            math.hypot(max(abs(place[0] - guide.x) - guide.length / 2, 0), place[1] - guide.y, place[2] - guide.height)
            < radio.wavelength
        ):
            message = f"The {type(user).__name__} at ({user.x:g}, {user.y:g}, {user.z:g}) is on the guide."
            yield user, None, f"{message} Move it at least {wavelength} away."


def _placement(scenario: Scenario, guide: Waveguide, radio: Radio) -> Iterator[Fault]:
    if not isinstance(study := scenario.study, Evaluate) or len(scenario.guides) > 1:
        return
    for row, *_ in study.placement(1):
        if len(row) != guide.antennas:
            message = f"Evaluate has {len(row)} positions and the guide has {guide.antennas} antennas."
            yield (
                study,
                "positions",
                f"{message} Set Waveguide(antennas={len(row)}) or give {guide.antennas} positions.",
            )
        for fault in mounting.faults(guide, radio, row):
            yield study, "positions", f"Evaluate.positions: {fault} Move it."


def _paper(scenario: Scenario, guide: Waveguide, _: Radio) -> Iterator[Fault]:
    if not isinstance(scenario.method, Paper) or isinstance(scenario.study, Evaluate):
        return
    advice = "Use method=Refined() (--method refined)."
    if guide.sites is not None:
        yield guide, "sites", f"The paper's method moves antennas freely and cannot choose among sites. {advice}"
    for field in ("loss_db_per_m", "keep_out"):
        if isinstance(scenario.study, WeightedSum) and getattr(guide, field):
            message = f"The paper's SCA path-loss stage assumes a lossless, unbroken guide, so it cannot take {field}."
            yield guide, field, f"{message} {advice}"


_HARDWARE_CHECKS = (_fit, _loss, _clearance, _placement, _paper)


def _weighted_sum(scenario: Scenario) -> Iterator[Problem]:
    if isinstance(scenario.study, WeightedSum):
        info, energy = len(scenario.info_names), len(scenario.energy_names)
        if (info, energy) != (1, 1):
            message = f"WeightedSum needs one InfoUser and one EnergyUser, and there are {info} and {energy}."
            yield problem_at(scenario, "study", f"{message} Use ParetoFront for any number of users.")


def _slots(scenario: Scenario) -> Iterator[Problem]:
    if isinstance(study := scenario.study, Evaluate) and (rows := len(scenario.given_placement or ())) > 1:
        if rows != (users := len(scenario.info_names)):
            message = f"Evaluate has {rows} rows of positions for {users} information users."
            yield problem_at(study, "positions", f"{message} Give one row, or one for each of them.")
        if scenario.schemes != ("tdma",):
            message = f"Evaluate has {rows} rows of positions, and only TDMA moves antennas between slots."
            yield problem_at(study, "positions", f"{message} Give one row, or set access=[TDMA()].")


def _confidence(scenario: Scenario) -> Iterator[Problem]:
    if isinstance(study := scenario.study, ParetoFront) and study.confidence is not None:
        swept = scenario.sweep is not None and scenario.sweep.placement_error is not None
        if not swept and not any(guide.placement_error for guide in scenario.guides):
            message = f"ParetoFront.confidence is {study.confidence:g}, and the guide has no placement error."
            yield problem_at(study, "confidence", f"{message} Add one in metres: Waveguide(placement_error=0.0005).")
