"""The paper gives neither the users nor the powers. We take its IU1 and EU2, and N = 4."""

from passdsl import AnalogArray, EnergyUser, InfoUser, Scenario, Sweep, WeightedSum
from passdsl.units import dBm

scenario = Scenario(
    name="Single-user regions by power",
    users=[InfoUser(-4, 5), EnergyUser(5, -3)],
    study=WeightedSum(rhos=[step / 20 for step in range(21)]),
    baselines=[AnalogArray()],
    sweep=Sweep(power=dBm([34, 37, 40])),
)
