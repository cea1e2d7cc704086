"""A rectifier's curve from a table. The figures are an example, not those of a measured part.

It gives nothing under -32 dBm. One placement must keep both sensors above that, while TDMA can feed them in turn.
"""

from passdsl import EnergyUser, InfoUser, ParetoFront, Scenario, read_harvester

rectifier = read_harvester("rectifier.csv")
scenario = Scenario(
    name="A rectifier with a threshold",
    users=[
        InfoUser(-4, 5),
        InfoUser(4, 5),
        EnergyUser(-5, -3, harvester=rectifier),
        EnergyUser(5, -3, harvester=rectifier),
    ],
    study=ParetoFront(points=6),
)
