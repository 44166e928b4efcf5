"""The Results section of a Word document: the reading as prose, in the order of its tables."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from ca_io.letter_case import lower_first
from ca_io.notes import Piece, Rank
from ca_io.writer.result_table import ResultTable
from ca_study.analysis import AnyAnalysis
from ca_study.messages import Statement
from ca_study.names.titles import capitalised, plain
from ca_study.presentation import in_prose
from layouts.exports.word.styles import Style, add_paragraph
from layouts.exports.word.text import write, write_prose, write_reference

# The figure's note and the methods say these.
_SAID_ELSEWHERE = ("How to read it", "What was asked")


class _Paragraph(NamedTuple):
    """With no heading, it only says what its one table gives."""

    heading: str
    text: str
    tables: tuple[int, ...]  # the numbers of those that it cites
    place: float


def add_results(
    document: Any, analysis: AnyAnalysis, figures: int, tables: Sequence[ResultTable]
) -> None:
    """Journals want every figure and table to be cited in the text, and in their order."""
    opening = None
    if figures:
        opening = add_paragraph(document, Style.BODY)
        write(opening, "The results are shown in ")
        _cite(opening, "Figure", range(1, figures + 1))
        write(opening, ".")
    for has_heading, parts in groupby(_paragraphs(analysis, tables), lambda x: bool(x.heading)):
        if has_heading:
            for part in parts:
                _add_headed(document, part)
        else:
            paragraph = add_paragraph(document, Style.BODY) if opening is None else opening
            for part in parts:
                write(paragraph, " " * bool(paragraph.text))
                _cite(paragraph, "Table", part.tables)
                write_prose(paragraph, f" gives {part.text}")
        opening = None


def _paragraphs(analysis: AnyAnalysis, tables: Sequence[ResultTable]) -> list[_Paragraph]:
    """The main finding comes first, and one that has no table stays with the one before it."""
    found: list[_Paragraph] = []
    known = {number for x in analysis.reading for number in _cited(x, tables)}
    start = min(known, default=1) - 0.5
    for statement, unnamed in zip(analysis.reading, analysis.unnamed_reading, strict=True):
        prose = in_prose(unnamed, analysis.names)
        if prose and statement.heading not in _SAID_ELSEWHERE:
            cited = _cited(statement, tables)
            place = (cited[0] if cited else found[-1].place) if found else start
            if found and statement.table == "points" and not cited:
                place = len(tables)
            found.append(_Paragraph(statement.heading, prose, cited, place))
    found += [
        _Paragraph("", as_sentence(_as_object(table.title)), (number,), number)
        for number, table in enumerate(tables, start=1)
        if number not in known
    ]
    cautions = (x.text for x in analysis.notes if x.rank is Rank.MISLEADING)
    found.sort(key=lambda x: x.place)
    return found + [_Paragraph("Caution", with_capital(x), (), 0) for x in cautions]


def _cited(statement: Statement, tables: Sequence[ResultTable]) -> tuple[int, ...]:
    """A table made for this very statement comes before one that holds its numbers among others."""
    own, shared = (
        tuple(k for k, table in enumerate(tables, start=1) if name in table.bears_out)
        for name in (statement.heading, statement.table or "")
    )
    return own or shared


def _add_headed(document: Any, part: _Paragraph) -> None:
    paragraph, heading = add_paragraph(document, Style.BODY), with_capital(part.heading)
    if part.tables:
        write(paragraph, heading, "Strong")
        write(paragraph, " (")
        _cite(paragraph, "Table", part.tables)
        write(paragraph, "). ")
    else:
        write(paragraph, f"{as_sentence(heading)} ", "Strong")
    write_prose(paragraph, part.text)


def _cite(paragraph: Any, kind: str, numbers: Sequence[int]) -> None:
    for k, number in enumerate(numbers):
        if k:
            write(paragraph, " and " if k == len(numbers) - 1 else ", ")
        write_reference(paragraph, kind, number)


def _as_object(title: str) -> str:
    """A table's title, to follow "gives"."""
    first = title.partition(" ")[0]
    if first.endswith(("'s", "’s")):
        return title
    article = "" if first in ("The", "What", "How", "Which", "Who", "Where") else "the "
    return article + (lower_first(title) if first[1:].islower() else title)


def with_capital(text: str) -> str:
    return plain(capitalised([Piece(text)]))


def as_sentence(text: str) -> str:
    return text if not text or text.endswith((".", "?", "!")) else f"{text}."
