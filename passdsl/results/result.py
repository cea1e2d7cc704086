"""What a solve gives back. docs/results.md describes the stored form, whose keys are these field names."""

import json
from enum import StrEnum
from pathlib import Path
from typing import Any, Literal

from attrs import Factory, frozen

from passdsl.dsl.cases import Case
from passdsl.dsl.declarations.base import restoring
from passdsl.dsl.plain_data import from_data, to_data
from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError, Problem
from passdsl.files import PathLike, read_text, replacing
from passdsl.results.json_form import from_record, to_record
from passdsl.version import VERSION

FORMAT = 1

Row = tuple[float, ...]


class Status(StrEnum):
    SOLVED = "solved"
    INFEASIBLE = "infeasible"
    """Proved out of reach."""
    NOT_FOUND = "not_found"
    """No design was found, and there is no proof that none exists."""
    FAILED = "failed"
    """A solver stopped early, or a worker died."""


@frozen(kw_only=True)
class Spread:
    """How a design's least rate and least harvested power fare under placement error, with its shares kept."""

    samples: int
    mean_rate_bps_hz: float | None
    p5_rate_bps_hz: float | None
    mean_energy_w: float | None
    p5_energy_w: float | None
    floor_probability: float | None
    rate_cost_bps_hz: float | None = None
    """The rate given up to meet the floor with the study's confidence."""


@frozen(kw_only=True)
class Record:
    """What a point and a limit both have: the front that they belong to, and a design."""

    system: Literal["pass", "single_antenna", "analog_array", "digital_array"]
    scheme: Literal["fdma", "tdma", "noma", "sdma", "rsma"]
    method: str
    case: Case = Factory(dict)
    positions_m: tuple[Row, ...] | None = None
    """One row, or one for each TDMA slot. Baselines have none."""
    weight_phases_rad: tuple[Row, ...] | None = None
    """The analog array's weights are exp(j · phase), in rows like the positions."""
    time_shares: Row | None = None
    guide_positions_m: tuple[tuple[Row, ...], ...] | None = None
    """With several guides, in place of `positions_m`: [slot][guide][antenna]."""
    precoders_sqrt_w: tuple[tuple[tuple[Row, ...], ...], ...] | None = None
    """[slot][beam][guide][re, im]: the IUs' beams, then RSMA's common beam, then any energy beams."""
    certificate: dict[str, Any] | None = None
    """What the record's bound, or its being infeasible, follows from. docs/bounds.md has the forms."""


@frozen(kw_only=True)
class Point(Record):
    """One point that the study asked for. Lists follow the order in which the users were declared."""

    status: Status
    message: str | None = None
    energy_floor_w: float | None = None
    rho: float | None = None
    min_rate_bps_hz: float | None = None
    min_energy_w: float | None = None
    rate_bound_bps_hz: float | None = None
    """No design that meets the floor (without one: that harvests as much as this one) has a higher least rate."""
    rates_bps_hz: Row | None = None
    energies_w: Row | None = None
    power_shares: Row | None = None
    bandwidth_shares: Row | None = None
    decoding_order: tuple[int, ...] | None = None
    """NOMA: indices of the information users, the first decoded (the weakest) first."""
    weighted_sum_per_m: float | None = None
    weighted_sum_bound_per_m: float | None = None
    energy_price_bps_hz_per_w: float | None = None
    """The rate that one more watt of floor costs here: the slope of the bound."""
    limiting_info_user: int | None = None
    """Index of the information user with the largest share of the power, or under TDMA of the time."""
    limiting_energy_user: int | None = None
    """Index of the energy user that harvests least; on an unsolved point, the one that the message names."""
    binding: tuple[Literal["floor", "spacing", "range"], ...] = ()
    """The constraints that hold with equality. The rates are all equal, and the power is all spent."""
    history_bps_hz: Row | None = None
    """The best least rate after each round of the search, from the first that met the floor."""
    history_per_m: Row | None = None
    """The path-loss objective after each step of the paper's SCA."""
    placement_error: Spread | None = None
    objective_bps_hz: float | None = None
    """What the study maximises: min R_k / weight_k, or Σ weight_k R_k."""
    objective_bound_bps_hz: float | None = None
    transmit_power_w: float | None = None
    """Under `LeastPower`: the power for which the shares and figures hold."""
    transmit_power_bound_w: float | None = None
    """No design meets the requirements with less."""
    common_rates_bps_hz: Row | None = None
    """Each IU's part of RSMA's common rate, which `rates_bps_hz` includes."""
    placement_fault: Literal["missing", "illegal", "short", "error"] | None = None
    """Why a placement that was given to be scored is not solved."""


