"""Line-of-sight channels from the antennas to the users. Amplitudes are in 1/m: received power is P η A²."""

import math

import numpy as np
from attrs import frozen

from passdsl.dsl.declarations.hardware import ProportionalCoupling, Radio, Waveguide
from passdsl.models.arrays import Complexes, Floats


@frozen(eq=False)
class GuideChannel:
    """Antennas on a guide. An antenna at x gives user u the term

        c_u(x) = exp(-decay · s) · exp(-j φ_u(x)) / r_u(x),   φ_u = wavenumber · (r_u + n_eff · s),

    with s = x - feed and r_u the distance to the user. Reflections and coupling between antennas are left out.
    Methods that take positions `x` of any shape return shape (users, *x.shape).
    """

    along_m: Floats
    """Each user's x."""
    across_m: Floats
    """Each user's distance from the guide's axis."""
    wavenumber: float
    n_eff: float
    feed_m: float
    decay_per_m: float
    weights: Floats
    """The amplitude that each antenna takes, from the feed on. Their squares sum to at most 1."""

    @classmethod
    def of(cls, guide: Waveguide, radio: Radio, users_xyz_m: Floats) -> "GuideChannel":
        if isinstance(guide.coupling, ProportionalCoupling):
            radiated = guide.coupling.fraction * (1 - guide.coupling.fraction) ** np.arange(guide.antennas)
        else:
            radiated = np.full(guide.antennas, 1 / guide.antennas)
        x, y, z = users_xyz_m.T
        return cls(
            along_m=x,
            across_m=np.hypot(y - guide.y, z - guide.height),
            wavenumber=2 * math.pi / radio.wavelength,
            n_eff=guide.n_eff,
            feed_m=guide.ends[0],
            decay_per_m=guide.loss_db_per_m * math.log(10) / 20,
            weights=np.sqrt(radiated),
        )

    def offsets(self, x: Floats) -> Floats:
        return x - self.along_m.reshape(-1, *[1] * x.ndim)

    def distances(self, x: Floats) -> Floats:
        return np.sqrt(self.offsets(x) ** 2 + self.across_m.reshape(-1, *[1] * x.ndim) ** 2)

    def survival(self, x: Floats) -> Floats | float:
        """The share of the amplitude that the guide carries as far as x."""
        return np.exp(-self.decay_per_m * (x - self.feed_m)) if self.decay_per_m else 1.0

    def envelope(self, x: Floats) -> Floats:
        """|c_u(x)|."""
        return self.survival(x) / self.distances(x)

    def polar(self, x: Floats) -> tuple[Floats, Floats]:
        """|c_u(x)| and φ_u(x)."""
        r = self.distances(x)
        return self.survival(x) / r, self.wavenumber * (r + self.n_eff * (x - self.feed_m))

    def phase_slopes(self, x: Floats) -> Floats:
        """dφ_u/dx, in rad/m."""
        return self.wavenumber * (self.offsets(x) / self.distances(x) + self.n_eff)

    def fields(self, positions_m: Floats) -> Complexes:
        """h_u = Σ_n w_n c_u(x_n), of shape (users, ...), for ascending placements of shape (..., antennas)."""
        size, phase = self.polar(positions_m)
        return np.asarray((size * np.exp(-1j * phase)) @ self.weights)

    def gains(self, positions_m: Floats) -> Floats:
        """A_u² = |Σ_n w_n c_u(x_n)|², of shape (users, ...), for ascending placements of shape (..., antennas)."""
        size, phase = self.polar(positions_m)
        gains: Floats = ((size * np.cos(phase)) @ self.weights) ** 2 + ((size * np.sin(phase)) @ self.weights) ** 2
        return gains

    def phase_free_gains(self, positions_m: Floats) -> Floats:
        """(Σ_n w_n |c_u(x_n)|)², which `gains` cannot exceed."""
        return (self.envelope(positions_m) @ self.weights) ** 2


@frozen(eq=False)
class ArrayChannel:
    """Fixed elements, λ/2 apart around the feed, each with 1/N of the power and a phase shifter."""

    steering: Complexes
    """exp(-j 2π r / λ) / (r √N), of shape (users, elements)."""

    @classmethod
    def of(cls, guide: Waveguide, radio: Radio, users_xyz_m: Floats, elements: int, axis: str) -> "ArrayChannel":
        places = np.tile([guide.ends[0], guide.y, guide.height], (elements, 1))
        places[:, "xyz".index(axis)] += (np.arange(elements) - (elements - 1) / 2) * radio.wavelength / 2
        r = np.linalg.norm(users_xyz_m[:, None] - places, axis=-1)
        return cls(np.exp(-2j * np.pi * r / radio.wavelength) / (r * math.sqrt(elements)))

    def gains(self, phases_rad: Floats) -> Floats:
        """A_u², of shape (users, ...), for weights exp(j · phase) of shape (..., elements)."""
        gains: Floats = np.abs(np.moveaxis(np.exp(1j * phases_rad) @ self.steering.T, -1, 0)) ** 2
        return gains


Channel = GuideChannel | ArrayChannel
