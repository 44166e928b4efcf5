"""Where files are dropped, chosen or pasted."""

from dash import html
from dash.development.base_component import Component

from ca_io.reader import MAX_UPLOAD_BYTES
from layouts.components.controls import attributes, button, row


def drop_zone() -> Component:
    limit = attributes(data_most_bytes=MAX_UPLOAD_BYTES, data_limit=f"{MAX_UPLOAD_BYTES >> 20} MB")
    return html.Div(
        [
            html.Span("Drop a table here"),
            row(
                button("Choose a file", {"browse": "first"}),
                button("Paste cells", {"dialog": "paste-dialog"}),
            ),
            button("Add a second table to compare", {"browse": "second"}, "link second"),
        ],
        id="drop",
        title="CSV, text, Excel, OpenDocument, SPSS, Stata or a study file. Two are compared.",
        **limit,
    )
