"""A Word document to paste a paper from: methods, results, the figure, tables and references."""

from collections.abc import Sequence
from typing import Any

from ca_io.notes import Rank
from ca_study.analysis import AnyAnalysis
from ca_study.maps.map import Map
from ca_study.methods.references import Reference
from ca_study.methods_paragraph import methods_paragraph
from ca_study.names.titles import plain
from ca_study.study import Study
from layouts.exports.documents import WITHOUT_FIGURE
from layouts.exports.footnote import words_of
from layouts.exports.word_figure import Drawing, add_drawing
from layouts.exports.word_styles import Style, add_paragraph, as_bytes, blank_document
from layouts.exports.word_tables import add_table
from layouts.exports.word_text import write, write_caption, write_prose, write_reference


def word_document(study: Study, analysis: AnyAnalysis, drawing: Drawing | None = None) -> bytes:
    """Without a drawing, the figure's place is marked, and its caption is ready."""
    methods, tables = methods_paragraph(study, analysis), analysis.method.paper_tables(analysis)
    maps = [chart for chart in analysis.maps if chart.axis_titles]
    document = blank_document(study.title, analysis.method.name)
    write(add_paragraph(document, Style.TITLE), study.title)
    write(add_paragraph(document, Style.HEADING), "Methods")
    for text in methods.text:
        write_prose(add_paragraph(document, Style.BODY), text)
    write(add_paragraph(document, Style.HEADING), "Results")
    _add_pointers(document, len(maps), len(tables))
    _add_reading(document, analysis)
    if maps:
        _add_figure(document, study, analysis, maps, drawing)
    for number, table in enumerate(tables, start=1):
        add_table(document, table, number)
    _add_references(document, "References", methods.references)
    _add_references(document, "To cite the software", [methods.citation])
    return as_bytes(document)


def _add_pointers(document: Any, maps: int, tables: int) -> None:
    """Journals want every figure and table to be cited in the text."""
    paragraph = add_paragraph(document, Style.BODY)
    if maps:
        write_reference(paragraph, "Figure", 1)
        write(paragraph, " shows the maps. " if maps > 1 else " shows the map. ")
    if tables:
        write(paragraph, "The numbers are in ")
        write_reference(paragraph, "Table", 1)
        if tables > 1:
            write(paragraph, " to " if tables > 2 else " and ")
            write_reference(paragraph, "Table", tables)
        write(paragraph, ".")


def _add_reading(document: Any, analysis: AnyAnalysis) -> None:
    parts = [(x.heading, plain(x.still_pieces)) for x in analysis.reading]
    parts += [("Caution", x.text) for x in analysis.notes if x.rank is Rank.MISLEADING]
    for heading, text in parts:
        if text.strip():
            paragraph = add_paragraph(document, Style.BODY)
            write(paragraph, f"{_as_sentence(heading)} ", "Strong")
            write_prose(paragraph, text)


def _add_figure(
    document: Any, study: Study, analysis: AnyAnalysis, maps: Sequence[Map], drawing: Drawing | None
) -> None:
    words, is_single = words_of(study, analysis), len(maps) == 1
    title = _as_sentence(maps[0].title if is_single else words["heading"])
    if drawing:
        axes = [" and ".join(filter(None, chart.axis_titles)) for chart in maps]
        directions = (x.text for x in analysis.view.directions)
        add_drawing(document, drawing, " ".join([title, f"Map of {'; '.join(axes)}.", *directions]))
    else:
        write(add_paragraph(document, Style.FIGURE), f"[{WITHOUT_FIGURE}]", "Emphasis")
    write_caption(add_paragraph(document, Style.CAPTION), "Figure", 1, title)
    subtitle = _as_sentence(maps[0].subtitle) if is_single else ""
    notes = [subtitle, words["footnote"], *(drawing.notes if drawing else ())]
    note = add_paragraph(document, Style.NOTE)
    write(note, "Note. ", "Emphasis")
    write_prose(note, " ".join(filter(None, notes)))


def _as_sentence(text: str) -> str:
    return text if not text or text.endswith((".", "?", "!")) else f"{text}."


def _add_references(document: Any, heading: str, references: Sequence[Reference]) -> None:
    if references:
        write(add_paragraph(document, Style.HEADING), heading)
    for reference in references:
        paragraph = add_paragraph(document, Style.REFERENCE)
        for run in reference.runs:
            write(paragraph, run.text, "Emphasis" * run.italic)
