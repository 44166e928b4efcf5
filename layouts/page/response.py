"""The part of a species' card that shows its response."""

from typing import Any

from ca_study.analysis import AnyAnalysis
from ca_study.maps.map import Map, Point
from ca_study.profiles.profile import point_name
from ca_study.profiles.response import response_of
from layouts.components import html
from layouts.components.blocks import hint, plot
from layouts.components.controls import change, menu
from layouts.figures.response import MOST_DOTS, response_chart


def card_response(analysis: AnyAnalysis, chart: Map, point: Point, colour: str) -> Any:
    if not (response := response_of(analysis, chart, point)):
        return None
    choices = [(x.name, change(**x.change), x is response.along) for x in response.choices]
    title = f"{point_name(point)} by {response.along.name}"
    some = f" The dots are {MOST_DOTS} of them, evenly spread." * (len(response.x) > MOST_DOTS)
    parts = [
        menu("response", "Response to", choices),
        plot("response", response_chart(response, colour), title),
        html.P(response.reading),
        hint(response.caution + some),
    ]
    return html.Div(parts, id="response", className="response")
