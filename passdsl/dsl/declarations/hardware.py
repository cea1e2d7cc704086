"""The waveguides and the radio. A guide runs along x, and is fed at its lower end."""

from collections.abc import Iterable
from typing import SupportsFloat, SupportsIndex

from attrs import field, frozen

from passdsl.dsl.checks import size_limits, values
from passdsl.dsl.declarations.base import ADDED, HERTZ, METRES, WATTS, Declaration, replaced
from passdsl.units import Frequency, GHz, Power, dBm


@frozen
class EqualCoupling(Declaration):
    """Each of the N antennas radiates 1/N of the power."""


@frozen
class ProportionalCoupling(Declaration):
    """Each antenna radiates this fraction of the power that reaches it."""

    fraction: float = field(converter=values.fraction)


Coupling = EqualCoupling | ProportionalCoupling


def _index(value: SupportsFloat) -> float:
    return values.number(value, 1, 20)


def _antennas(value: SupportsIndex) -> int:
    return values.whole(value, 1, size_limits.ANTENNAS)


def _spacing(value: SupportsFloat | None) -> float | None:
    return None if value is None else values.length(value)


def _loss(value: SupportsFloat) -> float:
    return values.number(value, 0, 100, " dB/m")


def _coupling(value: Coupling) -> Coupling:
    return values.instance(value, EqualCoupling, ProportionalCoupling)


def _sites(value: Iterable[SupportsFloat] | None) -> tuple[float, ...] | None:
    return None if value is None else values.each(value, values.coordinate, size_limits.SITES)


def _zones(value: Iterable[Iterable[SupportsFloat]]) -> tuple[tuple[float, float], ...]:
    return values.each(value, values.interval, size_limits.SITES, least=0)


def _deviation(value: SupportsFloat) -> float:
    return values.number(value, 0, 0.1, " metres")


def _speed(value: SupportsFloat) -> float:
    return values.number(value, 1e7, 4e8, " m/s")


@frozen
class Waveguide(Declaration):
    """A dielectric guide with `antennas` radiators. Lengths are metres.

    It is centred at (`x`, `y`), runs along x, and is fed at x - length/2. Sites and zones are room coordinates.
    `min_spacing` defaults to half a wavelength. `sites` are the only mounting points, if given; no antenna sits
    strictly inside a `keep_out` stretch. `placement_error` is the standard deviation of each antenna's position.
    """

    length: float = field(default=20.0, converter=values.length, metadata=METRES)
    height: float = field(default=3.0, converter=values.length, metadata=METRES)
    n_eff: float = field(default=1.4, converter=_index)
    antennas: int = field(default=4, converter=_antennas)
    min_spacing: float | None = field(default=None, converter=_spacing, metadata=METRES)
    loss_db_per_m: float = field(default=0.0, converter=_loss)
    coupling: Coupling = field(default=EqualCoupling(), converter=_coupling)
    sites: tuple[float, ...] | None = field(default=None, converter=_sites, metadata=METRES)
    keep_out: tuple[tuple[float, float], ...] = field(default=(), converter=_zones, metadata=METRES)
    placement_error: float = field(default=0.0, converter=_deviation, metadata=METRES)
    x: float = field(default=0.0, converter=values.coordinate, kw_only=True, metadata=ADDED | METRES)
    y: float = field(default=0.0, converter=values.coordinate, kw_only=True, metadata=ADDED | METRES)

    @property
    def ends(self) -> tuple[float, float]:
        """The x of the feed, and of the far end."""
        return self.x - self.length / 2, self.x + self.length / 2


def _guide_count(value: SupportsIndex) -> int:
    return values.whole(value, 1, size_limits.GUIDES)


def _guide(value: Waveguide) -> Waveguide:
    return values.instance(value, Waveguide)


@frozen
class ParallelGuides(Declaration):
    """`count` copies of `guide`, at the centres of equal strips of a room `width` metres wide around the guide's y."""

    count: int = field(converter=_guide_count)
    width: float = field(converter=values.length, metadata=METRES)
    guide: Waveguide = field(default=Waveguide(), converter=_guide)

    @property
    def guides(self) -> tuple[Waveguide, ...]:
        """By ascending y."""
        offsets = (self.width * (2 * strip + 1 - self.count) / (2 * self.count) for strip in range(self.count))
        return tuple(replaced(self.guide, y=self.guide.y + offset) for offset in offsets)


Guides = Waveguide | ParallelGuides | tuple[Waveguide, ...]


def each_guide(declared: Guides) -> tuple[Waveguide, ...]:
    if isinstance(declared, Waveguide):
        return (declared,)
    return declared if isinstance(declared, tuple) else declared.guides


def service_area(declared: Guides) -> tuple[tuple[float, float], tuple[float, float]]:
    """The x and y sides of the ground that the guides serve.

    It is as long as the guides. Across, it is the strips of `ParallelGuides`; else as wide as it is long, or as the
    outer guides are apart if that is more.
    """
    guides = each_guide(declared)
    start, end = min(guide.ends[0] for guide in guides), max(guide.ends[1] for guide in guides)
    low, high = min(guide.y for guide in guides), max(guide.y for guide in guides)
    width = declared.width if isinstance(declared, ParallelGuides) else max(end - start, high - low)
    return (start, end), ((low + high - width) / 2, (low + high + width) / 2)


@frozen
class Radio(Declaration):
    """The carrier, the transmit power, and the noise of each information user that states none."""

    frequency: Frequency = field(default=GHz(28), converter=values.frequency, metadata=HERTZ)
    power: Power = field(default=dBm(40), converter=values.power, metadata=WATTS)
    noise: Power = field(default=dBm(-90), converter=values.power, metadata=WATTS)
    light_speed: float = field(default=299_792_458.0, converter=_speed, metadata={"unit": "m_s"})

    @property
    def wavelength(self) -> float:
        """In free space, in metres."""
        return self.light_speed / self.frequency.hertz
