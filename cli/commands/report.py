"""`passdsl report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from passdsl import report
from passdsl.cli import inputs, options, outputs, streams
from passdsl.files import writing


def report_(
    results: options.ResultFiles,
    everything: options.Everything = False,
    html: Annotated[Path | None, Option(metavar="PATH", help="Write one page that works offline instead.")] = None,
    debug: options.Debug = False,
) -> None:
    """Print the report of saved results."""
    with inputs.results_in(results) as loaded:
        if html is None:
            report.show(inputs.one_or_several(loaded), streams.console(), everything=everything)
            return
        outputs.check_writable(html, *map(inputs.result_file, results))
        with writing(html):
            report.save_html(inputs.one_or_several(loaded), html)
    streams.tell(f"Wrote {html}")
