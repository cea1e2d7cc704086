"""Installed fonts for the characters that the journal's fonts lack, such as Chinese or Korean names."""

import functools
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

JOURNAL_FONTS = ("STIXGeneral", "DejaVu Sans")
"""Both come with matplotlib. They cover Latin, Greek and Cyrillic."""


def lacking(text: Iterable[str], families: Iterable[str]) -> set[str]:
    """The characters that none of these families can draw."""
    left = {c for c in text if not c.isascii() and unicodedata.category(c) != "Cf"}
    for family in families if left else ():
        left -= _covered(font_manager.findfont(font_manager.FontProperties(family=[family])), left)
    return left


def families_for(text: str) -> list[str]:
    """The journal's fonts, then as few installed ones as cover what can be covered of this text."""
    families, left = list(JOURNAL_FONTS), lacking(text, JOURNAL_FONTS)
    offers = [(entry, _covered(entry.fname, left)) for entry in _installed()] if left else []
    while offers := [(entry, covered & left) for entry, covered in offers if covered & left]:
        entry, covered = min(offers, key=lambda offer: (-len(offer[1]), *_preference(offer[0])))
        families.append(entry.name)
        left -= covered
    return families


def _covered(path: str, characters: set[str]) -> set[str]:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):  # removed since matplotlib listed it, or not a font
        return set()
    return {c for c in characters if font.get_char_index(ord(c))} if font.scalable else set()


def _preference(entry: font_manager.FontEntry) -> tuple[bool, bool, bool, str]:
    """Upright and regular first; then TrueType outlines, which embed in a PDF as journals ask."""
    return entry.style != "normal", entry.weight not in (400, "normal"), not _is_truetype(entry.fname), entry.name


@functools.cache
def _is_truetype(path: str) -> bool:
    header = FT2Font(path).get_sfnt_table("maxp")
    return header is not None and header["version"] == (1, 0)  # fonts with PostScript outlines have version 0.5


def _installed() -> Iterator[font_manager.FontEntry]:
    """matplotlib lists the fonts once and keeps the list on disk, so it misses any that were installed since."""
    manager = font_manager.fontManager
    for path in sorted(set(font_manager.findSystemFonts()) - {entry.fname for entry in manager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):  # a bitmap font, or a damaged file
            manager.addfont(path)
    # Among matplotlib's own, and on macOS, is a "last resort" font that has a box for every character.
    return (
        entry
        for entry in manager.ttflist
        if not Path(entry.fname).is_relative_to(matplotlib.get_data_path())
        and "lastresort" not in entry.name.lower().replace(" ", "")
    )
