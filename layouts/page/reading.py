"""What the study says in words: the short reading, and the full one that unfolds under it."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from ca_io.notes import Piece
from ca_study.analysis import AnyAnalysis
from ca_study.maps.map import PointSet
from ca_study.messages import Part, Statement
from ca_study.report_sentence import report_sentence
from layouts.components import html
from layouts.components.controls import attributes, button
from layouts.components.html import Component
from layouts.figures.series import set_colour
from layouts.figures.style import SIDE_COLOURS


def summary(
    analysis: AnyAnalysis, warnings: Sequence[Any] = (), extras: Sequence[Any] = ()
) -> list[Any]:
    """`warnings` follow the finding and how sure it is. `extras` unfold with the full reading."""
    short, sentence = analysis.short_reading, report_sentence(analysis)
    verdict = [_brief(x, analysis) for x in short if x.part is not Part.DIRECTION]
    directions = [_brief(x, analysis) for x in short if x.part is Part.DIRECTION]
    folded = [*reading(analysis.reading, analysis), *extras]
    copy = []
    if sentence:
        folded.append(html.Div([html.H3("For a report"), html.P(sentence)], className="part"))
        said = html.Span(id="sentence-copied", role="status", disable_n_clicks=True)
        offer = button("Copy for a report", {"copySentence": sentence}, "link")
        copy = [html.Div([offer, said], className="for-report")]
    title = html.Summary("Statistics and more", disable_n_clicks=True)
    more = html.Details([title, *folded], id="full-reading", disable_n_clicks=True)
    return [*verdict, *warnings, *directions, *copy, more]


def reading(statements: Sequence[Statement], analysis: AnyAnalysis | None = None) -> list[Any]:
    """Each statement with a link to its table. Given the analysis, names lead to its maps."""
    parts = []
    for statement in statements:
        heading: list[Any] = [statement.heading]
        if statement.table:
            show = {"set": {"tab": "results", "grid": statement.table}}
            name = f"See the table for: {statement.heading}"
            heading.append(button("table", show, "link check", aria_label=name))
        words = html.P(prose(statement.pieces, analysis))
        parts.append(html.Div([html.H3(heading), words], className="part"))
    return parts


def prose(pieces: Iterable[Piece], analysis: AnyAnalysis | None = None) -> list[Any]:
    """A sentence with its labels set off."""
    return [_name(x, analysis) if x.is_label else x.text for x in pieces if x.text]


def _brief(statement: Statement, analysis: AnyAnalysis) -> Component:
    words = [html.H3(statement.heading), html.P(prose(statement.pieces, analysis))]
    return html.Div(words, className=f"brief is-{statement.part.name.lower().replace('_', '-')}")


def _name(piece: Piece, analysis: AnyAnalysis | None) -> Component:
    maps = analysis.maps if analysis else ()
    point = next((x for chart in maps for x in chart.find([piece.key])), None)
    if not (analysis and point):
        return html.B(piece.text)
    kind = _colour_class(point.among, analysis)
    lights = attributes(data_lights=json.dumps([piece.key]))
    return html.B(piece.text, className=kind, disable_n_clicks=True, **lights)


def _colour_class(points: PointSet, analysis: AnyAnalysis) -> str:
    """Nothing, unless the maps have just the two usual colours, one for each side."""
    has_many_colours = any(
        x.series is not None
        or x.clusters is not None
        or any(x.groups or ())
        or analysis.settings.colour_by in x.traits
        for chart in analysis.maps
        for x in chart.sets
    )
    is_usual = set_colour(points) == SIDE_COLOURS[points.side]
    return f"side-{points.side}" if is_usual and not has_many_colours else ""
