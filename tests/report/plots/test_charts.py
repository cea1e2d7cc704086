import itertools

import attrs
import numpy as np
import pandas
import pytest
from scipy import stats

from passdsl import (
    AnalogArray,
    Evaluate,
    InfoUser,
    LinearHarvester,
    LogisticHarvester,
    ParetoFront,
    ProportionalCoupling,
    RandomUsers,
    SingleAntenna,
    Status,
    Sweep,
    WeightedSum,
    report,
)
from passdsl.report.plots.chart import fit_values
from passdsl.report.plots.style import even_pages
from passdsl.units import dBm, nW, uW
from tests.report.plots import samples
from tests.report.plots.samples import FOUR_USERS, figure_of, key_of, lines_of, marked_as, only, quickly
from tests.support import dropped, solved

SCHEMES = ("FDMA", "TDMA", "NOMA")


def solved_points(result, scheme):
    return [p for p in result.points if (p.system, p.scheme, p.status) == ("pass", scheme.lower(), "solved")]


def known(values):
    return [value for value in values if not np.isnan(value)]


def tick_texts(axis):
    return [label.get_text() for label in axis.get_ticklabels()]


@pytest.mark.parametrize(("sample", "kind"), [(samples.front, "regions"), (samples.swept, "sweep")])
def test_curves_are_the_rates_and_dotted_lines_are_the_bounds(sample, kind):
    result = sample()
    axes = figure_of(result, kind).axes[0]
    for scheme, bound in zip(SCHEMES, marked_as(axes, "bound"), strict=True):
        curve, points = lines_of(axes)[scheme], solved_points(result, scheme)
        assert known(curve.get_ydata()) == [point.min_rate_bps_hz for point in points]
        assert known(bound.get_ydata()) == [point.rate_bound_bps_hz for point in points]
        assert known(bound.get_ydata()) != known(curve.get_ydata())
        assert bound.get_color() == curve.get_color()
        assert axes.get_ylim()[1] > max(known(bound.get_ydata()))


def test_a_far_infeasible_floor_is_named_and_leaves_the_plot_to_the_curves():
    figure = figure_of(samples.front(), "regions")
    left, right = figure.axes[0].get_xlim()
    assert (350 - 50) / 1000 / (right - left) > 0.85
    assert "infeasible: Energy floor 2.5 µW" in key_of(figure)[0]


def test_unsolved_points_lie_in_a_strip_with_a_band_for_each_status():
    points = list(samples.swept().points)
    points[:6] = (attrs.evolve(a, case=b.case) for a, b in zip(points[3:6] + points[:3], points, strict=False))
    points[3] = attrs.evolve(points[3], status=Status.NOT_FOUND)  # the unsolved points are now the second power's
    curves, strip = figure_of(attrs.evolve(samples.swept(), points=tuple(points)), "sweep").axes
    assert tick_texts(strip.yaxis) == ["infeasible", "not found"]
    marks = [line for line in strip.lines if line.get_marker() != "None"]
    assert [line.get_xdata()[0] for line in marks] == pytest.approx([36] * 3)
    assert len({line.get_ydata()[0] for line in marks}) == 3
    assert all(np.isnan(line.get_ydata()[1]) for line in lines_of(curves).values())


def test_no_marker_hides_another_and_short_fronts_are_enlarged():
    main, _, enlarged = figure_of(samples.lab(), "regions").axes
    curves = lines_of(main)
    assert len({line.get_marker() for line in curves.values()}) == len(curves) == 9
    assert {line.get_markerfacecolor() for line in curves.values()} == {"none"}
    first, second = curves["Single antenna FDMA"], curves["Single antenna TDMA"]
    assert known(first.get_ydata()) == pytest.approx(known(second.get_ydata()), abs=0.01)
    assert second.get_markersize() > first.get_markersize() + 2
    assert second.get_zorder() < first.get_zorder()
    assert "Single antenna FDMA" in lines_of(enlarged)
    assert enlarged.get_xlim()[1] < 6


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [([3] * 4, [12]), ([3] * 5, [9, 6]), ([3] * 9, [9, 9, 9]), ([6] * 4, [12, 12]), ([14], [7, 7]), ([], [])],
)
def test_no_group_is_split_off_alone(sizes, expected):
    numbers = itertools.count()
    pages = even_pages([[next(numbers) for _ in range(size)] for size in sizes], 12)
    assert [len(page) for page in pages] == expected
    assert sum(pages, []) == list(range(sum(sizes)))  # noqa: RUF017


