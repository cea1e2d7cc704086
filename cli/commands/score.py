"""`passdsl score`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from passdsl.cli import inputs, options, streams
from passdsl.cli.commands.solve import Delivery


def score(
    file: options.ScenarioFile,
    designs: Annotated[Path, Argument(metavar="DESIGNS", help="Your placements: a CSV, .xlsx or .mat file.")],
    against: Annotated[
        Path | None, Option(metavar="RESULT", help="Compare with this result of the scenario, and solve nothing again.")
    ] = None,
    settings: options.Settings = None,
    json: options.Json = None,
    out: options.OutFolder = None,
    everything: options.Everything = False,
    method: options.Method = None,
    seed: options.Seed = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    ipopt: options.IpoptPath = None,
    encoding: Annotated[str | None, Option(metavar="NAME", help="Of a CSV file that is not Unicode.")] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="Of a workbook.")] = None,
    debug: options.Debug = False,
) -> None:
    """Grade your own algorithm's placements against the bound and against the scenario's method."""
    scenario, delivery = inputs.scenario_in(file, settings, method, seed), Delivery(json, out, everything)
    delivery.check(file, designs, *([inputs.result_file(against)] if against else []))
    from passdsl import solvers

    with streams.progress("Solving", "Scoring") as progress:
        result = solvers.score(
            scenario,
            designs,
            against=against,
            jobs=jobs,
            scheduler=scheduler,
            ipopt=ipopt,
            out=out,
            progress=progress,
            encoding=encoding,
            sheet=sheet,
        )
    delivery.deliver(result)
