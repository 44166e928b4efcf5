"""What the study says in words: the short reading, and the full one that unfolds under it."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ca_io.notes import Piece
from ca_study.analysis import AnyAnalysis
from ca_study.messages import Part, Statement
from ca_study.report_sentence import report_sentence
from layouts.components import html
from layouts.components.blocks import lights
from layouts.components.controls import button, details
from layouts.components.html import Component
from layouts.figures.series import set_colour
from layouts.figures.style import SIDE_COLOURS

_Labels = Callable[[Piece], Component]


def summary(
    analysis: AnyAnalysis, warnings: Sequence[Any] = (), extras: Sequence[Any] = ()
) -> list[Any]:
    """`warnings` follow the finding and how sure it is. `extras` unfold with the full reading."""
    short, sentence = analysis.short_reading, report_sentence(analysis)
    labels = _labels_on_maps(analysis)
    verdict = [_brief(x, labels) for x in short if x.part is not Part.DIRECTION]
    directions = [_brief(x, labels) for x in short if x.part is Part.DIRECTION]
    folded = [*_parts(analysis.reading, labels), *extras]
    copy = []
    if sentence:
        folded.append(html.Div([html.H3("For a report"), html.P(sentence)], className="part"))
        said = html.Span(id="sentence-copied", role="status", disable_n_clicks=True)
        offer = button("Copy for a report", {"copySentence": sentence}, "link")
        copy = [html.Div([offer, said], className="for-report")]
    more = details("Statistics and more", folded, id="full-reading")
    return [*verdict, *warnings, *directions, *copy, more]


def reading(statements: Sequence[Statement], analysis: AnyAnalysis | None = None) -> list[Any]:
    """Each statement with a link to its table. Given the analysis, names lead to its maps."""
    return _parts(statements, _labels_on_maps(analysis) if analysis else _label)


def _parts(statements: Sequence[Statement], labels: _Labels) -> list[Any]:
    parts = []
    for statement in statements:
        heading: list[Any] = [statement.heading]
        if statement.table:
            show = {"set": {"tab": "results", "grid": statement.table}}
            name = f"See the table for: {statement.heading}"
            heading.append(button("table", show, "link check", aria_label=name))
        words = html.P(prose(statement.pieces, labels))
        parts.append(html.Div([html.H3(heading), words], className="part"))
    return parts


def _label(piece: Piece) -> Component:
    return html.B(piece.text)


def prose(pieces: Iterable[Piece], labels: _Labels = _label) -> list[Any]:
    """A sentence with its labels set off."""
    return [labels(x) if x.is_label else x.text for x in pieces if x.text]


def _brief(statement: Statement, labels: _Labels) -> Component:
    words = [html.H3(statement.heading), html.P(prose(statement.pieces, labels))]
    return html.Div(words, className=f"brief is-{statement.part.name.lower().replace('_', '-')}")


def _labels_on_maps(analysis: AnyAnalysis) -> _Labels:
    """A label that names a point lights it. It has its colour, if the maps have the usual two."""
    sets = [points for chart in analysis.maps for points in chart.sets]
    has_many_colours = any(
        x.series is not None
        or x.clusters is not None
        or any(x.groups or ())
        or analysis.settings.colour_by in x.traits
        for x in sets
    )

    def label(piece: Piece) -> Component:
        for points in sets:
            if not points.is_cloud and piece.key in points.keys:
                is_usual = not has_many_colours and set_colour(points) == SIDE_COLOURS[points.side]
                kind = f"side-{points.side}" if is_usual else ""
                return html.B(
                    piece.text, className=kind, disable_n_clicks=True, **lights([piece.key])
                )
        return _label(piece)

    return label
