"""The floor and N are the paper's. We take 40 dBm, and the users of its placement figure."""

from passdsl import EnergyUser, InfoUser, ParetoFront, Scenario, Sweep
from passdsl.units import uW

scenario = Scenario(
    name="Convergence",
    users=[InfoUser(-4, 5), InfoUser(4, 5), EnergyUser(-5, -3), EnergyUser(5, -3)],
    study=ParetoFront(floors=[uW(0.05)]),
    sweep=Sweep(antennas=[4, 8]),
)
