"""The list of packages, which pyproject.toml cannot find by itself: some lie beside passdsl/, and install inside it."""

from setuptools import find_packages, setup

FOLDERS = {"passdsl": "passdsl"} | {f"passdsl.{name}": name for name in ("cli", "models", "scenarios", "solvers")}

setup(
    package_dir=FOLDERS,
    packages=[*FOLDERS, *(f"{top}.{inner}" for top, folder in FOLDERS.items() for inner in find_packages(folder))],
)
