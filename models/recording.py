"""A design as the fields of a stored record, and back."""

from typing import Any

import attrs
import numpy as np

from passdsl.models.access.base import Design, Shares
from passdsl.models.arrays import Floats
from passdsl.models.physics.channel import GuideChannel
from passdsl.models.system import System
from passdsl.results.result import Record

_SHARES = {"power": "power_shares", "bandwidth": "bandwidth_shares", "time": "time_shares", "order": "decoding_order"}
_SETTINGS = {"pass": "positions_m", "analog_array": "weight_phases_rad"}
_TOUCHING_M = 1e-6


def design_fields(design: Design, system_key: str, kind: type[Record]) -> dict[str, Any]:
    """The settings, and those of the shares that this kind of record has."""
    fields = {
        key: tuple(values.tolist())
        for name, key in _SHARES.items()
        if (values := getattr(design.shares, name)) is not None and key in attrs.fields_dict(kind)
    }
    if system_key in _SETTINGS:
        fields[_SETTINGS[system_key]] = tuple(map(tuple, design.settings.tolist()))
    return fields


def settings_of(record: Record, slots: int) -> Floats:
    """Of shape (slots, antennas) if the record is sound. Raises `ValueError` if its rows differ in length."""
    if record.system not in _SETTINGS:
        return np.zeros((slots, 1))
    return np.array(getattr(record, _SETTINGS[record.system]) or (), dtype=float)


def shares_of(record: Record) -> Shares:
    stored = {name: getattr(record, key, None) for name, key in _SHARES.items()}
    return Shares(
        **{
            name: np.array(values, int if name == "order" else float)
            for name, values in stored.items()
            if values is not None
        }
    )


def figures(system: System, design: Design, floor_w: float | None) -> dict[str, Any]:
    """The fields of a solved point that follow from its design."""
    fields: dict[str, Any] = {
        "rates_bps_hz": tuple(design.rates_bps_hz.tolist()),
        "energies_w": tuple(design.energies_w.tolist()),
        "min_rate_bps_hz": design.rate if system.iu_count else None,
        "min_energy_w": design.energy if system.eu_count else None,
        "limiting_energy_user": _first_near(design.energies_w, design.energy),
    }
    spent = design.shares.time if design.shares.power is None else design.shares.power
    assert spent is not None
    fields["limiting_info_user"] = _first_near(spent, spent.max(initial=0))
    binds = {"floor": bool(floor_w and design.energy <= floor_w * 1.001)}
    if isinstance(system.channel, GuideChannel) and not system.rail.discrete:
        rail, x = system.rail, np.sort(design.settings)
        binds["spacing"] = bool((np.diff(x) < rail.spacing_m + _TOUCHING_M).any())
        binds["range"] = bool((np.abs(x[..., None] - np.append(rail.low_m, rail.high_m)) < _TOUCHING_M).any())
    return fields | {"binding": tuple(name for name, holds in binds.items() if holds)}


def _first_near(values: Floats, target: float) -> int | None:
    """Rounding does not decide between equals."""
    return int((np.abs(values - target) <= 1e-7 * target).argmax()) if len(values) else None
