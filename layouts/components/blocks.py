"""What a method's panel is, and the figures that it is made of, on the page and in a report."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import orjson

from ca_io.writer.result_table import ResultTable
from ca_study.analysis import Analysis, AnyAnalysis
from ca_study.maps.above_average import is_narrowed, narrowing_sentence
from ca_study.maps.annotated import with_traits
from ca_study.maps.edits import edited_map
from ca_study.maps.map import Map, Point
from ca_study.settings import Settings
from layouts.components import html, map_edits
from layouts.components.controls import attributes, button, change
from layouts.components.html import Component
from layouts.components.identity import frame_key
from layouts.figures.biplot import MOST_POINTS, biplot, drawn_count, hidden_count, shown_points
from layouts.figures.heat_map import heat_map, how_drawn
from layouts.figures.label_order import named_in_readings
from layouts.figures.seriation import seriation_figure
from layouts.figures.style import Figure, as_json

if TYPE_CHECKING:
    from layouts.page.listed import Listed

Builder = Callable[[Analysis[Any, Any]], Sequence[Any]]

_ZOOM_STEP = 1.5
ZOOMS = (
    ("+", "Zoom in", _ZOOM_STEP),
    ("−", "Zoom out", 1 / _ZOOM_STEP),
    ("Fit", "Fit all points", 0),
)


class Tab(NamedTuple):
    key: str
    title: str
    build: Builder
    applies: Callable[[Analysis[Any, Any]], bool] = lambda _: True
    for_report: Builder | None = None  # where a report holds less than the page


def _nothing(_: AnyAnalysis) -> Sequence[Any]:
    return ()


class Panel(NamedTuple):
    """How one method is shown."""

    tabs: Sequence[Tab]  # the first is in sight, and the others are under More
    bar: Builder = _nothing  # its main controls, under the map
    beside_beta: Builder = _nothing
    options: Builder = _nothing  # its rarer ones, in the menu of questions
    aside: Builder = _nothing  # what must be seen next to the map
    table: Builder = _nothing  # its ways of reshaping the table
    # What to offer for a picked point, where it is no row or column
    point: Callable[[Analysis[Any, Any], Point], Sequence[Any]] | None = None
    card: Callable[[Analysis[Any, Any], Point], Sequence[Any]] = lambda *_: ()  # in sight on it
    roles: tuple[str, str, str] = ("Rows", "Columns", "Third variable")  # "" if in the bar
    supplementary: bool = True
    twin_ways: bool = False  # whether a row and the column of its name are edited as one
    listed: "type[Listed] | None" = None  # how its data are listed, if not as a crossed table
    leads_methods: bool = False  # whether it comes first in their list, where it fits


def plot(
    name: str, figure: Figure, title: str, caption: str = "", height: int | None = None
) -> Component:
    head = html.Figcaption([html.Span(title, title=title), _tools(title)])
    layout = figure["layout"]
    drawing = _drawing(name, figure, title, height or layout["height"])
    if least := layout.get("meta", {}).get("least_width"):
        drawing.props["style"]["minWidth"] = f"{least}px"
        drawing = scroller(drawing, title)
    body = [drawing, hint(caption)]
    return html.Figure([head, html.Div(body, className="figure-body")], key=name)


def _drawing(name: str, figure: Figure, title: str, height: int | None) -> Component:
    return html.Div(
        id=f"plot-{name}",
        className="plot",
        role="img",
        style={"height": f"{height}px"} if height else None,
        disable_n_clicks=True,
        **attributes(aria_label=title, data_figure=as_json(figure)),
    )


def _tools(title: str, zooms: Sequence[tuple[str, str, float]] = ()) -> Component:
    tools = [_tool(text, f"{name}: {title}", data_zoom=factor) for text, name, factor in zooms]
    tools += [
        _tool(x.upper(), f"Save as {x.upper()}: {title}", data_image=x) for x in ("svg", "png")
    ]
    return html.Div(tools, className="tools")


def _tool(text: str, name: str, **data: Any) -> Component:
    props = attributes(aria_label=name, **data)
    return html.Button(text, type="button", title=name, disable_n_clicks=True, **props)


def map_plot(
    chart: Map, analysis: AnyAnalysis, *, path: str | None = None, height: int | None = None
) -> Component:
    if not chart.axis_titles:
        empty = html.Div(html.P(chart.caption), className="statement")
        return html.Figure([html.Figcaption(chart.title), empty], key=f"empty-{chart.key}")
    settings = analysis.settings
    if chart.matrix:
        figure = seriation_figure(chart, chart.matrix, analysis.names, settings)
        return matrix_plot(chart.key, figure, map_edits.title(chart, analysis), height=height)
    if chart not in analysis.maps:  # a map in a tab has not been through the presentation
        chart = edited_map(with_traits(chart, analysis.dataset, settings), settings)
    frame = path or frame_key(analysis)  # a path goes by the key of its frame
    figure = biplot(chart, settings, frame, path, named_in_readings(analysis))
    head = html.Figcaption(map_edits.title(chart, analysis))
    area = html.Div(
        [
            _drawing(chart.key, figure, chart.title, height),
            *map_edits.axis_ends(chart, settings),
        ],
        className="map-area",
        disable_n_clicks=True,
    )
    body = [
        map_edits.legend(chart, figure, analysis, _tools(chart.title, ZOOMS)),
        area,
        _narrowing(chart, settings) or hint(_filtered_points(chart, figure, settings)),
    ]
    return html.Figure([head, html.Div(body, className="figure-body")], key=chart.key)


def matrix_plot(
    name: str,
    figure: Figure,
    heading: Component | None = None,
    caption: str = "",
    height: int | None = None,
) -> Component:
    """assets/modules/plot/matrix.mjs draws it, and says under it what had no room."""
    title = figure["layout"]["meta"]["title"]
    drawing = _drawing(name, figure, title, height)
    keys = "Arrow keys go through the rows and columns, and Enter picks one."
    drawing.props |= {"role": "group", "tabIndex": 0, "aria-description": keys}
    tools = _tools(title)
    body = [
        html.Div(tools, className="matrix-tools") if heading else None,
        drawing,
        hint(caption),
        html.P(className="hint matrix-omissions", disable_n_clicks=True),
    ]
    head = html.Figcaption(heading or [html.Span(title, title=title), tools])
    return html.Figure([head, html.Div(body, className="figure-body")], key=f"matrix-{name}")


def _narrowing(chart: Map, settings: Settings) -> Component | None:
    if not is_narrowed(chart, settings):
        return None
    text = narrowing_sentence(chart, shown_points(chart, settings), settings)
    back = button("Map all points again", change(min_contribution=0), "link")
    return html.P([text, " ", back], className="hint")


def _filtered_points(chart: Map, figure: Figure, settings: Settings) -> str:
    total = sum(len(points.labels) for points in chart.sets if not points.is_cloud)
    shown = drawn_count(figure)
    if shown + hidden_count(chart, settings) >= total:
        return ""
    why = "the leading ones and a sample of the rest" if shown == MOST_POINTS else "filtered"
    return f"{shown:,} of {total:,} points are drawn ({why}). The tables have them all."


def heat_plot(
    name: str, table: ResultTable, caption: str | None = None, **options: Any
) -> Component:
    caption = (table.caption if caption is None else caption) + how_drawn(table)
    figure = heat_map(table, **options)
    if not any(cell.strip("▲") for line in figure["data"][0].get("text", ()) for cell in line):
        caption += " Point at a cell for its value."
    return plot(name, figure, table.title, caption)


def scroller(wide: Component, title: str) -> Component:
    named = attributes(aria_label=title)
    return html.Div(wide, className="scroller", tabIndex=0, role="group", **named)


def lights(keys: Sequence[str]) -> dict[str, Any]:
    """The attribute by which an element lights these points on the map."""
    return attributes(data_lights=orjson.dumps(list(keys)).decode()) if keys else {}


def hint(text: str) -> Component | None:
    return html.P(text, className="hint") if text else None


def side_by_side(*children: Any) -> Component:
    return html.Div([child for child in children if child is not None], className="side-by-side")
