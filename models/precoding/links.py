"""What the users demand of the beams, as inequalities that are linear in the received powers.

Here and in the solvers for precoders, quantities are scaled: precoders by √P, an IU's channel so that its noise is 1,
and an EU's so that it receives watts. Channels have shape (..., slots, users, chains), precoders
(..., slots, beams, chains), and the received amplitudes v_sbu = Σ_m h_sum w_sbm (..., slots, beams, users).
"""

import numpy as np
from attrs import frozen

from passdsl.models.arrays import Complexes, Floats


def amplitudes(channels: Complexes, precoders: Complexes) -> Complexes:
    received: Complexes = precoders @ np.swapaxes(channels, -1, -2)
    return received


def power_of(values: Complexes) -> Floats:
    return values.real**2 + values.imag**2


@frozen(eq=False)
class Links:
    """Link l holds where Σ signal_l |v|² ≥ 1 + Σ interference_l |v|², summed over slots, beams and users.

    Decoding a beam at an SINR of γ is a link with a signal of 1/γ, and an interference of 1 for each beam that the IU
    hears meanwhile. An EU that needs e watts is a link with a signal of 1/e for every beam.
    """

    signal: Floats
    """Of shape (slots, beams, users, links), as is `interference`."""
    interference: Floats

    @property
    def count(self) -> int:
        return int(self.signal.shape[-1])

    def sides(self, received: Floats) -> tuple[Floats, Floats]:
        """The left and the right side of each link, from received powers of shape (..., slots, beams, users)."""
        flat, size = received.reshape(*received.shape[:-3], -1), self.signal[..., 0].size
        return flat @ self.signal.reshape(size, -1), 1 + flat @ self.interference.reshape(size, -1)

    def lone_prices(self, channels: Complexes) -> Floats:
        """The power that each link would take if it were the only one. At high SNR this is near its multiplier."""
        strength = np.einsum("...su,sul->...l", power_of(channels).sum(-1), self.signal.max(1))
        prices: Floats = 1 / np.maximum(strength, 1e-300)
        return prices
