"""The Export menu, and the dialog in which a map is sized and previewed."""

from enum import StrEnum

from dash import dcc

from layouts.components import html
from layouts.components.controls import attributes, button, popup, row, segmented, toggle
from layouts.components.html import Component
from layouts.page.dialogs import dialog

_EXPORTS = {
    "xlsx": "All tables as a workbook (xlsx)",
    "zip": "All tables as CSV (zip)",
    "html": "Report (HTML)",
    "json": "Study file (JSON)",
    "cases": "Study file with every case",
    "texts": "Study file: include the texts",
    "paper-latex": "Copy a paper's tables as LaTeX",
    "python": "Copy as Python",
}
_QUOTES = "The tables and the report can quote typical answers from your texts."
_SIZES = {
    "slide": "16:9 slide",
    "column": "Journal column",
    "page": "Journal page",
    "custom": "Custom",
}
_FORMATS = {"svg": "SVG", "png": "PNG", "pdf": "PDF", "docx": "Word", "pptx": "PowerPoint"}


class Exchange(StrEnum):
    """What assets/page/publishing.js asks of the server, each through a pair of stores."""

    WORDS = "map-words"
    FILE = "map-file"
    TEMPLATE = "deck-template"

    @property
    def request(self) -> str:
        return f"{self}-request"

    @property
    def reply(self) -> str:
        return f"{self}-reply"


def export_menu() -> Component:
    entries = [
        button("PowerPoint", {"saveDeck": 1}),
        _template_choice(),
        button("Word, for a journal paper", {"saveDocument": 1}),
        button("Image, with a preview (SVG, PNG, PDF)…", {"previewMap": 1}),
        html.Hr(),
        *(button(text, {"export": kind}, f"export-{kind}") for kind, text in _EXPORTS.items()),
        html.P(_QUOTES, className="hint export-quotes"),
    ]
    menu = popup("Export", [html.Div(entries, className="closes")], "export-menu", "quiet")
    stores = [dcc.Store(id=name) for x in Exchange for name in (x.request, x.reply)]
    return html.Div([menu, _dialog(), *stores], disable_n_clicks=True)


def _template_choice() -> Component:
    """assets/modules/page/deck-template.mjs names the template, and shows the parts that apply."""
    kept = [
        html.Span(id="template-name"),
        button("Remove", {"removeTemplate": 1}, "link", aria_label="Remove the template"),
    ]
    parts = [
        html.P(kept, className="hint"),
        button("Use a template for decks (pptx, potx)…", {"chooseTemplate": 1}),
    ]
    return html.Div(parts, id="template-choice")


def _dialog() -> Component:
    sizes = [(text, {"mapSize": key}, key == "slide") for key, text in _SIZES.items()]
    choices = row(
        segmented("Size", sizes),
        _box("publish-width", "Width (mm)", "side", value="160", inputMode="decimal"),
        _box("publish-height", "Height (mm)", "side", value="120", inputMode="decimal"),
        html.Div(toggle("Black and white", {"mapInBlackAndWhite": 1}, False), id="publish-style"),
        html.Div(toggle("Title and footnote", {"mapTitles": 1}, True), id="publish-titles"),
        _box("publish-source", "Add to the footnote", "source", placeholder="Source, base, dates"),
    )
    preview = html.Div(id="publish-preview", role="img", **attributes(aria_label="Preview"))
    saves = [
        button(text, {"saveMap": key}, "primary" if key == "pptx" else "")
        for key, text in _FORMATS.items()
    ]
    status = html.P(id="publish-status", className="hint", role="status")
    every_label = button("Show every label", {"allLabels": 1}, "link", id="publish-all-labels")
    plain = button(
        "Leave out the picked point's lines", {"withoutPick": 1}, "link", id="publish-plain"
    )
    caption = html.P(id="publish-caption", className="hint")
    foot = row(status, every_label, plain, *saves)
    return dialog("publish", "Export the map", choices, preview, caption, foot)


def _box(identity: str, label: str, kind: str, **options: str) -> Component:
    caption = html.Label(label, htmlFor=identity, className="caption")
    box = dcc.Input(id=identity, type="text", maxLength=300, autoComplete="off", **options)  # type: ignore[arg-type]
    return html.Div([caption, box], className=f"field {kind}")
