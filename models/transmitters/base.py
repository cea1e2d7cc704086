"""What the algorithms ask of a transmitter."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Protocol

import numpy as np

from passdsl.models.arrays import Floats, Indices
from passdsl.models.design import Malformed
from passdsl.models.physics.channel import Channel
from passdsl.results.result import Record

Placement = Sequence[Sequence[Sequence[float]]]
"""Positions as users give them: [slot][guide][antenna], in any order along a guide. One slot stands for all."""


class Transmitter(ABC):
    """Antennas and the channel from them. Its *settings*, such as positions or phases, have shape (slots, antennas)."""

    kind: ClassVar[str]
    """The name under which its search and its Pyomo form are registered."""
    precodes: ClassVar[bool] = False
    """It has several RF chains, and so takes the schemes that precode."""
    pinching: ClassVar[bool] = False
    """Its settings are positions on guides, which a user can give."""

    @property
    @abstractmethod
    def antennas(self) -> int:
        """The length of one row of settings."""

    @property
    @abstractmethod
    def peak_gains(self) -> Floats:
        """Whatever the settings, no user receives more than P η times its entry."""

    @property
    def deviation_m(self) -> Floats:
        """The standard deviation of each antenna's placement error."""
        return np.zeros(self.antennas)

    @abstractmethod
    def stored(self, settings: Floats) -> dict[str, Any]:
        """The keys of a record that hold these settings."""

    @abstractmethod
    def settings_of(self, record: Record, slots: int) -> Floats:
        """The inverse of `stored`. Raises `Malformed` unless the settings are allowed."""

    def given(self, placement: Placement, slots: int) -> Floats:
        """The settings of a placement that a user gave. Raises `Malformed` unless it is allowed."""
        raise Malformed("this transmitter has no antennas to place.")

    def binding(self, settings: Floats) -> tuple[str, ...]:
        """Which of "spacing" and "range" hold with equality."""
        return ()


class Hull(Protocol):
    """A convex set around every vector of gains that one RF chain can give. docs/bounds.md has the proofs.

    A user's *level* is its amplitude over its peak amplitude, to the power 1 or 2.
    """

    @property
    def peak_gains(self) -> Floats:
        """No user's gain can exceed its entry."""

    @property
    def least_power(self) -> int:
        """The lowest power of the amplitudes in which the set is known."""

    def support(self, users: Indices, powers: Indices, weights: Floats, ranges_m: Floats | None = None) -> float:
        """A proved upper bound on Σ weight · level over all settings, for weights ≥ 0.

        On a guide, `ranges_m` may give the least and the greatest distance of each antenna from the feed.
        """


class OneChain(Transmitter):
    """A transmitter with one RF chain: its settings give each user one gain."""

    channel: Channel

    @property
    @abstractmethod
    def hull(self) -> Hull: ...

    @property
    def peak_gains(self) -> Floats:
        return self.hull.peak_gains


def rows_of(rows: Any, slots: int, antennas: int, what: str) -> Floats:
    """Stored rows as an array. Raises `Malformed` unless there are so many, of that length."""
    if len(rows or ()) != slots or any(len(row) != antennas for row in rows):
        raise Malformed(f"it should have {slots} row(s) of {antennas} {what}.")
    return np.array(rows, dtype=float)
