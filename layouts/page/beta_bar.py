"""The β slider and what stands beside it. It never changes, so that no reply disturbs a drag."""

from dash import dcc

from ca_core.two_way.quotients import MAX_BETA
from layouts.components import html
from layouts.components.html import Component
from layouts.page.slots import Region

_BETA_MARKS = {0: "log", 0.5: "Hellinger", 1: "χ²", 2: "2", 3: "3"}


def beta_bar() -> Component:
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
    return html.Div(
        [
            html.Div([html.Strong("β"), html.Small("stress rare ↔ common cells")]),
            slider,
            html.Div(id="beta-box"),
            html.Div(id=Region.BESIDE_BETA, disable_n_clicks=True),
        ],
        className="beta",
    )
