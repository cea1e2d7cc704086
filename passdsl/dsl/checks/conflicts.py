"""Checks across the parts of a scenario, made for every combination of the swept values that bear on them."""

from collections.abc import Callable, Iterator
from functools import partial

from passdsl.dsl.checks import layout, questions, size_limits
from passdsl.dsl.checks.job_size import job_size
from passdsl.dsl.checks.layout import Fault
from passdsl.dsl.declarations.base import fields_of, is_restoring, origin_of, problem_at, run_checks
from passdsl.dsl.declarations.parts import ScenarioParts
from passdsl.dsl.declarations.sweep import Axis
from passdsl.dsl.paths import holders
from passdsl.errors import Problem

_MOST_REPORTED = 20

Check = Callable[[ScenarioParts], Iterator[Fault]]

_WAVELENGTH = ("radio.frequency", "radio.light_speed")
# Each check of one case, and the parts that it reads. Sweeping any other part does not repeat it.
_CHECKS: dict[Check, tuple[str, ...]] = {
    questions.weighted_sum: ("study", "users", "waveguide"),
    questions.least_power: ("study", "users"),
    questions.paper_method: ("study", "users", "waveguide", "method"),
    questions.schemes_and_baselines: ("waveguide",),
    questions.slots: ("study", "users", "waveguide"),
    layout.fit: ("waveguide", *_WAVELENGTH),
    layout.loss: ("waveguide",),
    layout.overlap: ("waveguide", *_WAVELENGTH),
    layout.clearance: ("users", "waveguide", *_WAVELENGTH),
    layout.given_placement: ("study", "waveguide", *_WAVELENGTH),
}


def conflicts(scenario: ScenarioParts) -> Iterator[Problem]:
    """Every conflict in the scenario, once."""
    incomplete = not all(hasattr(scenario, name) for name in fields_of(scenario))
    for gate in (_sweep, _size):  # what follows needs sound paths, and takes time in proportion to the size
        if problems := list(run_checks([partial(gate, scenario)], incomplete=incomplete)):
            yield from problems
            return
    checks = [partial(_in_each_case, scenario, check, reads) for check, reads in _CHECKS.items()]
    yield from run_checks([*checks, partial(questions.confidence, scenario)], incomplete=incomplete)


def _sweep(scenario: ScenarioParts) -> Iterator[Problem]:
    yield from scenario.bound_sweep[1]
    for part in fields_of(scenario):
        if axes := tuple(axis for axis in scenario.axes_of(part) if axis.keyword == "fields"):
            yield from _in_each_case(scenario, partial(_within_declarations, axes=axes), (part,))


def _size(scenario: ScenarioParts) -> Iterator[Problem]:
    if not is_restoring() and (size := job_size(scenario)).memory_bytes > size_limits.JOB_BYTES:
        advice = "Use fewer drops, swept values or floors, or split the job: runs with different seeds can be pooled."
        yield problem_at(scenario, "sweep" if scenario.sweep else "users", f"The job is too large: {size}. {advice}")


def _in_each_case(scenario: ScenarioParts, check: Check, reads: tuple[str, ...]) -> Iterator[Problem]:
    """A fault is laid at the line that set its field: the sweep's, if the field is swept."""
    axes, seen = scenario.axes_of(*reads), set()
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


def _within_declarations(case: ScenarioParts, axes: tuple[Axis, ...]) -> Iterator[Fault]:
    """The conflicts inside each declaration that these axes change."""
    for axis in axes:
        for target in axis.targets:
            for holder in holders(case, target.route):
                for problem in holder._conflicts():
                    yield holder, axis.field.name, problem.message
