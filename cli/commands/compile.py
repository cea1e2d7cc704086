"""`passdsl compile`."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from passdsl import InputError
from passdsl.cli import inputs, options
from passdsl.cli.outputs import check_folder
from passdsl.cli.streams import tell
from passdsl.files import writing

LONGEST_LINE = 300
"""An outline cuts an expression after this many characters."""


def compile_(
    file: options.ScenarioFile,
    settings: options.Settings = None,
    stage: Annotated[str | None, Option(metavar="NAME", help="Only this stage, in full.")] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write each stage as DIR/NAME.nl.")] = None,
    debug: options.Debug = False,
) -> None:
    """Show each stage's Pyomo model, or write it as .nl."""
    scenario = inputs.scenario_in(file, settings)
    import pyomo.environ  # noqa: F401  (registers the .nl writer)

    from passdsl.models import compile_scenario

    models = compile_scenario(scenario)
    if stage is not None:
        if stage not in models:
            raise InputError(f"This scenario has no stage {stage!r}. Its stages: {', '.join(models) or 'none'}.")
        models = {stage: models[stage]}
    if out is not None:
        check_folder(out)
    for name, model in models.items():
        if out is not None:
            with writing(out):
                model.write(str(out / f"{name}.nl"), format="nl", io_options={"symbolic_solver_labels": True})
            tell(f"Wrote {out / name}.nl")
        elif stage is not None:
            model.pprint(sys.stdout)
        else:
            _outline(name, model)
    tell("--stage NAME shows one model in full, and --out DIR writes .nl files." if models else "No stage needs Ipopt.")


def _outline(name: str, model: Any) -> None:
    """The objective, and the first constraint of each family."""
    import pyomo.core as pyo

    print(f"{name}: {model.local_name} ({model.nvariables()} variables, {model.nconstraints()} constraints)")
    lines = [f"{goal.sense.name} {goal.expr}" for goal in model.component_data_objects(pyo.Objective)]
    for family in model.component_objects(pyo.Constraint):
        lines += [f"{first.name}, 1 of {len(family)}: {first.expr}" for first in list(family.values())[:1]]
    for line in lines:
        print(f"  {line if len(line) <= LONGEST_LINE else line[:LONGEST_LINE].rpartition(' ')[0] + ' ...'}")
    print()
