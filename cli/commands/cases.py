"""`passdsl cases`."""

import sys
from enum import StrEnum
from typing import Annotated

from typer import Option

from passdsl.cli import inputs, options, outputs, streams
from passdsl.files import replacing, writing

Table = StrEnum("Table", ["user", "point", "guide"])


def cases(
    file: options.ScenarioFile,
    settings: options.Settings = None,
    csv: options.Csv = None,
    mat: options.Mat = None,
    per: Annotated[Table, Option(help="What each row of --csv is.")] = Table.user,
    method: options.Method = None,
    seed: options.Seed = None,
    jobs: options.Jobs = 1,
    debug: options.Debug = False,
) -> None:
    """Write every case's users and parameters for your own algorithm; by default, print them as CSV."""
    scenario = inputs.scenario_in(file, settings, method, seed)
    csv = outputs.STANDARD_OUTPUT if csv is None and mat is None else csv
    outputs.check_distinct(csv, mat)
    paths = [path for path in (csv, mat) if path is not None and path != outputs.STANDARD_OUTPUT]
    for path in paths:
        outputs.check_writable(path, file)
    from passdsl.cli.case_files import csv_rows, mat_variables
    from passdsl.report.export.matfile import mat_file
    from passdsl.report.export.tidy_rows import table_csv
    from passdsl.solvers.scoring.case_tables import stated_cases

    with streams.progress("Solving, to learn the floors") as progress:
        stated = stated_cases(scenario, jobs, progress)
    if csv == outputs.STANDARD_OUTPUT:
        sys.stdout.buffer.write(table_csv(csv_rows(stated, per)))
    for path in paths:
        with writing(path), replacing(path) as stream:
            stream.writelines(mat_file(mat_variables(stated)) if path == mat else [table_csv(csv_rows(stated, per))])
        streams.tell(f"Wrote {path}")
