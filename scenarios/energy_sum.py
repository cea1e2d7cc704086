"""A floor on what the energy users harvest together, with a little assured to the one that is far from the guide."""

from passdsl import EnergyUser, InfoUser, ParetoFront, Scenario
from passdsl.units import nW

scenario = Scenario(
    name="A floor on the sum of the harvests",
    users=[InfoUser(-4, 5), InfoUser(4, 5), EnergyUser(-6, -2), EnergyUser(5, -6, min_energy=nW(50))],
    study=ParetoFront(points=6, energy="sum"),
)
