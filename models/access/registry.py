"""The access schemes by key."""

from passdsl.models.access.base import OneChainScheme, Scheme
from passdsl.models.access.fdma import Fdma
from passdsl.models.access.noma import Noma
from passdsl.models.access.precoded_tdma import PrecodedTdma
from passdsl.models.access.rsma import Rsma
from passdsl.models.access.sdma import SDMA
from passdsl.models.access.tdma import Tdma
from passdsl.models.system import System

SCHEMES: dict[str, OneChainScheme] = {scheme.key: scheme for scheme in (Fdma(), Tdma(), Noma())}
"""For one RF chain."""
PRECODED_SCHEMES: dict[str, Scheme] = {scheme.key: scheme for scheme in (SDMA, Rsma(), PrecodedTdma())}
"""For several."""


def scheme_of(system: System, key: str) -> Scheme:
    return PRECODED_SCHEMES[key] if system.transmitter.precodes else SCHEMES[key]


def plainest_scheme(system: System) -> Scheme:
    """The first that the transmitter takes. It has one slot."""
    return scheme_of(system, next(iter(PRECODED_SCHEMES if system.transmitter.precodes else SCHEMES)))
