"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import itertools
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from passdsl.errors import InputError, Problem, nearest, notify

PathLike = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western text has no long runs of accented letters, and no pairs that spell one in UTF-8.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]")
_FOREIGN_WORDS = re.compile(r"""[^,;\t|\n"'#=()]{0,30}[^\0-\x7f][^,;\t|\n"'#=()]{0,30}""")


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError as error:
        meant = nearest(path.name, (p.name for p in path.parent.glob("*")))
        advice = f"Did you mean {path.with_name(meant)}?" if meant else "Check the path."
        raise InputError(Problem(f"There is no such file. {advice}", str(path))) from error
    except OSError as error:
        raise InputError(Problem(f"It cannot be read: {error.strerror}. Give a readable file.", str(path))) from error


def decode(data: bytes, path: Path, encoding: str | None = None, advice: str = "Save it as UTF-8.") -> str:
    """Text with \\n line ends: by its byte-order mark, else in `encoding`, else as UTF-16 or UTF-8 if it fits.

    The last resort is cp1252, with a notice. `advice` is the way out where that guess may be wrong.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not marked and not encoding and b"\0" in data[:4]:
        marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
    if marked or encoding:
        text = _decoded_as(marked or encoding, data, path, advice)
        if not marked and (unicode := _attempt(data, "utf-8")) and unicode.lstrip("\ufeff") != text:
            message = f"It was read as {encoding}, which gives {_quoted(text)}. As UTF-8 it reads {_quoted(unicode)}."
            notify(Problem(f"{message} If that is right, name no encoding.", str(path)))
    else:
        text = "" if not data else _attempt(data, "utf-8") or _guessed(data, path, advice)
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _attempt(data: bytes, encoding: str) -> str | None:
    try:
        text = data.decode(encoding)
    except UnicodeError:
        return None
    return None if "\0" in text else text


def _decoded_as(encoding: Any, data: bytes, path: Path, advice: str) -> str:
    try:
        text = data.decode(encoding)
    except (LookupError, TypeError) as error:
        raise InputError(Problem(f"There is no encoding called {encoding!r}. {advice}", str(path))) from error
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].decode(encoding, "replace").count("\n") + 1
        raise InputError(Problem(f"This line is not {encoding} text. {advice}", str(path), line)) from error
    if "\0" in text:
        raise InputError(Problem(f"It is not text in {encoding}. {advice}", str(path)))
    return text


def _guessed(data: bytes, path: Path, advice: str) -> str:
    text, odd = _attempt(data, "cp1252"), _NOT_WESTERN.search(data)
    if odd and b"\0" not in data:
        readings = [f"as {name} {_quoted(other)}" for name in ("gbk", "cp949") if (other := _attempt(data, name))]
        hint = f"It would read {', and '.join(readings)}. " if readings else ""
        message = f"The file is not all UTF-8, and this line does not read as Western text. {hint}{advice}"
        raise InputError(Problem(message, str(path), data.count(b"\n", 0, odd.start()) + 1))
    if text is None:
        raise InputError(Problem(f"It is not text in a known encoding. {advice}", str(path)))
    message = f"It is not UTF-8, so it was read as Western text (cp1252), which gives {_quoted(text)}."
    notify(Problem(f"{message} Is that wrong? {advice}", str(path)))
    return text


def _quoted(text: str) -> str:
    """The first few cells or words that are not ASCII, by which a reader can tell a wrong encoding."""
    lines = itertools.islice((line for line in text.replace("\r", "\n").split("\n") if not line.isascii()), 5)
    found = [words.strip() for line in lines for words in _FOREIGN_WORDS.findall(line[:2000])]
    return ", ".join(map(repr, list(dict.fromkeys(found))[:5])) or "other text"


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path)


@contextmanager
def replacing(path: PathLike) -> Iterator[BinaryIO]:
    """A stream whose bytes replace `path` only once they are all on disk. Failures are `OSError`."""
    if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe cannot be replaced
        with open(path, "wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def writing(path: PathLike, advice: str = "Choose a place that you can write to.") -> Iterator[None]:
    """Turn a failure to write at `path` into an `InputError`."""
    try:
        yield
    except OSError as error:
        raise InputError(Problem(f"It cannot be written: {error.strerror or error}. {advice}", str(path))) from error
