"""A Word document to paste a paper from: methods, results, the figure, tables and references."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ca_io.letter_case import lower_first
from ca_study.analysis import AnyAnalysis
from ca_study.maps.edits import UNNAMED_MAP
from ca_study.maps.map import Map
from ca_study.methods.references import Reference
from ca_study.methods_paragraph import methods_paragraph
from ca_study.study import Study
from layouts.exports.documents import WITHOUT_FIGURE
from layouts.exports.footnote import footnote, source_of
from layouts.exports.paper_maps import maps_apart
from layouts.exports.word.figure import Drawing, add_drawing
from layouts.exports.word.results import add_results, as_sentence, with_capital
from layouts.exports.word.styles import Style, add_paragraph, as_bytes, blank_document
from layouts.exports.word.tables import add_table
from layouts.exports.word.text import write, write_caption, write_note, write_prose


def word_document(study: Study, analysis: AnyAnalysis, drawings: Sequence[Drawing] = ()) -> bytes:
    """Without a drawing, the figure's place is marked, and its caption is ready."""
    methods, tables = methods_paragraph(study, analysis), analysis.method.paper_tables(analysis)
    figures = _figures(study, analysis, drawings)
    document = blank_document(study.title, analysis.method.name)
    write(add_paragraph(document, Style.TITLE), study.title)
    write(add_paragraph(document, Style.SUBTITLE), analysis.method.name)
    write(add_paragraph(document, Style.HEADING), "Methods")
    for text in methods.text:
        write_prose(add_paragraph(document, Style.BODY), text)
    write(add_paragraph(document, Style.HEADING), "Results")
    add_results(document, analysis, len(figures), tables)
    for number, figure in enumerate(figures, start=1):
        _add_figure(document, figure, number)
    for number, table in enumerate(tables, start=1):
        add_table(document, table, number)
    _add_references(document, "References", methods.references)
    _add_references(document, "To cite the software", [methods.citation])
    return as_bytes(document)


class _Figure(NamedTuple):
    title: str
    note: str
    description: str  # for those who cannot see it
    drawing: Drawing | None


def _figures(study: Study, analysis: AnyAnalysis, drawings: Sequence[Drawing]) -> list[_Figure]:
    def figure(maps: Sequence[Map], drawing: Drawing | None, lead: str = "") -> _Figure:
        title = _with_method(analysis.presentation.title, analysis)
        title = _caption(maps[0], analysis) if len(maps) == 1 else title
        notes = [
            *(as_sentence(x.subtitle or x.how_to_read) for x in maps),
            lead,
            footnote(analysis, maps) + source_of(study),
        ]
        notes += drawing.notes if drawing else ()
        title, note = as_sentence(title), " ".join(filter(None, notes))
        return _Figure(title, note, " ".join([title, *map(_described, maps)]), drawing)

    if len(drawings) == 2 and (apart := maps_apart(analysis)):
        leads = (
            "Only the active questions are shown.",
            "The scale differs from that of the active questions.",
        )
        return [*map(figure, ([x] for x in apart), drawings, leads)]
    maps = [chart for chart in analysis.maps if chart.axis_titles]
    return [figure(maps, next(iter(drawings), None))] if maps else []


def _caption(chart: Map, analysis: AnyAnalysis) -> str:
    """A paper's caption says what is drawn and by which method, and leaves the finding to the text.

    The user's own title stays as it is.
    """
    if chart.key in analysis.settings.titles:
        return chart.title
    title = chart.title
    if chart.subject and title == analysis.presentation.title:
        title = analysis.names.fill(chart.subject)
    return _with_method(title, analysis)


def _with_method(title: str, analysis: AnyAnalysis) -> str:
    method = analysis.method.name
    if title == UNNAMED_MAP:
        return f"{method} map"
    if method.lower() not in title.lower():
        title += f" ({lower_first(method)})"
    return with_capital(title)


def _described(chart: Map) -> str:
    """Its axes, and the points at their ends."""
    if chart.matrix:
        first, *_, last = chart.sets[0].display_labels
        return f"The table in order. From top to bottom, its rows run from {first} to {last}."
    sets = [x for x in chart.sets if not x.is_cloud and len(x.labels)]
    text = f"A map of {' and '.join(filter(None, chart.axis_titles))}."
    if not sets:
        return text
    labels, xy = [y for x in sets for y in x.drawn_labels], np.vstack([x.xy for x in sets])
    ends = zip(("left to right", "bottom to top"), xy.T, chart.axis_titles, strict=False)
    for way, values, _ in ends:
        low, high = labels[np.nanargmin(values)], labels[np.nanargmax(values)]
        text += f" From {way}, it runs from {low} to {high}."
    return text


def _add_figure(document: Any, figure: _Figure, number: int) -> None:
    if figure.drawing:
        add_drawing(document, figure.drawing, number, figure.description)
    else:
        write(add_paragraph(document, Style.FIGURE), f"[{WITHOUT_FIGURE}]", "Emphasis")
    write_caption(add_paragraph(document, Style.CAPTION), "Figure", number, figure.title)
    write_note(add_paragraph(document, Style.NOTE), figure.note)


def _add_references(document: Any, heading: str, references: Sequence[Reference]) -> None:
    if references:
        write(add_paragraph(document, Style.HEADING), heading)
    for reference in references:
        paragraph = add_paragraph(document, Style.REFERENCE)
        for run in reference.runs:
            write(paragraph, run.text, "Emphasis" * run.italic)
