"""The max-min rate for users who are not alike."""

from passdsl import EnergyUser, InfoUser, ParetoFront, Scenario
from passdsl.units import nW

scenario = Scenario(
    name="Weights and minimums",
    users=[
        InfoUser(-4, 5, name="Camera", weight=3),  # three times the robot's rate
        InfoUser(4, 5, name="Robot", min_rate=4),
        EnergyUser(-5, -3, name="Display", weight=2),  # twice the floor
        EnergyUser(5, -3, name="Sensor", min_energy=nW(100)),
    ],
    study=ParetoFront(points=6),
)
