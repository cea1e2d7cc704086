"""The fields of a scenario, and the plain facts that follow from them."""

import itertools
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, Self, SupportsIndex, get_args

from attrs import field, frozen

from passdsl.dsl.checks import size_limits, values
from passdsl.dsl.declarations.access_schemes import FDMA, NOMA, SDMA, TDMA, Access
from passdsl.dsl.declarations.base import Declaration, replaced
from passdsl.dsl.declarations.baseline_systems import PINCHING, Baseline
from passdsl.dsl.declarations.hardware import Guides, ParallelGuides, Radio, Waveguide, each_guide, service_area
from passdsl.dsl.declarations.methods import Paper, Refined
from passdsl.dsl.declarations.studies import Evaluate, ParetoFront, Rows, Study
from passdsl.dsl.declarations.sweep import Axis, Sweep
from passdsl.dsl.declarations.users import EnergyUser, InfoUser, RandomUsers, User, names_of
from passdsl.errors import Problem
from passdsl.units import unwrapped

# The parts that decide how many users and guides there are.
HEADCOUNT = ("users.info", "users.energy")
GUIDE_COUNT = ("waveguide.count",)

_INFO_USER, _ENERGY_USER = InfoUser(0, 0), EnergyUser(0, 0)


def _users(value: Iterable[User] | RandomUsers) -> tuple[User, ...] | RandomUsers:
    if isinstance(value, RandomUsers):
        return value
    if hasattr(value, "columns"):
        raise values.Invalid("is a table. Save it as CSV, and give read_users(path).")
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
    return None if value is None else _once_each(value, *get_args(Access), least=1)


def _baselines(value: Iterable[Baseline]) -> tuple[Baseline, ...]:
    return _once_each(value, *get_args(Baseline), least=0)


def _waveguide(value: Waveguide | ParallelGuides | Iterable[Waveguide]) -> Guides:
    given: Any = unwrapped(value)
    if not values.is_list(given):
        declared: Guides = values.instance(given, Waveguide, ParallelGuides)
        return declared
    guides: tuple[Waveguide, ...] = values.each(given, lambda g: values.instance(g, Waveguide), size_limits.GUIDES)
    return guides if len(guides) > 1 else guides[0]


def _radio(value: Radio) -> Radio:
    return values.instance(value, Radio)


def _study(value: Study) -> Study:
    return values.instance(value, *get_args(Study))


def _method(value: Refined | Paper) -> Refined | Paper:
    return values.instance(value, Refined, Paper)


def _sweep(value: Sweep | None) -> Sweep | None:
    return None if value is None else values.instance(value, Sweep)


def _seed(value: SupportsIndex) -> int:
    return values.whole(value, 0, 2**53)


