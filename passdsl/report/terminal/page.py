"""Writing to a console, without markup and without cutting anything."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from passdsl.report.labels import printable

T = TypeVar("T")

_GUTTER = 3
_INDENT = 2


def table(
    title: str, headers: Sequence[str], rows: Iterable[Sequence[str]], words: Sequence[int] = (), colour: str = ""
) -> Table:
    """Columns are numbers, set flush right, but for those whose index is in `words`."""
    made = Table(
        title=Text(printable(title), f"bold {colour}") if title else None,
        title_justify="left",
        box=box.SIMPLE_HEAD,
        show_edge=False,
        padding=0,
        min_width=cell_len(printable(title)),
    )
    for index, header in enumerate(headers):
        left = index in words or index - len(headers) in words
        made.add_column(
            Text("\n".join(map(printable, header.split("\n")))), justify="left" if left else "right", no_wrap=True
        )
    for row in rows:
        made.add_row(*(Text(printable(cell)) for cell in row))
    return made


def headers_of(rows: Iterable[dict[str, str]]) -> list[str]:
    """Those of all the rows. One that an earlier row lacks goes after the one that it follows in its own row."""
    headers: list[str] = []
    for row in rows:
        place = 0
        for header in row:
            if header not in headers:
                headers.insert(place, header)
            place = headers.index(header) + 1
    return headers


def columns_table(title: str, rows: Iterable[dict[str, str]], words: Sequence[str] = (), colour: str = "") -> Table:
    """From each row's cells by their headings. A missing number is a dash, and an empty column is left out."""
    given = list(rows)
    headers = [header for header in headers_of(given) if any(row.get(header) for row in given)]
    body = ([row.get(header, "" if header in words else "-") for header in headers] for row in given)
    return table(title, headers, body, [index for index, header in enumerate(headers) if header in words], colour)


def _in_ascii(made: Table) -> None:
    """Before its columns are measured, since "+/-" is wider than the sign that it stands for."""
    made.box = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)
    for cell in (cell for column in made.columns for cell in column.cells if isinstance(cell, Text)):
        cell.plain = cell.plain.replace("±", "+/-")


class Page:
    def __init__(self, console: Console, everything: bool = False) -> None:
        self._console, self.everything, self.width = console, everything, console.width

    def _plain(self, text: str) -> str:
        return printable(text.replace("±", "+/-") if self._console.options.ascii_only else text)

    def heading(self, text: str) -> None:
        self._console.print()
        self.line(text, "bold")

    def line(self, text: str = "", style: str = "") -> None:
        for wrapped in Text(self._plain(text), style).wrap(self._console, self.width):
            wrapped.rstrip()
            self._console.print(wrapped)

    def facts(self, facts: Iterable[str]) -> None:
        """A list that breaks between its items only."""
        lines = [""]
        for fact in facts:
            if lines[-1] and cell_len(f"{lines[-1]} {fact},") > self.width:
                lines.append("")
            lines[-1] = f"{lines[-1]} {fact},".lstrip()
        for line in [*lines[:-1], lines[-1].removesuffix(",")]:
            self.line(line)

    def sentences(self, texts: Iterable[str], style: str = "") -> None:
        """Each starts a line, and goes on indented."""
        for text in texts:
            for number, wrapped in enumerate(Text(self._plain(text), style).wrap(self._console, self.width - _INDENT)):
                wrapped.rstrip()
                self._console.print(Text(" " * _INDENT * bool(number)) + wrapped)

    def key(self, text: str) -> None:
        """What the headings of the next tables mean."""
        self._console.print()
        self.line(text, "dim")

    def sketch(self, lines: list[Text], gap: bool = True) -> None:
        if lines and gap:
            self._console.print()
        for line in lines:
            self._console.print(self._encodable(line))

    def _encodable(self, line: Text) -> Text:
        if self._console.options.ascii_only:
            line.plain = line.plain.translate(str.maketrans("│└─·", "|+-."))
        return line

    def tables(self, tables: Iterable[Table], gap: bool = True) -> None:
        """Side by side while they fit. One that is wider than the console runs over its edge."""
        roomy = self._console.options.update(width=10_000)
        shelves: list[list[tuple[int, list[Text]]]] = []
        for each in tables:
            if self._console.options.ascii_only:
                _in_ascii(each)
            lines = [
                Text.assemble(*((s.text, s.style or "") for s in line))
                for line in self._console.render_lines(each, roomy, pad=False)
            ]
            width = max(line.cell_len for line in lines)
            if not shelves or sum(used + _GUTTER for used, _ in shelves[-1]) + width > self.width:
                shelves.append([])
            shelves[-1].append((width, lines))
        for shelf in shelves:
            if gap or shelf is not shelves[0]:
                self._console.print()
            for row in range(max(len(lines) for _, lines in shelf)):
                parts = [(width, lines[row] if row < len(lines) else Text()) for width, lines in shelf]
                line = Text().join(part + " " * (width - part.cell_len + _GUTTER) for width, part in parts)
                line.rstrip()
                self._console.print(line, soft_wrap=True)

    def some(self, items: list[T], most: int) -> list[T]:
        """At most so many items, evenly spread, unless everything was asked for."""
        if self.everything or len(items) <= most:
            return items
        return [items[round(step * (len(items) - 1) / (most - 1))] for step in range(most)]

    def note_omitted(self, shown: int, total: int, things: str) -> None:
        if shown < total:
            self.line(f"{shown} of {total} {things} are shown. `passdsl report RESULT --all` shows all.", "dim")
