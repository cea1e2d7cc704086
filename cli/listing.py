"""What `compile` shows and writes."""

import sys
from pathlib import Path

import pyomo.environ as pyo

from passdsl import InputError, Scenario
from passdsl.cli.guards import check_folder
from passdsl.cli.streams import tell
from passdsl.files import writing
from passdsl.models import compile_scenario

_LONGEST = 300


def list_models(scenario: Scenario, stage: str | None, out: Path | None) -> None:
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


def _outline(name: str, model: pyo.ConcreteModel) -> None:
    """The objective, and the first constraint of each family."""
    print(f"{name}: {model.local_name} ({model.nvariables()} variables, {model.nconstraints()} constraints)")
    lines = [f"{goal.sense.name} {goal.expr}" for goal in model.component_data_objects(pyo.Objective)]
    for family in model.component_objects(pyo.Constraint):
        lines += [f"{first.name}, 1 of {len(family)}: {first.expr}" for first in list(family.values())[:1]]
    for line in lines:
        print(f"  {line if len(line) <= _LONGEST else line[:_LONGEST].rpartition(' ')[0] + ' ...'}")
    print()
