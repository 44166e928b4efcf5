"""The dialog that lists this browser's studies and links, and the warning that it cannot."""

from dash import dcc

from ca_host.config import Config
from layouts.components import html
from layouts.components.controls import attributes, button
from layouts.components.html import Component
from layouts.page.dialogs import dialog

_NOT_SAVED = "Your work is not being saved"


def recent_dialog(config: Config) -> Component:
    """Its script fills the lists."""
    search = [
        html.Label("Search the studies", htmlFor="recent-search", className="unseen"),
        dcc.Input(id="recent-search", type="text", placeholder="Search", autoComplete="off"),
    ]
    hours = attributes(data_hours=config.upload_hours or "Infinity")
    return dialog(
        "recent",
        "This browser's studies and links",
        html.Div(
            [html.H3("Recent studies"), html.Div(search, className="field")], className="head"
        ),
        html.Ul(id="recent-studies", className="recent", **hours),
        _how_long(config),
        html.H3("Links"),
        html.Ul(id="recent-links", className="recent"),
        html.P(id="recent-copied", className="hint", role="status"),
    )


def _how_long(config: Config) -> Component:
    lasts = (
        "A study lasts until you delete it, or this browser clears the site's data. Safari does "
        "that after a week without a visit. A study that was opened from a link also ends with "
        "that link. To be safe, "
    )
    action = {"close": "recent-dialog", "exportWhole": 1}
    text = ", as a file with every edit and every case."
    if config.upload_hours:
        text += (
            f" The server drops an upload {config.upload_hours:g} hours after its last use, and "
            "this browser then sends its own copy. That copy holds every case of a survey, so "
            "delete your studies before you leave a shared computer."
        )
    export = button("export the whole study on show", action, "link")
    return html.P([lasts, export, text], className="hint")


def not_saved_warning() -> Component:
    """The body's `data-unsaved` shows it, with the cause that it names."""
    return html.Div(
        [
            html.P(
                f"{_NOT_SAVED}, as this browser blocks the site's storage. Export the whole "
                "study before you leave, or allow this site to keep data.",
                className="if-blocked",
            ),
            html.P(
                f"{_NOT_SAVED}, as this browser's storage for the site is full. Delete some old "
                "studies, or export the whole study before you leave.",
                className="if-full",
            ),
            button("Delete old studies…", {"recent": 1}, "if-full"),
            button("Export the whole study", {"exportWhole": 1}),
        ],
        id="unsaved",
        className="alert",
        role="alert",
    )
