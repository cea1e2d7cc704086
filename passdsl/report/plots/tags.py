"""Names beside the marks of a plan, placed where they cover nothing."""

import itertools
from collections.abc import Iterator

from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from passdsl.report.plots.style import POINTS_PER_INCH, literal

_SIZE_POINTS, _APART_POINTS = 6, 1
_HALO = [withStroke(linewidth=2, foreground="white")]
_DISTANCES_POINTS = (3.5, 8, 14, 22)
"""From a mark to its tag, tried in turn. At all but the first, a line joins the two."""
_LEADER = {"arrowstyle": "-", "linewidth": 0.3, "color": "0.3", "shrinkA": 0, "shrinkB": 2}
# Which way a tag lies from its mark, and how it is then aligned: above, below, to the sides, and the corners.
_DIRECTIONS = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1))
_ACROSS, _UP = {-1: "right", 0: "center", 1: "left"}, {-1: "top", 0: "center", 1: "bottom"}
_CORNER = 0.75
"""Of the distance, along each axis."""


class Tagger:
    """Keeps the boxes that are taken on one panel, in pixels. The figure must have been laid out."""

    def __init__(self, axes: Axes) -> None:
        axes.apply_aspect()
        self._halo = _HALO if axes.images else []  # it turns text into outlines, so only a map gets it
        self._axes, self._pixels_per_point = axes, axes.figure.dpi / POINTS_PER_INCH
        self._taken: list[Bbox] = []

    def metres(self, points: float) -> float:
        """A distance on the page, along x."""
        left, right = self._axes.get_xlim()
        return points * self._pixels_per_point * (right - left) / self._axes.bbox.width

    def keep_clear(self, x_from: float, x_to: float, y: float, margin_points: float) -> None:
        """No tag may come this near a stretch of the room, or with `x_from` = `x_to` a spot."""
        box = Bbox(self._axes.transData.transform([(x_from, y), (x_to, y)]))
        self._taken.append(box.padded(margin_points * self._pixels_per_point))

    def tag(self, text: str, x: float, y: float) -> bool:
        """False, with nothing drawn, if there is no room."""
        probe = self._axes.text(x, y, literal(text), fontsize=_SIZE_POINTS)
        size = probe.get_window_extent()
        probe.remove()
        for distance, (across, up), offset, box in self._places(x, y, size):
            inside = all(self._axes.bbox.contains(*corner) for corner in box.get_points())
            if inside and not box.count_overlaps(self._taken):
                self._taken.append(box.padded(_APART_POINTS * self._pixels_per_point))
                self._axes.annotate(
                    literal(text),
                    (x, y),
                    offset,
                    textcoords="offset points",
                    ha=_ACROSS[across],
                    va=_UP[up],
                    fontsize=_SIZE_POINTS,
                    path_effects=self._halo,
                    arrowprops=None if distance == _DISTANCES_POINTS[0] else _LEADER | {"patchA": None},
                    in_layout=False,
                )
                return True
        return False

    def _places(
        self, x: float, y: float, size: Bbox
    ) -> Iterator[tuple[float, tuple[int, int], tuple[float, float], Bbox]]:
        mark_x, mark_y = self._axes.transData.transform((x, y))
        for distance, (across, up) in itertools.product(_DISTANCES_POINTS, _DIRECTIONS):
            reach = distance * (_CORNER if across and up else 1)
            left = mark_x + across * reach * self._pixels_per_point + (across - 1) * size.width / 2
            bottom = mark_y + up * reach * self._pixels_per_point + (up - 1) * size.height / 2
            box = Bbox.from_bounds(left, bottom, size.width, size.height)
            yield distance, (across, up), (across * reach, up * reach), box
