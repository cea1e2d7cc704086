"""The checker for one guide whose antennas choose among fixed sites. docs/sites.md has the proofs."""

from passdsl.models.access.base import Scheme
from passdsl.models.design import Malformed
from passdsl.models.objectives.base import Objective
from passdsl.models.proofs.certificates import Certificate
from passdsl.models.proofs.sites import one_slot, time_slots
from passdsl.models.proofs.sites.layout import layout_of


def bound(objective: Objective, scheme: Scheme, certificate: Certificate) -> float:
    """The search that the certificate describes is run again."""
    if (layout := layout_of(objective.system.transmitter)) is None:
        raise Malformed("its certificate is for one guide with sites, and of a size that can be searched.")
    if scheme.slots(objective.system.iu_count) > 1:
        proved = time_slots.bound(layout, objective, certificate)
    else:
        proved = one_slot.bound(layout, objective, scheme, certificate)
    return min(proved, objective.single_user_bound())
