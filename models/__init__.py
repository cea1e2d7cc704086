"""The mathematics. The public names are `compile_scenario`, `received_power` and `verify`."""

from passdsl.models.coverage import received_power
from passdsl.models.stages import compile_scenario
from passdsl.models.verification import verify

__all__ = ["compile_scenario", "received_power", "verify"]
