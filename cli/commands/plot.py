"""`passdsl plot`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from passdsl.cli import inputs, options, outputs
from passdsl.report.labels import printable
from passdsl.report.plots.gallery import KINDS, MOST_OF_A_KIND

Format = StrEnum("Format", ["pdf", "svg", "png"])


def plot(
    results: options.ResultFiles,
    out: Annotated[Path | None, Option(metavar="DIR", help="By default, a folder beside the first result.")] = None,
    formats: Annotated[list[Format] | None, Option("--format", help="May be repeated. By default, all.")] = None,
    kinds: Annotated[
        list[str] | None, Option("--kind", metavar="NAME", help=f"May be repeated: {', '.join(KINDS)}.")
    ] = None,
    everything: Annotated[bool, Option("--all", help=f"Not only the first {MOST_OF_A_KIND} of a kind.")] = False,
    debug: options.Debug = False,
) -> None:
    """Draw the figures of saved results."""
    with inputs.results_in(results) as loaded:
        folder = out or _beside(inputs.result_file(results[0]), several=len(results) > 1)
        outputs.check_folder(folder)
        choice = {"kinds": kinds or None, "most": None if everything else MOST_OF_A_KIND}
        for path in outputs.draw(inputs.one_or_several(loaded), folder, formats or list(Format), **choice):
            print(printable(str(path)))


def _beside(file: Path, several: bool) -> Path:
    """A comparison has a folder of its own, so that it does not overwrite the first result's figures."""
    name = "comparison" if several else "figures"
    return file.parent / (name if file.stem == "result" else f"{file.stem}-{name}")
