"""What the schemes with linear precoding have in common.

Beam b has a precoder w_b, and in every slot Σ_b ‖w_b‖² ≤ P. User u receives p_bu = η |Σ_m h_um w_bm|² of it. A
scheme's own beams come first, and any energy beams follow. An IU hears those as noise; an EU harvests from all beams.
"""

import math
from abc import abstractmethod
from typing import Any, cast

import numpy as np
from attrs import frozen

from passdsl.models.access.base import LN2, Scheme
from passdsl.models.arrays import Complexes, Flags, Floats, Indices
from passdsl.models.design import Design, Malformed, Shares
from passdsl.models.objectives.base import Objective
from passdsl.models.physics.harvesters import harvest
from passdsl.models.precoding.links import amplitudes, power_of
from passdsl.models.precoding.retuning import retuned
from passdsl.models.requirements import EASED
from passdsl.models.system import System
from passdsl.models.transmitters.chains import SeveralChains
from passdsl.results.result import Record


def channel_units(system: System) -> Floats:
    """What turns each user's channel from 1/m into the scaled form of `links`."""
    return np.sqrt(system.watts_per_gain / np.append(system.noise_w, np.ones(system.eu_count)))


def scaled_channels(system: System, settings: Floats) -> Complexes:
    """Of shape (..., users, chains)."""
    return cast(SeveralChains, system.transmitter).channels(settings) * channel_units(system)[:, None]


def scaled_precoders(system: System, design: Design) -> Complexes:
    assert design.shares.precoders_sqrt_w is not None
    return design.shares.precoders_sqrt_w / math.sqrt(system.power_w)


@frozen(eq=False)
class Decodings:
    """Decoding d is of beam `beam[d]` in slot `slot[d]` by IU `user[d]`. The first K are of the IUs' own beams."""

    slot: Indices
    beam: Indices
    user: Indices
    heard: Flags
    """Of shape (decodings, beams): the beams that interfere."""

    def capacities(self, received: Floats) -> Floats:
        """log2(1 + SINR), of shape (..., decodings), from scaled powers of shape (..., slots, beams, users)."""
        interference = (np.swapaxes(received, -1, -2)[..., self.slot, self.user, :] * self.heard).sum(-1)
        return np.asarray(np.log1p(received[..., self.slot, self.beam, self.user] / (1 + interference)) / LN2)


