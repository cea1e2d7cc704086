"""Real hardware, all at once. The harvester's constants are an example, not those of a measured part."""

from passdsl import LogisticHarvester, ParetoFront, ProportionalCoupling, Radio, Scenario, Waveguide, read_users
from passdsl.units import GHz, dBm, uW

scenario = Scenario(
    name="Factory hall",
    waveguide=Waveguide(
        length=30,
        height=4,
        antennas=6,
        loss_db_per_m=0.08,
        coupling=ProportionalCoupling(0.3),
        sites=[step / 10 for step in range(-150, 151)],  # a clip every 10 cm
        keep_out=[(-1.5, 1.5), (9, 11)],  # a crane and a duct
        placement_error=0.0003,
    ),
    radio=Radio(frequency=GHz(28), power=dBm(43), noise=dBm(-90)),
    users=read_users("factory_hall.csv", harvester=LogisticHarvester(uW(2), steepness=1.5e6, midpoint=uW(1))),
    study=ParetoFront(floors=uW([0.1, 0.4, 0.7, 2.5]), confidence=0.95),
)
