"""From a certificate to a bound. Every bound that passdsl reports, and every `infeasible`, comes from here."""

import importlib
import math

from passdsl.models.access.base import Scheme
from passdsl.models.design import Malformed
from passdsl.models.objectives.base import Objective
from passdsl.models.proofs.certificates import SAFETY, Certificate

# For each kind of certificate, the module whose `bound` checks it. One is imported only when it is needed.
_CHECKERS = {
    "one_placement": "placement_cuts",
    "time_slots": "slot_cuts",
    "amplitudes": "amplitude_cuts",
    "sites": "sites",
    "sdma": "precoding.schemes",
    "rsma": "precoding.schemes",
    "precoded_tdma": "precoding.schemes",
}
# These serve any scheme and objective, and themselves refuse a transmitter that they do not fit.
_GENERAL = ("sites",)


def kind_for(objective: Objective, scheme: Scheme) -> str:
    """The kind of certificate that a relaxation of this problem gives."""
    return objective.proof or scheme.proof


def saturated_users(objective: Objective) -> list[int]:
    """The EUs of whom more is asked than their harvesters give at any input. Any certificate proves that."""
    asked = zip(objective.required.energies_w, objective.system.curves, strict=True)
    return [j for j, (floor_w, curve) in enumerate(asked) if floor_w >= curve.ceiling_w]


def proved_bound(objective: Objective, scheme: Scheme, certificate: Certificate) -> float:
    """No design has a higher value; minus infinity if none is allowed. Raises `Malformed` for a faulty certificate."""
    kind = certificate.get("kind") if isinstance(certificate, dict) else None
    if kind not in (kind_for(objective, scheme), *_GENERAL):
        raise Malformed(f"its certificate is of the kind {str(kind)[:40]!r}, which does not fit this problem.")
    if saturated_users(objective):
        return -math.inf
    checker = importlib.import_module(f"{__package__}.{_CHECKERS[kind]}")
    try:
        bound: float = checker.bound(objective.eased, scheme, certificate)
    except RecursionError as error:
        raise Malformed("its certificate's tree is too deep.") from error
    return bound * SAFETY
