"""The scenarios and results that commands read."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

import attrs

import passdsl
from passdsl import InputError, Paper, Refined, Result, Scenario
from passdsl.dsl.overrides import overridden
from passdsl.errors import Problem


def scenario_in(path: Path, settings: list[str] | None, method: str | None = None, seed: int | None = None) -> Scenario:
    """The file's scenario, changed by --method, --seed and then --set.

    What the file prints goes to standard error, so that standard output holds results alone.
    """
    with redirect_stdout(sys.stderr):
        scenario = passdsl.load(path)
    if method is not None and method != scenario.method.key:
        scenario = attrs.evolve(scenario, method=Paper() if method == Paper.key else Refined())
    if seed is not None:
        scenario = attrs.evolve(scenario, seed=seed)
    return overridden(scenario, settings) if settings else scenario


def result_file(path: Path) -> Path:
    return path / "result.json" if path.is_dir() else path


@contextmanager
def results_in(paths: Sequence[Path]) -> Iterator[dict[str, Result]]:
    """Each result under a short name. If they cannot be shown and `verify` faults one, that file is to blame."""
    files = [result_file(path) for path in paths]
    names = [file.resolve().parent.name if file.stem == "result" else file.stem for file in files]
    if len(set(names)) < len(names):
        names = [str(path) for path in paths]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(Problem("It is given twice. Give each result once.", repeated[0]))
    results = {name: Result.load(file) for name, file in zip(names, files, strict=True)}
    try:
        yield results
    except InputError:
        raise
    except (ArithmeticError, AssertionError, LookupError, TypeError, ValueError) as error:
        from passdsl.models import verify

        for path, result in zip(paths, results.values(), strict=True):
            if faults := verify(result):
                raise InputError(Problem(f"The result is damaged: {faults[0]} Solve it again.", str(path))) from error
        raise


def one_or_several(results: dict[str, Result]) -> Result | dict[str, Result]:
    """A single result needs no name to tell it apart."""
    return results if len(results) > 1 else next(iter(results.values()))
