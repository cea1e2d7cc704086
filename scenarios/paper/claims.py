"""The claims of the paper's results section, tested on the results of the scenarios in scenarios/paper."""

import itertools
import math
from collections.abc import Callable, Iterable

from attrs import frozen

from passdsl.report.labels import RATE
from passdsl.report.measure import Range
from passdsl.report.series import Series, by_case, grouped, series_of
from passdsl.results.result import Result

HOLDS, FAILS, CLOSE = "holds", "does not hold", "too close to tell"

# The paper's loose words, as we read them.
_SLIGHTLY_UNDER = 0.9  # the least share of both single-user bounds that is "only slightly under" them
_CONVERGED_AT = 0.99  # of the last rate
_MOST_ROUNDS = 6
_NEAR_M = 2  # a quarter of the way from one IU to the other
_NEAR_OPTIMAL_BPS_HZ = 0.01  # a design further from its bound says nothing of where the antennas belong

Results = dict[str, Result]


@frozen
class Finding:
    figure: str
    verdict: str


@frozen
class Claim:
    text: str
    measured: str
    test: Callable[[Results], Finding]
    judges: tuple[str, ...] = ("refined", "paper")
    """The first of these methods whose figures decide the claim gives the verdict."""


def _exceeds(pairs: Iterable[tuple[Range, Range]], digits: int = 3) -> Finding:
    """That the first of each pair is the greater. A pair says nothing if both are proved out of reach."""
    known = [(a, b) for a, b in pairs if max(a[1], b[1]) > -math.inf]
    margins = [a[0] - b[0] for a, b in known if min(a[0], b[0]) > -math.inf]
    figure = " to ".join(dict.fromkeys(f"{pick(margins):+.{digits}f}" for pick in (min, max))) if margins else "-"
    if any(b[0] > a[1] for a, b in known):
        return Finding(figure, FAILS)
    return Finding(figure, HOLDS if known and all(a[0] > b[1] for a, b in known) else CLOSE)


def _of(result: Result, system: str = "pass", scheme: str | None = None) -> list[Series]:
    return [each for each in series_of(result) if each.system == system and scheme in (None, each.scheme)]


def _at(each: Series, index: int = 0) -> Range:
    return each.measure.range(each.points[index])


def _best_rate(each: Series) -> Range:
    bound = each.limit.single_user_rate_bounds_bps_hz[0] if each.limit else math.inf
    return max((point.min_rate_bps_hz or 0 for point in each.solved), default=-math.inf), bound


def _best_energy_db(each: Series) -> Range:
    if not each.solved or not each.limit:
        return -math.inf, math.inf
    best = max(point.min_energy_w or 0 for point in each.solved)
    return 10 * math.log10(best), 10 * math.log10(each.limit.single_user_energy_bounds_w[0])


def _both_ends(pairs: Iterable[tuple[Series, Series]]) -> Finding:
    larger_smaller = list(pairs)
    rate, energy = (_exceeds([(end(a), end(b)) for a, b in larger_smaller], 1) for end in (_best_rate, _best_energy_db))
    verdict = min(rate.verdict, energy.verdict, key=(FAILS, CLOSE, HOLDS).index)
    return Finding(f"{rate.figure}; {energy.figure} dB", verdict)


def _squareness(each: Series) -> Range:
    """The largest share of both single-user bounds that one design gets at once."""
    if not each.solved or not each.limit:
        return -math.inf, math.inf
    rate, energy = each.limit.single_user_rate_bounds_bps_hz[0], each.limit.single_user_energy_bounds_w[0]
    shares = [((p.min_energy_w or 0) / energy, *(end / rate for end in each.measure.range(p))) for p in each.solved]
    return max(min(e, low) for e, low, _ in shares), min(max(e, high) for e, _, high in shares)


def _single_user(results: Results, system: str = "pass") -> list[Series]:
    return _of(results["single_user_by_power"], system) + _of(results["single_user_by_antennas"], system)


def _growth(name: str) -> Callable[[Results], Finding]:
    return lambda results: _both_ends((b, a) for a, b in itertools.pairwise(_of(results[name])))


def _near_its_bound(results: Results) -> Finding:
    shares = [_squareness(each) for each in _single_user(results)]
    return Finding(f"{min(shares)[0]:.3f}", _exceeds((share, (_SLIGHTLY_UNDER,) * 2) for share in shares).verdict)


def _rounds(results: Results) -> Finding:
    histories = [point.history_bps_hz for point in results["convergence"].points if point.history_bps_hz]
    most = max((1 + sum(rate < _CONVERGED_AT * history[-1] for rate in history) for history in histories), default=0)
    return Finding(str(most), CLOSE if not most else HOLDS if most <= _MOST_ROUNDS else FAILS)


def _rises(name: str, system: str) -> Callable[[Results], Finding]:
    def test(results: Results) -> Finding:
        lines = grouped(_of(results[name], system), lambda each: each.scheme)
        steps = (step for line in lines for step in itertools.pairwise(line))
        return _exceeds((_at(b), _at(a)) for a, b in steps)

    return test


def _beats(name: str, first: str, second: str, system: str = "pass") -> Callable[[Results], Finding]:
    """At every floor that both fronts have."""

    def test(results: Results) -> Finding:
        fronts = zip(_of(results[name], system, first), _of(results[name], system, second), strict=True)
        floors = ((a, b, point.energy_floor_w or 0) for a, b in fronts for point in b.points)
        return _exceeds((a.range_at(floor), b.range_at(floor)) for a, b, floor in floors if a.has(floor))

    return test


def _beats_baselines(results: Results) -> Finding:
    return _exceeds(
        (_at(guide), _at(other))
        for of_case in by_case(series_of(results["rate_by_power"]))
        for guide, *others in grouped(of_case, lambda each: each.scheme)
        for other in others
    )


