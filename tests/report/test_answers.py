"""No sentence says more than is known."""

import math

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st

from passdsl import FDMA, NOMA, TDMA, AnalogArray, Evaluate, LeastPower, RandomUsers, Sweep, Waveguide
from passdsl.report.answers import answer
from passdsl.report.answers.verdicts import Standing, stretches
from passdsl.report.series import series_of
from passdsl.units import dBm, nW
from tests.report.assembled import FAILED, INFEASIBLE, NEEDY, NOT_FOUND, THREE_GUIDES, assembled, power, rate, room
from tests.support import solved

TWO = [TDMA(), NOMA()]


def said(result):
    return " ".join(answer(series_of(result)))


def by_scheme(scenario, **figures):
    return said(assembled(scenario, lambda point: figures[point.scheme]))


@pytest.mark.parametrize(
    ("noma", "verdict"),
    [
        (rate(8, 8.9), "TDMA leads by 1.000 bit/s/Hz."),
        (rate(8.99, 9.0), "too close to tell: TDMA, NOMA. As found, TDMA is ahead by 0.010"),
        (rate(8, 9.5), "TDMA is ahead by 1.000 bit/s/Hz, but the bound does not rule out NOMA."),
        (INFEASIBLE, "only TDMA can meet the floor."),
        (
            NOT_FOUND | {"rate_bound_bps_hz": 9.5},
            "TDMA is ahead, but no design was found for NOMA, and none is ruled out.",
        ),
        (FAILED, "TDMA is ahead, but no design was found for NOMA, and none is ruled out."),
    ],
)
def test_a_scheme_leads_only_if_its_design_beats_the_others_bound(noma, verdict):
    text = by_scheme(room(50, access=TWO), tdma=rate(9), noma=noma)
    assert text.startswith(f"At floor 50 nW: {verdict}")
    assert ("A lead is proved" in text) == ("leads" in verdict)


def test_a_design_that_is_far_behind_is_not_called_close_for_its_loose_bound():
    text = by_scheme(room(50), fdma=rate(5, 9.5), tdma=rate(9), noma=rate(8.995))
    assert "too close to tell: TDMA, NOMA (nor does the bound rule out FDMA)" in text


def test_out_of_reach_needs_a_proof_for_every_scheme():
    assert "proved out of reach" in by_scheme(room(50, access=TWO), tdma=INFEASIBLE, noma=INFEASIBLE)
    assert "not proved that none exists" in by_scheme(room(50, access=TWO), tdma=INFEASIBLE, noma=NOT_FOUND)


@pytest.mark.parametrize(("fall", "where"), [(0.1, "At every floor from"), (2, "At the 3 floors compared from")])
def test_a_lead_is_claimed_between_floors_only_where_it_is_proved_there(fall, where):
    def figures(point):
        return rate((9 if point.scheme == "tdma" else 8) - fall * point.energy_floor_w / 1e-8)

    assert said(assembled(room(0, 10, 20, access=TWO), figures)).startswith(f"{where} 0 W to 20 nW: TDMA leads")


@given(st.data())
def test_every_proved_lead_is_true_of_the_fronts_that_were_sampled(data):
    """True fronts are falling steps on 12 floors. The report sees some floors, with a design under and a bound over."""
    falls = st.lists(st.sampled_from([0, 0, 0.1, 1]), min_size=12, max_size=12)
    fronts = {
        key: [20 - sum(steps[: n + 1]) for n in range(12)] for key in ("tdma", "noma") for steps in [data.draw(falls)]
    }
    slack = st.sampled_from([1e-3, 0.05, 0.5])
    seen = {(key, n): (data.draw(slack), data.draw(slack)) for key in fronts for n in range(12)}

    def figures(point):
        n = round(point.energy_floor_w * 1e9)
        (under, over), best = seen[point.scheme, n], fronts[point.scheme][n]
        return rate(best - under, best + over)

    whole = assembled(room(*range(12), access=TWO), figures)
    kept = data.draw(st.sets(st.integers(0, 23), min_size=2)) | {0, 12}
    for stretch in stretches(series_of(attrs.evolve(whole, points=tuple(whole.points[n] for n in sorted(kept))))):
        if stretch.verdict.standing == Standing.LEADS:
            named = [round(floor_w * 1e9) for floor_w in stretch.floors_w]
            ours = fronts[stretch.verdict.leader.scheme]
            (theirs,) = (front for front in fronts.values() if front is not ours)
            assert all(ours[n] > theirs[n] for n in (range(named[0], named[-1] + 1) if stretch.throughout else named))


def test_under_least_power_the_lower_figure_leads():
    scenario = room(users=NEEDY, study=LeastPower(), access=TWO)
    text = by_scheme(scenario, tdma=power(0.3), noma=power(0.2))
    assert text.startswith("NOMA leads by 1.761 dB. NOMA: the transmit power is 200 mW (23.01 dBm), proved within 0.04")
    assert "does not rule out TDMA" in by_scheme(scenario, tdma=power(0.3, 0.1), noma=power(0.2))


