"""The parts of the page that never change, with a slot for each region."""

import json
from typing import Any

import dash
from dash import dcc

from ca_host.config import Config
from ca_study.settings import defaults
from ca_study.settings.preparing import PREPARING
from ca_study.settings.steps import Step, Survives
from layouts.components import html
from layouts.components.controls import attributes, button
from layouts.components.html import Component
from layouts.page.beta_bar import beta_bar
from layouts.page.channels import ALERT, DOWNLOAD, Channel
from layouts.page.dialogs import dialogs
from layouts.page.drop_zone import drop_zone
from layouts.page.header import header
from layouts.page.preview import screen
from layouts.page.regions import Region

# Sent once, as it would otherwise be repeated in every entry of the menus of variables.
_FOR_A_NEW_CROSSING = defaults(lambda use: use.survives < Survives.NEW_CROSSING)
_NOT_UNDONE = list(defaults(lambda use: use.step is Step.PAGE))
_OFFLINE = "The server cannot be reached. Your work is still here, and the page keeps trying."


def shell(config: Config) -> dash.html.Div:
    """Dash wants a component of its own at the root."""
    parts: list[Any] = [
        header(),
        html.Div(id=ALERT, role="alert"),
        html.Div(_OFFLINE, id="offline", className="notice", role="status"),
        html.Div([_left_column(), _main()], className="columns"),
        *dialogs(config),
        screen(),
        dcc.Download(id=DOWNLOAD),
        *(dcc.Store(id=channel) for channel in Channel),
    ]
    return dash.html.Div(
        parts,
        id="page",
        disable_n_clicks=True,
        **attributes(
            data_reset_on_crossing=json.dumps(_FOR_A_NEW_CROSSING),
            data_make_the_table=json.dumps(
                ["crossed", "questions", "supplementary_variables", *PREPARING]
            ),
            data_not_undone=json.dumps(_NOT_UNDONE),
        ),
    )


def _slot(region: Region, **named: Any) -> Component:
    return html.Div(id=region, disable_n_clicks=True, **attributes(**named))


def _fold(region: Region, title: str) -> Component:
    return html.Details([html.Summary(title), _slot(region)], className="fold")


def _left_column() -> Component:
    folds = {
        Region.QUESTIONS: "Survey questions",
        Region.TABLE: "Rows and columns",
        Region.DISPLAY: "Map display",
        Region.OPTIONS: "Method options",
    }
    return html.Aside(
        [
            html.H2("Data"),
            drop_zone(),
            _slot(Region.SOURCE),
            _fold(Region.ANNOTATIONS, "Colours and annotations"),
            html.H2("Question"),
            _slot(Region.METHODS, role="group", aria_label="Method"),
            *(_fold(region, title) for region, title in folds.items()),
        ],
        className="left",
        **attributes(aria_label="Data and method"),
    )


def _main() -> Component:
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
            beta_bar(),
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
