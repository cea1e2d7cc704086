"""What a solve gives back. docs/results.md describes the stored form, whose keys are these field names."""

import importlib
import json
from collections import Counter
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from attrs import Factory, field, frozen

from passdsl.dsl.cases import Case
from passdsl.dsl.declarations.access_schemes import SCHEME_LABELS
from passdsl.dsl.declarations.base import restoring
from passdsl.dsl.declarations.baseline_systems import SYSTEM_LABELS
from passdsl.dsl.plain_data import from_data, to_data
from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError, Problem
from passdsl.files import PathLike, read_text, replacing
from passdsl.notation import with_unit
from passdsl.results.json_form import COMPACT, SPARSE, from_record, record_json, to_json
from passdsl.version import VERSION

FORMAT = 1
GIVEN = "given"
"""The method of a point whose placement came from the user's own algorithm."""

Row = tuple[float, ...]

if TYPE_CHECKING:
    SystemKey = str
    SchemeKey = str
else:  # a stored key must be that of a registered declaration
    SystemKey, SchemeKey = Literal[*SYSTEM_LABELS], Literal[*SCHEME_LABELS]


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
    """How a design's minimum rate and minimum harvested power fare under placement error, with its shares kept."""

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

    system: SystemKey
    scheme: SchemeKey
    method: str
    case: Case = Factory(dict)
    positions_m: tuple[Row, ...] | None = None
    """One row, or one for each TDMA slot. Baselines have none."""
    weight_phases_rad: tuple[Row, ...] | None = None
    """The analog array's weights are exp(j · phase), in rows like the positions."""
    time_shares: Row | None = None
    guide_positions_m: tuple[tuple[Row, ...], ...] | None = field(default=None, metadata=COMPACT)
    """With several guides, in place of `positions_m`: [slot][guide][antenna]."""
    precoders_sqrt_w: tuple[tuple[tuple[Row, ...], ...], ...] | None = field(default=None, metadata=COMPACT)
    """[slot][beam][guide][re, im]: the IUs' beams, then RSMA's common beam, then any energy beams."""
    certificate: dict[str, Any] | None = field(default=None, metadata=SPARSE)
    """What the record's bound, or its being infeasible, follows from. docs/bounds.md has the forms."""

    def _summary(self, *words: str, **figures: float | None) -> str:
        """A `repr` of one line: the front, these words, and the figures that are there."""
        parts = [f"{self.system} {self.scheme}", *(f"{key}={value!r:.30}" for key, value in self.case.items()), *words]
        for name, value in figures.items():
            if value is not None:
                parts.append(f"{name[:-2]}={with_unit(value, 'W')}" if name.endswith("_w") else f"{name}={value:.5g}")
        return f"<{type(self).__name__} {', '.join(parts)}>"


@frozen(kw_only=True, repr=False)
class Point(Record):
    """One point that the study asked for. Lists follow the order in which the users were declared."""

    status: Status
    message: str | None = None
    energy_floor_w: float | None = None
    rho: float | None = None
    min_rate_bps_hz: float | None = None
    min_energy_w: float | None = None
    rate_bound_bps_hz: float | None = None
    """No design that meets the floor (without one: that harvests as much as this one) has a higher minimum rate."""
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
    """The best minimum rate after each round of the search, from the first that met the floor."""
    history_per_m: Row | None = None
    """The path-loss objective after each step of the paper's SCA."""
    placement_error: Spread | None = field(default=None, metadata={"record": True})
    objective_bps_hz: float | None = field(default=None, metadata=COMPACT)
    """What the study maximises: min R_k / weight_k, or Σ weight_k R_k."""
    objective_bound_bps_hz: float | None = field(default=None, metadata=COMPACT)
    transmit_power_w: float | None = field(default=None, metadata=COMPACT)
    """Under `LeastPower`: the power for which the shares and figures hold."""
    transmit_power_bound_w: float | None = field(default=None, metadata=COMPACT)
    """No design meets the requirements with less."""
    common_rates_bps_hz: Row | None = field(default=None, metadata=COMPACT)
    """Each IU's part of RSMA's common rate, which `rates_bps_hz` includes."""
    placement_fault: Literal["missing", "illegal", "short", "error"] | None = field(default=None, metadata=SPARSE)
    """Why a placement that was given to be scored is not solved."""

    def __repr__(self) -> str:
        names = ["rho", "energy_floor_w", "min_rate_bps_hz", "rate_bound_bps_hz", "min_energy_w"]
        names += ["objective_bps_hz", "objective_bound_bps_hz"] * (self.rate_bound_bps_hz is None)
        names += ["transmit_power_w", "transmit_power_bound_w"]
        return self._summary(str(self.status), **{name: getattr(self, name) for name in names})


@frozen(kw_only=True, repr=False)
class Limit(Record):
    """How far one front can reach: its largest energy floor, and what each user could get alone."""

    max_energy_w: float | None = None
    """The largest floor that was met, by this record's design. None if the study did not need it."""
    energy_bound_w: float | None = None
    """No design meets a larger floor."""
    single_user_rate_bounds_bps_hz: Row = ()
    """The most that each information user could get, were it the only user."""
    single_user_energy_bounds_w: Row = ()

    def __repr__(self) -> str:
        return self._summary(max_energy_w=self.max_energy_w, energy_bound_w=self.energy_bound_w)


@frozen(kw_only=True, repr=False)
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

    def __repr__(self) -> str:
        counts = Counter(point.status for point in self.points)
        statuses = ", ".join(f"{count} {status}" for status, count in counts.items())
        return f"<Result of {self.scenario.name[:60]!r}: {len(self.points)} points ({statuses})>"

    def _repr_html_(self) -> str:
        """A table for a notebook. Reports lie above results, so theirs is found by name, on first use."""
        return str(importlib.import_module("passdsl.report.terminal.notebook").html_table(self))

    def to_json(self) -> str:
        """Strict JSON in ASCII, with one point on each line."""
        return "".join(self._json_pieces())

    def _json_pieces(self) -> Iterator[str]:
        head = {"format": FORMAT, "versions": self.versions, "seed": self.seed, "scenario": to_data(self.scenario)}
        yield "{" + ",\n ".join(f"{to_json(key)}: {to_json(value)}" for key, value in head.items())
        for key in ("points", "limits", "drops_xy_m", *["reference"] * bool(self.reference)):
            line = to_json if key == "drops_xy_m" else record_json
            yield f',\n "{key}": ['
            yield from (f"{',' * (index > 0)}\n  {line(item)}" for index, item in enumerate(getattr(self, key)))
            yield "]"
        yield "}\n"

    def save(self, path: PathLike) -> None:
        """Write the file whole, or leave it as it was."""
        with replacing(path) as stream:
            stream.writelines(piece.encode() for piece in self._json_pieces())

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
