"""The mathematics. The public names are `compile_scenario`, `received_power` and `verify`."""

from passdsl.models.physics.coverage import received_power
from passdsl.models.proofs.verification import verify
from passdsl.models.stages.compilation import compile_scenario

__all__ = ["compile_scenario", "received_power", "verify"]
