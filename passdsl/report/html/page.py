"""Writing the page: one file that needs no network and runs nothing but its own script."""

import base64
import hashlib
import html
import json
from importlib.resources import files
from string import Template

from passdsl.errors import notify
from passdsl.files import PathLike, replacing
from passdsl.report.series import Results

_SCRIPTS = ("elements.js", "chart.js", "room.js", "design.js", "explorer.js")
"""In the order in which they use each other."""


def save_html(result: Results, path: PathLike) -> None:
    """Write a page on which choosing a point shows its antennas in the room, its shares and each user's figures.

    Several results go in a list, or in a dict by label. If a large study does not fit, the page and an `InputNotice`
    say what is left out.
    """
    from passdsl.report.html.content import content_of

    content = content_of(result)
    style, script = _own("page.css"), "\n".join(['"use strict";', *map(_own, _SCRIPTS)])
    # With every "<" escaped, no name can end the element that holds the data.
    data = json.dumps(content, allow_nan=False, separators=(",", ":")).replace("<", r"\u003c")
    page = Template(_own("page.html")).substitute(
        title=html.escape(content["title"]),
        policy=f"default-src 'none'; style-src '{_digest(style)}'; script-src '{_digest(script)}'; img-src data:",
        style=style,
        data=data,
        script=script,
    )
    with replacing(path) as stream:
        stream.write(page.encode())
    for omission in content["leftOut"]:
        notify(omission)


def _own(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    """As a Content-Security-Policy names the only style or script that may run."""
    return f"sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}"
