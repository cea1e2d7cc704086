"""Running a scenario file."""

import linecache
import re
import sys
import traceback
import types
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from passdsl import units
from passdsl.dsl.helper_modules import fresh_helpers
from passdsl.dsl.scenario import Scenario
from passdsl.errors import InputError, Problem, collecting, nearest
from passdsl.files import PathLike, decode, read_bytes

_CODING = re.compile(rb"(?:[^\n]*\n)??[ \t]*#[^\n]*?coding[:=][ \t]*([-\w.]+)")
_MODULE = "__scenario__"


def load(path: PathLike) -> Scenario:
    """Execute a Python file and return its variable `scenario`. Raises `InputError` with every problem found.

    The file runs with the caller's rights, like any script: load only files that you trust.
    """
    path = Path(path)
    file, data = str(path), read_bytes(path)
    source = decode(data, path, _declared_encoding(data), "Save it as UTF-8, or start it with: # coding: gbk")
    if source.lstrip().startswith("{") and '"format"' in source[:100]:
        raise InputError(Problem(f"This is a result, not a scenario. Read it with: passdsl report {path}", file))
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    cause: BaseException | None = None
    with collecting() as problems, _module_for(path) as namespace:
        try:
            exec(compile(source, file, "exec", dont_inherit=True), namespace)
        except InputError as error:
            problems += error.problems
        except (Exception, SystemExit) as error:
            cause = error
            if not (problems and isinstance(error, AttributeError)):  # reading a field already reported as faulty
                problems.append(_explained(error, file, namespace))
    if problems:
        raise InputError(*sorted(problems, key=lambda p: (p.file != file, p.file or "", p.line or 0))) from cause
    if isinstance(scenario := namespace.get("scenario"), Scenario):
        return scenario
    if "scenario" in namespace:
        message = f"`scenario` is a {type(scenario).__name__}. Write scenario = Scenario(...)."
    elif others := [name for name, value in namespace.items() if isinstance(value, Scenario)]:
        message = f"The file defines no `scenario`. Rename `{others[0]}` to `scenario`."
    else:
        message = "The file defines no `scenario`. Add scenario = Scenario(...), or start from `passdsl new FILE`."
    raise InputError(Problem(message, file))


def _declared_encoding(data: bytes) -> str | None:
    """That of the file's coding line, unless an editor has since saved it as UTF-8."""
    declared = _CODING.match(data)
    return declared[1].decode() if declared and data.decode("utf-8", "ignore").encode() != data else None


@contextmanager
def _module_for(path: Path) -> Iterator[dict[str, object]]:
    """A namespace in which the file can import its neighbours, as a script can."""
    module = types.ModuleType(_MODULE)
    module.__file__ = str(path)
    sys.modules[_MODULE] = module
    try:
        with fresh_helpers(path.resolve().parent):
            yield vars(module)
    finally:
        sys.modules.pop(_MODULE, None)


def _explained(error: BaseException, file: str, namespace: dict[str, object]) -> Problem:
    if isinstance(error, SyntaxError):
        shown = f" Mend this line: {error.text.strip()[:120]}" if error.text else ""
        return Problem(f"Syntax error: {error.msg}.{shown}", error.filename or file, error.lineno)
    lines = [line for frame, line in traceback.walk_tb(error.__traceback__) if frame.f_code.co_filename == file]
    message = f"{type(error).__name__}: {error}."
    homes = dict.fromkeys(sys.modules["passdsl"].__all__, "passdsl") | dict.fromkeys(units.__all__, "passdsl.units")
    if isinstance(error, SystemExit):
        message = "The file exits before it ends. Remove the call to exit()."
    elif isinstance(error, NameError | ImportError) and (quoted := re.search(r"name '(\w+)'", str(error))):
        name = quoted[1]
        message = f"The name {name} is not {'defined' if isinstance(error, NameError) else 'in ' + str(error.name)}."
        if meant := name if name in homes else nearest(name, [*homes, *namespace]):
            message += f" Did you mean {meant}?" if meant != name else ""
            message += f" Use: from {homes[meant]} import {meant}" if meant not in namespace else ""
    elif isinstance(error, TypeError) and re.search("'(Unit|Power|Frequency)'", str(error)):
        message += " A unit is called on its number, as in dBm(40 + 3). Powers add to powers, and scale by numbers."
    return Problem(message, file, lines[-1] if lines else None)
