"""The page's data: a view for each group of results that can share a chart, and the rooms that its points lie in."""

import json
import math
from collections.abc import Iterator
from typing import Any

from attrs import Factory, define

from passdsl.notation import prefix_for
from passdsl.report import cautions, scores, side_by_side, synopsis
from passdsl.report.html.designs import Data, design_data, guide_data, point_data, room_data, rounded
from passdsl.report.labels import case_label, counted, joined, printable
from passdsl.report.plots import drop_charts
from passdsl.report.plots.chart import (
    Curve,
    SweptAxis,
    ValueAxis,
    common_target,
    fit_values,
    look_indices,
    traits_of,
    with_references,
)
from passdsl.report.series import Results, Series, by_case, energy_of, grouped, labelled, series_of
from passdsl.version import VERSION

MOST_BYTES = 5_000_000
"""Of the points in one page: over 10,000 with four users. It still opens at once, and can be sent by mail."""
_MOST_MEAN_CHARTS = 100


def content_of(results: Results) -> Data:
    series, by_label = series_of(results), labelled(results)
    groups = side_by_side.comparable_groups(series)
    introductions = [
        ": ".join(filter(None, [own[0].source, f"{synopsis.set_up(own[0].result.scenario)}. {synopsis.outcome(own)}"]))
        for own in grouped(series, lambda each: each.source)
    ]
    store = _Store()
    views = [_view(group, store, MOST_BYTES / len(groups)) for group in groups]
    return {
        "title": printable(" · ".join(label or result.scenario.name for label, result in by_label.items())),
        "sentences": [printable(line) for line in (*introductions, *side_by_side.comparability(results))],
        "views": views,
        "rooms": store.rooms,
        "guides": store.guides,
        "leftOut": store.left_out,
        "version": VERSION,
    }


@define
class _Store:
    """What the points refer to by index, and the bytes that they have taken."""

    rooms: list[Data] = Factory(list)
    guides: list[list[Data]] = Factory(list)
    left_out: list[str] = Factory(list)
    size: int = 0
    _room_indices: dict[Any, int] = Factory(dict)
    _guide_indices: dict[Any, int] = Factory(dict)

    def room_index(self, series: Series) -> int:
        scenario = series.scenario
        if scenario.guides not in self._guide_indices:
            self._guide_indices[scenario.guides] = len(self.guides)
            self.guides.append(self.counted([guide_data(guide) for guide in scenario.guides]))
        if (key := (scenario.guides, scenario.users)) not in self._room_indices:
            self._room_indices[key] = len(self.rooms)
            self.rooms.append(self.counted(room_data(scenario) | {"guides": self._guide_indices[scenario.guides]}))
        return self._room_indices[key]

    def counted(self, data: Any) -> Any:
        self.size += len(json.dumps(data, separators=(",", ":")))
        return data


def _view(asked: list[Series], store: _Store, most_bytes: float) -> Data:
    series, measure = with_references(asked), asked[0].measure
    lines = [line[0] for line in grouped(series, lambda each: each.label)]
    size, prefix = prefix_for(max(energy_of(point) or 0 for each in series for point in each.points))
    fronts = _fronts(series, store, most_bytes, size)
    cases = [each.case for each in fronts]
    axes = [SweptAxis(cases, key) for key in cases[0] if key != "drop"]
    labels = [line.label for line in lines]
    graded = scores.scores_of(asked)
    sentences = scores.score_sentences(graded) + scores.fault_sentences(graded) + side_by_side.findings(asked)
    return {
        "heading": printable(joined(measure.name, *dict.fromkeys(each.source for each in asked))),
        "sentences": [printable(line) for line in sentences],
        "cautions": [printable(line) for line in cautions.cautions(asked)],
        "yTitle": ValueAxis(measure).title,
        "boundName": measure.bound_name,
        "lines": _lines([Curve(label=line.label, traits=traits_of(line), x=(), y=()) for line in lines]),
        "front": {
            "title": f"{measure.energy_axis} ({prefix}W)",
            "isAxis": measure.trades,
            "texts": _floor_texts(list(fronts)),
        },
        "fields": [*map(_field, axes), *_drop_field(cases)],
        "fronts": [
            {
                "line": labels.index(each.label),
                "at": [axis.index(each.case) for axis in axes] + ([each.case["drop"]] if "drop" in each.case else []),
                "case": printable(case_label(each.case)),
                **data,
            }
            for each, data in fronts.items()
        ],
        "means": list(_mean_charts(series, store)),
    }