def test_a_sweep_of_four_fronts_is_one_figure():
    result = samples.front()
    copies = tuple(attrs.evolve(p, case={"antennas": n}) for n in (2, 4, 6, 8) for p in result.points)
    scenario = attrs.evolve(result.scenario, sweep=Sweep(antennas=[2, 4, 6, 8]))
    figure = figure_of(attrs.evolve(result, scenario=scenario, points=copies), "regions")
    assert key_of(figure)[1][-2:] == ["NOMA, N = 8", "Upper bound"]


def test_swept_values_that_are_not_numbers_stand_side_by_side():
    sweep = Sweep(coupling=[ProportionalCoupling(0.2), ProportionalCoupling(0.5)], keep_out=[[], [(-1, 1)]])
    figure = figure_of(quickly(FOUR_USERS[1:3], (1,), sweep=sweep), "sweep")
    assert tick_texts(figure.axes[0].xaxis) == ["0.2", "0.5"]
    assert "PASS, keep out -1..1 m" in key_of(figure)[1]
    assert figure.get_suptitle() == "floor 1 nW"


def test_long_swept_values_are_numbered_and_spelt_out():
    harvesters = [LinearHarvester(0.3), LogisticHarvester(uW(2), 1.5e6, uW(1))]
    figure = figure_of(quickly(FOUR_USERS[1:3], (1,), sweep=Sweep(fields={"users.harvester": harvesters})), "sweep")
    assert tick_texts(figure.axes[0].xaxis) == ["(1)", "(2)"]
    assert "(2) LogisticHarvester(" in key_of(figure)[0]


def test_a_sweep_follows_only_floors_that_all_its_cases_have():
    sweep = Sweep(fields={"study.floors": [nW([1, 5]), nW([5, 9])], "radio.power": dBm([40])})
    result = quickly(FOUR_USERS[1:3], sweep=sweep)
    figure = figure_of(result, "sweep")
    assert list(lines_of(figure.axes[0])["PASS"].get_ydata()) == [p.min_rate_bps_hz for p in result.points[1:3]]
    assert "floor 5 nW" in figure.get_suptitle()
    assert "At 1 of each front's 2 points" in key_of(figure)[0]


def test_a_swept_path_is_the_x_axis():
    result = quickly([InfoUser(0, 3, name="Desk")], (0,), sweep=Sweep(fields={"users.Desk.y": [1, 5, 3]}))
    axes = figure_of(result, "sweep").axes[0]
    (curve,) = lines_of(axes).values()
    assert "Desk" in axes.get_xlabel()
    assert list(curve.get_xdata()) == [1, 3, 5]
    assert list(curve.get_ydata()) == sorted((point.min_rate_bps_hz for point in result.points), reverse=True)


def test_single_user_regions_show_the_papers_upper_bounds():
    result = solved(dropped(2, 1, 1, study=WeightedSum([0, 1]), baselines=[SingleAntenna(), AnalogArray()]))
    tops = [line.get_ydata()[0] for line in figure_of(result, "regions").axes[0].lines if line.get_marker() == "*"]
    assert tops == [limit.single_user_rate_bounds_bps_hz[0] for limit in result.limits]


def test_a_study_of_one_point_gives_each_scheme_a_row_with_its_bound():
    result = quickly(study=Evaluate([-4, -3, 2, 5], nW(10)))
    axes = figure_of(result, "regions").axes[0]
    assert tick_texts(axes.yaxis) == list(SCHEMES)
    spans = [tuple(line.get_xdata()) for line in marked_as(axes, "bound")]
    assert spans == [(point.min_rate_bps_hz, point.rate_bound_bps_hz) for point in result.points]


