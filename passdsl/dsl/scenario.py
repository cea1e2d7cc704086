"""A whole scenario."""

from collections.abc import Iterable
from typing import SupportsIndex

from attrs import field, frozen

from passdsl.dsl.checks import size_limits, values
from passdsl.dsl.checks.conflicts import conflicts
from passdsl.dsl.declarations.base import Declaration
from passdsl.dsl.declarations.hardware import Radio, Waveguide
from passdsl.dsl.declarations.methods import Paper, Refined
from passdsl.dsl.declarations.studies import (
    FDMA,
    NOMA,
    TDMA,
    Access,
    AnalogArray,
    Baseline,
    Evaluate,
    LeastPower,
    ParetoFront,
    SingleAntenna,
    Study,
    WeightedSum,
)
from passdsl.dsl.declarations.sweep import Sweep
from passdsl.dsl.declarations.users import EnergyUser, InfoUser, RandomUsers, User
from passdsl.errors import Problem


def _users(value: Iterable[User] | RandomUsers) -> tuple[User, ...] | RandomUsers:
    if isinstance(value, RandomUsers):
        return value
    users = values.each(value, lambda user: values.instance(user, InfoUser, EnergyUser), 100_000)
    for kind in (InfoUser, EnergyUser):
        if (count := sum(isinstance(user, kind) for user in users)) > size_limits.USERS_OF_A_KIND:
            raise values.Invalid(
                f"has {count} of {kind.__name__}. The limit is {size_limits.USERS_OF_A_KIND} of each kind."
            )
    return users


def _once_each(value: Iterable[values.T], *kinds: type, least: int) -> tuple[values.T, ...]:
    items = values.each(value, lambda item: values.instance(item, *kinds), 100, least)
    for kind in kinds:
        if sum(isinstance(item, kind) for item in items) > 1:
            raise values.Invalid(f"has {kind.__name__} twice. Remove one.")
    return items


def _access(value: Iterable[Access] | None) -> tuple[Access, ...] | None:
    return None if value is None else _once_each(value, FDMA, TDMA, NOMA, least=1)


def _baselines(value: Iterable[Baseline]) -> tuple[Baseline, ...]:
    return _once_each(value, SingleAntenna, AnalogArray, least=0)


def _waveguide(value: Waveguide) -> Waveguide:
    return values.instance(value, Waveguide)


def _radio(value: Radio) -> Radio:
    return values.instance(value, Radio)


def _study(value: Study) -> Study:
    return values.instance(value, ParetoFront, WeightedSum, Evaluate, LeastPower)


def _method(value: Refined | Paper) -> Refined | Paper:
    return values.instance(value, Refined, Paper)


def _sweep(value: Sweep | None) -> Sweep | None:
    return None if value is None else values.instance(value, Sweep)


def _seed(value: SupportsIndex) -> int:
    return values.whole(value, 0, 2**53)


@frozen(kw_only=True)
class Scenario(Declaration):
    """A system and the question asked of it. All but `users` default to the paper's values."""

    name: str = field(default="Scenario", converter=values.text)
    waveguide: Waveguide = field(default=Waveguide(), converter=_waveguide)
    radio: Radio = field(default=Radio(), converter=_radio)
    users: tuple[User, ...] | RandomUsers = field(converter=_users)
    access: tuple[Access, ...] | None = field(default=None, converter=_access)
    study: Study = field(default=ParetoFront(), converter=_study)
    method: Refined | Paper = field(default=Refined(), converter=_method)
    baselines: tuple[Baseline, ...] = field(default=(), converter=_baselines)
    sweep: Sweep | None = field(default=None, converter=_sweep)
    seed: int = field(default=0, converter=_seed)

    @property
    def guides(self) -> tuple[Waveguide, ...]:
        """Every guide in the room."""
        return (self.waveguide,)

    @property
    def info_users(self) -> tuple[InfoUser, ...]:
        """In the order of declaration. Random users have none until a drop is chosen."""
        return () if isinstance(self.users, RandomUsers) else tuple(u for u in self.users if isinstance(u, InfoUser))

    @property
    def energy_users(self) -> tuple[EnergyUser, ...]:
        """In the order of declaration. Random users have none until a drop is chosen."""
        return () if isinstance(self.users, RandomUsers) else tuple(u for u in self.users if isinstance(u, EnergyUser))

    @property
    def info_names(self) -> tuple[str, ...]:
        """Each information user's name, or IU1, IU2, ..."""
        given = [None] * self.users.info if isinstance(self.users, RandomUsers) else [u.name for u in self.info_users]
        return tuple(name or f"IU{number}" for number, name in enumerate(given, 1))

    @property
    def energy_names(self) -> tuple[str, ...]:
        """Each energy user's name, or EU1, EU2, ..."""
        users = self.users
        given = [None] * users.energy if isinstance(users, RandomUsers) else [u.name for u in self.energy_users]
        return tuple(name or f"EU{number}" for number, name in enumerate(given, 1))

    @property
    def schemes(self) -> tuple[str, ...]:
        """The keys of the schemes to solve. Without `access`: all that apply, or one where they coincide."""
        if self.access is not None:
            return tuple(scheme.key for scheme in self.access)
        if isinstance(self.study, Evaluate) and len(self.study.positions) > 1:
            return (TDMA.key,)
        return (FDMA.key, TDMA.key, NOMA.key) if len(self.info_names) > 1 else (FDMA.key,)

    @property
    def systems(self) -> tuple[str, ...]:
        """The keys of the systems to solve: "pass", then the baselines."""
        return ("pass", *(baseline.key for baseline in self.baselines))

    def _conflicts(self) -> Iterable[Problem]:
        return conflicts(self)
