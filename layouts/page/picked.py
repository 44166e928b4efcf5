"""The card of the picked point."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ca_io.writer.result_table import Format, number_format
from ca_study.analysis import AnyAnalysis
from ca_study.findings.wording import number
from ca_study.maps.calibration import CalibratedAxis, Triangle, calibrated_axis, triangle
from ca_study.maps.map import Map, Point
from ca_study.names import Names
from ca_study.prepare.prepared import is_transformed
from ca_study.profiles.profile import point_name, profile_of
from ca_study.settings import with_labels
from layouts.components import html
from layouts.components.blocks import hint
from layouts.components.controls import attributes, button, change
from layouts.components.profile_bars import profile_bars
from layouts.components.tables import text_table
from layouts.figures.calibrated_axis import point_colours
from layouts.page.logos import point_logo_actions
from layouts.page.response import card_response
from layouts.page.words import word_actions
from layouts.panels import panel_of
from layouts.panels.sentences import card_links, card_quotes

_MOST_READ_OFF = 12
_MORE, _CLOSE = "More for this point", "Close this point"


def picked(analysis: AnyAnalysis) -> list[Any]:
    """The picked point's numbers, what it reads on each map, and what can be done with it."""
    settings, names = analysis.settings, analysis.names
    found = ((chart, x) for chart in analysis.maps for x in chart.find(settings.selected[-1:]))
    if not (first := next(found, None)):
        return []
    chart, point = first
    maps = [x for x in analysis.maps if x.axis_titles]
    scales = [scale for x in maps if (scale := calibrated_axis(x, settings.selected))]
    profile, position = profile_of(point), hint(_position(chart, point))
    listed = [line.key for line in profile.lines] if profile else []
    colours = point_colours(chart, [point, *chart.find(listed)], settings)
    numbers = [position]
    if profile:
        on_axis = {} if is_transformed(analysis.fit.prepared) else _on_axis(scales, listed)
        numbers = [*profile_bars(profile, colours, on_axis), hint(profile.remark)]
    own = describe(analysis, point) if (describe := panel_of(settings).point) else ()
    more = [
        html.Div(className="selection-slot", disable_n_clicks=True),
        html.P([*_point_actions(analysis, point), *own], className="actions"),
        position if profile else None,
        *(part for scale in scales for part in _read_off(scale, names)),
    ]
    about = " · ".join(filter(None, [profile.size if profile else "", _mean_score(point)]))
    size = html.Span(about) if about else None
    summary = html.Summary("⋯", title=_MORE, **attributes(aria_label=_MORE))
    of_words = [*card_links(analysis, point), *word_actions(analysis, point)]
    card = [
        html.Div([html.H3(point_name(point)), size], className="picked-head"),
        html.P(of_words, className="actions") if of_words else None,
        *panel_of(settings).card(analysis, point),
        *numbers,
        *_about_axis(analysis, chart, point, scales),
        card_response(analysis, chart, point, colours[point.key]),
        *card_quotes(analysis, point),
        *(part for x in maps if x.areas for part in _about_triangle(x, point, analysis)),
        html.Details([summary, html.Div(more, className="more")], key="more"),
        button("×", change(selected=[]), "quiet", aria_label=_CLOSE, title=_CLOSE),
    ]
    return [html.Div(card, id="picked", className="picked", style={"--point": colours[point.key]})]


def _mean_score(point: Point) -> str:
    trait = point.among.traits.get(point.among.mean_score)
    if not (trait and trait.known[point.position]):
        return ""
    return f"{trait.name} {number(trait.values[point.position])}"


def _on_axis(scales: Sequence[CalibratedAxis], keys: Sequence[str]) -> dict[str, str]:
    """The observed values in the axis's own units, where those are plain but no percentages."""
    if not scales or (ruler := scales[0].ruler).suffix in ("", "%"):
        return {}
    texts = {}
    for key, value in zip(scales[0].others.keys, ruler.observed.tolist(), strict=True):
        if key in keys:
            sign = "+" * (value > 0 and ruler.lowest < 0)
            texts[key] = f"{sign}{number(round(value, 2), 2)}{ruler.suffix}"
    return texts


def _position(chart: Map, point: Point) -> str:
    points, k, axes = point.among, point.position, len(chart.axis_titles)
    if chart.matrix:
        return f"It is in place {k + 1:,} of {len(points.labels):,}."
    parts = [f"Drawn at {', '.join(number(x) for x in point.xy[:axes])}."] * bool(axes)
    if points.masses is not None:
        parts.append(f"Its mass is {points.masses[k]:.2%}.")
    if points.contributions is not None and axes:
        shares = " and ".join(f"{x:.1%}" for x in points.contributions[k, :axes])
        parts.append(f"Its contribution to the {'axes' if axes > 1 else 'axis'} is {shares}.")
    if points.cos2 is not None and np.isfinite(points.cos2[k]):
        parts.append(f"The map shows {points.cos2[k]:.0%} of its pattern (cos²).")
    return " ".join(parts)


