"""Small results for the tests of the figures and the page, each solved once."""

from functools import cache

import attrs

from passdsl import (
    AnalogArray,
    EnergyUser,
    InfoUser,
    ParetoFront,
    Radio,
    RandomUsers,
    Refined,
    Scenario,
    SingleAntenna,
    Sweep,
    Waveguide,
    report,
)
from passdsl.units import dBm, nW
from tests.support import solved

QUICK = Refined(rounds=2, restarts=4)
FOUR_USERS = (InfoUser(-4, 5), InfoUser(4, 5), EnergyUser(-5, -3), EnergyUser(5, -3))
ODD_NAMES = ("</script><img src=x>", "$x^$ &amp;", "λ/2\x1b[2J")


def quickly(users=FOUR_USERS, floors_nw=(50,), **fields):
    fields = {"study": ParetoFront(floors=nW(floors_nw)), "method": QUICK} | fields
    return solved(Scenario(users=users, **fields))


@cache
def lab():
    """Users near the guide, and baselines whose fronts are short and lie on each other."""
    users = [
        InfoUser(-3, 0.5, name="Laptop"),
        InfoUser(4, 4, name="Phone"),
        InfoUser(0, -3, name="Headset"),
        EnergyUser(-1, 1, name="Thermo"),
        EnergyUser(2, -1, name="Lock"),
    ]
    return quickly(
        users,
        (0, 5, 150),
        waveguide=Waveguide(length=10, height=2.5, antennas=6, loss_db_per_m=0.1),
        radio=Radio(power=dBm(30), noise=dBm(-80)),
        baselines=[SingleAntenna(), AnalogArray()],
    )


@cache
def front():
    """Its last floor is far out of reach."""
    return quickly(floors_nw=(50, 200, 350, 2500))


@cache
def swept():
    """Its lowest power cannot meet the floor."""
    return quickly(sweep=Sweep(power=dBm([28, 36, 40, 44])))


@cache
def drops():
    return quickly(RandomUsers(2, 1, 8), (10, 50), radio=Radio(power=dBm(32)))


@cache
def named():
    first, second, third = ODD_NAMES
    return quickly([InfoUser(0, 2, name=first), InfoUser(3, 2, name=second), EnergyUser(1, 1, name=third)], name=first)


def only(result, keep):
    return attrs.evolve(result, points=tuple(filter(keep, result.points)))


def figure_of(result, kind, **options):
    (figure,) = report.figures(result, kinds=[kind], **options).values()
    return figure


def lines_of(axes):
    """The labelled ones, by label."""
    return {line.get_label(): line for line in axes.lines if not line.get_label().startswith("_")}


def marked_as(axes, gid):
    return [line for line in axes.lines if line.get_gid() == gid]


def key_of(figure):
    """The notes, and the legend's entries."""
    (legend,) = figure.legends
    return " ".join(legend.get_title().get_text().split()), [text.get_text() for text in legend.get_texts()]
