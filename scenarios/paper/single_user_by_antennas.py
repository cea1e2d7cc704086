"""The paper gives neither the users nor N. We take its IU1 and EU2, and 40 dBm."""

from passdsl import AnalogArray, EnergyUser, InfoUser, Scenario, Sweep, WeightedSum

scenario = Scenario(
    name="Single-user regions by N",
    users=[InfoUser(-4, 5), EnergyUser(5, -3)],
    study=WeightedSum(rhos=[step / 20 for step in range(21)]),
    baselines=[AnalogArray()],
    sweep=Sweep(antennas=[2, 4, 8]),
)