class PrecodedScheme(Scheme):
    error_samples = 4000

    @property
    def without_common_beam(self) -> "PrecodedScheme | None":
        """The scheme that this one becomes when its common beam is off; None if it has none."""
        return None

    def solved_as(self, iu_count: int) -> str:
        return self.key if iu_count > 1 else "sdma"

    @abstractmethod
    def own_beams(self, iu_count: int) -> int:
        """How many beams of a slot carry data."""

    @abstractmethod
    def decodings(self, iu_count: int, beams: int) -> Decodings: ...

    def listeners(self, iu_count: int, eu_count: int) -> tuple[tuple[int, ...], ...]:
        """The users that hear each slot."""
        return (tuple(range(iu_count + eu_count)),)

    @abstractmethod
    def rates(self, capacities: Floats, shares: Shares) -> Floats:
        """From (..., decodings) to (..., K)."""

    @abstractmethod
    def capacities_for(self, rates_bps_hz: Floats, time: Floats, common_share: Floats) -> Floats:
        """The inverse of `rates`: what each decoding needs, given each rate's share that is sent in common."""

    def shared_out(self, objective: Objective, capacities: Floats, harvested_w: Floats) -> dict[str, Floats]:
        """The best shares besides the precoders, given the capacities and the EUs' outputs (J, slots)."""
        return {}

    @abstractmethod
    def formulate(self, model: Any, capacities: list[Any], maths: Any) -> tuple[list[Any], list[Any]]:
        """Each IU's rate and each slot's length in a Pyomo model, to which it adds the variables for its shares."""

    def start(self, design: Design) -> dict[str, Any]:
        """The values of what `formulate` added, by name."""
        return {}

    def shares_in(self, model: Any, capacities: Floats) -> dict[str, Floats]:
        """The inverse of `start`, as fields of `Shares`. What a solver has overstepped is taken back."""
        return {}

    def received(self, system: System, settings: Floats, precoders: Complexes) -> tuple[Floats, Floats]:
        """The capacities (..., decodings) and the EUs' outputs (J, ..., slots), for scaled precoders."""
        received = power_of(amplitudes(scaled_channels(system, settings), precoders))
        inputs_w = np.moveaxis(received.sum(-2), -1, 0)[system.iu_count :]
        capacities = self.decodings(system.iu_count, precoders.shape[-2]).capacities(received)
        return capacities, harvest(system.curves, inputs_w)

    def design(self, system: System, settings: Floats, shares: Shares) -> Design:
        assert shares.precoders_sqrt_w is not None
        received = self.received(system, settings, shares.precoders_sqrt_w / math.sqrt(system.power_w))
        return self._design(system, settings, shares, *received)

    def _design(self, system: System, settings: Floats, shares: Shares, capacities: Floats, outputs: Floats) -> Design:
        gains = power_of(cast(SeveralChains, system.transmitter).channels(settings)).sum(-1).T
        energies_w = outputs @ slot_times(shares)
        floor_met_w = float(system.requirements.floor_met_w(energies_w))
        return Design(settings, shares, gains, self.rates(capacities, shares), energies_w, floor_met_w)

    def with_precoders(self, objective: Objective, settings: Floats, precoders: Complexes) -> Design:
        """The design with these scaled precoders, and the best of its other shares."""
        system = objective.system
        capacities, harvested_w = self.received(system, settings, precoders)
        others: dict[str, Any] = self.shared_out(objective, capacities, harvested_w)
        shares = Shares(spent=_spent(precoders), precoders_sqrt_w=precoders * math.sqrt(system.power_w), **others)
        return self._design(system, settings, shares, capacities, harvested_w)

    def shaken(self, system: System, design: Design, settings: Floats) -> tuple[Floats, Floats]:
        """The transmitter measures its channels and retunes its precoders. The other shares stay as designed."""
        precoders = scaled_precoders(system, design)
        decodings = self.decodings(system.iu_count, precoders.shape[1])
        nulls = np.zeros((*precoders.shape[:2], len(design.gains)), bool)
        for k in np.flatnonzero(design.rates_bps_hz):
            nulls[decodings.slot[k], :, k] = decodings.heard[k] & precoders[decodings.slot[k], decodings.beam[k]].any()
        precoders = retuned(
            scaled_channels(system, design.settings), precoders, nulls, scaled_channels(system, settings)
        )
        capacities, harvested_w = self.received(system, settings, precoders)
        return self.rates(capacities, design.shares).T, harvested_w @ slot_times(design.shares)

    def refutes(self, objective: Objective, settings: Floats, certificate: Any) -> bool:
        from passdsl.models.proofs.precoding.schemes import refutes  # one guide should not pay for these imports

        return refutes(objective, self, settings, certificate)

    def stored(self, shares: Shares) -> dict[str, Any]:
        assert shares.precoders_sqrt_w is not None
        parts = np.stack([shares.precoders_sqrt_w.real, shares.precoders_sqrt_w.imag], -1).tolist()
        return {"precoders_sqrt_w": tuple(tuple(tuple(map(tuple, beam)) for beam in slot) for slot in parts)}

    def shares_of(self, system: System, record: Record) -> Shares:
        slots, beams = self.slots(system.iu_count), max(self.own_beams(system.iu_count), 1)
        chains = cast(SeveralChains, system.transmitter).chains
        try:
            parts = np.array(record.precoders_sqrt_w or (), dtype=float)
        except ValueError:  # rows of unequal lengths
            parts = np.empty(0)
        if parts.ndim != 4 or (len(parts), *parts.shape[2:]) != (slots, chains, 2) or parts.shape[1] < beams:
            raise Malformed(
                f"precoders_sqrt_w should have {slots} slot(s) of {beams} or more beams, "
                f"each with {chains} pairs [re, im]."
            )
        precoders = parts[..., 0] + 1j * parts[..., 1]
        if not 0 < (spent_w := _spent(precoders)) * EASED <= system.power_w:
            raise Malformed(f"its precoders spend {spent_w} W, and the radio has {system.power_w} W.")
        return Shares(spent=spent_w / system.power_w, precoders_sqrt_w=precoders)


def _spent(precoders: Complexes) -> float:
    """In the slot that spends most."""
    return float(power_of(precoders).sum((1, 2)).max())


def slot_times(shares: Shares) -> Floats:
    return shares.time if shares.time is not None and len(shares.time) else np.ones(1)


def numbers_of(record: Record, key: str, count: int) -> Floats:
    """One stored number for each IU."""
    stored = getattr(record, key)
    if stored is None or len(stored) != count or min(stored, default=0) < 0:
        raise Malformed(f"{key} should be {count} numbers, none negative.")
    return np.array(stored, dtype=float)
