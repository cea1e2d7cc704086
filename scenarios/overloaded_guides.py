"""Three IUs on two guides. SDMA cannot null the interference, whatever the power; RSMA decodes part of it."""

from passdsl import RSMA, SDMA, TDMA, EnergyUser, InfoUser, ParetoFront, Scenario, Waveguide

scenario = Scenario(
    name="More IUs than guides",
    waveguide=[Waveguide(y=-4), Waveguide(y=4)],
    users=[InfoUser(-5, 5), InfoUser(4, 3), InfoUser(1, -5), EnergyUser(-4, -3)],
    access=[SDMA(), RSMA(), TDMA()],
    study=ParetoFront(points=5),
)
