"""What the algorithms ask of an access scheme."""

import math
from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
from attrs import evolve

from passdsl.models.arrays import Floats
from passdsl.models.design import Design, Malformed, Shares
from passdsl.models.objectives.base import Objective
from passdsl.models.requirements import EASED
from passdsl.models.system import System
from passdsl.results.result import Record

LN2 = math.log(2)


class Scheme(ABC):
    """A way to serve several IUs. Rates are in bit/s/Hz."""

    key: ClassVar[str]
    proof: ClassVar[str]
    """The kind of certificate that bounds it."""
    error_samples: ClassVar[int] = 10_000
    """How many placement errors a point's spread is taken over."""

    def slots(self, iu_count: int) -> int:
        """How many rows of settings a design has."""
        return 1

    def solved_as(self, iu_count: int) -> str:
        """The key of a scheme with the same designs. With fewer than two IUs there may be nothing to divide."""
        return self.key

    def adopted(self, system: System, design: Design) -> Design:
        """A design of the scheme `solved_as`, in this scheme's shares."""
        return design

    @abstractmethod
    def design(self, system: System, settings: Floats, shares: Shares) -> Design:
        """Every figure, from the settings and the shares alone."""

    @abstractmethod
    def stored(self, shares: Shares) -> dict[str, Any]:
        """The keys of a point that hold the shares. A limit keeps those that it has."""

    @abstractmethod
    def shares_of(self, system: System, record: Record) -> Shares:
        """The inverse of `stored`, for a point or a limit. Raises `Malformed` unless the shares are allowed."""

    def design_of(self, objective: Objective, record: Record) -> Design:
        """The design that a point or a limit holds. Raises `Malformed`."""
        system = objective.system
        settings = system.transmitter.settings_of(record, self.slots(system.iu_count))
        return self.design(system, settings, self.shares_of(system, record))

    @abstractmethod
    def costs(self, shares: Shares) -> Floats:
        """What each IU takes of the scarce resource. The one that takes most limits the others."""

    @abstractmethod
    def shaken(self, system: System, design: Design, settings: Floats) -> tuple[Floats, Floats]:
        """The rates (K, samples) and the harvests (J, samples) with erring settings (samples, slots, antennas)."""

    def refutes(self, objective: Objective, settings: Floats, certificate: Any) -> bool:
        """Whether it is proved that no shares let these settings meet the requirements."""
        return False

    def serves(self, objective: Objective, settings: Floats) -> bool:
        """Whether it is known, without a solver, that some shares do."""
        return False


_STORED_SHARES = {"power": "power_shares", "bandwidth": "bandwidth_shares", "time": "time_shares"}


class OneChainScheme(Scheme):
    """A scheme for one RF chain, whose best shares for given settings are known exactly.

    Arrays of SNRs have shape (K, slots, ...).
    """

    resources: ClassVar[tuple[str, ...]]
    """The fields of `Shares` that this scheme divides."""

    def solved_as(self, iu_count: int) -> str:
        return self.key if iu_count > 1 else "fdma"

    def adopted(self, system: System, design: Design) -> Design:
        if system.iu_count > 1:
            return design
        return self.design(
            system, design.settings, evolve(self.even_shares(system.iu_count), spent=design.shares.spent)
        )

    @abstractmethod
    def even_shares(self, iu_count: int) -> Shares: ...

    @abstractmethod
    def allocate(self, objective: Objective, gains: Floats) -> Shares:
        """The best shares for gains of shape (users, slots). If none meet the requirements, some that come near."""

    @abstractmethod
    def rates(self, snr: Floats, shares: Shares) -> Floats:
        """Of shape (K, ...)."""

    def energies(self, harvested_w: Floats, shares: Shares) -> Floats:
        """The mean over time, from (J, slots, ...) to (J, ...)."""
        return harvested_w[:, 0]

    def ranked_rates(self, snr: Floats, shares: Shares) -> Floats:
        """The rates, in any order, when the users may be decoded in the best order for each placement."""
        return self.rates(snr, shares)

    @abstractmethod
    def log_rates(self, model: Any, snr: list[Any], maths: Any) -> list[Any]:
        """Each user's ln(rate) in a Pyomo model with the variables `log_share[resource, k]`."""

    def figures(self, system: System, gains: Floats, shares: Shares) -> tuple[Floats, Floats]:
        """The rates and the harvested powers, for gains of shape (users, slots, ...)."""
        gains = gains * shares.spent
        rates = self.rates(system.snr(gains), shares) if system.iu_count else np.empty((0, *gains.shape[2:]))
        return rates, self.energies(system.harvested(gains), shares)

    def design(self, system: System, settings: Floats, shares: Shares, gains: Floats | None = None) -> Design:
        gains = system.channel.gains(settings) if gains is None else gains
        rates, energies_w = self.figures(system, gains, shares)
        return Design(settings, shares, gains, rates, energies_w, float(system.requirements.floor_met_w(energies_w)))

    def settle(self, objective: Objective, settings: Floats) -> Design:
        """These settings under their best shares."""
        gains = objective.system.channel.gains(settings)
        return self.design(objective.system, settings, self.allocate(objective, gains), gains)

    def serves(self, objective: Objective, settings: Floats) -> bool:
        return objective.value(self.settle(objective, settings)) > -math.inf

    def shaken(self, system: System, design: Design, settings: Floats) -> tuple[Floats, Floats]:
        """The shares and the order of decoding stay as designed."""
        return self.figures(system, np.swapaxes(system.channel.gains(settings), 1, 2), design.shares)

    def costs(self, shares: Shares) -> Floats:
        return np.asarray(getattr(shares, self.resources[0]))

    def stored(self, shares: Shares) -> dict[str, Any]:
        return {_STORED_SHARES[resource]: tuple(getattr(shares, resource).tolist()) for resource in self.resources}

    def shares_of(self, system: System, record: Record) -> Shares:
        found: dict[str, Any] = {}
        for resource in self.resources:
            key = _STORED_SHARES[resource]
            stored = getattr(record, key)
            if stored is None or len(stored) != system.iu_count or min(stored, default=0) < 0:
                raise Malformed(f"{key} should be {system.iu_count} numbers, none negative.")
            if sum(stored) * EASED > 1:
                raise Malformed(f"{key} sum to {sum(stored)}, more than 1.")
            found[resource] = np.array(stored, dtype=float)
        if (power_w := getattr(record, "transmit_power_w", None)) is not None:
            if not 0 < power_w * EASED <= system.power_w:
                raise Malformed(f"transmit_power_w is {power_w}, and the radio has {system.power_w} W.")
            found["spent"] = power_w / system.power_w
        return evolve(self.even_shares(system.iu_count), **found)


def at_least_tiny(snr: Floats) -> Floats:
    """A perfect null would have no logarithm."""
    return np.maximum(snr, 1e-100)


MOST_POWER = 1e6
"""The share of `Radio.power` that stands for "no power is enough" in a design that is not allowed anyway."""
