from passdsl import FDMA, TDMA, ParetoFront, RandomUsers, Scenario
from passdsl.units import nW

scenario = Scenario(
    name="Room for your own algorithm",
    users=RandomUsers(info=2, energy=2, drops=20),
    access=[FDMA(), TDMA()],
    study=ParetoFront(floors=[nW(5)]),
)
