"""Where files are dropped, chosen or pasted."""

from ca_io.formats.content import PIECE_BYTES
from ca_io.reader import MAX_UPLOAD_BYTES
from ca_study.intake.stacking import MAX_WAVES
from layouts.components import html
from layouts.components.controls import attributes, button, row
from layouts.components.html import Component


def drop_zone() -> Component:
    limit = attributes(
        data_most_bytes=MAX_UPLOAD_BYTES, data_most_files=MAX_WAVES, data_piece_bytes=PIECE_BYTES
    )
    return html.Div(
        [
            html.Span("Drop a table, or several waves"),
            row(
                button("Choose a file", {"browse": "first"}),
                button("Paste cells", {"askForCells": "first"}),
            ),
            html.Div(
                [
                    html.Span("Wave or annotations:", className="hint"),
                    button(
                        "file",
                        {"browse": "second"},
                        "link",
                        aria_label="Add a wave or annotations from a file",
                    ),
                    button("paste", {"askForCells": "second"}, "link", aria_label="Paste a wave"),
                ],
                className="add-wave",
            ),
        ],
        id="drop",
        title="CSV, text, Excel, OpenDocument, SPSS, Stata, Parquet or a study file. "
        "Several are waves, or a table and its annotations.",
        **limit,
    )
