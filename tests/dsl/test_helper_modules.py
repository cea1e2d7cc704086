import importlib
import os
import sys

import pytest

from passdsl import load
from tests.support import HEAD


@pytest.fixture
def room(tmp_path, monkeypatch):
    """Writes a scenario whose user stands at a helper module's X."""
    monkeypatch.setattr(sys, "dont_write_bytecode", False)

    def written(folder, x, helper="layout.py", start="from layout import X"):
        (path := tmp_path / folder / helper).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"X = {x}\n")
        (tmp_path / folder / "room.py").write_text(f"{HEAD}{start}\nscenario = Scenario(users=[InfoUser(X, 5)])\n")
        return tmp_path / folder / "room.py"

    yield written
    sys.modules.pop("layout", None)


@pytest.mark.parametrize(
    ("helper", "start"),
    [
        ("layout.py", "from layout import X"),
        ("plans/hall.py", "from plans.hall import X"),
        ("lib/layout.py", "import sys; sys.path.append(__file__[:-7] + 'lib'); from layout import X"),
    ],
)
def test_each_load_reads_its_own_helpers_as_they_are_now(room, helper, start):
    steps = [("north", 1), ("south", 7), ("south", 8)]
    assert [load(room(folder, x, helper, start)).users[0].x for folder, x in steps] == [1, 7, 8]


def test_a_module_that_the_caller_imported_is_used_only_while_it_is_the_current_helper(room, monkeypatch):
    north = room("north", 1)
    monkeypatch.syspath_prepend(north.parent)
    theirs = importlib.import_module("layout")
    theirs.X = 2
    assert load(north).users[0].x == 2
    assert load(room("south", 7)).users[0].x == 7
    room("north", 3)
    os.utime(theirs.__file__, (later := os.stat(theirs.__cached__).st_mtime + 0.01, later))
    assert load(north).users[0].x == 3
    assert sys.modules["layout"] is theirs


def test_a_neighbour_does_not_hide_a_library(room, monkeypatch):
    monkeypatch.delitem(sys.modules, "colorsys", raising=False)
    assert load(room("north", 1, "colorsys.py", "from colorsys import ONE_THIRD as X")).users[0].x == 1 / 3
