"""`passdsl new`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from passdsl import InputError
from passdsl.cli import options, outputs, streams
from passdsl.errors import Problem
from passdsl.files import writing


def new(
    file: Annotated[Path, Argument(metavar="FILE", help="Where to write it.")], debug: options.Debug = False
) -> None:
    """Write a commented scenario to start from. It never overwrites."""
    from importlib.resources import files

    if file.exists() or file.is_symlink():
        raise InputError(Problem("It already exists, and was left alone. Give another name.", str(file)))
    outputs.check_folder(file.parent)
    with writing(file), file.open("xb") as stream:
        stream.write(files("passdsl.scenarios").joinpath("template.py").read_bytes())
    streams.tell(f"Wrote {file}. Edit it, then run: passdsl solve {file}")
