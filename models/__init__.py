"""The mathematics. The public names are `compile_scenario`, `received_power` and `verify`.

Each is loaded on first use, so that `verify` and the figures do not import Pyomo.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from passdsl.models.compiling.compilation import compile_scenario
    from passdsl.models.physics.coverage import received_power
    from passdsl.models.proofs.verification import verify

__all__ = ["compile_scenario", "received_power", "verify"]

_HOMES = {
    "compile_scenario": "compiling.compilation",
    "received_power": "physics.coverage",
    "verify": "proofs.verification",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
