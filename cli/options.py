"""The arguments and options that several commands take."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from passdsl.cli.exit_codes import set_debug

MethodName = StrEnum("MethodName", ["refined", "paper"])

ScenarioFile = Annotated[Path, Argument(metavar="FILE", help="A scenario. It is Python, and is executed.")]
ResultFile = Annotated[Path, Argument(metavar="RESULT", help="A saved result, or the --out folder of one.")]
ResultFiles = Annotated[
    list[Path], Argument(metavar="RESULT...", help="Saved results, or their --out folders. Several go side by side.")
]

Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="PATH=VALUE", help="Change a field, as in radio.power=30dBm. May be repeated."),
]
Method = Annotated[MethodName | None, Option(help="Instead of the scenario's method.")]
Seed = Annotated[int | None, Option(metavar="N", min=0, help="Instead of the scenario's seed.")]

Jobs = Annotated[int, Option(metavar="N", help="Solve cases on N processes; -1 for one on each core.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Solve cases on this Dask cluster.")]
IpoptPath = Annotated[str | None, Option(metavar="PATH", help="Use this Ipopt executable.")]

Json = Annotated[Path | None, Option(metavar="PATH", help="Save the result; - prints it, and no report.")]
OutFolder = Annotated[Path | None, Option(metavar="DIR", help="Keep cases, result and figures here; resume from it.")]
Csv = Annotated[Path | None, Option(metavar="PATH", help="Write a CSV table; - prints it.")]
Mat = Annotated[Path | None, Option(metavar="PATH", help="Write a MAT-file.")]
Everything = Annotated[bool, Option("--all", help="Report every point and every case.")]
Debug = Annotated[bool, Option("--debug", help="Show tracebacks.", callback=set_debug)]
