"""The users and N = 4 are the paper's. We take 40 dBm, and the floor of its other figures."""

from passdsl import EnergyUser, InfoUser, ParetoFront, Scenario
from passdsl.units import uW

scenario = Scenario(
    name="Placements",
    users=[InfoUser(-4, 5), InfoUser(4, 5), EnergyUser(-5, -3), EnergyUser(5, -3)],
    study=ParetoFront(floors=[uW(0.05)]),
)
