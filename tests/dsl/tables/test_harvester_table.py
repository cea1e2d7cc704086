import openpyxl
import pytest

from passdsl import InputError, InputNotice, read_harvester

pytestmark = pytest.mark.filterwarnings("error::passdsl.InputNotice")


def assert_is_the_curve(harvester):
    """Nothing at -30 dBm, 12.5% at -20 dBm and 40% at -10 dBm."""
    assert [power.watts for power in harvester.inputs] == pytest.approx([1e-6, 1e-5, 1e-4], rel=1e-12, abs=0)
    assert [power.watts for power in harvester.outputs] == pytest.approx([0, 1.25e-6, 4e-5], rel=1e-12, abs=0)


@pytest.mark.parametrize(
    "content",
    [
        "input_w,output_w\n1e-6,0\n1e-5,1.25e-6\n1e-4,4e-5",
        "Input power (dBm);Output power (µW)\n−30;0\n−20;1,25\n−10;40",
        "P_in [mW]\tP_out [nW]\n0.1\t40 000\n0.01\t1250\n0.001\t0",
        "INPUT (UW),OUTPUT (MW)\n1,0\n10,0.00125\n100,0.04",
        "input_dbm,output_dbm\n-30,-inf\n-20,-29.030899869919436\n-10,-13.979400086720376",
        "Rectifier at 915 MHz\n\nPin (dBm),RF-DC conversion efficiency (%)\n-30,0\n-20,12.5\n-10,40",
        "efficiency,input_dbw\n0,-60\n0.125,-50\n0.4,-40",
        "input,efficiency\n-30 dBm,0%\n10 uW,12.5%\n0.1mW,40 %",
        "input,output\ndBm,uW\n-30,0\n-20,1.25\n-10,40",
        "Input power (dBm),Efficiency (%)\n-,%\n-30,0\n-20,12.5\n-10,40",
        "input_dbm output_uw\n-30   0\n-20   1.25\n-10   40",
    ],
)
def test_a_datasheet_in_any_units_gives_the_same_curve(write, content):
    assert_is_the_curve(read_harvester(write(content, "curve.csv")))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("input_dbm,efficiency\n-30,0\n-20,12.5\n-10,40", "read as percent"),
        ("input_dbm,Output voltage (V),PCE %\n-30,0,0\n-20,1,12.5\n-10,2,40", r"'Output voltage \(V\)' is ignored"),
        ("input_dbm,output_uw,efficiency\n-30,0,0\n-20,1.25,0.1\n-10,40,0.4", "efficiency is ignored"),
    ],
)
def test_a_guess_is_announced(write, content, words):
    with pytest.warns(InputNotice, match=words):
        assert_is_the_curve(read_harvester(write(content, "curve.csv")))


def test_a_workbooks_percent_format_is_not_applied_twice(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Input (dBm)", "Efficiency (%)"], [-30, 0], [-20, 0.125], [-10, 0.4]):
        book.active.append(row)
        book.active.cell(book.active.max_row, 2).number_format = "0.0%"
    book.save(tmp_path / "curve.xlsx")
    assert_is_the_curve(read_harvester(tmp_path / "curve.xlsx"))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("input,output\n1,0\n2,1", "unit of the column 'input' is unclear"),
        ("input_uw,volts\n1,0\n2,1", "no column of output power or of efficiency"),
        ("input_uw,output_uw\n1,0", "at least two rows"),
        ("input_uw,output_uw\n1,0\n2,", "In row 3, output is empty"),
        ("input_uw,output_uw\n1,-1\n2,1", "In row 2, output .* cannot be negative"),
        ("input_uw,output_mw\n1,0\n2,1", "In row 3, .* more than it receives"),
        ("input_uw,efficiency\n1,0.5\n2,1.2", "In row 3, efficiency is '1.2'"),
        ("input_uw,efficiency\n3,0.1\n1,0.5\n2,0.5", "In row 2, the curve falls"),
        ("input_uw,output_uw\n1,0\n1,0.5", "In row 3, .* each input once"),
        ("input_uw;output_uw\n800;100\n1.500;400", "decimals or thousands"),
    ],
)
def test_a_faulty_curve_names_its_row_and_cause(write, content, words):
    with pytest.raises(InputError, match=words):
        read_harvester(write(content, "curve.csv"))
