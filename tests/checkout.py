"""Copies of the source, for tools that must not write in the checkout or cannot follow its layout."""

import shutil
from pathlib import Path

ROOT = Path(__file__).parent.parent
BESIDE = ("cli", "models", "scenarios", "solvers")
"""The folders that lie beside passdsl/ in a checkout, and inside it once installed."""


def copy_source(name, target):
    return shutil.copytree(ROOT / name, target, ignore=shutil.ignore_patterns("__pycache__", ".*"))


def copy_as_installed(folder):
    package = copy_source("passdsl", folder / "passdsl")
    for name in BESIDE:
        copy_source(name, package / name)
    return package