def _fronts(series: list[Series], store: _Store, most_bytes: float, watts_per_unit: float) -> dict[Series, Data]:
    """Whole cases while they fit, the first drop of every swept value before the second of any."""
    limit, fronts = store.size + most_bytes, {}
    cases = sorted(by_case(series), key=lambda case: case[0].case.get("drop", 0))
    bare = 0
    for shown, case in enumerate(cases):
        if store.size > limit:
            store.left_out.append(_cases_left_out(cases, shown))
            break
        for each in case:
            points = []
            for point in each.points:
                energy = energy_of(point)
                data = point_data(each, point) | ({} if energy is None else {"x": rounded(energy / watts_per_unit)})
                # One case alone can be too large. Its points stay on the chart, without their designs.
                if store.size <= 2 * limit:
                    data |= design_data(point)
                else:
                    bare += "y" in data
                points.append(store.counted(data))
            fronts[each] = {"room": store.room_index(each), "points": points}
    if bare:
        store.left_out.append(f"To keep the page small, it has no design for {counted(bare, 'point')}. {_THE_REST}")
    return fronts


_THE_REST = "`passdsl export` gives every point."


def _cases_left_out(cases: list[list[Series]], shown: int) -> str:
    summary = f"To keep the page small, only {shown:,} of the {len(cases):,} cases can be chosen on it"
    if "drop" in (last := cases[shown - 1][0].case):
        summary += f", up to drop {last['drop']}. Its means and sentences are over all drops"
    return f"{summary}. {_THE_REST}"


def _lines(curves: list[Curve]) -> list[Data]:
    return [
        {"label": printable(curve.label), "colour": colour, "dash": dash}
        for curve, (colour, dash) in zip(curves, look_indices(curves), strict=True)
    ]


def _floor_texts(series: list[Series]) -> list[str]:
    """For each place in a front: its floor or ρ, if all fronts have the same there."""
    return [
        common_target(series[0], [each.points[index] for each in series if index < len(each.points)])
        or f"point {index + 1} of each front"
        for index in range(max(len(each.points) for each in series))
    ]


def _field(axis: SweptAxis) -> Data:
    cases = [{axis.key: value} for value in axis.values]
    return {
        "title": printable(axis.title),
        "texts": [printable(text) for text in axis.texts],
        "x": [rounded(axis.x(case)) for case in cases],
        "named": bool(axis.names),
        "counts": axis.counts,
    }


def _drop_field(cases: list[dict[str, Any]]) -> list[Data]:
    if "drop" not in cases[0]:
        return []
    drops = list(range(max(case["drop"] for case in cases) + 1))
    return [{"title": "Drop", "texts": [str(drop) for drop in drops], "x": drops, "counts": True, "unordered": True}]


def _mean_charts(series: list[Series], store: _Store) -> Iterator[Data]:
    """Over all drops, whether or not they can be chosen. Each group of curves is a chart."""
    groups = [
        (chart, curves) for chart in drop_charts.means(series) for curves in grouped(chart.curves, lambda c: c.group)
    ]
    if len(groups) > _MOST_MEAN_CHARTS:
        store.left_out.append(
            f"The page has the first {_MOST_MEAN_CHARTS} of {len(groups):,} charts of means. {_THE_REST}"
        )
    for chart, curves in groups[:_MOST_MEAN_CHARTS]:
        values = [y for curve in curves for y in (*curve.y, *curve.bounds) if y is not None]
        limits, clipped = fit_values(values, [pair for curve in curves for pair in curve.intervals if pair])
        yield {
            "title": printable(joined(*curves[0].group) or chart.sole_x * (len(curves[0].x) == 1)),
            "xTitle": printable(chart.x_title),
            "xNames": [printable(name) for name in chart.x_names],
            "counts": chart.counts,
            "boundName": chart.bound_name,
            "yLimits": limits,
            "notes": [note for note in (*chart.notes, clipped) if note],
            "curves": [{"label": printable(curve.label), "points": list(_mean_points(curve))} for curve in curves],
        }


def _mean_points(curve: Curve) -> Iterator[Data]:
    for x, y, bound, interval, unmet in zip(curve.x, curve.y, curve.bounds, curve.intervals, curve.unmet, strict=True):
        ends = interval and [rounded(end) if math.isfinite(end) else None for end in interval]
        yield {"x": rounded(x), "y": rounded(y), "bound": rounded(bound), "interval": ends, "unmet": rounded(unmet)}
