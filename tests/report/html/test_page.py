import json
import re

import attrs
import numpy as np
import pytest

from passdsl import Status, WeightedSum, report
from passdsl.errors import InputNotice
from passdsl.report.html import content
from tests.cli.in_process import invoke
from tests.report.plots import samples
from tests.report.plots.samples import FOUR_USERS, ODD_NAMES, quickly

LEFT, UP, RIGHT, DOWN, END, HOME = "\ue012", "\ue013", "\ue014", "\ue015", "\ue010", "\ue011"


def point_of(result, scheme, floor_nw, system="pass", **case):
    (point,) = (
        p
        for p in result.points
        if (p.system, p.scheme) == (system, scheme)
        and p.energy_floor_w == pytest.approx(floor_nw * 1e-9, rel=1e-9, abs=0)
        and p.case == pytest.approx(case)
    )
    return point


def numbers(texts):
    return [float(re.match(r"-?[\d.]+", text.replace("−", "-"))[0]) for text in texts]


def data_of(path):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', path.read_text("utf-8"))[1])


def test_the_command_writes_one_file_that_refers_to_no_other(tmp_path):
    samples.named().save(tmp_path / "result.json")
    assert invoke("report", "result.json", "--html", "page.html", cwd=tmp_path).returncode == 0
    page = (tmp_path / "page.html").read_text("utf-8")
    assert re.findall(r"\w+://[^\s\"]+", page) == ["http://www.w3.org/2000/svg"]
    assert "default-src 'none'" in page
    assert page.count("</script>") == 2
    assert data_of(tmp_path / "page.html")["rooms"][0]["ius"][0]["name"] == ODD_NAMES[0]


def test_clicking_a_point_shows_its_antennas_shares_and_users(opened):
    page, point = opened(samples.front()), point_of(samples.front(), "noma", 350)
    page.click_on("NOMA, floor 350 nW")
    assert page.chosen == "NOMA, floor 350 nW"
    ius = page.table("ius")
    assert numbers(ius["Rate (bit/s/Hz)"]) == pytest.approx(point.rates_bps_hz, abs=5e-4)
    assert numbers(ius["Power share"]) == pytest.approx(100 * np.array(point.power_shares), rel=5e-3)
    assert ius["Decoded"][point.decoding_order[0]] == "no. 1"
    assert numbers(page.table("eus")["Harvested"]) == pytest.approx(1e9 * np.array(point.energies_w), rel=1e-3)
    assert 0 <= numbers([page.facts["Upper bound"]])[0] - point.rate_bound_bps_hz + 1e-6 < 1.01e-3

    # The users at (-4, 5), (4, 5) and (-5, -3) give the scale along both axes.
    (first, second), (third, _) = page.centres(".room .iu"), page.centres(".room .eu")
    scale = (second[0] - first[0]) / 8
    assert (third[1] - first[1]) / 8 == pytest.approx(scale, rel=0.01)
    antennas = (np.array(page.centres(".room .antenna")) - first) / scale
    np.testing.assert_allclose(antennas[:, 0] - 4, point.positions_m[0], atol=0.02)
    np.testing.assert_allclose(antennas[:, 1], 5, atol=0.05)


def test_the_chart_draws_each_bound_above_its_rate(opened):
    result = samples.front()
    loose = [
        attrs.evolve(p, objective_bound_bps_hz=p.min_rate_bps_hz + 0.5) if p.rates_bps_hz else p for p in result.points
    ]
    page = opened(attrs.evolve(result, points=tuple(loose)))

    def heights(selector):
        paths = (path.get_attribute("d") for path in page.all(selector))
        return np.array([float(y) for path in paths for y in re.findall(r",([\d.]+)", path)])

    rates = [point.min_rate_bps_hz for point in loose if point.rates_bps_hz]
    slope, _ = np.polyfit(rates, heights(".plot path.curve"), 1)
    np.testing.assert_allclose(heights(".plot path.bound") - heights(".plot path.curve"), slope * 0.5, rtol=0.01)


def test_the_keyboard_reaches_every_point_and_an_unsolved_one_gives_its_cause(opened):
    page, seen = opened(samples.front()), set()
    assert "3 infeasible" in page.texts(".off-chart")[0]
    for _ in range(3):
        for key in (HOME, RIGHT, RIGHT, RIGHT):
            page.press(key)
            seen.add(page.chosen)
        page.press(DOWN)
    assert len(seen) == len(samples.front().points)
    assert page.chosen == "FDMA, floor 2.5 µW"
    assert page.texts(".unsolved") == [f"Infeasible: {point_of(samples.front(), 'fdma', 2500).message}"]
    assert not page.all(".room .antenna")
    assert page.browser.switch_to.active_element.get_attribute("class") == "chart"
    page.press(LEFT, UP)
    assert page.chosen == "NOMA, floor 350 nW"


