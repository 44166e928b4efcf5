"""The bar at the top of the page."""

from dash import html
from dash.development.base_component import Component

from layouts.components.controls import button
from layouts.page.export_menu import export_menu


def header() -> Component:
    return html.Header(
        [
            html.H1("CA Explorer"),
            html.Span("See what a table of counts says", className="tagline"),
            export_menu(),
            button("Share", {"share": 1}, "primary"),
        ]
    )
