"""Checks across the parts of a scenario, made for every combination of the swept values that bear on them."""

from collections.abc import Callable, Iterator
from functools import partial

from passdsl.dsl.checks import layout, questions, size_limits
from passdsl.dsl.checks.job_size import job_size
from passdsl.dsl.checks.layout import Fault
from passdsl.dsl.declarations.base import Declaration, fields_of, is_restoring, origin_of, problem_at, run_checks
from passdsl.dsl.declarations.parts import GUIDE_COUNT, HEADCOUNT, ScenarioParts
from passdsl.dsl.declarations.sweep import Axis
from passdsl.dsl.paths import holders
from passdsl.errors import Problem

_MOST_REPORTED = 20

Check = Callable[[ScenarioParts], Iterator[Fault]]

_WAVELENGTH = ("radio.frequency", "radio.light_speed")
_ENDS = ("waveguide.x", "waveguide.length")
_RAIL = (*_ENDS, *_WAVELENGTH, *(f"waveguide.{name}" for name in ("antennas", "min_spacing", "sites", "keep_out")))
_GUIDE_PLACES = (*_ENDS, *_WAVELENGTH, *GUIDE_COUNT, "waveguide.width", "waveguide.y", "waveguide.height")
_QUESTION = ("study", *HEADCOUNT, *GUIDE_COUNT, "users.weight", "users.min_rate", "users.min_energy")
# Each check of one case, and the parts that it reads. Sweeping any other part does not repeat it.
_CHECKS: dict[Check, tuple[str, ...]] = {
    questions.weighted_sum: _QUESTION,
    questions.least_power: _QUESTION,
    questions.paper_method: (*_QUESTION, "method", "waveguide.sites", "waveguide.keep_out", "waveguide.loss_db_per_m"),
    questions.schemes_and_baselines: GUIDE_COUNT,
    questions.slots: ("study.positions", *HEADCOUNT, *GUIDE_COUNT),
    layout.fit: _RAIL,
    layout.loss: ("waveguide.loss_db_per_m", "waveguide.length"),
    layout.overlap: _GUIDE_PLACES,
    layout.clearance: (*_GUIDE_PLACES, "users.x", "users.y", "users.z"),
    layout.given_placement: ("study.positions", *GUIDE_COUNT, *_RAIL),
}


def conflicts(scenario: ScenarioParts) -> Iterator[Problem]:
    """Every conflict in the scenario, once."""
    incomplete = not all(hasattr(scenario, name) for name in fields_of(scenario))
    for gate in (_sweep, _size):  # what follows needs sound paths, and takes time in proportion to the size
        if problems := list(run_checks([partial(gate, scenario)], incomplete=incomplete)):
            yield from problems
            return
    checks = [partial(_registered, scenario, check) for check in _CHECKS]
    yield from run_checks([*checks, partial(questions.confidence, scenario)], incomplete=incomplete)


def _sweep(scenario: ScenarioParts) -> Iterator[Problem]:
    yield from scenario.bound_sweep[1]
    for part in fields_of(scenario):
        if axes := tuple(axis for axis in scenario.axes_of(part) if any(_self_checking(scenario, axis))):
            yield from _in_each_case(scenario, partial(_within_declarations, axes=axes), axes)


def _size(scenario: ScenarioParts) -> Iterator[Problem]:
    if not is_restoring() and (size := job_size(scenario)).memory_bytes > size_limits.JOB_BYTES:
        advice = "Use fewer drops, swept values or floors, or split the job: runs with different seeds can be pooled."
        yield problem_at(scenario, "sweep" if scenario.sweep else "users", f"The job is too large: {size}. {advice}")


def _registered(scenario: ScenarioParts, check: Check) -> Iterator[Problem]:
    return _in_each_case(scenario, check, scenario.axes_of(*_CHECKS[check]))


def _in_each_case(scenario: ScenarioParts, check: Check, axes: tuple[Axis, ...]) -> Iterator[Problem]:
    """A fault is laid at the line that set its field: the sweep's, if the field is swept."""
    seen = set()
    for choice, case in scenario.combinations(axes):
        for declaration, field, message in check(case):
            if message in seen:
                continue
            seen.add(message)
            message += _in_case(axes, choice)
            swept = [axis for axis in axes if axis.field.name == field]
            if scenario.sweep and (swept or (axes and not origin_of(declaration))):
                yield problem_at(scenario.sweep, (swept or axes)[0].keyword, message)
            else:
                yield problem_at(declaration if origin_of(declaration) else scenario, field, message)
            if len(seen) >= _MOST_REPORTED:
                return


def _in_case(axes: tuple[Axis, ...], choice: tuple[object, ...]) -> str:
    values = [f"{axis.name} = {value!r:.60}" for axis, value in zip(axes, choice, strict=True)]
    return f" (With {', '.join(values)}.)" if values else ""


def _self_checking(scenario: ScenarioParts, axis: Axis) -> Iterator[Declaration]:
    """The declarations that the axis changes, and whose fields must agree with each other."""
    changed = (holder for target in axis.targets for holder in holders(scenario, target.route))
    return (holder for holder in changed if type(holder)._conflicts is not Declaration._conflicts)


def _within_declarations(case: ScenarioParts, axes: tuple[Axis, ...]) -> Iterator[Fault]:
    for axis in axes:
        for holder in _self_checking(case, axis):
            for problem in holder._conflicts():
                yield holder, axis.field.name, problem.message
