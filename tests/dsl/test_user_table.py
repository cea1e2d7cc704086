import pytest

from passdsl import EnergyUser, InfoUser, InputError, load, read_users
from passdsl.units import dBm
from tests.support import HEAD

CLEAN = "kind,x,y,z,name,noise_dbm\ninfo,-4.5,5,1,Café,-85\nenergy,5,-3.25,,,\n"
EXPECTED = [InfoUser(-4.5, 5, 1, "Café", dBm(-85)), EnergyUser(5, -3.25)]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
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
        "Name,Noise (dBm),KIND,X (m),Y [cm],z_m,Notes\nCafé,-85,Info,-4.5,500,1,new\n,,ENERGY,5,-325",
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
