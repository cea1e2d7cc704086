import math

import numpy as np
import pandas as pd
import pytest

from passdsl import Evaluate, InputError, InputNotice, RandomUsers, Sweep, Waveguide
from passdsl.units import GHz, Hz, MHz, W, dBm, dBW, mW, nW, uW

LEVELS = [30, 35, 40]
COLUMNS = [pd.DataFrame(LEVELS), pd.DataFrame([LEVELS]), pd.Series(LEVELS, [7, 8, 9]), np.array([LEVELS]).T]


def test_units_become_si():
    assert [p.watts for p in (dBm(40), dBW(10), W(10), mW(1e4))] == pytest.approx([10] * 4, rel=1e-15)
    assert uW(0.05).watts == nW(50).watts == 5e-8
    assert GHz(28) == MHz(28_000) == Hz(28e9)


def test_powers_add_and_scale_in_watts():
    assert dBm(30) + dBm(30) == 2 * W(1) == W(1) * np.int64(2) == W(8) / 4 == W(3) - W(1) == sum(W([1, 1])) == W(2)
    assert (W(1) / mW(250), GHz(28) / 2) == (4, GHz(14))
    assert (dBm(23).dbm, mW(100).dbm, W(0).dbm) == (23, 20, -math.inf)


@pytest.mark.parametrize("wrong", ["dBm(30) + 3", "3 + dBm(30)", "W(1) * W(1)", "W(1) + Hz(1)", "-dBm(90)"])
def test_arithmetic_with_no_meaning_is_refused(wrong):
    with pytest.raises(TypeError):
        eval(wrong)


@pytest.mark.parametrize("column", COLUMNS)
def test_a_lone_column_or_row_gives_its_values_and_never_its_labels(column):
    assert dBm(column) == dBm(LEVELS)
    assert Sweep(antennas=column).antennas == Waveguide(sites=column).sites == tuple(LEVELS)


def test_a_table_gives_its_rows():
    table = pd.DataFrame([[1, 2], [3, 4]])
    assert Waveguide(keep_out=table).keep_out == Evaluate(table).positions == ((1, 2), (3, 4))
    assert Waveguide(keep_out=table[:1]).keep_out == (RandomUsers(x=table[:1]).x,) == ((1, 2),)
    assert Sweep(fields={"seed": table[[1]]}).axes == {"seed": (2, 4)}


@pytest.mark.parametrize("taker", [dBm, lambda sites: Waveguide(sites=sites)])
@pytest.mark.parametrize("value", [{1: 30, 2: 40}, pd.DataFrame([[1, 2], [3, 4]]), pd.Series([1, None])])
def test_what_is_not_a_list_of_numbers_is_refused(taker, value):
    with pytest.raises(InputError):
        Sweep(power=taker(value)) if taker is dBm else taker(value)


def test_a_first_value_that_became_a_label_is_announced():
    with pytest.warns(InputNotice, match="'30' has a number as its label.*header=None"):
        assert dBm(pd.DataFrame({"30": [35, 40]})) == dBm([35, 40])


@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_rounding_does_not_spoil_a_whole_number(precision):
    spoilt = np.nextafter(np.array([2, 4, 256], precision), precision(0))
    assert Sweep(antennas=spoilt).antennas == (2, 4, 256)
    with pytest.raises(InputError, match="whole number"):
        Waveguide(antennas=3.999)
