"""The Share dialog."""

from layouts.components import html
from layouts.components.controls import button, row
from layouts.components.html import Component
from layouts.page.dialogs import dialog


def share_dialog() -> Component:
    return dialog(
        "share",
        "Link to this view",
        html.Code(id="link"),
        row(
            button("Copy", {"copy": "link"}),
            html.Span(className="copied", role="status"),
            button("Delete this link", {"unshare": 1}, "link own"),
        ),
        html.P(
            "The link shows the view as it was when you pressed Share. It has changed since.",
            id="link-behind",
            hidden=True,
        ),
        html.P(
            "This address works only on this computer. To send the view elsewhere, export a "
            "study file or a report.",
            id="local-only",
        ),
        html.P(
            "Anyone with the link can see the table and these settings. It lasts until you "
            "delete it from this browser.",
            className="hint",
        ),
        html.P(
            "It holds counts only, and no respondent's row. "
            "A very rare answer can still point to one person.",
            id="without-cases",
        ),
        html.P("It holds every case: each respondent's answer to every question.", id="with-cases"),
        html.Div(
            [
                html.P(
                    "To cross other questions, or to keep a weighted survey's tests and "
                    "regions, a link must hold each respondent's answers to every question. "
                    "People can be recognised from their answers.",
                    className="hint",
                ),
                button("Make a link that holds every case", {"share": "cases"}),
            ],
            id="offer-cases",
        ),
    )
