"""A corridor of 60 m, served by three lossy guides end to end. Each has a feed of its own, so no signal travels far."""

from passdsl import SDMA, DigitalArray, EnergyUser, InfoUser, ParetoFront, Scenario, Waveguide

scenario = Scenario(
    name="A corridor of three segments",
    waveguide=[Waveguide(x=centre, length=20, antennas=3, loss_db_per_m=0.08) for centre in (-20, 0, 20)],
    users=[InfoUser(-24, 1), InfoUser(17, -1.5), EnergyUser(-6, 1), EnergyUser(26, 0.5)],
    access=[SDMA()],
    baselines=[DigitalArray()],
    study=ParetoFront(points=6),
)
