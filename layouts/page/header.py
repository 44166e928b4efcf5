"""The bar at the top of the page."""

from layouts.components import html
from layouts.components.controls import button
from layouts.components.html import Component
from layouts.page.export_menu import export_menu


def _step(verb: str, arrow: str, keys: str) -> Component:
    word = verb.capitalize()
    return button(
        [arrow, html.Span(f" {word}", className="word", disable_n_clicks=True)],
        {verb: 1},
        "quiet",
        id=verb,
        title=f"{word} ({keys})",
        aria_label=word,
    )


def header() -> Component:
    return html.Header(
        [
            html.H1("CA Explorer"),
            html.Span("See what a table of counts says", className="tagline"),
            html.Div(
                [_step("undo", "↶", "Ctrl+Z"), _step("redo", "↷", "Ctrl+Shift+Z")],
                className="steps",
            ),
            button("Help", {"help": ""}, id="open-help"),
            button("Recent", {"recent": 1}, title="This browser's studies and links"),
            export_menu(),
            button("Share", {"share": 1}, "primary"),
        ]
    )