def test_points_that_coincide_take_turns_and_a_baseline_stands_at_the_feed(opened):
    page, seen = opened(samples.lab()), set()
    for _ in range(2):
        page.click_on("Single antenna FDMA, floor 0 W")
        seen.add(page.chosen)
    assert seen == {"Single antenna FDMA, floor 0 W", "Single antenna TDMA, floor 0 W"}
    page.all(".key button")[6].click()
    assert page.chosen == "Analog array FDMA, floor 0 W"
    assert "6 elements" in page.texts(".tag")
    np.testing.assert_allclose(page.centres(".room .element"), page.centres(".room .feed"), atol=0.2)


def test_each_time_slot_has_its_placement(opened):
    page, point = opened(samples.lab()), point_of(samples.lab(), "tdma", 150)
    page.press(DOWN, END)
    page.select("Time slot of", f"Phone ({100 * point.time_shares[1]:.1f}% of the time)")
    assert numbers(page.table("positions")["x (m)"][0].split(", ")) == pytest.approx(point.positions_m[1], abs=1e-4)
    assert (len(page.all(".room .antenna")), len(page.all(".room .other-slot"))) == (6, 12)


def test_names_stay_text(opened):
    page = opened({ODD_NAMES[0]: samples.named(), "b": samples.named()})
    assert page.table("ius")["Name"] == list(ODD_NAMES[:2])
    assert page.table("eus")["Name"] == [r"λ/2\x1b[2J"]
    assert page.browser.title == f"{ODD_NAMES[0]} · b"
    assert page.chosen.startswith(f"FDMA ({ODD_NAMES[0]})")
    assert not page.all("img")


def test_a_sweep_is_explored_along_its_field(opened):
    page = opened(samples.swept())
    page.press(END)
    assert page.chosen == "FDMA, 44 dBm, floor 50 nW"
    point = point_of(samples.swept(), "fdma", 50, power_w=10**1.4)
    assert page.facts["Min. rate"] == f"{point.min_rate_bps_hz:.3f} bit/s/Hz"


def test_drops_can_be_chosen_beside_the_means_of_all(opened):
    result = samples.drops()
    page = opened(result)
    page.select("Drop", "5")
    page.press(HOME)
    assert page.chosen == "FDMA, drop 5, floor 10 nW"
    places = [numbers(text[1:].split(", ")) for text in page.table("ius")["Place (m)"]]
    np.testing.assert_allclose(places, result.drops_xy_m[5][:2], atol=1e-3)
    page.select("Along", "Drop")
    page.press(RIGHT)
    assert page.chosen == "FDMA, drop 6, floor 10 nW"
    rates = [point_of(result, "fdma", 10, drop=drop).min_rate_bps_hz for drop in range(8)]
    mean = np.mean([rate for rate in rates if rate])
    assert numbers(page.table("mean-figures")["Min. rate (bit/s/Hz)"][:1]) == pytest.approx([mean], abs=1e-3)


def test_a_large_study_says_what_is_left_out_and_keeps_its_means(tmp_path, monkeypatch):
    report.save_html(samples.drops(), whole := tmp_path / "whole.html")
    monkeypatch.setattr(content, "MOST_BYTES", 7000)
    with pytest.warns(InputNotice, match="only [2-4] of the 8 cases can be chosen") as notices:
        report.save_html(samples.drops(), cut := tmp_path / "cut.html")
    assert data_of(cut)["leftOut"] == [str(notices[0].message)]
    assert data_of(cut)["views"][0]["means"] == data_of(whole)["views"][0]["means"]
    assert cut.stat().st_size < whole.stat().st_size - 7000


def test_one_case_that_is_too_large_keeps_its_curves(opened, monkeypatch):
    monkeypatch.setattr(content, "MOST_BYTES", 500)
    with pytest.warns(InputNotice, match="no design for [5-8] points"):
        page = opened(samples.front())
    page.press(UP)
    assert "Min. rate" in page.facts
    assert "left out" in page.texts(".summary .note")[0]
    assert len(page.texts(".left-out")) == 1


def test_different_questions_get_a_section_each_and_a_point_with_no_place_can_be_reached(opened):
    by_rho = quickly(FOUR_USERS[1:3], study=WeightedSum([0, 1]))
    first = by_rho.points[0]
    own = {name: getattr(first, name) for name in ("system", "scheme", "method", "rho")}
    failed = type(first)(**own, status=Status.FAILED, message="The worker died.")
    page = opened({"a": attrs.evolve(by_rho, points=(failed, by_rho.points[1])), "b": samples.front()})
    assert len(page.all("section")) == 2
    page.all(".off-chart button")[0].click()
    assert page.texts(".unsolved") == ["Failed: The worker died."]
