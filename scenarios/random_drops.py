from passdsl import ParetoFront, Radio, RandomUsers, Scenario, Sweep, Waveguide
from passdsl.units import GHz, dBm, uW

scenario = Scenario(
    name="Random drops",
    waveguide=Waveguide(length=20, height=3, n_eff=1.4, antennas=4),
    radio=Radio(frequency=GHz(28), noise=dBm(-90)),
    users=RandomUsers(info=2, energy=2, drops=50),
    study=ParetoFront(floors=[uW(0.05)]),
    sweep=Sweep(power=dBm([32, 36, 40])),
)
