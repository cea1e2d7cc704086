"""A pinching-antenna scenario. Check it with `passdsl check FILE`, and solve it with `passdsl solve FILE`."""

from passdsl import FDMA, NOMA, TDMA, EnergyUser, InfoUser, ParetoFront, Radio, Scenario, Waveguide
from passdsl.units import GHz, dBm

scenario = Scenario(
    name="My scenario",
    # Lengths are metres. The guide runs along x from -length/2, where it is fed, to length/2.
    # Real hardware: loss_db_per_m, coupling, sites, keep_out, placement_error.
    # Several guides: [Waveguide(y=-4), Waveguide(y=4)], or ParallelGuides(count=4, width=20).
    waveguide=Waveguide(length=20, height=3, n_eff=1.4, antennas=4),
    # Powers and frequencies carry a unit: W, mW, uW, nW, dBm, dBW; Hz, MHz, GHz.
    radio=Radio(frequency=GHz(28), power=dBm(40), noise=dBm(-90)),
    # Each user's (x, y) on the ground. Or: read_users("users.csv"), or RandomUsers(info=2, energy=2, drops=100).
    # A user may have a weight, and a requirement: InfoUser(-4, 5, min_rate=2), EnergyUser(5, 2, min_energy=uW(0.1)).
    users=[InfoUser(-4, 5), InfoUser(2, -3), EnergyUser(5, 2)],
    # On several guides: SDMA(), RSMA(), TDMA().
    access=[FDMA(), TDMA(), NOMA()],
    # The max-min rate at 8 energy floors. Or: ParetoFront(floors=[uW(0.05), uW(0.2)]), ParetoFront(rate="sum"),
    # LeastPower(), or Evaluate(positions=[-4, -3, 2, 5]).
    study=ParetoFront(points=8),
    # Also: method=Paper(), baselines=[SingleAntenna(), AnalogArray()], seed=1,
    # sweep=Sweep(antennas=[4, 8], fields={"users.IU1.x": [-8, -4, 0]}).
)
