"""The largest sum rate. Without `min_rate` it would all go to one user."""

from passdsl import EnergyUser, InfoUser, ParetoFront, Scenario

scenario = Scenario(
    name="Sum rate, with 3 bit/s/Hz for everyone",
    users=[InfoUser(-4, 5, min_rate=3), InfoUser(4, 2, min_rate=3), EnergyUser(-5, -3), EnergyUser(5, -3)],
    study=ParetoFront(points=6, rate="sum"),
)
