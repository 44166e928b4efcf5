"""The dialogs that every page has."""

from typing import Any

from dash import dcc

from layouts.components import html
from layouts.components.controls import attributes, button, row
from layouts.components.html import Component


def dialog(name: str, title: str, *children: Any) -> Component:
    identity = f"{name}-dialog"
    head = html.Div(
        [html.H2(title), button("Close", {"close": identity}, "quiet")], className="head"
    )
    return html.Dialog([head, *children], id=identity, **attributes(aria_label=title))


def dialogs() -> list[Component]:
    def copy(source: str, *more: Any) -> Component:
        return row(
            button("Copy", {"copy": source}), html.Span(className="copied", role="status"), *more
        )

    return [
        dialog(
            "paste",
            "Paste cells from a spreadsheet",
            html.Label("Include the row and column labels.", htmlFor="pasted", className="caption"),
            dcc.Textarea(id="pasted", rows=12),
            row(
                button("Read these cells", {"paste": "first"}, "primary first"),
                button("Add them as the next wave", {"paste": "second"}, "second"),
            ),
        ),
        dialog(
            "python",
            "Python that reproduces these numbers",
            html.Pre(id="snippet", tabIndex=0),
            copy("snippet"),
        ),
        dialog("latex", "LaTeX", html.Pre(id="latex", tabIndex=0), copy("latex")),
    ]
