import itertools

import attrs
import numpy as np
import pytest
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from passdsl import EnergyUser, Evaluate, InfoUser, InputError, Waveguide, report
from passdsl.models import received_power
from tests.report.plots import samples
from tests.report.plots.samples import figure_of, key_of, lines_of, quickly


def panels_of(figure):
    figure.draw_without_rendering()
    return [axes for axes in figure.axes if axes.get_title()]


def pixels_per_metre(axes):
    origin, across = axes.transData.transform([(0, 0), (1, 1)])
    return across - origin


def assert_nothing_is_covered(axes):
    """By a name or a count. Its box is that of the text, without any leader line."""
    boxes = [Text.get_window_extent(text) for text in axes.texts]
    for line in (line for line in axes.lines if line.get_label() in ("Antenna", "IU", "EU")):
        reach = line.get_markersize() / 2 * axes.figure.dpi / 72
        marks = [Bbox([spot, spot]).padded(reach) for spot in axes.transData.transform(line.get_xydata())]
        assert not any(box.count_overlaps(marks) for box in boxes)
    assert not any(a.padded(-0.5).overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_the_room_is_to_scale_at_one_floor_and_no_name_covers_anything():
    result = samples.lab()
    figure = figure_of(result, "placement")
    floor_w = float(figure.get_suptitle().split()[1]) * 1e-9
    points = [p for p in result.points if p.system == "pass" and p.energy_floor_w == pytest.approx(floor_w)]
    rows = [row for point in points for row in point.positions_m]
    for axes, row in zip(panels_of(figure), rows, strict=True):
        assert tuple(lines_of(axes)["Antenna"].get_xdata()) == row
        assert np.divide(*pixels_per_metre(axes)) == pytest.approx(1)
        assert {"Laptop", "Phone", "Headset", "Thermo", "Lock"} <= {text.get_text() for text in axes.texts}
        assert_nothing_is_covered(axes)


def test_a_corridor_is_stretched_and_says_so():
    users = [InfoUser(-80, 2), EnergyUser(10, -1)]
    result = quickly(users, waveguide=Waveguide(length=200), study=Evaluate([-80, -79.99, -79.98, 10]))
    (axes,) = panels_of(figure_of(result, "placement"))
    along, across = pixels_per_metre(axes)
    assert axes.get_ylabel() == f"y (m), scale ×{across / along:.0f}" != "y (m), scale ×1"
    assert "×3" in {text.get_text() for text in axes.texts}


def test_names_with_no_room_are_counted():
    crowd = [EnergyUser(0.01 * number, 2, name=f"Sensor number {number}") for number in range(30)]
    figure = figure_of(quickly([InfoUser(0, -3), *crowd], study=Evaluate([-1, 0, 1, 2])), "placement")
    (axes,) = panels_of(figure)
    assert f"Up to {31 - len(axes.texts)} names" in key_of(figure)[0]
    assert_nothing_is_covered(axes)


def test_any_solved_point_can_be_shown():
    result = samples.swept()
    (axes,) = panels_of(figure := figure_of(result, "placement", at=result.points[-1]))
    assert (tuple(lines_of(axes)["Antenna"].get_xdata()),) == result.points[-1].positions_m
    assert figure.get_suptitle() == "44 dBm, floor 50 nW"
    with pytest.raises(InputError, match="must be a solved point"):
        report.figures(result, at=result.points[0])


def one_antenna():
    return quickly([InfoUser(3, 4)], waveguide=Waveguide(antennas=1), study=Evaluate([2]))


def map_of(figure):
    """The x and y of each pixel's centre, and its level."""
    (image,) = figure.axes[0].images
    (left, right, low, high), (up, across) = image.get_extent(), image.get_array().shape
    x, y = left + (right - left) * (np.arange(across) + 0.5) / across, low + (high - low) * (np.arange(up) + 0.5) / up
    return x, y[:, None], image.get_array()


def test_the_power_map_of_one_antenna_is_friis_law():
    result = one_antenna()
    x, y, levels = map_of(figure_of(result, "power_map"))
    distance = np.sqrt((x - 2) ** 2 + y**2 + 3**2)
    np.testing.assert_allclose(levels, 40 + 20 * np.log10(299_792_458 / 28e9 / (4 * np.pi * distance)), atol=0.1)


def test_the_power_map_is_for_the_points_own_power_and_takes_a_users_model():
    result = one_antenna()
    levels = map_of(figure_of(result, "power_map"))[2]
    frugal = attrs.evolve(result, points=(attrs.evolve(result.points[0], transmit_power_w=1.0),))
    np.testing.assert_allclose(map_of(figure_of(frugal, "power_map"))[2], levels - 10)
    own = report.figures(result, lambda *arguments: 100 * received_power(*arguments), ["power_map"])
    np.testing.assert_allclose(map_of(own["power_map"])[2], levels + 20)
