"""The list of commands. Each imports what is slow only when it runs, so that `--help` and `check` start quickly."""

from typing import Annotated

import typer

import passdsl
from passdsl.cli.commands.cases import cases
from passdsl.cli.commands.check import check
from passdsl.cli.commands.compile import compile_
from passdsl.cli.commands.export import export
from passdsl.cli.commands.new import new
from passdsl.cli.commands.plot import plot
from passdsl.cli.commands.report import report_
from passdsl.cli.commands.reproduce import reproduce
from passdsl.cli.commands.score import score
from passdsl.cli.commands.solve import solve
from passdsl.cli.commands.verify import verify
from passdsl.cli.exit_codes import handled
from passdsl.cli.options import Debug

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

for command in (new, check, solve, verify, report_, plot, export, cases, score, compile_, reproduce):
    app.command(command.__name__.rstrip("_"))(handled()(command))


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
