import io
import re

import attrs
import pandas
import pytest
from rich.cells import cell_len
from rich.console import Console
from scipy import stats

from passdsl import (
    NOMA,
    RSMA,
    SDMA,
    TDMA,
    AnalogArray,
    DigitalArray,
    EnergyUser,
    InfoUser,
    LeastPower,
    ParetoFront,
    ProportionalCoupling,
    RandomUsers,
    SingleAntenna,
    Spread,
    Sweep,
    Waveguide,
    report,
)
from passdsl.units import dBm
from tests.report.assembled import (
    FAILED,
    INFEASIBLE,
    NEEDY,
    NOT_FOUND,
    THREE_GUIDES,
    USERS,
    assembled,
    power,
    printed,
    prose,
    rate,
    room,
)
from tests.support import dropped, solved


@pytest.mark.parametrize(("width", "most_lines"), [(80, 100), (120, 75)])
def test_the_report_fits_and_shows_every_rate(fronts, width, most_lines):
    text = printed(fronts, width)
    assert max(map(len, text.splitlines())) <= width
    assert len(text.splitlines()) <= most_lines
    assert all(f"{point.min_rate_bps_hz:.3f}" in text for point in fronts.points)


def test_the_answer_comes_first_and_the_key_before_its_tables(fronts):
    text = printed(fronts)
    assert "TDMA leads" in "".join(text.splitlines()[:7])
    assert text.index("gets: ") < text.index(" gets ")


def test_a_narrow_console_cuts_no_number(fronts):
    text = printed(fronts, 24)
    assert all(f"{point.min_rate_bps_hz:.3f}" in text for point in fronts.points)
    assert "…" not in text


def test_a_flat_stretch_is_one_row_with_its_worst_gap():
    def figures(point):
        floor_nw = round(point.energy_floor_w * 1e9)
        return rate(9, 9.03 - floor_nw / 1000) if floor_nw < 30 else rate(8) if floor_nw < 40 else INFEASIBLE

    result = assembled(room(20, 0, 10, 30, 40, 50, access=[NOMA()]), figures)
    folded, whole = prose(result), prose(result, everything=True)
    assert "0..20 30.00 9.000 0.030 30.00 40.00 8.000 0.010 40..50 - infeasible" in folded
    assert "0.00 10.00 9.000 0.030 10.00 20.00 9.000 0.020 20.00 30.00 9.000 0.010" in whole


def test_the_bounds_slope_is_called_that(fronts):
    assert "bound's slope: its fall per µW of floor" in prose(fronts, everything=True)
    assert "cost" not in printed(fronts) + printed(fronts, everything=True)


def test_nine_fronts_with_long_names_fit_80_columns():
    users = [InfoUser(-3, 0.5, name="A laptop on the desk"), InfoUser(4, 4), EnergyUser(2, -1, name="门锁" * 9)]
    scenario = room(0, 60, 199.7, users=users, baselines=[SingleAntenna(), AnalogArray()])
    limiting = {"limiting_info_user": 0, "limiting_energy_user": 0, "binding": ("floor", "spacing")}
    lines = printed(assembled(scenario, lambda p: rate(5 - p.energy_floor_w * 1e6, **limiting))).splitlines()
    assert max(cell_len(line) for line in lines) <= 80


def test_names_stay_text():
    users = [InfoUser(0, 2, name="[red]$x^$"), EnergyUser(1, 1, name="λ/2\x1b[2J")]
    scenario = room(10, users=users, name="\x1b[1m", sweep=Sweep(fields={"users.λ/2\x1b[2J.x": [1, 2]}))
    result = assembled(scenario, lambda _: rate(3))
    text = printed({"\x1b[2J": result, "[bold]b": result}, everything=True)
    assert all(name in text for name in ("[red]$x^$", "λ/2\\x1b[2J", "[bold]b"))
    assert "\x1b" not in text


@pytest.mark.parametrize(
    ("rates", "needs", "warned"), [((19, 0), 0, True), ((10, 9), 0, False), ((19, 0.01), 0.01, False)]
)
def test_a_sum_rate_that_serves_one_user_points_to_min_rate(rates, needs, warned):
    users = [InfoUser(-4, 5), InfoUser(4, 5, min_rate=needs)]
    figures = {"rates_bps_hz": rates, "objective_bps_hz": sum(rates), "objective_bound_bps_hz": 20}
    text = prose(assembled(room(users=users, study=ParetoFront(rate="sum")), lambda _: figures))
    assert (
        "gives everything to one user (left out: IU2). To serve all, give each InfoUser a min_rate" in text
    ) == warned


def test_unmet_requirements_and_failures_give_their_messages():
    figures = {"fdma": INFEASIBLE, "tdma": NOT_FOUND, "noma": FAILED}
    text = prose(assembled(room(users=NEEDY, study=LeastPower()), lambda point: figures[point.scheme]))
    for line in ("FDMA: EU2 cannot get that much.", "TDMA: No design was found.", "1 point failed: The worker died."):
        assert line in text


@pytest.mark.parametrize(("powers", "unmet"), [([0, 10], 6), ([10, 40], 3), ([40, 45], 0)])
def test_a_sweep_gives_its_table_however_much_is_infeasible(powers, unmet):
    result = assembled(
        room(50, sweep=Sweep(power=dBm(powers))), lambda p: rate(9) if p.case["power_w"] > 1 else INFEASIBLE
    )
    assert len(re.findall(r"infeasible(?![.,])", printed(result))) == unmet


