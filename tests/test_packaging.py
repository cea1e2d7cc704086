"""What a wheel holds."""

import shutil
import subprocess
import sys

from tests.checkout import BESIDE, ROOT, copy_as_installed, copy_source


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def test_a_build_holds_every_file_of_the_source(tmp_path):
    for name in ("passdsl", *BESIDE):
        copy_source(name, tmp_path / name)
    for name in ("pyproject.toml", "setup.py", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    subprocess.run([sys.executable, "setup.py", "-q", "build_py", "--build-lib", "built"], cwd=tmp_path, check=True)
    assert files_in(tmp_path / "built" / "passdsl") == files_in(copy_as_installed(tmp_path / "expected"))
