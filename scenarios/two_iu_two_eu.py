from passdsl import FDMA, NOMA, TDMA, EnergyUser, InfoUser, ParetoFront, Radio, Scenario, Waveguide
from passdsl.units import GHz, dBm

scenario = Scenario(
    name="Two IUs, two EUs",
    waveguide=Waveguide(length=20, height=3, n_eff=1.4, antennas=4),
    radio=Radio(frequency=GHz(28), power=dBm(40), noise=dBm(-90)),
    users=[InfoUser(-4, 5), InfoUser(4, 5), EnergyUser(-5, -3), EnergyUser(5, -3)],
    access=[FDMA(), TDMA(), NOMA()],
    study=ParetoFront(points=20),
)
