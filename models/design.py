"""A design: the transmitter's settings and the scheme's shares, with the figures that follow from them."""

import math

from attrs import frozen

from passdsl.models.arrays import Complexes, Floats, Indices


class Malformed(ValueError):
    """A stored or given design, or a certificate, from which nothing can be computed. Its text is a sentence."""


@frozen(eq=False)
class Shares:
    """Each IU's share of the resources that a scheme divides."""

    power: Floats | None = None
    """Of the power that is spent."""
    bandwidth: Floats | None = None
    time: Floats | None = None
    order: Indices | None = None
    """The users in the order of decoding, weakest first."""
    spent: float = 1.0
    """The transmit power, as a share of `Radio.power`."""
    precoders_sqrt_w: Complexes | None = None
    """Of shape (slots, beams, RF chains)."""
    common_rates_bps_hz: Floats | None = None


@frozen(eq=False)
class Design:
    """`Scheme.design` makes one."""

    settings: Floats
    shares: Shares
    gains: Floats
    """A_u² in 1/m², of shape (users, slots); with several RF chains, summed over them."""
    rates_bps_hz: Floats
    energies_w: Floats
    floor_met_w: float
    """The largest energy floor that it meets; infinite without EUs."""

    @property
    def min_rate(self) -> float:
        """0 without IUs."""
        return float(self.rates_bps_hz.min()) if len(self.rates_bps_hz) else 0.0

    @property
    def min_energy_w(self) -> float:
        """Infinite without EUs."""
        return float(self.energies_w.min(initial=math.inf))
