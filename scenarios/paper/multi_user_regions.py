"""N is the paper's. We take 40 dBm, and the users of its placement figure."""

from passdsl import EnergyUser, InfoUser, ParetoFront, Scenario, Sweep

scenario = Scenario(
    name="Multi-user regions",
    users=[InfoUser(-4, 5), InfoUser(4, 5), EnergyUser(-5, -3), EnergyUser(5, -3)],
    study=ParetoFront(points=12),
    sweep=Sweep(antennas=[4, 8]),
)
