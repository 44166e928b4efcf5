"""What surrounds a map's drawing and edits it: title, legend and the names of the axes' ends.

Each is plain text with a button laid over or beside it, so a report keeps the text alone.
"""

import json
from collections.abc import Sequence
from html import unescape
from typing import Any

from ca_study.analysis import AnyAnalysis
from ca_study.maps.above_average import is_narrowed
from ca_study.maps.axis_ends import ends_of, placed_ends
from ca_study.maps.map import Map
from ca_study.maps.trait_filters import NO_FILTER
from ca_study.names import Names, point_key
from ca_study.names.sets import SITES, SPECIES
from ca_study.settings import Settings
from ca_study.settings.look import MAIN_TITLE
from layouts.components import html
from layouts.components.controls import attributes, button, change, reused
from layouts.components.html import Component
from layouts.figures.style import GROUP_COLOURS, MUTED, PALETTE, Figure

_MOST_LEVELS_RENAMED = 12
_PALETTE = json.dumps({"names": PALETTE, "groups": GROUP_COLOURS})

Field = dict[str, Any]


def _field(label: str, setting: str, key: str, value: str, hint: str = "") -> Field:
    """A box for one entry of a setting. Emptying the box removes the entry."""
    return {"label": label, "setting": setting, "key": key, "value": value, "hint": hint}


def edit_button(text: str, name: str, kind: str, **form: Any) -> Component:
    """Opens a form: its `fields`, or else the one of a `group` or of an axis's `end`."""
    data = json.dumps({"heading": name, **form})
    return button(text, {}, kind, data_edit=data, aria_label=name, title=name)


def level_fields(names: Names, variable: str, labels: Sequence[str]) -> list[Field]:
    """For the waves, or any third variable, whose categories are no points to click."""
    if len(labels) > _MOST_LEVELS_RENAMED:
        return []
    return [
        _field(f"Name of {x}", "names", point_key(variable, x), names.of_label(variable, x), x)
        for x in labels
    ]


def name_field(names: Names, variable: str, label: str = "Name") -> Field:
    if names.is_unnamed(variable):
        return _field(label, "names", variable, "", names.of_set(variable).removeprefix("the "))
    return _field(label, "names", variable, names.of_variable(variable), variable)


def _footnote_field(settings: Settings) -> Field:
    field = {"label": "Footnote in exports", "setting": "footnote", "value": settings.footnote}
    return field | {"hint": "Source, base, dates", "most": 300}


def title(chart: Map, analysis: AnyAnalysis) -> Component:
    fields = [
        _field("Title", "titles", chart.key, chart.title, "automatic"),
        _field("Subtitle", "subtitles", chart.key, chart.subtitle, "such as who was asked, when"),
    ]
    levels = level_fields(analysis.names, *analysis.fit.prepared.levels(analysis.settings))
    fields += [field for field in levels if field["value"] in chart.title]
    if chart.matrix:  # it has no legend to rename them in
        ways = zip(chart.matrix.variables, ("rows", "columns"), strict=True)
        fields += [name_field(analysis.names, x, f"Name of the {way}") for x, way in ways]
    fields.append(_footnote_field(analysis.settings))
    under = chart.subtitle or chart.guide
    words = [html.Span(chart.title), html.Small(under) if under else None]
    edit = edit_button("", "Edit the title", "cover pencil", fields=fields)
    return html.Div([*words, edit], className="map-title", title=chart.title)


def heading(analysis: AnyAnalysis) -> Component:
    """Stands over two maps."""
    text = analysis.presentation.title
    fields = [_field("Heading", "titles", MAIN_TITLE, text, "automatic")]
    edit = edit_button("", "Edit the heading", "cover pencil", fields=fields)
    return html.Div([html.Span(text), edit], className="map-title")


def legend(
    chart: Map, figure: Figure, analysis: AnyAnalysis, zoom_and_save: Component
) -> Component:
    entries, heading = [], []
    for trace in (x for x in figure["data"] if x.get("showlegend", True)):
        if trace["meta"].get("entry", {}).get("isHeading"):
            heading = [html.Span(unescape(trace["name"]), className="heading")]
        else:  # with its heading, so that no line ends between them
            entries.append(entry := _entry(trace, chart, analysis))
            entry.props["children"], heading = [*heading, *entry.children], []
    has_labels = chart.arrows or not all(points.is_cloud for points in chart.sets)
    tools = _label_tools(chart.key) if has_labels else []
    is_lone = not figure["layout"]["showlegend"]
    can_be_narrowed = not is_narrowed(chart, analysis.settings) and any(
        x.naming == "answers" and x.contributions is not None for x in chart.sets
    )
    return html.Div(
        [
            html.Ul(
                entries,
                className="map-legend" + " says-nothing" * is_lone,
                **attributes(aria_label="Legend"),
            ),
            html.Div(tools, className="edit-tools"),
            zoom_and_save,
            html.Div(className="selection-slot", disable_n_clicks=True),
        ],
        className="legend-row",
        disable_n_clicks=True,
        **attributes(data_palette=_PALETTE, data_can_be_narrowed=json.dumps(can_be_narrowed)),
    )


