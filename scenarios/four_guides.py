from passdsl import SDMA, TDMA, DigitalArray, EnergyUser, InfoUser, ParallelGuides, ParetoFront, Scenario, Waveguide

scenario = Scenario(
    name="Four guides",
    waveguide=ParallelGuides(count=4, width=16, guide=Waveguide(length=20, height=3, antennas=4)),
    users=[InfoUser(-4, 5), InfoUser(4, 5), EnergyUser(-5, -3), EnergyUser(5, -3)],
    access=[SDMA(), TDMA()],
    baselines=[DigitalArray()],
    study=ParetoFront(points=10),
)