def _lead_grows(results: Results) -> Finding:
    def lead(scheme: str, end: int) -> Range:
        a, b = (_at(_of(results["rate_by_antennas"], "pass", key)[end]) for key in ("tdma", scheme))
        return (a[0] - b[1], a[1] - b[0]) if min(a[0], b[0]) > -math.inf else (-math.inf, math.inf)

    def measured(scheme: str, end: int) -> float:
        a, b = (
            _of(results["rate_by_antennas"], "pass", key)[end].points[0].min_rate_bps_hz for key in ("tdma", scheme)
        )
        return math.nan if a is None or b is None else a - b

    figure = "; ".join(f"{measured(scheme, 0):.3f} to {measured(scheme, -1):.3f}" for scheme in ("noma", "fdma"))
    return Finding(figure, _exceeds((lead(scheme, -1), lead(scheme, 0)) for scheme in ("noma", "fdma")).verdict)


def _placed(scheme: str, *patterns: list[tuple[int, int]]) -> Callable[[Results], Finding]:
    """A pattern gives, for each slot, the antennas near each IU. It is sought in the design found, and in no other."""

    def test(results: Results) -> Finding:
        result = results["placements"]
        each = _of(result, "pass", scheme)[0]
        point, users, (low, high) = each.points[0], result.scenario.info_users, _at(each)
        counts = [
            tuple(sum(abs(x - user.x) < _NEAR_M for x in row) for user in users) for row in point.positions_m or ()
        ]
        verdict = CLOSE if not high - low < _NEAR_OPTIMAL_BPS_HZ else HOLDS if counts in patterns else FAILS
        return Finding("; ".join(f"{left} + {right}" for left, right in counts) or "-", verdict)

    return test


_ENDS = f"gain in best rate ({RATE}); in best energy"
_MARGIN = f"margin ({RATE})"
_SHARE = "share of both single-user bounds that one design gets"
_NEAR = f"antennas within {_NEAR_M} m of IU1 + IU2, in the design found"

CLAIMS = (
    Claim("The single-user region grows with the power", _ENDS, _growth("single_user_by_power")),
    Claim("The single-user region grows with N", _ENDS, _growth("single_user_by_antennas")),
    Claim(
        "A larger rho lowers the rate",
        f"rate at rho = 0 less that at 1 ({RATE})",
        lambda r: _exceeds((_at(each), _at(each, -1)) for each in _single_user(r)),
    ),
    Claim(
        "The region of PASS is larger than the array's",
        _ENDS,
        lambda r: _both_ends(zip(_single_user(r), _single_user(r, "analog_array"), strict=True)),
    ),
    Claim(
        "The region of PASS is more rectangular than the array's",
        f"{_SHARE}: PASS less array",
        lambda r: _exceeds(
            zip(map(_squareness, _single_user(r)), map(_squareness, _single_user(r, "analog_array")), strict=True)
        ),
    ),
    Claim(
        "PASS is only slightly under its upper bound", f"least {_SHARE}; we ask for {_SLIGHTLY_UNDER}", _near_its_bound
    ),
    Claim(
        "The AO converges in about 6 iterations",
        f"most rounds to come within {1 - _CONVERGED_AT:.0%} of the end, from the first that meets the floor",
        _rounds,
        ("paper",),
    ),
    Claim("The converged rate is higher at N = 8 than at 4", _MARGIN, _rises("convergence", "pass")),
    Claim(
        "Under every scheme the rate falls as the floor rises",
        f"first point less last ({RATE})",
        lambda r: _exceeds((_at(e), _at(e, -1)) for e in _of(r["multi_user_regions"])),
    ),
    Claim("TDMA beats NOMA", _MARGIN, _beats("multi_user_regions", "tdma", "noma")),
    Claim("TDMA beats FDMA", _MARGIN, _beats("multi_user_regions", "tdma", "fdma")),
    Claim("NOMA beats FDMA", _MARGIN, _beats("multi_user_regions", "noma", "fdma")),
    Claim("FDMA puts two antennas near each IU", _NEAR, _placed("fdma", [(2, 2)])),
    Claim("NOMA puts three antennas near one IU and one near the other", _NEAR, _placed("noma", [(1, 3)], [(3, 1)])),
    Claim("TDMA puts all antennas near the IU of the slot", _NEAR, _placed("tdma", [(4, 0), (0, 4)])),
    Claim("PASS beats both baselines at every power", _MARGIN, _beats_baselines),
    Claim("On the array, TDMA beats FDMA", _MARGIN, _beats("rate_by_power", "tdma", "fdma", "analog_array")),
    Claim("On the array, NOMA beats TDMA", _MARGIN, _beats("rate_by_power", "noma", "tdma", "analog_array")),
    Claim("The rate of PASS rises with N", f"gain per step ({RATE})", _rises("rate_by_antennas", "pass")),
    Claim("The rate of the array rises with N", f"gain per step ({RATE})", _rises("rate_by_antennas", "analog_array")),
    Claim("TDMA's lead grows with N", f"over NOMA; over FDMA, from the least N to the most ({RATE})", _lead_grows),
)
HEADERS = ("Claim", "Measured", "Paper", "Refined", "Verdict")


def judged(by_method: dict[str, Results]) -> list[tuple[str, str, str, str, str]]:
    """A row under `HEADERS` for each claim."""
    table = []
    for claim in CLAIMS:
        findings = {method: claim.test(results) for method, results in by_method.items()}
        verdict = next((findings[m].verdict for m in claim.judges if findings[m].verdict != CLOSE), CLOSE)
        table.append((claim.text, claim.measured, findings["paper"].figure, findings["refined"].figure, verdict))
    return table