@reused
def _label_tools(map_key: str) -> list[Component]:
    return [
        button("Select several", {"lasso": map_key}, "lasso", title="Or drag with Shift held"),
        *(
            button(text, {"resizeLabels": [map_key, step]}, aria_label=name, title=name)
            for text, name, step in (("A−", "Smaller labels", -1), ("A+", "Larger labels", 1))
        ),
    ]


def _entry(trace: dict[str, Any], chart: Map, analysis: AnyAnalysis) -> Any:
    name, marker, names = unescape(trace["name"]), trace["marker"], analysis.names
    about = trace["meta"].get("entry", {})
    if about.get("countsHidden"):
        show = button(
            "Show all",
            change(hidden=[], hide_no_answers=False, **NO_FILTER),
            "link",
            aria_label="Show all hidden points",
        )
        return html.Li([html.Span(name), show], className="hidden-count")
    colour = trace["meta"].get("colour", MUTED)
    key = [*_sample(marker["symbol"], colour, about), html.Span(name)]
    is_hidden = about.get("isHidden")
    if "hides" in about or "sets" in about:
        verb = "show" if is_hidden else "hide"
        text = f"{verb.title()} {name}"
        action = change(**about["sets"]) if "sets" in about else {verb: about["hides"]}
        key.append(button("", action, "cover", aria_label=text, title=text))
    form: dict[str, Any] = {}
    has_colours = not analysis.settings.black_and_white
    if variable := about.get("variable"):
        shade = _field("Colour", "colours", variable, colour)
        form = {
            "fields": [name_field(names, variable), *[shade | {"isColour": True}] * has_colours]
        }
    elif "group" in about:
        form = {"group": about["group"], "colour": about.get("ownColour", colour)}
    elif level := about.get("level"):
        fields = [_field("Name", "names", point_key(*level), names.of_label(*level), level[1])]
        shade = _field("Colour", "colours", point_key(*level), colour) | {"isColour": True}
        form = {"fields": [*fields, shade] if about["hasColour"] and has_colours else fields}
    elif about.get("namesWaves"):
        waves = next(points.trail_steps for points in chart.sets if points.trails is not None)
        form = {"fields": level_fields(names, *waves)}
    parts: list[Any] = [html.Span(key, className="key")]
    if variable and names.is_unnamed(variable) and names.of_kind(variable) not in (SITES, SPECIES):
        parts.append(edit_button("Rename", f"Rename {name}", "link", **form))
    elif "ofHeading" in about:
        text, data = f"Rename {name}", json.dumps(about["ofHeading"] | {"colour": colour})
        parts.append(button("", {}, "pencil", data_edit_heading=data, aria_label=text, title=text))
    elif form:
        text = "Rename the waves" if about.get("namesWaves") else f"Rename {name}"
        parts.append(edit_button("", text, "pencil", **form))
    kinds = {"is-hidden": is_hidden, "is-named-on-map": about.get("isNamedOnMap")}
    return html.Li(parts, className=" ".join(kind for kind, holds in kinds.items() if holds))


def _sample(symbol: str, colour: str, about: dict[str, Any]) -> list[Any]:
    """What stands before an entry's name: a marker, or the start of a colour scale and its bar."""
    if scale := about.get("scale"):
        bar = {"background": f"linear-gradient(90deg, {', '.join(scale['colours'])})"}
        return [html.Span(scale["from"]), html.I(className="scale", style=bar)]
    if about.get("isUnmarked"):
        return []
    style = {"color": colour}
    if size := about.get("size"):
        style |= dict.fromkeys(("width", "height"), f"{size}px")
    if fill := about.get("fill"):
        line = [html.I(className=f"line {about['line']}")] if "line" in about else []
        kind = f"{symbol.removesuffix('-open')} outlined"
        return [*line, html.I(className=kind, style=style | {"--fill": fill})]
    return [html.I(className=f"{symbol} {about.get('dash', '')}".strip(), style=style)]


def axis_ends(chart: Map, settings: Settings) -> list[Component]:
    """The buttons that name the ends. The browser draws the names, and lays these over them."""
    placed = placed_ends(chart, settings.axis_ends.get(chart.key, ()))
    names = chart.end_names
    return [_axis_end(chart.key, x, names.get(x, ""), placed.get(x)) for x in ends_of(chart)]


@reused
def _axis_end(map_key: str, end: str, name: str, index: int | None) -> Component:
    form = {"map": map_key, "side": end, "text": name, "index": index}
    text = "" if name else "name this end"
    edit = edit_button(text, f"Name the {end} end", "cover" if name else "prompt", end=form)
    words = html.Span(name) if name else None
    return html.Div([words, edit], className=f"axis-end at-{end}", **attributes(data_end=end))
