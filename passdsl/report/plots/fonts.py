"""Installed fonts for the characters that the journal's fonts lack, such as Chinese or Korean names."""

import functools
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.patheffects import Normal
from matplotlib.text import Text

JOURNAL_FONTS = ("STIXGeneral", "DejaVu Sans")
"""Both come with matplotlib. They cover Latin, Greek and Cyrillic."""


def lacking(text: Iterable[str], families: Iterable[str]) -> set[str]:
    """The characters that none of these families can draw."""
    left = {c for c in text if not c.isascii() and unicodedata.category(c) != "Cf"}
    for family in families if left else ():
        left -= _covered(_file_of(family), left)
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


def fit_to_fonts(texts: Iterable[Text], families: Sequence[str]) -> set[str]:
    """Gives the characters that cannot be drawn.

    matplotlib embeds a font with PostScript outlines, such as Noto Sans CJK, as if it were TrueType, which makes a
    faulty PDF. Text that needs such a font is drawn as outlines instead.
    """
    embeddable, missing = [family for family in families if _is_truetype(_file_of(family))], set()
    for text in texts:
        if beyond := lacking(text.get_text(), embeddable):
            text.set_path_effects(text.get_path_effects() or [Normal()])
            missing |= lacking(beyond, families)
    return missing


def _file_of(family: str) -> str:
    return font_manager.findfont(font_manager.FontProperties(family=[family]))


def _covered(path: str, characters: set[str]) -> set[str]:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):  # removed since matplotlib listed it, or not a font
        return set()
    return {c for c in characters if font.get_char_index(ord(c))} if font.scalable else set()


def _preference(entry: font_manager.FontEntry) -> tuple[bool, bool, bool, bool, str]:
    """Upright and regular; TrueType, which embeds as journals ask; and of regional forms, simplified Chinese."""
    plain = entry.style != "normal", entry.weight not in (400, "normal")
    return *plain, not _is_truetype(entry.fname), not entry.name.endswith(" SC"), entry.name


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