def test_a_placement_that_misses_its_floor_gives_no_lead_to_a_baseline():
    study = Evaluate([-9.9, -9.8, -9.7, -9.6], nW(40))
    result = solved(room(access=[FDMA()], baselines=[AnalogArray()], study=study))
    assert [point.status for point in result.points] == ["infeasible", "solved"]

    def with_bound(bound):
        first = attrs.evolve(result.points[0], rate_bound_bps_hz=bound, objective_bound_bps_hz=None)
        return said(attrs.evolve(result, points=(first, result.points[1])))

    assert said(result).startswith("PASS: this placement misses the floor")
    assert "but another may reach up to 9.575 bit/s/Hz" in with_bound(9.5745)
    assert "which says nothing of other placements" in with_bound(None)
    assert not any(word in said(result) + with_bound(None) for word in ("leads", "only", "out of reach"))


def test_at_a_given_placement_exact_rates_decide():
    scenario = room(study=Evaluate([-4, -3, 4, 5]), access=TWO)
    text = by_scheme(scenario, tdma=rate(8.895, 9.85), noma=rate(9.095, 9.85))
    assert text.startswith("At this placement: NOMA leads by 0.200 bit/s/Hz.")
    assert "other placements may rank otherwise" in text
    assert "too close to tell" in by_scheme(scenario, tdma=rate(9, 9.85), noma=rate(9 + 1e-9, 9.85))


def test_precoders_at_a_given_placement_are_not_taken_for_exact():
    scenario = room(waveguide=THREE_GUIDES, study=Evaluate([[0, 1, 2, 3], [-5, -4, -3], [5, 6]]))
    beams = {"precoders_sqrt_w": ((((1.0, 0.0),) * 3,),)}
    assert "does not rule out TDMA" in by_scheme(scenario, sdma=rate(9, 12) | beams, tdma=rate(8, 12) | beams)


def test_a_sweep_groups_its_cases_by_their_verdicts():
    def figures(point):
        return rate(9 + (point.scheme == "noma") * math.log10(point.case["power_w"] / 0.2))

    text = said(assembled(room(50, access=TWO, sweep=Sweep(power=dBm([20, 30, 40]))), figures))
    assert "In 2 cases (30 dBm; 40 dBm): NOMA leads by 0.699 to 1.699 bit/s/Hz." in text
    assert "In 1 case (20 dBm): TDMA leads by 0.301 bit/s/Hz." in text


@pytest.mark.parametrize(
    ("users", "where"), [({}, "In 2 cases (N = 4):"), ({"users": RandomUsers(drops=2)}, "At N = 4,")]
)
def test_cases_with_one_verdict_are_named_by_what_they_share(users, where):
    def figures(point):
        return rate(9 + (point.scheme == "noma") * (point.case["antennas"] - 3))

    sweep = Sweep(power=dBm([20, 30]), antennas=[2, 4])
    assert where in said(assembled(room(50, access=TWO, sweep=sweep, **users), figures))


def test_of_two_fronts_that_start_level_the_one_that_ends_higher_is_described():
    def figures(point):
        ends_higher = point.scheme == "noma"
        return rate(9 - 1e-6 * ends_higher) if point.energy_floor_w < 2e-8 else rate(7 + ends_higher)

    assert "NOMA: the min. rate goes from" in said(assembled(room(10, 50, access=TWO), figures))


@pytest.mark.parametrize(("shift", "verdict"), [(0.9, "NOMA is best on average, by 0.900 ±"), (0.3, "from 6 drops")])
def test_over_drops_a_winner_needs_an_interval_that_excludes_zero(shift, verdict):
    """The paired differences are shift ± 0.5, whose interval over six drops is ± 0.575."""

    def figures(point):
        drop = point.case["drop"]
        return rate(5 + drop + (point.scheme == "noma") * (shift + (-0.5) ** (drop % 2) * (0.5 + 0.5 * (drop % 2))))

    text = said(assembled(room(50, users=RandomUsers(drops=6), access=TWO), figures))
    assert verdict in text
    assert "They are not proofs" in text


def test_a_scheme_does_not_win_on_power_by_leaving_the_hard_drops_unmet():
    def figures(point):
        drop = point.case["drop"]
        if point.scheme == "noma":
            return power(0.2 + drop)
        return power((0.2 + drop) * (1.5 + drop / 100)) if drop < 3 else INFEASIBLE

    scenario = room(users=RandomUsers(drops=6, min_rate=2), study=LeastPower(), access=TWO, waveguide=Waveguide())
    assert said(assembled(scenario, figures)).startswith("NOMA is best on average")
