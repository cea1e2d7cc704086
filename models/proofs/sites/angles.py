"""The placements that score most under Σ_u (α_u a_u + β_u a_u²), however many placements there are.

Once the angle θ_u of each user's field h_u is known, a_u = Re(e^(-jθ_u) h_u) is a sum over the antennas, and the best
placement takes the best sites. So the search is over the angles, and its cost hardly grows with the antennas.
"""

import math
from collections.abc import Sequence

import numpy as np
from attrs import define, frozen

from passdsl.models.arrays import Floats, Indices
from passdsl.models.proofs.sites.layout import SiteLayout, best_onwards, distinct

MOST_LISTED = 20
"""With more antennas, so many placements lie near the best that only their largest score is bounded."""
MOST_USERS = 8
"""The boxes multiply with each user of a score. Beyond this, they bound it no better than dropping the phases does."""

_FIRST_SECTORS = 6
_PHASE_FREE_EXCESS = 0.25  # about how much an amplitude is overstated when its phases are dropped
_FINE = 0.35  # boxes are split until they overstate a score by this share of the range that is to be listed
_FINEST = 1e-3  # ... or by this share of the largest score
_STEP_SHARE = 0.25  # of the work that is left, which one round of splitting may take
_LISTING_SHARE = 0.25  # of the work, for building placements in the last boxes
_LEAST_STEPS = 8  # over which that is spread, however few the antennas: it limits the memory
_BOX_WORK = 15  # a user's sines and slopes in a box take about as long as so many scores of sites
_ROUNDING = 1e-12
_CHUNK = 50_000  # scores of sites that are held at once, to stay in the cache


@frozen(eq=False)
class Score:
    """constant + Σ_u (linear_u · a_u + square_u · a_u²), with an entry ≥ 0 for every user."""

    linear: Floats
    square: Floats
    constant: float = 0.0

    @property
    def users(self) -> Indices:
        return np.flatnonzero(self.linear + self.square)

    def of(self, layout: SiteLayout, placements: Indices) -> Floats:
        amplitudes = np.abs(layout.fields(placements, self.users))
        return np.asarray(
            self.constant + self.linear[self.users] @ amplitudes + self.square[self.users] @ amplitudes**2
        )


@frozen(eq=False)
class Listing:
    placements: Indices
    rest: float
    """No other placement scores more."""