def _about_axis(
    analysis: AnyAnalysis, chart: Map, point: Point, scales: Sequence[CalibratedAxis]
) -> list[Any]:
    """A warning where an axis reads badly, or the way to an axis where there is none."""
    if rough := [scale for scale in scales if scale.is_rough]:
        which = "Its axis" if len(rough) == len(scales) else "One of its axes"
        text = f"{which} is only rough here: go by the bars."
        return [html.P(text, className="rough")]
    opening = analysis.method.opening_settings()
    has_none = chart.scalable and point.among.side not in chart.rulers
    all_move = all(x.trails is not None for x in chart.sets[:2])
    if scales or point.among.supplementary or all_move or not has_none:
        return []
    if opening.get("scaling", analysis.scaling) == analysis.scaling:
        return []
    return [html.P(button("Show these on the map", change(**opening), "link"))]


def _about_triangle(chart: Map, point: Point, analysis: AnyAnalysis) -> list[Any]:
    if area := triangle(chart, analysis.settings.selected):
        return _triangle(area, analysis.names)
    others = chart.opposite(point.among.side)
    wanted = "another point"
    if len(chart.sets) > 1:
        wanted = f"one of {analysis.names.of_set(others.variable)}"
    return [hint(f"Now pick {wanted} to draw their triangle.")]


def _read_off(scale: CalibratedAxis, names: Names) -> list[Any]:
    order, half = np.argsort(-scale.read_off, kind="stable"), _MOST_READ_OFF // 2
    ends = order if len(order) <= _MOST_READ_OFF else [*order[:half], *order[-half:]]
    ruler, both = scale.ruler, np.column_stack([scale.read_off, scale.ruler.observed])[ends]
    shown = Format("number", max(number_format(both[np.isfinite(both)]).decimals - 1, 1))
    lines = [
        [scale.others.display_labels[k], *(shown.show(value) + ruler.suffix for value in pair)]
        for k, pair in zip(ends, both, strict=True)
    ]
    head = [scale.others.display_variable, "read off", "observed"]
    if ruler.beside:
        head.append(ruler.beside[0])
        lines = [[*line, f"{ruler.beside[1][k]:.1f}%"] for k, line in zip(ends, lines, strict=True)]
    more = f" The {half} highest and lowest:" if len(ends) < len(order) else ""
    return [
        hint(f"{names.fill(ruler.meaning + ruler.about_beside)}.{more}"),
        text_table(head, lines),
    ]


def _triangle(area: Triangle, names: Names) -> list[Any]:
    turn = "counter-clockwise" if area.twice_area > 0 else "clockwise"
    text = f"From {area.start.display_label} to {area.end.display_label} the triangle runs {turn}."
    shown = number_format([value for _, *values in area.readings for value in values])
    lines = [[name, shown.show(read), shown.show(true)] for name, read, true in area.readings]
    return [
        hint(text),
        text_table(["reading", "read off", "true"], lines),
        hint(names.fill(area.in_the_table)),
    ]


def _point_actions(analysis: AnyAnalysis, point: Point) -> list[Any]:
    settings, variable = analysis.settings, point.among.variable
    key = point.key
    has_labels = analysis.maps[0].axis_titles and not analysis.maps[0].matrix
    actions = point_logo_actions(settings, key) if has_labels else []
    if len(analysis.maps[0].axis_titles) == 2 and not analysis.maps[0].is_fixed:
        to_right = change(on_right=key, angle=0, flip_x=False)
        actions.append(button("Rotate it to the right", to_right, "link"))
    if analysis.method.uses("focus", settings) and analysis.axes > 2 and settings.focus != key:
        actions.append(button("Focus on it", change(focus=key, on_right=None, angle=0), "link"))
    if variable not in analysis.fit.prepared.table_variables:
        return actions
    left_out = with_labels(settings.left_out, variable, point.label)
    if not word_actions(analysis, point):  # which has it in sight
        actions.append(button("Leave out", change(left_out=left_out, selected=[]), "link"))
    if point.among.supplementary:
        rest = [x for x in settings.supplementary[variable] if x != point.label]
        actions.append(
            button(
                "Make active",
                change(supplementary=settings.supplementary | {variable: rest}),
                "link",
            )
        )
    elif panel_of(settings).supplementary:
        passive = with_labels(settings.supplementary, variable, point.label)
        actions.append(button("Make supplementary", change(supplementary=passive), "link"))
    return actions
