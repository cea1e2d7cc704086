"""Bad input: what is wrong, where the user wrote it, and the list that gathers it all."""

import ast
import difflib
import functools
import itertools
import linecache
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from types import CodeType

import attrs


@attrs.frozen
class Problem:
    """One fault in the input, with the way out in its message."""

    message: str
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        return f"{place}: {self.message}" if place else self.message


class InputError(ValueError):
    """Input that cannot be used. `problems` lists every fault found, and `str()` gives one on each line."""

    def __init__(self, *problems: Problem | str) -> None:
        self.problems = tuple(dict.fromkeys(p if isinstance(p, Problem) else Problem(p) for p in problems))
        super().__init__(*self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class InputNotice(UserWarning):
    """Input that was used, but perhaps not as it was meant: a guessed encoding, or a column that was ignored."""


def notify(problem: Problem | str) -> None:
    """Warn with an `InputNotice`, whose text is one line. Python shows it as coming from the user's own call."""
    origin = Origin.of_caller()
    warnings.warn_explicit(str(problem), InputNotice, origin.code.co_filename, origin.problem("").line or 0)


_collected: ContextVar[list[Problem] | None] = ContextVar("collected", default=None)


@contextmanager
def collecting() -> Iterator[list[Problem]]:
    """Within this block `complain` fills the list instead of raising, so that one run finds every problem."""
    problems: list[Problem] = []
    token = _collected.set(problems)
    try:
        yield problems
    finally:
        _collected.reset(token)


def complain(*problems: Problem) -> None:
    """Raise the problems, if any, or note them when they are being collected."""
    if (collected := _collected.get()) is not None:
        collected.extend(problems)
    elif problems:
        raise InputError(*problems) from None  # an error that was caught on the way would repeat them


def has_complained() -> bool:
    return bool(_collected.get())


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that `word` most likely misspells."""
    by_lowercase = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), by_lowercase, n=1)
    close = close or [name for name in by_lowercase if len(name) > 3 and name in word.lower()]
    return by_lowercase[close[0]] if close else None


_LIBRARY = ("passdsl", "attr", "attrs")


@attrs.frozen
class Origin:
    """A call in the user's code."""

    code: CodeType
    instruction: int
    through_library: bool = False
    """Whether the user called something else in passdsl, which then made this call."""

    @classmethod
    def of_caller(cls) -> "Origin":
        """The innermost call that comes from outside the library."""
        frame, depth = sys._getframe(1), 0
        while frame.f_back and (package := frame.f_globals.get("__name__", "").partition(".")[0]) in _LIBRARY:
            frame, depth = frame.f_back, depth + (package == "passdsl")
        return cls(frame.f_code, frame.f_lasti, depth > 1)

    @property
    def file(self) -> Path:
        return Path(self.code.co_filename)

    def problem(self, message: str, keyword: str | None = None) -> Problem:
        """A problem at this call, or at the line of one of its keyword arguments."""
        span = next(itertools.islice(self.code.co_positions(), self.instruction // 2, None))
        nodes = _calls("".join(linecache.getlines(self.code.co_filename))) if keyword else []
        lines = (
            argument.lineno
            for node in nodes
            if (node.lineno, node.end_lineno, node.col_offset, node.end_col_offset) == span
            for argument in node.keywords
            if argument.arg == keyword
        )
        return Problem(message, self.code.co_filename, next(lines, span[0]))


@functools.lru_cache(maxsize=4)
def _calls(source: str) -> list[ast.Call]:
    try:
        return [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    except (SyntaxError, ValueError):
        return []
