"""The ways to bring a table in: a file, pasted cells, an example or an earlier study."""

from typing import Any

from ca_io.examples import EXAMPLES
from ca_io.formats.content import PIECE_BYTES
from ca_io.reader import MAX_UPLOAD_BYTES
from ca_study.intake.stacking import MAX_WAVES
from ca_study.methods import as_opened
from layouts.components import html
from layouts.components.controls import Action, Entry, attributes, button, menu, popup, row
from layouts.components.html import Component

_GALLERY: Entry = ("See the gallery, by field…", {"help": "examples"}, False)


def open_example(key: str, **settings: Any) -> Action:
    own = EXAMPLES[key].settings
    if settings == {"method": own.get("method")}:
        settings = {}
    names = {"names": own["names"]} if "names" in own else {}
    return {"study": {"table": f"example:{key}", "settings": as_opened(names | (settings or own))}}


def open_menu() -> Component:
    examples = [(x.title, open_example(key), False) for key, x in EXAMPLES.items()]
    contents = [
        _drop_zone(),
        menu("example", "Or pick an example", [_GALLERY, *examples], hint="Examples"),
        button("Recent", {"recent": 1}, title="This browser's studies and links"),
    ]
    body = html.Div(contents, className="closes")
    return popup("Open your data", [body], "open-menu", "inviting")


def _drop_zone() -> Component:
    limits = attributes(
        data_most_bytes=MAX_UPLOAD_BYTES, data_most_files=MAX_WAVES, data_piece_bytes=PIECE_BYTES
    )
    ways = row(
        button("Choose a file", {"browse": "first"}, "primary"),
        button("Paste cells", {"askForCells": "first"}),
    )
    about = (
        "Or drop a file anywhere on the page: a table of counts, or a row for each respondent. "
        "CSV, Excel, SPSS, Stata and others. Several tables are read as waves."
    )
    return html.Div([ways, html.P(about, className="hint")], id="drop", **limits)
