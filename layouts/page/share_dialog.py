"""The Share dialog. assets/modules/page/share-dialog.mjs fills it in."""

from layouts.components import html
from layouts.components.controls import button, row
from layouts.components.html import Component
from layouts.page.dialogs import dialog


def share_dialog() -> Component:
    review = [
        html.Div(id="share-concerns"),
        html.Div(id="share-choices", className="controls"),
        html.Div(id="share-effects"),
    ]
    return dialog(
        "share",
        "Link to this view",
        html.Div(review, className="in-review"),
        html.Div(_link(), className="once-made"),
        html.P(id="link-differs"),
        html.Div(id="link-contents"),
        html.Div([_deleting(), _every_case(), _the_texts()], className="once-made more"),
    )


def _link() -> list[Component]:
    return [
        html.Code(id="link"),
        row(
            button("Copy", {"copy": "link"}, id="copy-link"),
            html.Span(className="copied", role="status"),
            button("Delete this link", {"askToUnshare": 1}, "link own"),
        ),
        html.Div(id="unshare-question", hidden=True),
        html.P(
            "The link shows the view as it was when you pressed Share. It has changed since.",
            id="link-behind",
            hidden=True,
        ),
        html.P(
            "This address works only on this computer. To send the view elsewhere, export a "
            "study file or a report.",
            id="local-only",
            className="hint",
        ),
    ]


def _deleting() -> Component:
    text = (
        "The link lasts until you delete it, and this browser may forget that it is yours. A "
        "delete link works in any browser. Keep it with your notes, and do not send it."
    )
    return html.Details(
        [
            html.Summary("Keep a way to delete it"),
            html.P(text, className="hint"),
            html.Code(id="delete-link"),
            row(
                button("Copy the delete link", {"copyDeleteLink": 1}),
                html.Span(id="delete-copied", role="status"),
            ),
        ],
        id="keep-delete-link",
        className="own",
    )


def _every_case() -> Component:
    text = (
        "To cross other questions, or to test a weighted table anew and draw its regions, a link "
        "must hold each respondent's answers to every closed question. A map of one table keeps "
        "its verdict without them."
    )
    label = "Make a link that holds every case"
    return _fuller_link("cases", "Let others analyse the cases", text, label)


def _the_texts() -> Component:
    text = (
        "To read sentences, count other words, pool anew or test other groups, a link must hold "
        "the texts in full. You see what would go before it is made."
    )
    return _fuller_link("texts", "Let others read the texts", text, "Include the texts")


def _fuller_link(holds: str, heading: str, text: str, label: str) -> Component:
    parts = [html.Summary(heading), html.P(text, className="hint"), button(label, {"share": holds})]
    return html.Details(parts, id=f"offer-{holds}")
