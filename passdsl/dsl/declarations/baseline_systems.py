"""The conventional transmitters that the pinching antennas are compared with."""

from typing import ClassVar, Literal, get_args

from attrs import field, frozen

from passdsl.dsl.checks import values
from passdsl.dsl.declarations.base import Declaration

PINCHING = "pass"
"""The key of the system under study, beside those of the baselines."""


class BaselineSystem(Declaration):
    """What checks and reports may ask of any baseline."""

    __slots__ = ()

    key: ClassVar[str]
    """Its name in a result."""
    label: ClassVar[str]
    on_one_guide: ClassVar[bool] = True
    on_several_guides: ClassVar[bool] = False


@frozen
class SingleAntenna(BaselineSystem):
    """The paper's Con1: one fixed antenna at the feed."""

    key: ClassVar[str] = "single_antenna"
    label: ClassVar[str] = "Single antenna"


def _axis(value: Literal["x", "y", "z"]) -> Literal["x", "y", "z"]:
    return values.choice(value, "x", "y", "z")


@frozen
class AnalogArray(BaselineSystem):
    """The paper's Con2: as many elements as the guide has antennas, λ/2 apart around the feed, with phase shifters."""

    key: ClassVar[str] = "analog_array"
    label: ClassVar[str] = "Analog array"
    axis: Literal["x", "y", "z"] = field(default="x", converter=_axis)


@frozen
class DigitalArray(BaselineSystem):
    """One fixed element and RF chain for each guide, λ/2 apart along `axis`, centred at the mean of the feeds."""

    key: ClassVar[str] = "digital_array"
    label: ClassVar[str] = "Digital array"
    on_one_guide: ClassVar[bool] = False
    on_several_guides: ClassVar[bool] = True
    axis: Literal["x", "y", "z"] = field(default="y", converter=_axis)


Baseline = SingleAntenna | AnalogArray | DigitalArray
"""Every baseline. Adding one here registers it."""

SYSTEM_LABELS: dict[str, str] = {PINCHING: "PASS"} | {kind.key: kind.label for kind in get_args(Baseline)}
