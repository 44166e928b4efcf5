"""The parts of the page that never change, with a slot for each region."""

from enum import StrEnum
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from ca_core.two_way.quotients import MAX_BETA
from ca_host.config import Config
from ca_io.reader import MAX_UPLOAD_BYTES
from layouts.components.controls import attributes, button, row
from layouts.page.regions import Region


class Channel(StrEnum):
    """The stores through which the page's script and the callbacks talk."""

    START = "start"
    REQUEST = "request"
    REPLY = "reply"
    SHOWN = "shown"
    PATH_REQUEST = "path-request"
    PATH = "path"
    LOAD_REQUEST = "load-request"
    LOADED = "loaded"
    PREVIEW_REQUEST = "preview-request"
    EXPORT_REQUEST = "export-request"
    SNIPPET = "snippet-text"
    SHARE_REQUEST = "share-request"
    SHARED = "shared"
    JOB_REQUEST = "job-request"
    JOB_CLAIM = "job-claim"
    JOB_RUN = "job-run"
    JOB_RAN = "job-ran"
    JOB_POLL = "job-poll"
    JOB_STATUS = "job-status"
    JOB_CANCEL = "job-cancel"


ALERT, PREVIEW, DOWNLOAD = "alert", "preview", "download"

_BETA_MARKS = {0: "log", 0.5: "Hellinger", 1: "χ²", 2: "2", 3: "3"}
_EXPORTS = {
    "xlsx": "All tables as a workbook (xlsx)",
    "zip": "All tables as CSV (zip)",
    "html": "Report (HTML)",
    "json": "Study file (JSON)",
    "python": "Copy as Python",
}


def shell(config: Config) -> Component:
    return html.Div(
        [
            _header(),
            html.Div(id=ALERT, role="alert"),
            html.Div([_left_column(), _main()], className="columns"),
            *_dialogs(config),
            dcc.Download(id=DOWNLOAD),
            *(dcc.Store(id=channel) for channel in Channel),
        ],
        disable_n_clicks=True,
    )


def _slot(region: Region, **named: Any) -> Component:
    return html.Div(id=region, disable_n_clicks=True, **attributes(**named))


def _header() -> Component:
    exports = [button(text, {"export": kind}) for kind, text in _EXPORTS.items()]
    return html.Header(
        [
            html.H1("CA Explorer"),
            html.Span("See what a table of counts says", className="tagline"),
            html.Details(
                [html.Summary("Export"), html.Div(exports, className="closes")], className="menu"
            ),
            button("Share", {"share": 1}, "primary"),
        ]
    )


def _left_column() -> Component:
    limit = attributes(data_most_bytes=MAX_UPLOAD_BYTES, data_limit=f"{MAX_UPLOAD_BYTES >> 20} MB")
    drop = html.Div(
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
    folds = {
        Region.TABLE: "Rows and columns",
        Region.DISPLAY: "Map display",
        Region.OPTIONS: "Method options",
    }
    return html.Aside(
        [
            html.H2("Data"),
            drop,
            _slot(Region.SOURCE),
            html.H2("Question"),
            _slot(Region.METHODS, role="group", aria_label="Method"),
            *(
                html.Details([html.Summary(title), _slot(region)], className="fold")
                for region, title in folds.items()
            ),
        ],
        className="left",
        **attributes(aria_label="Data and method"),
    )


def _main() -> Component:
    slider = dcc.Slider(
        id="beta",
        min=0,
        max=MAX_BETA,
        step=0.01,
        value=1,
        marks=_BETA_MARKS,
        included=False,
        allow_direct_input=False,
    )
    beta = html.Div(
        [
            html.Div([html.Strong("β"), html.Small("stress rare ↔ common cells")]),
            slider,
            html.Div(id="beta-box"),
        ],
        className="beta",
    )
    job = html.Div(
        [
            html.Span(className="label", role="status"),
            html.Progress(max=1, **attributes(aria_label="Progress")),
            button("Cancel", {"cancel": 1}, "cancel"),
            button("Run again", {"retry": 1}, "retry"),
        ],
        id="job",
    )
    find = html.Div(
        [
            html.Label(
                ["Find a point ", html.Span(id="found", role="status")],
                htmlFor="find",
                className="caption",
            ),
            dcc.Input(
                id="find",
                type="text",
                placeholder="name, then Enter",
                autoComplete="off",
                debounce=True,
            ),
        ],
        className="field find",
    )
    stage = html.Section(
        [
            html.H2("Map", className="unseen"),
            beta,
            _slot(Region.BAR, className="controls"),
            job,
            _slot(Region.MAPS),
            html.Div([_slot(Region.TOOLBAR, className="controls"), find], className="under"),
        ],
        className="card stage",
    )
    aside = html.Section(
        [html.H2("What it says"), _slot(Region.ASIDE)],
        className="card reading",
        tabIndex=0,
        **attributes(aria_label="What it says"),
    )
    details = html.Section(
        [
            html.H2("Tables and diagnostics", className="unseen"),
            _slot(Region.TABS, role="tablist", aria_label="Tables and diagnostics"),
            _slot(Region.TAB, role="tabpanel", aria_label="The chosen tab"),
        ],
        id="details",
        className="card",
    )
    return html.Main([stage, aside, details])


def _dialog(name: str, title: str, *children: Any) -> Component:
    identity = f"{name}-dialog"
    head = html.Div(
        [html.H2(title), button("Close", {"close": identity}, "quiet")], className="head"
    )
    return html.Dialog([head, *children], id=identity, **attributes(aria_label=title))


def _dialogs(config: Config) -> list[Component]:
    def copy(source: str, *more: Any) -> Component:
        return row(
            button("Copy", {"copy": source}), html.Span(className="copied", role="status"), *more
        )

    return [
        _dialog(
            "paste",
            "Paste cells from a spreadsheet",
            html.Label("Include the row and column labels.", htmlFor="pasted", className="caption"),
            dcc.Textarea(id="pasted", rows=12),
            row(button("Read these cells", {"paste": 1}, "primary")),
        ),
        _dialog("preview", "How the file was read", html.Div(id=PREVIEW)),
        _dialog(
            "python",
            "Python that reproduces these numbers",
            html.Pre(id="snippet", tabIndex=0),
            copy("snippet"),
        ),
        _dialog(
            "share",
            "Link to this view",
            html.Code(id="link"),
            copy("link", button("Delete this link", {"unshare": 1}, "link own")),
            html.P(
                "This address works only on this computer. To send the view elsewhere, export a "
                "study file or a report.",
                id="local-only",
            ),
            html.P(
                "Anyone with the link can see the table and these settings. It holds the "
                "aggregated table only, never case rows, and lasts until you delete it from this "
                f"browser. Tables that are not shared expire {config.upload_hours:g} hours after "
                "their last use.",
                className="hint",
            ),
        ),
    ]
