"""The parts of the page that never change, with a slot for each region."""

import json
from typing import Any

import dash
from dash import dcc

from ca_host.config import Config
from ca_study.prepare.rare import FILTERS
from ca_study.settings import defaults
from ca_study.settings.preparing import PREPARING
from ca_study.settings.steps import Step, Survives
from ca_study.settings.texts import TEXT_SETTINGS
from layouts.components import html
from layouts.components.blocks import ZOOMS
from layouts.components.controls import attributes, button, popup, row
from layouts.components.html import Component
from layouts.page.beta_bar import beta_bar
from layouts.page.channels import ALERT, DOWNLOAD, Channel
from layouts.page.dialogs import dialogs
from layouts.page.header import header
from layouts.page.preview.screen import screen
from layouts.page.recent_dialog import not_saved_warning, recent_dialog
from layouts.page.share_dialog import share_dialog
from layouts.page.slots import Region, fold, slot

# A link holds only the part of the data that these choose.
_MAKE_THE_TABLE = [
    *("crossed", "questions", "supplementary_variables", "left_out", "third", "level", "levels"),
    *PREPARING,
    *TEXT_SETTINGS,
    *FILTERS,
]
# Sent once, as it would otherwise be repeated in every entry of the menus of variables.
_FOR_A_NEW_CROSSING = defaults(lambda use: use.survives < Survives.NEW_CROSSING)
_NOT_UNDONE = list(defaults(lambda use: use.step is Step.PAGE))
_OFFLINE = "The server cannot be reached. Your work is still here, and the page keeps trying."


def shell(config: Config) -> dash.html.Div:
    """Dash wants a component of its own at the root."""
    parts: list[Any] = [
        header(),
        html.Div(id=ALERT, role="alert"),
        html.Div(
            id="copy-notice",
            role="status",
            **attributes(data_hours=config.upload_hours or ""),
        ),
        not_saved_warning(),
        html.Div(_OFFLINE, id="offline", className="notice", role="status"),
        html.Div([_drawer(), _main()], className="columns"),
        *dialogs(),
        share_dialog(),
        recent_dialog(config),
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
            data_make_the_table=json.dumps(_MAKE_THE_TABLE),
            data_not_undone=json.dumps(_NOT_UNDONE),
        ),
    )


def _drawer() -> Component:
    close = button("×", {"drawer": "close"}, "quiet", aria_label="Close the data panel")
    add = [
        html.Span("Add a wave, texts or annotations:", className="hint"),
        button(
            "file", {"browse": "second"}, "link", aria_label="Add a wave or annotations from a file"
        ),
        button("paste", {"askForCells": "second"}, "link", aria_label="Paste a wave"),
    ]
    return html.Aside(
        [
            html.Div([html.H2("Your data"), close], className="head"),
            slot(Region.SOURCE),
            html.Div(add, className="add-wave"),
            fold(Region.WORDS, "Words"),
            fold(Region.POOLING, "Pooling"),
            fold(Region.QUESTIONS, "Survey questions"),
            fold(Region.TABLE, "Rows and columns"),
        ],
        id="drawer",
        tabIndex=-1,
        disable_n_clicks=True,
        **attributes(aria_label="Your data"),
    )


def _map_tools() -> Component:
    box = dcc.Input(id="find", type="text", placeholder="Find", autoComplete="off", debounce=True)
    label = html.Label("Find a point", htmlFor="find", className="unseen")
    find = html.Div([label, box, html.Span(id="found", role="status")], className="field find")
    zooms = row(
        *(button(text, {"zoom": factor}, aria_label=name) for text, name, factor in ZOOMS),
        button("Fill the window", {"fillWindow": 1}, "closes"),
    )
    view = [
        zooms,
        slot(Region.TOOLBAR, className="controls"),
        fold(Region.ANNOTATIONS, "Colours and annotations"),
        fold(Region.DISPLAY, "Points and labels"),
    ]
    edit = button("Edit", {"editMaps": 1}, id="edit-maps", aria_pressed="false")
    return html.Div([find, edit, popup("View", view, "view-menu")], className="map-tools")


def _side_panel() -> Component:
    tabs = slot(Region.TABS, role="tablist", aria_label="What it says, and its numbers")
    widen = button("", {"widen": 1}, "quiet", id="widen", aria_label="Widen", aria_pressed="false")
    contents = html.Div(
        [
            html.Div(id="selection", className="selection-slot", disable_n_clicks=True),
            slot(Region.PICKED),
            slot(Region.ASIDE),
            slot(Region.TAB),
        ],
        id="details",
        role="tabpanel",
        disable_n_clicks=True,
        **attributes(aria_label="The chosen tab"),
    )
    heading = html.H2("What it says", className="unseen")
    head = html.Div([tabs, widen], className="tab-row")
    return html.Section([heading, head, contents], className="side-panel")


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
    under = [slot(Region.VARIABLES), beta_bar(), slot(Region.BAR, className="controls")]
    stage = html.Section(
        [
            html.H2("Map", className="unseen"),
            _map_tools(),
            slot(Region.HEADING),
            slot(Region.MAPS),
            job,
            html.Div(under, className="under"),
        ],
        className="stage",
    )
    return html.Main([stage, _side_panel()])
