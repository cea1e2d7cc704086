"""Figures for one column of an IEEE journal, legible in greyscale."""

import warnings
from typing import Any

from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from passdsl.report.labels import short

WIDTH_INCHES = 3.5
SETTINGS: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 8,
    "mathtext.fontset": "stix",
    "text.usetex": False,
    "axes.titlesize": 8,
    "axes.titlepad": 3,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "grid.linewidth": 0.3,
    "grid.color": "0.85",
    "lines.linewidth": 1.0,
    "lines.markersize": 3.5,
    "lines.markeredgewidth": 0.7,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "legend.columnspacing": 1.0,
    "legend.handlelength": 2.6,
    "legend.labelspacing": 0.3,
    "pdf.fonttype": 42,  # journals refuse Type 3
    "ps.fonttype": 42,
    "savefig.dpi": 300,
    "svg.hashsalt": "passdsl",
}
# Okabe and Ito's colours. Markers and dashes alone tell the curves apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
MARKERS = "os^DvP<>p"
DASHES: tuple[Any, ...] = (
    "-",
    (0, (4, 1.5)),
    (0, (5, 1.2, 1, 1.2)),
    (0, (2, 2.5)),
    (0, (8, 2)),
    (0, (5, 1, 1, 1, 1, 1)),
)


class JournalFigure(Figure):
    """It keeps its fonts however it is saved, and needs no display."""

    def __init__(self, height_inches: float) -> None:
        super().__init__((WIDTH_INCHES, height_inches), layout="constrained")
        FigureCanvasAgg(self)

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with rc_context(SETTINGS), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script is drawn as boxes
            super().savefig(*arguments, **keywords)


def literal(name: str) -> str:
    """A user's text, which matplotlib must not read as mathematics."""
    return short(name).replace("$", r"\$")
