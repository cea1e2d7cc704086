"""The mathematics. The public names are those of `__all__`.

Each is loaded on first use, so that `verify` and the figures do not import Pyomo.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from passdsl.models.compiling.compilation import compile_scenario
    from passdsl.models.compiling.origin import point_from
    from passdsl.models.compiling.results import result_from
    from passdsl.models.physics.coverage import received_power
    from passdsl.models.proofs.verification import verify

__all__ = ["compile_scenario", "point_from", "received_power", "result_from", "verify"]

_HOMES = {
    "compile_scenario": "compiling.compilation",
    "point_from": "compiling.origin",
    "received_power": "physics.coverage",
    "result_from": "compiling.results",
    "verify": "proofs.verification",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
