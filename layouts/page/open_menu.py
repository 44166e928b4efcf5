"""The ways to bring a table in: a file, pasted cells, an example or an earlier study."""

import json
from typing import Any

from ca_io import limits
from ca_io.examples import EXAMPLES
from ca_io.formats.content import PIECE_BYTES
from ca_io.formats.endings import DOCUMENT_ENDINGS, READ_ENDINGS
from ca_io.reader import MAX_UPLOAD_BYTES
from ca_study.intake.stacking import MAX_WAVES
from ca_study.methods import as_opened
from layouts.components import html
from layouts.components.controls import Action, Entry, attributes, button, menu, popup, row
from layouts.components.html import Component
from layouts.page.logos import LOGO_LIMITS

_GALLERY: Entry = ("See the gallery, by field…", {"help": "examples"}, False)
# As assets/modules/page/file-sets.mjs takes them.
_FILE_SETS = {
    "files": limits.MAX_FILES,
    "bytes": limits.MAX_UNPACKED_BYTES,
    "depth": limits.MAX_FOLDER_DEPTH,
    "waves": MAX_WAVES,
    "read": sorted(READ_ENDINGS),
    "documents": sorted(DOCUMENT_ENDINGS),
}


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
    bounds = attributes(
        data_most_bytes=MAX_UPLOAD_BYTES,
        data_most_files=MAX_WAVES,
        data_piece_bytes=PIECE_BYTES,
        data_logo_limits=LOGO_LIMITS,
        data_file_sets=json.dumps(_FILE_SETS),
    )
    ways = row(
        button("Choose a file", {"browse": "first"}, "primary"),
        button("Paste cells", {"askForCells": "first"}),
    )
    about = (
        "Or drop a file anywhere on the page: a table of counts, or a row for each respondent. "
        "CSV, Excel, SPSS, Stata and others. Several tables are read as waves."
    )
    folder = row(button("Choose a folder", {"browse": "folder"}))
    texts = "To map texts by their words, give a folder, a zip, or several text, Word or PDF files."
    hints = [html.P(x, className="hint") for x in (about, texts)]
    return html.Div([ways, hints[0], folder, hints[1]], id="drop", **bounds)
