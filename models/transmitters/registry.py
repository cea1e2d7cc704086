"""The transmitters, by the key of their system and by whether the scenario has several guides."""

from collections.abc import Callable

from passdsl.dsl.declarations.baseline_systems import PINCHING, AnalogArray, DigitalArray, SingleAntenna
from passdsl.dsl.scenario import Scenario
from passdsl.models.arrays import Floats
from passdsl.models.transmitters.analog_array import OneElement, PhasedArray
from passdsl.models.transmitters.base import Transmitter
from passdsl.models.transmitters.digital_array import FixedElements
from passdsl.models.transmitters.guide import Guide
from passdsl.models.transmitters.several_guides import SeveralGuides

_TRANSMITTERS: dict[tuple[str, bool], Callable[[Scenario, Floats], Transmitter]] = {
    (PINCHING, False): Guide,
    (SingleAntenna.key, False): OneElement,
    (AnalogArray.key, False): PhasedArray,
    (PINCHING, True): SeveralGuides,
    (DigitalArray.key, True): FixedElements,
}


def transmitter_of(scenario: Scenario, system_key: str, users_xyz_m: Floats) -> Transmitter:
    return _TRANSMITTERS[system_key, len(scenario.guides) > 1](scenario, users_xyz_m)
