from xml.etree import ElementTree

from passdsl import RandomUsers, Sweep
from passdsl.report.terminal.notebook import html_table
from tests.report.assembled import assembled, rate, room


def parsed(result):
    page = ElementTree.fromstring(html_table(result))
    return page, [["".join(cell.itertext()) for cell in row] for row in page.iter("tr")]


def test_a_front_is_a_row_under_the_answer(fronts):
    page, rows = parsed(fronts)
    best = max(point.min_rate_bps_hz for point in fronts.points if point.scheme == "noma")
    assert "TDMA leads" in page.find("ul/li").text
    assert (rows[0][2], rows[3][:3]) == ("best rate", ["NOMA", "20/20", f"{best:.3f}"])


def test_a_large_study_stays_short_and_its_name_stays_text():
    name = "<script>alert(1)</script> $x$"
    scenario = room(10, 20, name=name, users=RandomUsers(drops=3), sweep=Sweep(antennas=range(1, 9)))
    page, rows = parsed(assembled(scenario, lambda _: rate(9)))
    assert "".join(page.find("p").itertext()) == name
    assert page.find(".//script") is None
    assert len(rows) == 13
    assert "There is more" in page[-1].text
