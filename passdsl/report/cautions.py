"""What a reader must know so as not to misread the figures of a result."""

from passdsl.report.labels import counted, listed, short
from passdsl.report.series import Series
from passdsl.results.result import Point

# An IU with less than this fraction of all the rate is left with next to nothing.
_STARVED_BELOW = 0.005


def cautions(series: list[Series]) -> list[str]:
    ours = [each for each in series if not each.is_baseline]
    return _on_sum_rate(ours) + _on_placement_error(ours)


def _starved(series: Series, point: Point) -> list[str]:
    """The IUs that asked for no rate, and get next to none."""
    rates = point.rates_bps_hz or ()
    little = [k for k, rate in enumerate(rates) if rate < _STARVED_BELOW * sum(rates)]
    return [series.scenario.info_names[k] for k in little if not series.scenario.info_users[k].min_rate]


def _on_sum_rate(series: list[Series]) -> list[str]:
    outcomes = [(p, _starved(each, p)) for each in series if each.measure.adds_rates for p in each.solved]
    if not (unfair := [(point, names) for point, names in outcomes if names]):
        return []
    to_one = all(len(names) == len(point.rates_bps_hz or ()) - 1 for point, names in unfair)
    effect = "gives everything to one user" if to_one else "leaves a user with next to nothing"
    where = "" if len(unfair) == len(outcomes) else f" at {len(unfair):,} of {counted(len(outcomes), 'solved point')}"
    names = listed(short(name) for _, names in unfair for name in names)
    return [f"The sum rate {effect}{where} (left out: {names}). To serve all, give each InfoUser a min_rate."]


def _on_placement_error(series: list[Series]) -> list[str]:
    shaken = [(each, point) for each in series for point in each.solved if point.placement_error]
    if not shaken:
        return []
    lines = ["Rates, bounds, leads and largest floors are for exact positions, before any placement error."]
    if confidences := sorted({c for each, _ in shaken if (c := each.scenario.study.confidence)}):
        chance = listed(f"{100 * confidence:g}%" for confidence in confidences)
        lines[0] += (
            f" Each design on a guide aims to meet its floor with a chance of {chance}; its gap includes that cost."
        )
    if any(point.precoders_sqrt_w for _, point in shaken):
        lines.append("Under placement error the precoders are found again, since a transmitter measures its channel.")
    return lines
