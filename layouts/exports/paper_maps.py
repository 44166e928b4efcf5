"""A survey's crowded map as the two figures that papers print: active, then supplementary."""

from dataclasses import replace

from ca_study.analysis import AnyAnalysis
from ca_study.maps.map import Map
from layouts.figures.biplot import biplot, shown_points
from layouts.figures.label_order import named_in_readings
from layouts.figures.style import as_json

_MOST_ON_ONE_MAP, _FEWEST_ON_THEIR_OWN = 45, 8


def maps_apart(analysis: AnyAnalysis) -> tuple[Map, ...]:
    """None where one figure does. Supplementary answers lie near the centre, under the others."""
    if len(analysis.maps) != 1:
        return ()
    (chart,) = analysis.maps
    if any(x.is_cloud for x in chart.sets) or all(x.naming != "answers" for x in chart.sets):
        return ()
    counts = dict(zip(chart.sets, map(len, shown_points(chart, analysis.settings)), strict=True))
    # A passive answer stays with its question.
    active = {x.variable for x in chart.sets if not x.supplementary}
    first = tuple(x for x in chart.sets if x.variable in active)
    second = tuple(x for x in chart.sets if x.variable not in active)
    sizes = [sum(counts[x] for x in sets) for sets in (first, second)]
    if sum(sizes) <= _MOST_ON_ONE_MAP or min(sizes) < _FEWEST_ON_THEIR_OWN:
        return ()
    title = "Supplementary answers, on the same axes"
    return replace(chart, sets=first, arrows=()), replace(
        chart, sets=second, title=title, subtitle=""
    )


def figures_apart(analysis: AnyAnalysis) -> list[str]:
    """As JSON, for the browser to lay out."""
    named = named_in_readings(analysis)
    figures = (biplot(chart, analysis.settings, named=named) for chart in maps_apart(analysis))
    return [as_json(x) for x in figures]
