"""All the figures of a result. matplotlib is imported only when they are drawn."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from passdsl.dsl.declarations.users import RandomUsers
from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError
from passdsl.files import PathLike, replacing
from passdsl.report.series import series_of
from passdsl.results.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("pdf", "svg", "png")
ReceivedPower = Callable[[Scenario, Any, Any], Any]

_MOST_OF_A_KIND = 12


def figures(
    result: Result, received_power: ReceivedPower | None = None, kinds: Iterable[str] | None = None
) -> dict[str, "Figure"]:
    """The figures that suit this result, by name; or only those of the given `kinds`.

    The kinds are regions, sweep, convergence, placement, power_map, drops and differences. One with too many curves
    goes on as regions-2 and so on. For power_map, pass `passdsl.models.received_power`.
    """
    from matplotlib import rc_context

    from passdsl.report.plots import curve_plots, room_plans
    from passdsl.report.plots.style import SETTINGS

    series, drops = series_of(result), isinstance(result.scenario.users, RandomUsers)
    drawers: dict[str, Iterator[Figure]] = {
        "regions": curve_plots.regions(result, [] if drops else series),
        "sweep": curve_plots.sweep(result, series if result.scenario.sweep and not drops else []),
        "drops": curve_plots.drops(result, series if drops else []),
        "differences": curve_plots.differences(result, series if drops else []),
        "convergence": curve_plots.convergence([each for each in series if not each.case.get("drop")]),
        "placement": room_plans.placements(result, series),
        "power_map": room_plans.power_maps(result, series, received_power) if received_power else iter(()),
    }
    wanted = list(drawers if kinds is None else kinds)
    if unknown := [kind for kind in wanted if kind not in drawers]:
        raise InputError(f"There is no figure {unknown[0]!r}. The kinds are {', '.join(drawers)}.")
    with rc_context(SETTINGS):
        return {
            kind if number == 1 else f"{kind}-{number}": figure
            for kind in wanted
            for number, figure in zip(range(1, _MOST_OF_A_KIND + 1), drawers[kind], strict=False)
        }


def save_figures(drawn: dict[str, "Figure"], folder: PathLike, formats: Iterable[str] = FORMATS) -> list[Path]:
    """Write what `figures` returned, and give the paths."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    paths = {Path(folder, f"{name}.{suffix}"): figure for suffix in formats for name, figure in drawn.items()}
    for path, figure in paths.items():
        with replacing(path) as stream:
            figure.savefig(stream, format=path.suffix[1:])
    return sorted(paths)