@frozen(kw_only=True)
class ScenarioParts(Declaration):
    """All of `Scenario` but the checks between its parts, which are written against this class."""

    name: str = field(default="Scenario", converter=values.text)
    # `Any` stands for `ParallelGuides` and a tuple of guides, which a program for one guide need not rule out.
    waveguide: Waveguide | Any = field(default=Waveguide(), converter=_waveguide)
    radio: Radio = field(default=Radio(), converter=_radio)
    users: tuple[User, ...] | RandomUsers = field(converter=_users)
    access: tuple[Access, ...] | None = field(default=None, converter=_access)
    study: Study = field(default=ParetoFront(), converter=_study)
    method: Refined | Paper = field(default=Refined(), converter=_method)
    baselines: tuple[Baseline, ...] = field(default=(), converter=_baselines)
    sweep: Sweep | None = field(default=None, converter=_sweep)
    seed: int = field(default=0, converter=_seed)

    @cached_property
    def bound_sweep(self) -> tuple[tuple[Axis, ...], tuple[Problem, ...]]:
        """The sweep's sound axes, and the problems of the others."""
        return self.sweep.bound_to(self) if self.sweep else ((), ())

    @property
    def axes(self) -> tuple[Axis, ...]:
        return self.bound_sweep[0] if getattr(self, "sweep", None) else ()  # a faulty sweep is unset

    def axes_of(self, *parts: str) -> tuple[Axis, ...]:
        """The axes that change any of these parts, such as "study", or "users.x" of any user."""
        routes = [tuple(part.split(".")) for part in parts]
        return tuple(axis for axis in self.axes if any(map(axis.targets[0].bears_on, routes)))

    def combinations(self, axes: tuple[Axis, ...]) -> Iterator[tuple[tuple[Any, ...], Self]]:
        """Each choice of values on these axes, and the scenario with them in place and no sweep."""
        unswept = replaced(self, sweep=None) if self.axes else self
        for choice in itertools.product(*(axis.values for axis in axes)):
            variant = unswept
            for axis, value in zip(axes, choice, strict=True):
                variant = axis.applied(variant, value)
            yield choice, variant

    def variants(self, *parts: str) -> Iterator[Self]:
        """The scenario with each combination of the swept values that change these parts."""
        return (variant for _, variant in self.combinations(self.axes_of(*parts)))

    @property
    def drops(self) -> int:
        """One for listed users."""
        return self.users.drops if isinstance(self.users, RandomUsers) else 1

    @cached_property
    def has_placement_error(self) -> bool:
        """On any guide, in any case."""
        return any(
            guide.placement_error for case in self.variants("waveguide.placement_error") for guide in case.guides
        )

    @cached_property
    def guides(self) -> tuple[Waveguide, ...]:
        """Every guide in the room."""
        return each_guide(self.waveguide)

    @property
    def service_area(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The x and y sides of the ground that the guides serve. Random users land there unless told otherwise."""
        return service_area(self.waveguide)

    @property
    def given_placement(self) -> tuple[Rows, ...] | None:
        """The positions of `Evaluate` as [slot][guide][antenna], in the order given. One slot stands for all."""
        return self.study.placement(len(self.guides)) if isinstance(self.study, Evaluate) else None

    @property
    def info_users(self) -> tuple[InfoUser, ...]:
        """In the order of declaration. Random users have none until a drop is chosen."""
        return () if isinstance(self.users, RandomUsers) else tuple(u for u in self.users if isinstance(u, InfoUser))

    @property
    def energy_users(self) -> tuple[EnergyUser, ...]:
        """In the order of declaration. Random users have none until a drop is chosen."""
        return () if isinstance(self.users, RandomUsers) else tuple(u for u in self.users if isinstance(u, EnergyUser))

    @cached_property
    def info_names(self) -> tuple[str, ...]:
        """Each information user's name, or IU1, IU2, ... If their number is swept, those of the case with most."""
        if self.axes_of(*HEADCOUNT):
            return max((case.info_names for case in self.variants(*HEADCOUNT)), key=len)
        return names_of([_INFO_USER] * self.users.info if isinstance(self.users, RandomUsers) else self.info_users)

    @cached_property
    def energy_names(self) -> tuple[str, ...]:
        """Each energy user's name, or EU1, EU2, ... If their number is swept, those of the case with most."""
        if self.axes_of(*HEADCOUNT):
            return max((case.energy_names for case in self.variants(*HEADCOUNT)), key=len)
        users = self.users
        return names_of([_ENERGY_USER] * users.energy if isinstance(users, RandomUsers) else self.energy_users)

    @cached_property
    def schemes(self) -> tuple[str, ...]:
        """The keys of the schemes to solve, in every case alike. Without `access`, the usual ones that apply."""
        if self.access is not None:
            return tuple(scheme.key for scheme in self.access)
        several = {len(case.guides) > 1 for case in self.variants(*GUIDE_COUNT)}
        slots = max(len(case.given_placement or ()) for case in self.variants("study.positions", *GUIDE_COUNT))
        if slots > 1 or len(several) > 1:
            return (TDMA.key,)
        usual = (SDMA.key, TDMA.key) if True in several else (FDMA.key, TDMA.key, NOMA.key)
        return usual if len(self.info_names) > 1 else usual[:1]  # with one user they coincide

    @property
    def systems(self) -> tuple[str, ...]:
        """The keys of the systems to solve: "pass", then the baselines."""
        return (PINCHING, *(baseline.key for baseline in self.baselines))

    @property
    def info_weights(self) -> tuple[float, ...]:
        users = self.users
        return (users.weight,) * users.info if isinstance(users, RandomUsers) else _all(self.info_users, "weight")

    @property
    def energy_weights(self) -> tuple[float, ...]:
        if isinstance(users := self.users, RandomUsers):
            return (users.weight,) * users.energy
        return _all(self.energy_users, "weight")

    @property
    def has_requirements(self) -> bool:
        """Whether any user has a `min_rate` or a `min_energy`."""
        if isinstance(users := self.users, RandomUsers):
            return bool((users.info and users.min_rate) or (users.energy and users.min_energy.watts))
        return any(u.min_rate for u in self.info_users) or any(u.min_energy.watts for u in self.energy_users)

    @property
    def maximises_min_rate(self) -> bool:
        """Whether the objective is the plain max-min rate, with no weights. Users may still have requirements."""
        return self.study.optimises == "rate" and self.study.rate == "min" and set(self.info_weights) <= {1}

    @property
    def rate_label(self) -> str:
        """What `objective_bps_hz` is, such as "max-min rate" or "weighted sum rate"."""
        return _weighted(self.info_weights) + {"min": "max-min rate", "sum": "sum rate"}[self.study.rate]

    @property
    def energy_label(self) -> str:
        """What the energy floor applies to, such as "minimum harvested power"."""
        rule = {"min": "minimum", "sum": "total"}[self.study.energy]
        return f"{_weighted(self.energy_weights)}{rule} harvested power"


def _all(users: Iterable[User], name: str) -> tuple[float, ...]:
    return tuple(getattr(user, name) for user in users)


def _weighted(weights: Iterable[float]) -> str:
    return "weighted " if set(weights) - {1} else ""
