"""The least transmit power that gives every user what it needs, on the guide and from a conventional array."""

from passdsl import AnalogArray, EnergyUser, InfoUser, LeastPower, Radio, Scenario
from passdsl.units import dBm, nW

scenario = Scenario(
    name="Least power",
    radio=Radio(power=dBm(46)),  # the most that may be spent
    users=[
        InfoUser(-4, 5, min_rate=9),
        InfoUser(4, 5, min_rate=7),
        EnergyUser(-5, -3, min_energy=nW(50)),
        EnergyUser(5, -3, min_energy=nW(100)),
    ],
    baselines=[AnalogArray()],
    study=LeastPower(),
)
