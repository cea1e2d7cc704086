"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from passdsl.errors import InputError, Problem, nearest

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


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError as error:
        meant = nearest(path.name, (p.name for p in path.parent.glob("*")))
        advice = f"Did you mean {path.with_name(meant)}?" if meant else "Check the path."
        raise InputError(Problem(f"There is no such file. {advice}", str(path))) from error
    except OSError as error:
        raise InputError(Problem(f"It cannot be read: {error.strerror}. Give a readable file.", str(path))) from error


def decode(data: bytes, path: Path, declared: str | None = None) -> str:
    """Text with \\n line ends: by its byte-order mark, else UTF-16 or UTF-8 if it fits, else `declared` or cp1252."""
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:4]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    for encoding in encodings or ["utf-8", declared or "cp1252"]:
        if encoding == "cp1252" and not declared and (odd := _NOT_WESTERN.search(data)):
            message = "The file is not all UTF-8, and this line does not read as Western text. Save it as UTF-8."
            raise InputError(Problem(message, str(path), data.count(b"\n", 0, odd.start()) + 1))
        try:
            text = data.decode(encoding)
        except (UnicodeDecodeError, LookupError):
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(Problem("It is not text in a known encoding. Save it as UTF-8 text.", str(path)))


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
