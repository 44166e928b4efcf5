"""The Export menu."""

from dash import html
from dash.development.base_component import Component

from layouts.components.controls import button

_EXPORTS = {
    "xlsx": "All tables as a workbook (xlsx)",
    "zip": "All tables as CSV (zip)",
    "html": "Report (HTML)",
    "json": "Study file (JSON)",
    "cases": "Study file with every case",
    "python": "Copy as Python",
}


def export_menu() -> Component:
    entries = [button(text, {"export": kind}, f"export-{kind}") for kind, text in _EXPORTS.items()]
    return html.Details(
        [html.Summary("Export"), html.Div(entries, className="closes")], className="menu"
    )