@define(eq=False)
class _Boxes:
    """In a box, each user's angle lies in one of its equal sectors, and its amplitude in one of its equal cells.

    Within δ of θ, a ≤ Re(e^(-jθ) h) / cos δ. With one sector, a ≤ Σ_n w_n |term|. From l to h, a² ≤ (l + h) a - l h.
    """

    layout: SiteLayout
    users: Indices
    linear: Floats
    """Of shape (scores, users), as is `square`. Each box is bounded by the score that is lowest there."""
    square: Floats
    constants: Floats
    counts: Indices
    """Of shape (2, users): how many sectors, and how many cells."""
    numbers: Indices
    """Of shape (boxes, 2, users): which sector, and which cell."""

    @classmethod
    def whole(cls, layout: SiteLayout, scores: Sequence[Score]) -> "_Boxes":
        linear, square = np.array([score.linear for score in scores]), np.array([score.square for score in scores])
        users, constants = np.flatnonzero((linear + square).any(0)), np.array([score.constant for score in scores])
        counts, numbers = np.ones((2, len(users)), np.intp), np.zeros((1, 2, len(users)), np.intp)
        return cls(layout, users, linear[:, users], square[:, users], constants, counts, numbers)

    def excess(self) -> Floats:
        """About how much the size of each user's sectors and cells overstates a score."""
        (sectors, cells), linear, square = self.counts, self.linear.mean(0), self.square.mean(0)
        turned = np.where(sectors > 1, 1 / np.cos(math.pi / np.maximum(sectors, 3)) - 1, _PHASE_FREE_EXCESS)
        return np.array([(linear + square) * turned, square / 4 / cells**2])

    def next_split(self) -> tuple[tuple[int, int], int]:
        """What to split, and into how many parts."""
        side, user = divmod(int(self.excess().argmax()), self.counts.shape[1])
        return (side, user), _FIRST_SECTORS if side == 0 and self.counts[0, user] == 1 else 2

    def split(self) -> None:
        (side, user), parts = self.next_split()
        self.counts[side, user] *= parts
        self.numbers = np.repeat(self.numbers, parts, 0)
        self.numbers[:, side, user] = self.numbers[:, side, user] * parts + np.arange(len(self.numbers)) % parts

    def site_scores(self, numbers: Indices, score: Indices | int) -> tuple[Floats, Floats]:
        """A placement in a box scores at most Σ_n w_n · scores[box, site of antenna n] + constants[box]."""
        sectors, cells = self.counts
        terms, square, turned = self.layout.terms[self.users], self.square[score], sectors > 1
        low, high = numbers[:, 1] / cells, (numbers[:, 1] + 1) / cells
        slopes = self.linear[score] + square * (low + high)
        angles = (numbers[:, 0, turned] + 0.5) * (2 * math.pi / sectors[turned])
        widened = slopes[:, turned] / np.cos(math.pi / sectors[turned])
        pulls = np.hstack([widened * np.cos(angles), widened * np.sin(angles), slopes[:, ~turned]])
        parts = np.vstack([terms[turned].real, terms[turned].imag, np.abs(terms[~turned])])
        return pulls @ parts, self.constants[score] + (_ROUNDING * slopes - low * high * square).sum(1)

    def bounds(self) -> Floats:
        """Of shape (scores, boxes)."""
        chunks = np.array_split(self.numbers, len(self.numbers) * len(self.layout.sites_m) // _CHUNK + 1)
        parts = (self.site_scores(chunk, score) for score in range(len(self.constants)) for chunk in chunks)
        totals = [self.layout.best_totals(scores) + constants for scores, constants in parts]
        return np.concatenate(totals).reshape(len(self.constants), -1)


def above(layout: SiteLayout, scores: Sequence[Score], threshold: float, work: float) -> Listing:
    """The placements at which all the scores exceed the threshold.

    It forms at most about `work` scores of sites. Where more would be needed, the threshold rises.
    """
    boxes, sites = _Boxes.whole(layout, scores), len(layout.sites_m)
    nothing = np.empty((0, layout.antennas), np.intp)
    if not 0 < len(boxes.users) <= MOST_USERS:
        return Listing(nothing, math.inf if len(boxes.users) else float(boxes.constants.min()))
    per_box = len(scores) * (sites + _BOX_WORK * len(boxes.users)) * (1 if layout.interchangeable else layout.antennas)
    width = work * _LISTING_SHARE / max(layout.antennas, _LEAST_STEPS)
    bounds, listable = boxes.bounds(), int(width / sites)
    ceiling = float(bounds.min())  # on all placements, those in the boxes that were dropped too
    while ceiling > threshold and (excess := boxes.excess().sum()) > _FINEST * ceiling:
        most = int(work * _STEP_SHARE / per_box / boxes.next_split()[1])
        fine = excess < _FINE * (ceiling - threshold)
        if not most or (fine and (most < listable or (bounds.min(0) > threshold).sum() <= listable)):
            break
        threshold = _raised(threshold, bounds.min(0), most)
        if not (alive := bounds.min(0) > threshold).any():
            break
        boxes.numbers = boxes.numbers[alive]
        boxes.split()
        bounds, work = boxes.bounds(), work - per_box * len(boxes.numbers)
        ceiling = min(ceiling, float(bounds.min(0).max(initial=threshold)))
    if ceiling > threshold:
        threshold = _raised(threshold, bounds.min(0), listable) if layout.antennas <= MOST_LISTED else ceiling
    if ceiling <= threshold or not (alive := bounds.min(0) > threshold).any():
        return Listing(nothing, min(ceiling, threshold))
    listed = within(layout, *boxes.site_scores(boxes.numbers[alive], bounds.argmin(0)[alive]), threshold, width)
    placements = distinct(listed.placements)
    exceeds = np.all([score.of(layout, placements) > listed.rest for score in scores], axis=0)
    return Listing(placements[exceeds], min(listed.rest, ceiling))


def _raised(threshold: float, bounds: Floats, most: int) -> float:
    """The least threshold, from this one up, that at most `most` of the bounds exceed."""
    most = max(most, 1)
    return max(threshold, float(np.partition(bounds, -most - 1)[-most - 1])) if len(bounds) > most else threshold


def _shortlists(layout: SiteLayout, scores: Floats, needed: Floats) -> Indices:
    """For each box, ascending sites among which lie all placements whose total exceeds what is needed."""
    weights, ranked = np.sort(layout.weights), np.sort(scores)[:, -layout.antennas :]
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        # A site outside the N best does most on the weakest antenna, beside the N - 1 best.
        useless = scores < (np.minimum((needed - ranked[:, 1:] @ weights[1:]) / weights[0], ranked[:, 0]))[:, None]
    length = int((~useless).sum(1).max())
    return np.sort(np.argpartition(scores, -length)[:, -length:])


def within(layout: SiteLayout, scores: Floats, constants: Floats, threshold: float, width: float) -> Listing:
    """The placements whose total in some box exceeds the threshold, built antenna by antenna.

    No antenna's step holds more than about `width` figures. Where more would be needed, the threshold rises.
    """
    sites = _shortlists(layout, scores, threshold - constants)
    boxes, length = sites.shape
    apart = np.arange(boxes)[:, None] * (len(layout.sites_m) + 1)
    following = (
        np.searchsorted((sites + apart).ravel(), layout.following[sites] + apart) - np.arange(boxes)[:, None] * length
    )
    scores = np.take_along_axis(scores, sites, 1)
    onwards = best_onwards(scores, layout.weights, following)
    box, first, totals = np.arange(boxes), np.zeros(boxes, np.intp), constants
    steps = []
    for weight, later in zip(layout.weights, onwards[1:], strict=True):
        prospects = (weight * scores + np.take_along_axis(later, following, 1))[box]
        parent, choice = np.nonzero((prospects > (threshold - totals)[:, None]) & (np.arange(length) >= first[:, None]))
        bounds = totals[parent] + prospects[parent, choice]
        threshold = _raised(threshold, bounds, int(width / max(length, len(layout.scales))))
        parent, choice = parent[bounds > threshold], choice[bounds > threshold]
        box = box[parent]
        first, totals = following[box, choice], totals[parent] + weight * scores[box, choice]
        steps.append((parent, sites[box, choice]))
    rows, columns = np.arange(len(box)), []
    for parent, site in reversed(steps):
        columns.append(site[rows])
        rows = parent[rows]
    return Listing(np.column_stack(columns[::-1]), threshold)
