"""How curves are told apart, in colour and in greyscale, even where they lie on each other."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from passdsl.report.plots.chart import Curve, look_indices
from passdsl.report.plots.style import COLOURS, DASHES, MARKERS, SETTINGS

Style = dict[str, Any]
Spots = NDArray[np.float64]
"""A curve's points on the page, in points of 1/72 inch, of shape (points, 2)."""

_SAME_SPOT_POINTS = 1.5
"""Markers this near hide each other."""
_SHARE_HIDDEN = 0.4
"""Of a curve's markers. Curves that only cross or touch need no help."""
_WIDER_MARKER_POINTS, _WIDER_LINE_POINTS = 2.4, 0.6
_MOST_NESTED = 4


def styles_of(curves: Sequence[Curve]) -> list[Style]:
    """Each curve has a marker of its own, which is hollow, so that it hides no other."""
    return [
        {
            "color": COLOURS[colour % len(COLOURS)],
            "linestyle": DASHES[dash % len(DASHES)],
            "marker": MARKERS[index % len(MARKERS)],
            "markerfacecolor": "none",
        }
        for index, (colour, dash) in enumerate(look_indices(curves))
    ]


def changed(style: Style, **changes: Any) -> Style:
    return style | changes


def nested(styles: Sequence[Style], spots: Sequence[Spots]) -> list[Style]:
    """A curve that lies on an earlier one goes under it, with a wider line and larger markers that show around it."""
    levels: list[int] = []
    for own in spots:
        taken = {level for level, other in zip(levels, spots, strict=False) if _coincide(own, other)}
        levels.append(min(set(range(_MOST_NESTED)) - taken, default=0))
    return [
        style
        | {
            "markersize": SETTINGS["lines.markersize"] + level * _WIDER_MARKER_POINTS,
            "linewidth": SETTINGS["lines.linewidth"] + min(level, 1) * _WIDER_LINE_POINTS,
            "zorder": 3 - level / _MOST_NESTED,
        }
        for style, level in zip(styles, levels, strict=True)
    ]


def _coincide(first: Spots, second: Spots) -> bool:
    near = np.linalg.norm(first[:, None] - second, axis=-1) < _SAME_SPOT_POINTS
    return bool(near.size and max(near.any(0).mean(), near.any(1).mean()) >= _SHARE_HIDDEN)


def neighbours(known: NDArray[np.bool_]) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Whether the point before each one is known, and whether the one after it is."""
    return np.r_[False, known[:-1]], np.r_[known[1:], False]


def marked(spots: Spots, apart_points: float) -> list[int]:
    """The points that get a marker: the ends of each stretch of the curve, and between them those with room."""
    solved = np.isfinite(spots[:, 1])
    ends = solved & ~np.logical_and(*neighbours(solved))
    kept = np.flatnonzero(ends).tolist()
    for index in np.flatnonzero(solved & ~ends).tolist():
        if np.linalg.norm(spots[kept] - spots[index], axis=1).min() >= apart_points:
            kept.append(index)
    return sorted(kept)
