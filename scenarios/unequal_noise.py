from passdsl import EnergyUser, InfoUser, ParetoFront, Radio, Scenario, Waveguide
from passdsl.units import GHz, dBm

scenario = Scenario(
    name="Four IUs with unequal noise, three EUs",
    waveguide=Waveguide(length=20, height=3, n_eff=1.4, antennas=8),
    radio=Radio(frequency=GHz(28), power=dBm(40), noise=dBm(-90)),
    users=[
        InfoUser(-7, 2, noise=dBm(-95)),
        InfoUser(-2, -4),
        InfoUser(3, 6, noise=dBm(-85)),
        InfoUser(8, -1, noise=dBm(-80)),
        EnergyUser(-5, -2),
        EnergyUser(0, 3),
        EnergyUser(6, 2),
    ],
    study=ParetoFront(points=6),
)
