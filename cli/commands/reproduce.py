"""`passdsl reproduce`: the paper's evaluation under both methods: results, figures and the table of claims."""

from pathlib import Path
from typing import Annotated

import attrs
import typer
from rich import box
from rich.table import Table
from rich.text import Text

import passdsl
from passdsl import Paper, ParetoFront, Refined, Result, Scenario, Sweep, WeightedSum, report
from passdsl.cli import options, streams
from passdsl.cli.exit_codes import exit_code
from passdsl.cli.outputs import check_folder
from passdsl.files import replacing, writing

# Each scenario of scenarios/paper, and the kind of figure that the paper draws from it.
PLOTS = {
    "single_user_by_power": "regions",
    "single_user_by_antennas": "regions",
    "convergence": "convergence",
    "multi_user_regions": "regions",
    "placements": "placement",
    "rate_by_power": "sweep",
    "rate_by_antennas": "sweep",
}
_DEFAULT_FOLDER = Path("out/paper")
_QUICK_POINTS = 4
_QUICK_RHO_STEP = 4
_FEW_SWEPT_VALUES = 4
"""A quick run takes the two ends of so few values, and every other value of more."""
_COLUMN_WIDTHS = (16, 16, 9)
_QUICK_SWARM = Paper(particles=60, steps=40, rounds=6)
_QUICK_NOTE = "A quick run: fewer points, and a swarm of 60 particles and 40 steps. The column Paper understates it."


def _quick(scenario: Scenario) -> Scenario:
    study, sweep = scenario.study, scenario.sweep
    if isinstance(study, WeightedSum):
        study = WeightedSum(study.rhos[::_QUICK_RHO_STEP])
    elif isinstance(study, ParetoFront) and not study.floors:
        study = ParetoFront(points=_QUICK_POINTS)
    if sweep is not None:
        sweep = Sweep(
            **{
                name: (values[0], values[-1]) if len(values) <= _FEW_SWEPT_VALUES else values[::2]
                for name, values in sweep.axes.items()
            }
        )
    return attrs.evolve(scenario, study=study, sweep=sweep)


def reproduce(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where results, figures and claims.md go.")
    ] = _DEFAULT_FOLDER,
    quick: Annotated[bool, typer.Option("--quick", help="Fewer points and a smaller swarm, for a first look.")] = False,
    jobs: options.Jobs = 1,
    debug: options.Debug = False,
) -> None:
    """Redraw the paper's figures with both methods, and test its claims."""
    from importlib.resources import files

    from passdsl.scenarios.paper import claims
    from passdsl.solvers import solve

    check_folder(out / "figures")
    results: dict[str, dict[str, Result]] = {"paper": {}, "refined": {}}
    for name, kind in PLOTS.items():
        scenario = passdsl.load(str(files("passdsl.scenarios") / "paper" / f"{name}.py"))
        for method in (_QUICK_SWARM if quick else Paper(), Refined()):
            label = f"{name}-{method.key}"
            run = attrs.evolve(_quick(scenario) if quick else scenario, method=method)
            with streams.progress(label) as progress:
                result = results[method.key][name] = solve(
                    run, jobs=jobs, out=out / ("quick-results" if quick else "results") / label, progress=progress
                )
            with writing(out):
                figures = {label + key.removeprefix(kind): f for key, f in report.figures(result, kinds=[kind]).items()}
                report.save_figures(figures, out / "figures")
    rows = claims.judged(results)
    lines = [f"| {' | '.join(row)} |" for row in (claims.HEADERS, ["---"] * len(claims.HEADERS), *rows)]
    with writing(out), replacing(out / "claims.md") as stream:
        stream.write("\n".join([*[_QUICK_NOTE, ""] * quick, *lines, ""]).encode())
    _show(rows, _QUICK_NOTE * quick)
    streams.tell(f"Saved the results, the figures and claims.md in {out}")
    every = [result for of_method in results.values() for result in of_method.values()]
    raise typer.Exit(exit_code(point for result in every for point in result.points))


def _show(rows: list[tuple[str, str, str, str, str]], note: str) -> None:
    from passdsl.scenarios.paper import claims

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, caption=note, caption_justify="left")
    table.add_column("Claim, and what is measured")
    for header, width in zip(claims.HEADERS[2:], _COLUMN_WIDTHS, strict=True):
        table.add_column(header, width=width, overflow="fold")
    for claim, measured, *figures, verdict in rows:
        colour = {claims.HOLDS: "green", claims.FAILS: "red"}.get(verdict, "yellow")
        table.add_row(Text.assemble(claim, (f"\n{measured}", "dim")), *figures, Text(verdict, colour))
    streams.console().print(table)