def test_crossed_sweeps_of_fronts_and_of_values_that_are_not_numbers():
    sweep = Sweep(coupling=[ProportionalCoupling(0.2), ProportionalCoupling(0.5)], keep_out=[[], [(-1, 1)]])
    result = solved(dropped(1, 1, 1, sweep=sweep, study=ParetoFront(2)))
    assert re.search(r"0\.5 +-1\.\.1 +2/2", printed(result))
    assert "coupling 0.5, keep out -1..1 m" in printed(result, everything=True)


def test_a_swept_number_of_users_down_to_none():
    scenario = room(users=RandomUsers(drops=2), study=ParetoFront(1), sweep=Sweep(fields={"users.info": [0, 1, 3]}))
    result = assembled(scenario, lambda point: rate(12 / n) if (n := point.case["users.info"]) else {})
    text = prose(result)
    assert text.startswith("Scenario 2 drops, 2 EUs, 4 antennas")
    assert all(row in text for row in ("0 IUs 10.00 ± 0.00", "1 IU 12.000 ± 0.000", "3 IUs 4.000 ± 0.000"))


def test_drops_give_means_intervals_unmet_shares_and_paired_differences():
    def figures(point):
        drop, noma = point.case["drop"], point.scheme == "noma"
        return INFEASIBLE if noma and drop in (1, 4) else rate(5 + drop**0.5 + noma * drop / 7)

    drops = assembled(room(50, users=RandomUsers(2, 1, 8)), figures)
    rates = pandas.DataFrame(report.rows(drops)).pivot(index="drop", columns="scheme", values="min_rate_bps_hz")

    def interval(values):
        low, high = stats.ttest_1samp(values, 0).confidence_interval()
        return f"{values.mean():.3f} ± {(high - low) / 2:.3f}"

    text = printed(drops)
    for values in (rates["noma"].dropna(), rates["noma"].fillna(0), (rates["noma"] - rates["fdma"]).dropna()):
        assert interval(values) in text
    assert "25.0%" in text


def test_columns_stay_aligned_in_ascii():
    console = Console(file=io.TextIOWrapper(io.BytesIO(), "ascii"), width=80)
    report.show(assembled(room(10, users=RandomUsers(drops=2), access=[NOMA()]), lambda _: rate(9)), console)
    *_, rule, row = console.file.buffer.getvalue().decode().splitlines()
    assert (row, rule) == ("9.000 +/- 0.000 0.010", "-" * len(row))


def test_an_unmet_drop_is_never_zero_power():
    scenario = room(users=RandomUsers(drops=4, min_rate=2), study=LeastPower(), access=[NOMA()])
    text = prose(assembled(scenario, lambda point: power(0.4) if point.case["drop"] else INFEASIBLE))
    assert "400.0 ± 0.0 26.02 0.044 25.0%" in text
    assert "300" not in text


def test_a_case_that_failed_before_choosing_its_floors_is_counted_at_each():
    whole = assembled(room(10, 20, users=RandomUsers(drops=4), access=[NOMA()]), lambda _: rate(9))
    lost = tuple(attrs.evolve(point, **FAILED, energy_floor_w=None) for point in whole.points[:2])
    text = prose(attrs.evolve(whole, points=lost + whole.points[2:]))
    assert "floor 10 nW 9.000 ± 0.000 0.010 25.0% floor 20 nW 9.000 ± 0.000 0.010 25.0%" in text


def test_every_guide_is_drawn_with_its_own_antennas():
    scenario = room(10, waveguide=THREE_GUIDES, access=[SDMA(), RSMA(), TDMA()], baselines=[DigitalArray()])
    result = assembled(
        scenario, lambda point: rate(9, common_rates_bps_hz=(1.5, 2.5) if point.scheme == "rsma" else None)
    )
    lines = printed(result).splitlines()
    first = next(n for n, line in enumerate(lines) if re.match(r"SDMA +y=4", line))
    assert [[rail.count("1") for rail in line.split(">")[1:]] for line in lines[first : first + 2]] == [[3, 2], [4]]
    assert all(
        part in prose(result) for part in ("3 guides, 9 antennas in all", "Digital array RSMA", "common - 2.500 -")
    )


@pytest.mark.parametrize("precoded", [False, True])
def test_placement_error_says_what_the_figures_are_for(precoded):
    guides = [Waveguide(y=y, placement_error=1e-4) for y in (-4, 4)[: 1 + precoded]]
    spread = Spread(
        samples=9, mean_rate_bps_hz=8.5, p5_rate_bps_hz=8, mean_energy_w=2e-8, p5_energy_w=1e-8, floor_probability=0.96
    )
    figures = rate(9, placement_error=spread, precoders_sqrt_w=((((1.0, 0.0),) * 2,),) if precoded else None)
    text = prose(assembled(room(10, waveguide=guides, users=USERS), lambda _: figures))
    assert "are for exact positions" in text
    assert "8.500 8.000 20.00 10.00 96.0%" in text
    assert ("the precoders are found again" in text) == precoded
