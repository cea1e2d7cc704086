"""Random streams belong to cases, so that a result does not depend on who computes it, or in which order."""

import hashlib

from passdsl.dsl.cases import Case
from passdsl.dsl.scenario import Scenario


def seed_for(scenario: Scenario, case: Case, *purpose: str) -> int:
    """Swept values are left out: a case of a sweep equals the plain scenario with those values."""
    text = "/".join([str(scenario.seed), str(case.get("drop")), *purpose])
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8])
