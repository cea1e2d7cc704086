import openpyxl
import pytest

from passdsl import EnergyUser, InfoUser, InputError, InputNotice, load, read_users
from passdsl.units import dBm, uW
from tests.support import HEAD

pytestmark = pytest.mark.filterwarnings("error::passdsl.InputNotice")

CLEAN = "kind,x,y,z,name,noise_dbm\ninfo,-4.5,5,1,Café,-85\nenergy,5,-3.25,,,\n"
EXPECTED = [InfoUser(-4.5, 5, 1, "Café", dBm(-85)), EnergyUser(5, -3.25)]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("-", "−"),
        CLEAN.replace("-4.5", '"-4,5"'),
        CLEAN.replace("info", "IU").replace("energy", "eu"),
        GERMAN,
        GERMAN.replace("-3,25", "-3,250"),
        "sep=;\n" + GERMAN,
        "Users in hall 2, x and y,,\n\n" + CLEAN.replace("\n", "\n,,,\n\n"),
        "Name,Noise (dBm),KIND,X (m),Y [cm],z_m\nCafé,-85,Info,-4.5,500,1\n,,ENERGY,5,-325",
        CLEAN.replace("-3.25,,,", "-3.25,,,NaN"),
        ",kind,x,y,z,name,noise\n0,info,-4.5 m,500cm,1,Café,-85 dBm\n1,energy,5,-3.25,,,",
        "kind;x (mm);y (mm);z (mm);name;noise_dbm\ninfo;-4.500,0;5 000;1'000;Café;-85\nenergy;5000;-3250",
    ],
)
def test_a_table_as_people_save_it_equals_a_clean_one(write, content):
    assert read_users(write(content, "users.csv")) == EXPECTED


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("kind,x,y\ninfo,1,2\nboth,1,2", ":3: In row 3, kind is 'both'"),
        ("kind,x,y\n\ninfo,1,", ":3: In row 3, y is empty"),
        ("kind,x,y\ninfo,nan,1", "x is 'nan'"),
        ("kind,x,y\ninfo,1,5,2,5", "more cells than the header"),
        ('kind,x,y\ninfo,"1,500",2', "decimals or thousands"),
        ("kind;x;y\ninfo;1.500;2,5", "decimals or thousands"),
        ("kind;x (mm);y (mm)\ninfo;-4.000;5.000\nenergy;2.500;800", "y is '5.000', where '.' may mark"),
        ("kind,x_mm,y_mm\ninfo,800,5.000", "decimals or thousands"),
        ("kind;x_cm;y_cm\ninfo;80;1,200", "decimals or thousands"),
        ("kind,x (in),y\ninfo,1,2", "unit of the column"),
        ("kind,x,y\ninfo,1 ft,2", "unit is unclear"),
        ("kind,x,y,weight\ninfo,1,2,0", "In row 2, weight is 0"),
        ("kind,x,y,min_rate\nenergy,1,2,3", "an EnergyUser has none"),
        ("kind,x,y,min_energy\nenergy,1,2,3", "Call it min_energy_uw"),
        pytest.param("kind,x,y\n" + "info,1,2\n" * 200_000, "more than 10,000 rows", id="200,000 rows"),
        ("kind,x,y,x\ninfo,1,2,3", "two columns for x"),
        ("kind,x (ft),y\ninfo,1,2", "unit of the column"),
        ("kind,x,y,noise\ninfo,1,2,-90", "noise_dbm"),
        ("kind,x,y,nosie_dbm\ninfo,1,2,-90", "may mean noise_dbm"),
        ("kind,x\ninfo,1", "no column y"),
        ("kind,x,y\n", "no users"),
        ('kind,x,y,name\ninfo,1,2,"open\nenergy,3,4,b\n', "quote"),
        ("info,1,2", "No row is a header"),
        ("kind,x,y,name\ninfo,1,2,用户".encode("gbk"), ":2: The file is not all UTF-8"),
        ("kind,x,y,name\ninfo,1,2,Café\n".encode() + b"energy,1,2,\xe9", ":2: The file is not all UTF-8"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_what_is_ambiguous_names_its_row_and_cause(write, content, words):
    with pytest.raises(InputError, match=words):
        read_users(write(content, "users.csv"))


def test_the_path_starts_from_the_scenario_and_its_problems_join_the_scenarios(write):
    write(CLEAN, "users.csv")
    assert list(load(write(HEAD + "scenario = Scenario(users=read_users('users.csv'))")).users) == EXPECTED
    with pytest.raises(InputError, match=r"(?s)bare number.*Did you mean .*users\.csv"):
        load(write(HEAD + "scenario = Scenario(users=read_users('user.csv'), radio=Radio(power=1))"))


def test_weights_and_requirements_are_columns(write):
    table = "kind,x,y,Weight,Min rate (bit/s/Hz),min_energy (µW)\ninfo,1,2,2,1.5,NaN\nenergy,3,4,,0,0.1"
    expected = [InfoUser(1, 2, weight=2, min_rate=1.5), EnergyUser(3, 4, min_energy=uW(0.1))]
    assert read_users(write(table, "users.csv")) == expected


@pytest.mark.parametrize(
    ("column", "words"),
    [
        ("Höhe", "'Höhe' is ignored"),
        ("wieght", "did you mean weight"),
        ("weight (kg)", "is ignored"),
        ("", "number 4, with no heading"),
        ("noise_dbm", "noise is ignored, as in row 2"),
    ],
)
def test_what_is_ignored_is_announced(write, column, words):
    with pytest.warns(InputNotice, match=words):
        assert read_users(write(f"kind,{'x,y,' + column},name\nenergy,1,2,1.5", "users.csv")) == [EnergyUser(1, 2)]


@pytest.mark.parametrize(
    ("name", "encoding", "guess"),
    [("车1", "gbk", "³µ1"), ("Čidlo dveří", "cp1250", "Èidlo dveøí"), ("차", "cp949", None)],
)
def test_a_legacy_encoding_is_named_or_else_the_guess_is_announced(write, name, encoding, guess):
    path = write(f"kind,x,y,name\r\ninfo,1,2,{name}\r\n".encode(encoding), "users.csv")
    assert read_users(path, encoding=encoding)[0].name == name
    with pytest.warns(InputNotice, match=f"{guess or ''}'.*encoding="):
        read_users(path)
    with pytest.raises(InputError, match="no encoding called 'chines'"):
        read_users(path, encoding="chines")
    with pytest.raises(InputError, match=":2: This line is not utf-8 text"):
        read_users(path, encoding="utf-8")


def test_a_named_encoding_that_hides_utf_8_is_announced(write):
    with pytest.warns(InputNotice, match="As UTF-8 it reads 'Café'"):
        read_users(write(CLEAN, "users.csv"), encoding="cp1252")


@pytest.fixture
def workbook(tmp_path):
    def saved(**sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "users.xlsx")
        return tmp_path / "users.xlsx"

    return saved


def test_a_workbook_gives_the_sheet_that_has_the_header(workbook):
    rows = [["Hall 2"], [], [None, "Kind", "X (mm)", "Y (mm)", "Name"], [None, "IU", 1.125, "800", "车1"]]
    assert read_users(workbook(notes=[["x marks the door"]], users=rows)) == [InfoUser(0.001125, 0.8, name="车1")]


def test_a_choice_between_sheets_is_announced(workbook):
    path = workbook(north=[["kind", "x", "y"], ["IU", 1, 2]], south=[["kind", "x", "y"], ["EU", 3, 4]])
    with pytest.warns(InputNotice, match="'north' was read, and not 'south'"):
        assert read_users(path) == [InfoUser(1, 2)]
    assert read_users(path, sheet="south") == [EnergyUser(3, 4)]
    with pytest.raises(InputError, match="Did you mean 'south'"):
        read_users(path, sheet="South")


def test_a_formula_that_was_never_computed_is_not_taken_for_an_empty_cell(workbook):
    with pytest.raises(InputError, match=r"In row 2, z is '=B2\+1'. The workbook holds no value"):
        read_users(workbook(users=[["kind", "x", "y", "z"], ["IU", 1, 2, "=B2+1"]]))


def test_a_faulty_table_brings_no_false_complaints_about_its_users(write):
    fields = "users=read_users('missing.csv'), study=LeastPower(), sweep=Sweep(fields={'users.Robot.x': [1]})"
    with pytest.raises(InputError, match="no such file") as caught:
        load(write(f"{HEAD}scenario = Scenario({fields})"))
    assert len(caught.value.problems) == 1
