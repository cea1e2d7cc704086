"""The import contracts of pyproject.toml."""

import graphlib
import shutil
import subprocess
import sysconfig

import pytest
from importlinter import Contract, ContractCheck, output

from tests.checkout import ROOT, copy_as_installed


class NoCircles(Contract):
    """No module imports itself by way of others. import-linter's own contract would also forbid two folders to."""

    def check(self, graph, verbose):
        try:
            graphlib.TopologicalSorter({m: graph.find_modules_directly_imported_by(m) for m in graph.modules}).prepare()
        except graphlib.CycleError as error:
            return ContractCheck(kept=False, metadata={"circle": error.args[1]})
        return ContractCheck(kept=True)

    def render_broken_contract(self, check):
        output.print_error(" -> ".join(reversed(check.metadata["circle"])))


def linted(folder):
    shutil.copytree(ROOT / "tests", folder / "tests", ignore=shutil.ignore_patterns("fixtures", "__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", folder)
    command = [shutil.which("lint-imports", path=sysconfig.get_path("scripts")), "--no-cache"]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")


def test_the_contracts_are_kept(tmp_path):
    copy_as_installed(tmp_path)
    done = linted(tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(
    ("files", "contract"),
    [
        ({"models/slip.py": "from passdsl import solvers"}, "Imports run one way"),
        (
            {"models/proofs/slip.py": "def late():\n    import passdsl.models.stages.polish"},
            "Proofs need no solver",
        ),
        ({"report/hen.py": "from . import egg", "report/egg.py": "from . import hen"}, "No circles"),
    ],
)
def test_a_slip_breaks_its_contract(tmp_path, files, contract):
    package = copy_as_installed(tmp_path)
    for name, source in files.items():
        (package / name).write_text(source)
    assert f"{contract} BROKEN" in linted(tmp_path).stdout
