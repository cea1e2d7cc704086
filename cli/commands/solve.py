"""`passdsl solve`."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import NoReturn

import typer
from attrs import frozen

from passdsl import Result, report
from passdsl.cli import inputs, options, outputs, streams
from passdsl.cli.exit_codes import exit_code
from passdsl.files import writing


def solve(
    file: options.ScenarioFile,
    settings: options.Settings = None,
    json: options.Json = None,
    out: options.OutFolder = None,
    everything: options.Everything = False,
    method: options.Method = None,
    seed: options.Seed = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    ipopt: options.IpoptPath = None,
    debug: options.Debug = False,
) -> None:
    """Solve a scenario and print its report."""
    scenario, delivery = inputs.scenario_in(file, settings, method, seed), Delivery(json, out, everything)
    delivery.check(file)
    from passdsl import solvers

    with streams.progress("Solving") as progress:
        result = solvers.solve(scenario, jobs=jobs, scheduler=scheduler, ipopt=ipopt, out=out, progress=progress)
    delivery.deliver(result)


@frozen
class Delivery:
    """Where a new result goes."""

    json: Path | None
    out: Path | None
    everything: bool

    def check(self, *sources: Path) -> None:
        if self.json is not None and self.json != outputs.STANDARD_OUTPUT:
            outputs.check_writable(self.json, *sources)
        if self.out is not None:
            outputs.check_folder(self.out / "figures" if (self.out / "figures").exists() else self.out)

    def deliver(self, result: Result) -> NoReturn:
        """Save, print and draw, in that order. One that fails does not keep the others from happening."""
        with ExitStack() as last_first:
            for step in (self._draw, self._print, self._save):
                last_first.callback(step, result)
        raise typer.Exit(exit_code(result.points))

    def _save(self, result: Result) -> None:
        if self.json is not None and self.json != outputs.STANDARD_OUTPUT:
            with writing(self.json):
                result.save(self.json)

    def _print(self, result: Result) -> None:
        if self.json == outputs.STANDARD_OUTPUT:
            sys.stdout.write(result.to_json())
        else:
            report.show(result, streams.console(), everything=self.everything)

    def _draw(self, result: Result) -> None:
        if self.out is not None:
            outputs.draw(result, self.out / "figures")
            streams.tell(f"Saved {self.out / 'result.json'}, and figures in {self.out / 'figures'}")
