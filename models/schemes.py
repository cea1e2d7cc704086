"""The access schemes by key."""

from passdsl.models.fdma import Fdma
from passdsl.models.noma import Noma
from passdsl.models.scheme import Scheme
from passdsl.models.tdma import Tdma

SCHEMES: dict[str, Scheme] = {scheme.key: scheme for scheme in (Fdma(), Tdma(), Noma())}
