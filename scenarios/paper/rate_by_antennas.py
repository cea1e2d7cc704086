"""The floor and 40 dBm are the paper's. We choose N."""

from passdsl import AnalogArray, EnergyUser, InfoUser, ParetoFront, Scenario, SingleAntenna, Sweep
from passdsl.units import uW

scenario = Scenario(
    name="Rate against N",
    users=[InfoUser(-4, 5), InfoUser(4, 5), EnergyUser(-5, -3), EnergyUser(5, -3)],
    study=ParetoFront(floors=[uW(0.05)]),
    baselines=[SingleAntenna(), AnalogArray()],
    sweep=Sweep(antennas=[2, 4, 6, 8, 10]),
)
