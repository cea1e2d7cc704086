from passdsl import AnalogArray, EnergyUser, InfoUser, Radio, Scenario, Waveguide, WeightedSum
from passdsl.units import GHz, dBm

scenario = Scenario(
    name="One IU, one EU",
    waveguide=Waveguide(length=20, height=3, n_eff=1.4, antennas=4),
    radio=Radio(frequency=GHz(28), power=dBm(40), noise=dBm(-90)),
    users=[InfoUser(-4, 5), EnergyUser(5, -3)],
    study=WeightedSum(rhos=[step / 10 for step in range(11)]),
    baselines=[AnalogArray()],
)
