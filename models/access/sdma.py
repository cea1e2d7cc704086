"""SDMA: each IU has a beam, and hears all others as noise. R_k = log2(1 + p_kk / (σ_k² + Σ_{b≠k} p_bk))."""

from typing import Any

import numpy as np

from passdsl.models.arrays import Floats
from passdsl.models.design import Shares
from passdsl.models.precoding.links import power_of
from passdsl.models.precoding.scheme import Decodings, PrecodedScheme


class Sdma(PrecodedScheme):
    key = "sdma"
    proof = "sdma"

    def own_beams(self, iu_count: int) -> int:
        return iu_count

    def decodings(self, iu_count: int, beams: int) -> Decodings:
        users = np.arange(iu_count)
        return Decodings(0 * users, users, users, np.arange(beams) != users[:, None])

    def rates(self, capacities: Floats, shares: Shares) -> Floats:
        return capacities

    def capacities_for(self, rates_bps_hz: Floats, time: Floats, common_share: Floats) -> Floats:
        return rates_bps_hz

    def formulate(self, model: Any, capacities: list[Any], maths: Any) -> tuple[list[Any], list[Any]]:
        return capacities, [1.0]

    def costs(self, shares: Shares) -> Floats:
        """The power of each beam. Any past the IUs' own are not theirs."""
        assert shares.precoders_sqrt_w is not None
        return np.asarray(power_of(shares.precoders_sqrt_w[0]).sum(1))


SDMA = Sdma()
