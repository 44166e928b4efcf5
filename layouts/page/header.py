"""The bar at the top of the page."""

from layouts.components import html
from layouts.components.controls import button, popup
from layouts.components.html import Component
from layouts.page.export_menu import export_menu
from layouts.page.open_menu import open_menu
from layouts.page.slots import Region, fold, slot


def _step(verb: str, arrow: str, keys: str) -> Component:
    word = verb.capitalize()
    return button(arrow, {verb: 1}, "quiet", id=verb, title=f"{word} ({keys})", aria_label=word)


def _face(region: Region, on_a_phone: str) -> list[Component]:
    return [slot(region, html.Span), html.Span(on_a_phone, className="on-a-phone")]


def header() -> Component:
    study = button(
        _face(Region.STUDY_NAME, "Data"),
        {"drawer": "toggle"},
        "choice",
        id="open-drawer",
        aria_controls="drawer",
        aria_expanded="false",
    )
    methods = slot(Region.METHODS, role="group", aria_label="Method", className="closes")
    question = popup(
        _face(Region.METHOD_NAME, "Question"),
        [methods, fold(Region.OPTIONS, "Method options", is_open=True)],
        "question-menu",
        "choice",
    )
    steps = [_step("undo", "↶", "Ctrl+Z"), _step("redo", "↷", "Ctrl+Shift+Z")]
    return html.Header(
        [
            html.H1("CA Explorer"),
            html.Div([open_menu(), study, question], className="choices"),
            html.Div(steps, className="steps"),
            button("Help", {"help": ""}, "quiet", id="open-help"),
            export_menu(),
            button("Share", {"share": 1}, "primary"),
        ]
    )