def test_convergence_is_never_a_lone_dot():
    def with_history(history_of):
        points = [attrs.evolve(p, history_bps_hz=history_of(p)) for p in samples.named().points]
        return figure_of(attrs.evolve(samples.named(), points=tuple(points)), "convergence")

    at_once = with_history(lambda point: (point.min_rate_bps_hz,))
    assert "one round" in at_once.get_suptitle()
    assert len(marked_as(at_once.axes[0], "bound")) == 3
    mixed = with_history(lambda point: (1.0, 2.0, 3.0) if point.scheme == "fdma" else (4.0,)).axes[0]
    assert [list(line.get_xdata())[-1] for line in marked_as(mixed, "bound")] == [3, 3, 3]
    assert sum(line.get_xydata().tolist() == [[1, 4], [3, 4]] for line in mixed.lines) == 2


def drop_rates(floor_nw):
    table = pandas.DataFrame(report.rows(samples.drops()))
    at_floor = table[np.isclose(table["energy_floor_w"], floor_nw * 1e-9, atol=0)]
    return at_floor.pivot(index="drop", columns="scheme", values="min_rate_bps_hz")


def test_drops_give_means_intervals_unmet_shares_and_paired_differences():
    rates = drop_rates(50)
    assert 0 < rates["noma"].isna().sum() < 7
    means, unmet = figure_of(samples.drops(), "drops").axes
    differences = figure_of(samples.drops(), "differences").axes[0]
    for axes, label, values in (
        (means, "NOMA", rates["noma"].dropna()),
        (differences, "NOMA − FDMA", (rates["noma"] - rates["fdma"]).dropna()),
    ):
        assert lines_of(axes)[label].get_xydata()[-1] == pytest.approx([50, values.mean()])
        interval = pytest.approx(tuple(stats.ttest_1samp(values, 0).confidence_interval()))
        assert any(tuple(line.get_ydata()) == interval for line in marked_as(axes, "interval"))
    assert unmet.lines[-1].get_ydata()[-1] == pytest.approx(100 * rates["noma"].isna().mean())
    assert differences.get_ylim()[0] < 0


def test_a_sweep_of_drops_with_chosen_floors_also_gets_its_mean_fronts():
    result = quickly(RandomUsers(1, 1, 2), study=ParetoFront(2), sweep=Sweep(power=dBm([30, 40])))
    along_sweep, along_front = report.figures(result, kinds=["drops"]).values()
    assert along_sweep.get_suptitle() == "floor 0 W"
    assert key_of(along_front)[1][:2] == ["PASS, 30 dBm", "PASS, 40 dBm"]


def test_intervals_from_two_drops_do_not_flatten_the_curves():
    rates = drop_rates(10)["fdma"]
    figure = figure_of(only(samples.drops(), lambda p: p.case["drop"] in (rates.idxmin(), rates.idxmax())), "drops")
    values = known(np.concatenate([line.get_ydata() for line in lines_of(figure.axes[0]).values()]))
    assert np.ptp(values) > 0.5 * np.ptp(figure.axes[0].get_ylim())
    assert "Intervals run off the axis: the widest is ±" in key_of(figure)[0]


def test_the_distribution_of_gaps_counts_unsolved_points_but_not_those_out_of_reach():
    result = only(samples.drops(), lambda point: point.scheme == "fdma")
    first, *others = [point for point in result.points if point.status == "solved"]
    lost = attrs.evolve(first, status=Status.NOT_FOUND)
    figure = figure_of(attrs.evolve(result, points=tuple(lost if p is first else p for p in result.points)), "gaps")
    (curve,) = lines_of(figure.axes[0]).values()
    gaps = sorted(max(point.rate_bound_bps_hz - point.min_rate_bps_hz, 1e-4) for point in others)
    assert list(curve.get_xdata()[1:]) == pytest.approx(gaps)
    assert curve.get_ydata()[-1] == pytest.approx(100 * len(others) / (len(others) + 1))


def test_several_results_share_a_figure_under_their_labels():
    figure = figure_of({"_ours $1": samples.front(), "theirs": samples.named()}, "regions")
    labels = [f"{scheme} ({source})" for source in (r"_ours \$1", "theirs") for scheme in SCHEMES]
    assert key_of(figure)[1] == [*labels, "Upper bound"]


def test_means_that_differ_by_noise_are_not_drawn_as_a_trend():
    (low, high), note = fit_values([5.0, 5.0001], [(2.0, 8.0), (2.0001, 8.0001)])
    assert high - low > 100 * 0.0001
    assert "run off" in note
