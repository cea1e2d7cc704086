"""Figures for one column of an IEEE journal, legible in greyscale, and the same whatever the user's rcParams."""

import io
import itertools
import math
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from passdsl.report.labels import printable

T = TypeVar("T")

WIDTH_INCHES = 3.5
POINTS_PER_INCH = 72
SMALL_PRINT_POINTS = 6.5
_TITLE_LETTERS, _LABEL_LETTERS, _NOTE_LETTERS = 60, 66, 76  # on a line as wide as the figure
_MOST_LEGEND_COLUMNS = 5
_NOTEBOOK_DPI = 300
"""Shown at half size, which is sharp on any screen."""

SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "mathtext.fontset": "stix",
    "axes.titlesize": 8,
    "axes.titlepad": 3,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "figure.titlesize": 8,
    "grid.linewidth": 0.3,
    "grid.color": "0.85",
    "lines.linewidth": 1.0,
    "lines.scale_dashes": False,
    "lines.markersize": 3.5,
    "lines.markeredgewidth": 0.7,
    "legend.fontsize": 7,
    "legend.title_fontsize": SMALL_PRINT_POINTS,
    "legend.frameon": False,
    "legend.columnspacing": 1.0,
    "legend.handlelength": 2.6,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.4,
    "pdf.fonttype": 42,  # journals refuse Type 3
    "ps.fonttype": 42,
    "savefig.dpi": 300,
    "svg.hashsalt": "passdsl",
}
# Okabe and Ito's colours. Markers and dashes alone tell the curves apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
MARKERS = "os^Dv<>pPXhd"
DASHES: tuple[Any, ...] = (
    "-",
    (0, (4, 1.5)),
    (0, (5, 1.2, 1, 1.2)),
    (0, (2, 2.5)),
    (0, (8, 2)),
    (0, (5, 1, 1, 1, 1, 1)),
)
DOTTED: dict[str, Any] = {"linestyle": (0, (0.7, 1.1)), "linewidth": 0.7}
"""A bound."""


@contextmanager
def journal_style(font_families: Sequence[str]) -> Iterator[None]:
    """matplotlib's own defaults under `SETTINGS`. The user's rcParams come back afterwards."""
    settings = SETTINGS | {"font.family": list(font_families)}
    with matplotlib.style.context(settings, after_reset=True), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # `figures` gives one notice for them all
        yield


class JournalFigure(Figure):
    """Made under `journal_style`, which it keeps however it is drawn or saved. It needs no display."""

    def __init__(self, height_inches: float) -> None:
        super().__init__((WIDTH_INCHES, height_inches), layout="constrained")
        self._font_families = list(matplotlib.rcParams["font.family"])
        FigureCanvasAgg(self)

    def draw(self, renderer: RendererBase) -> None:
        with journal_style(self._font_families):  # ticks are made, and read rcParams, only now
            super().draw(renderer)

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with journal_style(self._font_families):
            super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        """Jupyter knows how to show a plain `Figure` only once pyplot has been used."""
        self.savefig(picture := io.BytesIO(), format="png", dpi=_NOTEBOOK_DPI)
        return picture.getvalue(), {"width": round(WIDTH_INCHES * _NOTEBOOK_DPI / 2)}

    def add_title(self, title: str) -> None:
        """The figure grows by its height."""
        if title:
            self._grow_by(self.suptitle(literal(textwrap.fill(title, _TITLE_LETTERS))))

    def add_key(self, entries: Sequence[tuple[Artist, str]], notes: Iterable[str] = (), **options: Any) -> None:
        """Notes, and a legend in as many columns as fit, under the panels, in place of any earlier ones."""
        for earlier in list(self.legends):
            self._grow_by(earlier, -1)
            earlier.remove()
        text = literal("\n".join(textwrap.fill(note, _NOTE_LETTERS) for note in notes if note))
        if not entries:
            if text:
                self._grow_by(self.supxlabel(text, fontsize=SMALL_PRINT_POINTS))
            return
        handles = [handle for handle, _ in entries]
        labels = [literal(textwrap.fill(label, _LABEL_LETTERS)) for _, label in entries]
        for columns in range(min(len(entries), _MOST_LEGEND_COLUMNS), 0, -1):
            legend = self.legend(handles, labels, title=text, loc="outside lower center", ncols=columns, **options)
            legend.get_title().set_multialignment("center")
            if columns == 1 or legend.get_window_extent().width <= self.bbox.width:
                break
            legend.remove()
        self._grow_by(legend)

    def lay_out(self) -> None:
        """Give the panels their final places, so that distances on them can be measured."""
        engine = self.get_layout_engine()
        assert engine is not None
        for _ in range(2):  # panels of a fixed shape settle only in the second pass
            engine.execute(self)

    @contextmanager
    def laid_out_once(self) -> Iterator[None]:
        """Else every `savefig` first draws the figure unseen, to lay it out again, which doubles its time."""
        engine = self.get_layout_engine()
        with journal_style(self._font_families):
            if engine is not None:
                engine.execute(self)
            self.set_layout_engine(None)
        try:
            yield
        finally:
            with journal_style(self._font_families):
                self.set_layout_engine(engine)

    def _grow_by(self, artist: Artist, sign: int = 1) -> None:
        self.set_figheight(self.get_figheight() + sign * artist.get_window_extent().height / self.dpi)


def literal(text: str) -> str:
    """Text that may hold a user's words, which matplotlib must not read as mathematics."""
    return "\n".join(map(printable, text.split("\n"))).replace("$", r"\$")


def even_pages(groups: Sequence[Sequence[T]], most: int) -> list[list[T]]:
    """As few pages of at most `most` items as keep each group whole, with the groups shared out evenly."""
    if (largest := max(map(len, groups), default=1)) > most:
        return [page for group in groups for page in even_pages([[item] for item in group], most)]
    count = math.ceil(len(groups) / (most // largest))
    cuts = [math.ceil(page * len(groups) / max(count, 1)) for page in range(count + 1)]
    return [[item for group in groups[start:stop] for item in group] for start, stop in itertools.pairwise(cuts)]