@frozen(kw_only=True)
class Limit(Record):
    """How far one front can reach."""

    max_energy_w: float | None = None
    """The largest floor that was met, by this record's design. None if the study did not need it."""
    energy_bound_w: float | None = None
    """No design meets a larger floor."""
    single_user_rate_bounds_bps_hz: Row = ()
    """The most that each information user could get, were it the only user."""
    single_user_energy_bounds_w: Row = ()


@frozen(kw_only=True)
class Result:
    """A scenario and its points, by case, system, scheme and then floor or ρ. It is data only."""

    scenario: Scenario
    points: tuple[Point, ...]
    limits: tuple[Limit, ...] = ()
    drops_xy_m: tuple[tuple[Row, ...], ...] = ()
    """For each drop of random users, each user's (x, y), information users first."""
    versions: dict[str, Any] = Factory(lambda: {"passdsl": VERSION})
    reference: tuple[Point, ...] = ()
    """In a scored result: for each given point, what the scenario's own method found at the same target."""

    @property
    def seed(self) -> int:
        return self.scenario.seed

    def to_json(self) -> str:
        """Strict JSON in ASCII, with one point on each line."""
        dump = json.JSONEncoder(allow_nan=False).encode
        head = {"format": FORMAT, "versions": self.versions, "seed": self.seed, "scenario": to_data(self.scenario)}
        parts = [f"{dump(key)}: {dump(value)}" for key, value in head.items()]
        for key in ("points", "limits", "drops_xy_m", *["reference"] * bool(self.reference)):
            parts.append(f'"{key}": [' + ",".join(f"\n  {dump(to_record(item))}" for item in getattr(self, key)) + "]")
        return "{" + ",\n ".join(parts) + "}\n"

    def save(self, path: PathLike) -> None:
        """Write the file whole, or leave it as it was."""
        with replacing(path) as stream:
            stream.write(self.to_json().encode())

    @classmethod
    def load(cls, path: PathLike) -> "Result":
        """Read a saved result. Nothing in it is executed. Raises `InputError`."""
        text, file = read_text(Path(path)), str(path)
        try:
            data = json.loads(text)
        except (ValueError, RecursionError) as error:
            if text.lstrip().startswith("{") or not text.strip():
                message = f"The result is cut short or damaged ({getattr(error, 'msg', error)}). Solve it again."
            else:
                message = "This is not a result. Make one with: passdsl solve SCENARIO --json RESULT"
            raise InputError(Problem(message, file, getattr(error, "lineno", None))) from error
        if not isinstance(data, dict) or type(data.get("format")) is not int or data["format"] < 1:
            raise InputError(Problem('This is not a passdsl result: it has no "format" number.', file))
        if data["format"] > FORMAT:
            message = f"The result has format {data['format']}, newer than the {FORMAT} that passdsl {VERSION} reads."
            raise InputError(Problem(f"{message} Upgrade passdsl.", file))
        try:
            with restoring():
                scenario = from_data(data.get("scenario"))
            if not isinstance(scenario, Scenario) or data.get("seed") != scenario.seed:
                raise ValueError("its scenario is missing or has another seed")
            return from_record(cls, data | {"scenario": scenario}, "result")
        except (ValueError, RecursionError, OverflowError) as error:
            faults = [p.message for p in error.problems] if isinstance(error, InputError) else [f"{error}."]
            raise InputError(*(Problem(f"The result is damaged: {f} Solve it again.", file) for f in faults)) from error
