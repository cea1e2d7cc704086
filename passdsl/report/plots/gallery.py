"""All the figures of one result or several. matplotlib is imported only when they are drawn."""

import base64
import html
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError, nearest, notify
from passdsl.files import PathLike, replacing
from passdsl.report.labels import case_label, counted, printable
from passdsl.report.plots.chart import Chart, with_references
from passdsl.report.series import Results, Series, by_question, series_of
from passdsl.results.result import Point

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("pdf", "svg", "png")
MOST_OF_A_KIND = 12
KINDS = {
    "regions": "given users of both kinds and a rate to maximise, and with a sweep more than one floor",
    "answers": "given users, no sweep, and a question with no front, such as LeastPower",
    "sweep": "a sweep, and given users",
    "drops": "RandomUsers",
    "differences": "RandomUsers, and two schemes, systems or results to compare",
    "gaps": "solved points of RandomUsers, or of placements that were scored",
    "convergence": "a solved point that keeps the history of its search",
    "users": "a solved point",
    "placement": "a solved point of the guides",
    "power_map": "a solved point of the guides",
}
"""Each kind of figure, and what it needs."""

ReceivedPower = Callable[[Scenario, Any, Any], Any]
_Page = Callable[[], "Figure"]


class Figures(dict[str, "Figure"]):
    """Figures by name. A notebook shows them all."""

    def __missing__(self, name: str) -> NoReturn:
        needs = f" It needs {KINDS[name]}." if name in KINDS else ""
        raise KeyError(f"There is no figure {name!r} here, only: {', '.join(self) or 'none'}.{needs}")

    def _repr_html_(self) -> str:
        def shown(name: str, figure: Any) -> str:
            picture, size = figure._repr_png_()
            source = f"data:image/png;base64,{base64.b64encode(picture).decode()}"
            image = f'<img src="{source}" width="{size["width"]}" alt="{html.escape(name)}">'
            return f'<figure style="display:inline-block;vertical-align:top">{html.escape(name)}<br>{image}</figure>'

        return "".join(shown(*item) for item in self.items())


def figures(
    result: Results,
    received_power: ReceivedPower | None = None,
    kinds: Iterable[str] | None = None,
    *,
    at: Point | None = None,
    most: int | None = MOST_OF_A_KIND,
) -> dict[str, "Figure"]:
    """The figures that suit a result, or several in a list or by label; or only those of the given `kinds`.

    The kinds are regions, answers, sweep, drops, differences, gaps, convergence, users, placement and power_map. One
    that needs several figures goes on as regions-2 and so on, up to `most` (None for all). The last three kinds show
    one floor of the first case, or the point `at`. `received_power` replaces the model behind one guide's power map.
    What was asked for and is not drawn gives an `InputNotice`.
    """
    from passdsl.report.plots.fonts import families_for
    from passdsl.report.plots.style import journal_style

    wanted, series = _checked(kinds), with_references(series_of(result))
    if most is not None and (not isinstance(most, int) or most < 1):
        raise InputError(f"most={most!r} is no number of figures. Give 1 or more, or None for all.")
    drawers, families, drawn, notices = (
        _drawers(series, at, received_power),
        families_for(_words(series)),
        Figures(),
        [],
    )
    with journal_style(families):
        for kind in wanted:
            pages = list(drawers[kind]())
            drawn |= {kind if n == 1 else f"{kind}-{n}": draw() for n, draw in enumerate(pages[:most], 1)}
            if most is not None and len(pages) > most:
                notices.append(
                    f"Only the first {most} of {counted(len(pages), 'figure')} of the kind {kind} are drawn. "
                    "For all of them use `passdsl plot --all`, or in Python most=None."
                )
            elif not pages and kinds is not None:
                notices.append(f"There is no figure of the kind {kind} for this result. It needs {KINDS[kind]}.")
        notices += _font_notices(drawn.values(), families)
    for notice in notices:
        notify(notice)
    return drawn


def _checked(kinds: Iterable[str] | None) -> list[str]:
    wanted = list(dict.fromkeys(KINDS if kinds is None else [kinds] if isinstance(kinds, str) else kinds))
    for kind in wanted:
        if kind not in KINDS:
            advice = f" Did you mean {meant!r}?" if (meant := nearest(str(kind), KINDS)) else ""
            raise InputError(f"There is no figure {kind!r}.{advice} The kinds are {', '.join(KINDS)}.")
    return wanted


def _drawers(
    series: list[Series], at: Point | None, received_power: ReceivedPower | None
) -> dict[str, Callable[[], Iterator[_Page]]]:
    from passdsl.report.plots import case_charts, dot_plots, drawing, drop_charts, room_plans
    from passdsl.report.plots.scene import Shown, shown_designs

    questions, rooms = by_question(series), list(shown_designs(series, at))

    def of_charts(charts: Callable[[list[Series]], Iterator[Chart]]) -> Callable[[], Iterator[_Page]]:
        return lambda: (page for question in questions for chart in charts(question) for page in drawing.pages(chart))

    def of_rooms(pages: Callable[[Shown], Iterator[_Page]]) -> Callable[[], Iterator[_Page]]:
        return lambda: (page for shown in rooms for page in pages(shown))

    return {
        "regions": of_charts(case_charts.regions),
        "answers": of_charts(case_charts.answers),
        "sweep": of_charts(case_charts.sweep),
        "drops": of_charts(drop_charts.means),
        "differences": of_charts(drop_charts.differences),
        "gaps": of_charts(drop_charts.gaps),
        "convergence": of_charts(case_charts.convergence),
        "users": of_rooms(dot_plots.users),
        "placement": of_rooms(room_plans.placements),
        "power_map": of_rooms(lambda shown: room_plans.power_maps(shown, received_power)),
    }


def _words(series: list[Series]) -> str:
    """All of the user's own text that a figure may hold."""
    scenarios = {each.source: each.result.scenario for each in series}
    names = [name for scenario in scenarios.values() for name in (*scenario.info_names, *scenario.energy_names)]
    return printable(
        "".join([*scenarios, *names, *(case_label(each.case) for each in series if not each.case.get("drop"))])
    )


def _font_notices(drawn: Iterable["Figure"], families: list[str]) -> list[str]:
    from matplotlib.text import Text

    from passdsl.report.plots.fonts import fit_to_fonts

    texts = (text for figure in drawn for text in figure.findobj(Text))
    if not (missing := sorted(fit_to_fonts(texts, families))):
        return []
    examples = ", ".join(f"{character} (U+{ord(character):04X})" for character in missing[:4]) + ", ..." * (
        len(missing) > 4
    )
    return [
        f"No installed font has {examples}, so the figures show boxes there. "
        "Install a font that has them, such as Noto Sans CJK for Chinese, Japanese and Korean, and draw again."
    ]


def save_figures(drawn: dict[str, "Figure"], folder: PathLike, formats: Iterable[str] = FORMATS) -> list[Path]:
    """Write what `figures` returned, and give the paths."""
    from passdsl.report.plots.style import JournalFigure

    Path(folder).mkdir(parents=True, exist_ok=True)
    suffixes, paths = list(dict.fromkeys([formats] if isinstance(formats, str) else formats)), []
    for name, figure in drawn.items():
        with figure.laid_out_once() if isinstance(figure, JournalFigure) else nullcontext():
            for suffix in suffixes:
                paths.append(path := Path(folder, f"{name}.{suffix}"))
                with replacing(path) as stream:
                    figure.savefig(stream, format=suffix)
    return sorted(paths)
