"""The controls of confidence regions."""

from ca_study.analysis import AnyAnalysis
from layouts.components import html
from layouts.components.controls import entries, menu, switch
from layouts.components.html import Component
from layouts.figures.style import shortened


def regions_switch(analysis: AnyAnalysis) -> Component:
    """While regions are on, with the choice of the set that shows them."""
    settings = analysis.settings
    sets = {
        points.variable: f"{shortened(points.display_variable, 40)} only"
        for chart in analysis.maps
        for points in chart.sets
        if points.outlines is not None
    }
    parts = [switch("Confidence regions", "regions", settings.regions)]
    if len(sets) > 1:
        chosen = settings.regions_of if settings.regions_of in sets else None
        choices = entries("regions_of", chosen, {None: "all points", **sets})
        parts.append(menu("regions of", "Draw regions for", choices))
    return html.Div(parts, className="regions-controls")
