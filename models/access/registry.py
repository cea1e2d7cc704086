"""The access schemes by key."""

from passdsl.models.access.base import Scheme
from passdsl.models.access.fdma import Fdma
from passdsl.models.access.noma import Noma
from passdsl.models.access.tdma import Tdma

SCHEMES: dict[str, Scheme] = {scheme.key: scheme for scheme in (Fdma(), Tdma(), Noma())}
