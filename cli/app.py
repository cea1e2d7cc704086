"""The commands. Each imports what it needs only when it runs, so that `--help` and `check` start quickly."""

import sys
from enum import StrEnum
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import attrs
import typer

import passdsl
from passdsl import InputError, Paper, Refined, Result, report
from passdsl.cli import guards, outputs, streams
from passdsl.cli.guards import Exit, handled
from passdsl.errors import Problem
from passdsl.files import writing
from passdsl.report.labels import counted, printable

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

MethodName = StrEnum("MethodName", ["refined", "paper"])
Format = StrEnum("Format", ["pdf", "svg", "png"])
Table = StrEnum("Table", ["point", "user", "antenna"])

ScenarioFile = Annotated[Path, typer.Argument(metavar="FILE", help="A scenario. It is Python, and is executed.")]
ResultFile = Annotated[Path, typer.Argument(metavar="RESULT", help="A saved result, or the --out folder of one.")]
Debug = Annotated[bool, typer.Option("--debug", help="Show tracebacks.", callback=guards.set_debug)]
Jobs = Annotated[int, typer.Option(metavar="N", help="Solve cases on N processes; -1 for one on each core.")]


def _version(wanted: bool) -> None:
    if wanted:
        print(f"passdsl {passdsl.__version__}")
        raise typer.Exit


@app.callback()
def _passdsl(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_version, is_eager=True)
    ] = False,
    debug: Debug = False,
) -> None:
    """Certified rate-energy fronts of pinching-antenna systems. Start with: passdsl new FILE"""


@app.command()
@handled()
def solve(
    file: ScenarioFile,
    json: Annotated[
        str | None, typer.Option(metavar="PATH", help="Save the result; - prints it, and no report.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep cases, result and figures here; resume from it.")
    ] = None,
    method: Annotated[MethodName | None, typer.Option(help="Instead of the scenario's method.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", min=0, help="Instead of the scenario's seed.")] = None,
    jobs: Jobs = 1,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Solve cases on this Dask cluster.")] = None,
    ipopt: Annotated[str | None, typer.Option(metavar="PATH", help="Use this Ipopt executable.")] = None,
    debug: Debug = False,
) -> None:
    """Solve a scenario and print its report."""
    scenario = guards.scenario_in(file)
    if method is not None and method != scenario.method.key:
        scenario = attrs.evolve(scenario, method=Paper() if method == Paper.key else Refined())
    if seed is not None:
        scenario = attrs.evolve(scenario, seed=seed)
    if json is not None and json != "-":
        guards.check_writable(Path(json), file)
    if out is not None:
        guards.check_folder(out / "figures" if (out / "figures").exists() else out)
    from passdsl import solvers

    with streams.progress("Solving") as progress:
        result = solvers.solve(scenario, jobs=jobs, scheduler=scheduler, ipopt=ipopt, out=out, progress=progress)
    if json == "-":
        sys.stdout.write(result.to_json())
    else:
        try:
            if json is not None:
                with writing(json):
                    result.save(json)
        finally:
            report.show(result, streams.console())
    if out is not None:
        outputs.draw(result, out / "figures")
        streams.tell(f"Saved {out / 'result.json'}, and figures in {out / 'figures'}")
    raise typer.Exit(guards.exit_code(result.points))


@app.command()
@handled()
def check(file: ScenarioFile, debug: Debug = False) -> None:
    """Validate a scenario, and show what was understood."""
    from passdsl.cli.summary import summarise

    summarise(guards.scenario_in(file), streams.console())


@app.command()
@handled()
def new(file: Annotated[Path, typer.Argument(metavar="FILE", help="Where to write it.")], debug: Debug = False) -> None:
    """Write a commented scenario to start from. It never overwrites."""
    if file.exists() or file.is_symlink():
        raise InputError(Problem("It already exists, and was left alone. Give another name.", str(file)))
    guards.check_folder(file.parent)
    with writing(file), file.open("xb") as stream:
        stream.write(files("passdsl.scenarios").joinpath("template.py").read_bytes())
    streams.tell(f"Wrote {file}. Edit it, then run: passdsl solve {file}")


@app.command("compile")
@handled()
def compile_(
    file: ScenarioFile,
    stage: Annotated[str | None, typer.Option(metavar="NAME", help="Only this stage, in full.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write each stage as DIR/NAME.nl.")] = None,
    debug: Debug = False,
) -> None:
    """Show each stage's Pyomo model, or write it as .nl."""
    from passdsl.cli.listing import list_models

    list_models(guards.scenario_in(file), stage, out)


@app.command("report")
@handled()
def report_(
    result: ResultFile,
    everything: Annotated[bool, typer.Option("--all", help="Every point and every case.")] = False,
    debug: Debug = False,
) -> None:
    """Print the report of a saved result."""
    with guards.result_in(result) as loaded:
        report.show(loaded, streams.console(), everything=everything)


@app.command()
@handled()
def plot(
    result: ResultFile,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="By default, a folder beside the result.")] = None,
    formats: Annotated[list[Format] | None, typer.Option("--format", help="May be repeated. By default, all.")] = None,
    debug: Debug = False,
) -> None:
    """Draw the figures of a saved result."""
    file = guards.result_file(result)
    folder = out or file.parent / ("figures" if file.stem == "result" else f"{file.stem}-figures")
    with guards.result_in(file) as loaded:
        guards.check_folder(folder)
        for path in outputs.draw(loaded, folder, formats or list(Format)):
            print(printable(str(path)))


@app.command()
@handled()
def export(
    result: ResultFile,
    csv: Annotated[Path | None, typer.Option(metavar="PATH", help="Write a CSV table; - prints it.")] = None,
    mat: Annotated[Path | None, typer.Option(metavar="PATH", help="Write a MAT-file.")] = None,
    per: Annotated[Table, typer.Option(help="What each row of --csv is.")] = Table.point,
    debug: Debug = False,
) -> None:
    """Write a saved result as CSV and .mat; by default, beside it."""
    with guards.result_in(result) as loaded:
        outputs.export(loaded, guards.result_file(result), csv, mat, per.value)


@app.command()
@handled()
def verify(result: ResultFile, debug: Debug = False) -> None:
    """Recompute every figure and constraint of a saved result."""
    from passdsl import models

    loaded = Result.load(guards.result_file(result))
    faults = models.verify(loaded)
    for fault in faults[:50]:
        print(printable(fault))
    if faults:
        print(f"Not verified: {counted(len(faults), 'fault')}.")
        raise typer.Exit(Exit.MISMATCH)
    print(f"Verified {counted(len(loaded.points), 'point')}: every figure and constraint holds.")


@app.command()
@handled()
def reproduce(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where results, figures and claims.md go.")] = Path(
        "out/paper"
    ),
    quick: Annotated[bool, typer.Option("--quick", help="Fewer points and a smaller swarm, for a first look.")] = False,
    jobs: Jobs = 1,
    debug: Debug = False,
) -> None:
    """Redraw the paper's figures with both methods, and test its claims."""
    from passdsl.cli.reproduction import reproduce_paper

    raise typer.Exit(reproduce_paper(out, quick, jobs))
