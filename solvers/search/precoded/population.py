"""Many placements side by side, each realigned one guide at a time for the least power that holds a set of links."""

import numpy as np

from passdsl.models.arrays import Complexes, Floats
from passdsl.models.precoding.balancing import Balance
from passdsl.models.precoding.links import Links
from passdsl.models.transmitters.several_guides import SeveralGuides
from passdsl.solvers.search.precoded.columns import Table, realigned, saving_form

# A link may fall short at a price. At first that is low, so that antennas can trade one user for another.
_SOFTNESS = 0.3, 0.02
_FIRMNESS = 0.3, 3.0  # drawn between these, so that some trials take long steps and others careful ones
_MOVES_PER_ANTENNA = 1.5
_MOST_FORCED = 2  # antennas that must leave their places in a visit, which gets a guide off its local optimum
_SWEEPS_PER_TABLE = 2
_SWEEPS_BEFORE_SELECTION = 2
_REPLACED = 0.15  # after each sweep this share of the trials, the worst, gives way to copies of the best
_SETTLING_STEPS = 4


def gathered(guides: SeveralGuides, links: Links, count: int, rng: np.random.Generator) -> Floats:
    """Random settings (count, slots, antennas). Each guide gathers at two users who are near it, or between them."""
    wanted = np.asarray(links.signal.any((1, 3)))
    slots, rows = len(wanted), []
    for guide, rail in zip(guides.guides, guides.rails, strict=True):
        spots = rail.nearest(guide.along_m)
        odds = np.log(guide.envelope(spots).diagonal() ** 2 * (wanted + 1e-9) + 1e-300)
        first, second = spots[(odds + rng.gumbel(size=(2, count, *odds.shape))).argmax(-1)][..., None]
        mix, shape = rng.random((count, slots, 1)), (count, slots, rail.antennas)
        apart, between = np.where(rng.random(shape) < mix, first, second), mix * first + (1 - mix) * second
        scatter = guide.across_m.min() / 10 * rng.standard_normal(shape)
        rows.append(rail.legal(np.where(rng.random(mix.shape) < 0.5, apart, between) + scatter))
    return np.concatenate(rows, -1)


class Population:
    """`units` turn each user's channel from 1/m into the scale of the links, at the power that may be spent."""

    def __init__(
        self, guides: SeveralGuides, links: Links, units: Floats, settings: Floats, rng: np.random.Generator
    ) -> None:
        self._guides, self._links, self._units, self._rng = guides, links, units, rng
        self.settings = settings.copy()
        phases = np.exp(2j * np.pi * rng.random((len(settings), *links.signal.shape[:3])))
        self._balance = Balance.start(links, guides.channels(settings) * units[:, None], phases)
        self._balance = self._balance.step(links, _SOFTNESS[0], steps=_SETTLING_STEPS)

    @property
    def precoders(self) -> Complexes:
        return self._balance.precoders

    @property
    def costs(self) -> Floats:
        return self._balance.cost

    def evolve(self, sweeps: int) -> None:
        """Afterwards the trials are in order, the best first."""
        guides, rng, tables = self._guides, self._rng, dict[int, Table]()
        for sweep, softness in enumerate(np.geomspace(*_SOFTNESS, sweeps).tolist()):
            self._balance = self._balance.step(self._links, softness)
            for guide in rng.permutation(guides.chains).tolist():
                if sweep % _SWEEPS_PER_TABLE == 0:
                    near = self.settings[..., guides.spans[guide]].ravel()
                    tables[guide] = Table(guides.guides[guide], guides.rails[guide], near, rng)
                self._visit(guide, tables[guide], softness)
            if sweep >= _SWEEPS_BEFORE_SELECTION:
                self._select(int(_REPLACED * len(self.settings)))
        self._balance = self._balance.step(self._links, _SOFTNESS[1], steps=_SETTLING_STEPS)
        self._select(0)

    def _select(self, replaced: int) -> None:
        order = self.costs.argsort()
        order[len(order) - replaced :] = order[:replaced]
        self.settings, self._balance = self.settings[order], self._balance.take(order)

    def _visit(self, guide: int, table: Table, softness: float) -> None:
        """Realign one guide in every trial, and keep the change where it saves power."""
        rng, span, balance = self._rng, self._guides.spans[guide], self._balance
        before = self.settings[..., span]
        trials, slots, antennas = before.shape
        least, most = _FIRMNESS
        form = saving_form(balance, self._links, guide, least * (most / least) ** rng.random((trials, 1)))
        # Slots depend on one another only through the EUs. In a trial, some of them move at once.
        moving = rng.random((trials, slots)) < rng.random((trials, 1))
        moving[np.arange(trials), rng.integers(slots, size=trials)] = True
        scales, moves = table.scales * self._units, round(_MOVES_PER_ANTENNA * antennas)
        forced = np.arange(moves) < rng.integers(_MOST_FORCED + 1, size=(moving.sum(), 1))
        after, channels = before.copy(), balance.channels.copy()
        after[moving] = realigned(table, form[moving] * scales * scales[:, None], before[moving], forced, rng)
        channels[..., guide] = self._guides.column(guide, after) * self._units
        changed = balance.step(self._links, softness, channels)
        better = changed.cost < balance.cost
        before[better] = after[better]
        self._balance = changed.where(better, balance).step(self._links, softness)
