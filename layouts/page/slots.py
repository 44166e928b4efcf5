"""The regions of the page, and the empty elements that wait for their contents."""

from enum import StrEnum
from typing import Any

from layouts.components import html
from layouts.components.controls import attributes, details
from layouts.components.html import Component


class Region(StrEnum):
    # In the header
    STUDY_NAME = "study-name"
    METHOD_NAME = "method-name"
    METHODS = "methods"
    OPTIONS = "method-options"
    # In the drawer
    SOURCE = "source"
    WORDS = "words"
    POOLING = "pooling"
    QUESTIONS = "questions"
    TABLE = "table-controls"
    # Round the maps
    HEADING = "heading"
    TOOLBAR = "toolbar"
    DISPLAY = "display-controls"
    ANNOTATIONS = "annotation-controls"
    MAPS = "maps"
    VARIABLES = "variables"
    BESIDE_BETA = "beside-beta"
    BAR = "bar"
    # In the side panel
    TABS = "tabs"
    PICKED = "picked-point"
    ASIDE = "aside"
    TAB = "tab"


def slot(region: Region, element: type[Component] = html.Div, **named: Any) -> Component:
    return element(id=region, disable_n_clicks=True, **attributes(**named))


def fold(region: Region, title: str, *, is_open: bool = False) -> Component:
    """It is out of sight while its region is empty."""
    return details(title, [slot(region)], className="fold", open=is_open)
