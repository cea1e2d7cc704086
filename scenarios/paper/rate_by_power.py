"""The floor and N = 4 are the paper's. We choose powers from where PASS meets the floor to where all systems do."""

from passdsl import AnalogArray, EnergyUser, InfoUser, ParetoFront, Scenario, SingleAntenna, Sweep
from passdsl.units import dBm, uW

scenario = Scenario(
    name="Rate against power",
    users=[InfoUser(-4, 5), InfoUser(4, 5), EnergyUser(-5, -3), EnergyUser(5, -3)],
    study=ParetoFront(floors=[uW(0.05)]),
    baselines=[SingleAntenna(), AnalogArray()],
    sweep=Sweep(power=dBm([32, 36, 40, 44, 48])),
)
