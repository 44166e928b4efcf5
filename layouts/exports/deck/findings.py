"""Findings on slides: each heading in the margin, with its text beside it."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from pptx.enum.text import MSO_AUTO_SIZE, PP_ALIGN
from pptx.oxml.ns import qn
from pptx.util import Pt

from ca_io.notes import Piece
from ca_study.messages import Statement
from layouts.exports.deck.text import emu, height_of, width_of, write
from layouts.exports.scene import POINTS_A_PIXEL
from layouts.figures.style import SIDE_COLOURS

_SIZES = (14, 13, 12)  # points: the largest that takes no more slides than the smallest
_LEAD_SIZE = 20
_GAP_BETWEEN, _GAP_WITHIN = 13, 3  # points
_LEAST_INDENT, _MOST_INDENT, _AFTER_HEADING = 140, 330, 24  # pixels
_MOST_LETTERS = 1_000  # in a paragraph, so that it always fits on a slide


class Paragraph(NamedTuple):
    heading: str
    pieces: list[Piece]
    size: float
    gap: float


class TextPage(NamedTuple):
    paragraphs: list[Paragraph]
    indent: float
    heading_size: float


def text_pages(
    findings: Sequence[Statement], width: float, height: float, *, leads: bool
) -> list[TextPage]:
    """A finding is parted only if no slide could hold it. With `leads`, the first is set large."""
    return min((list(_paged(findings, width, height, x, leads)) for x in _SIZES), key=len)


def _paged(
    findings: Sequence[Statement], width: float, height: float, size: float, leads: bool
) -> Iterator[TextPage]:
    needs = [width_of(x.heading, size, bold=True) + _AFTER_HEADING for x in findings]
    most = min(_MOST_INDENT, 0.3 * width)
    indent = max([_LEAST_INDENT, *(need for need in needs if need <= most)])

    def room_for(paragraph: Paragraph) -> float:
        text = "".join(piece.text for piece in paragraph.pieces)
        bold = any(piece.is_label for piece in paragraph.pieces)
        lines = height_of(text, width - indent, paragraph.size, bold)
        return lines + paragraph.gap / POINTS_A_PIXEL

    slide: list[Paragraph] = []
    for k, finding in enumerate(findings):
        own_size = _LEAD_SIZE if leads and not k else size
        whole = [Paragraph("", line, own_size, _GAP_WITHIN) for line in _lines(finding)]
        if needs[k] > indent:  # the heading gets a line of its own
            whole.insert(0, Paragraph("", [], size, 0))
        whole[0] = whole[0]._replace(heading=finding.heading, gap=_GAP_BETWEEN)
        for block in [whole] if sum(map(room_for, whole)) <= height else ([x] for x in whole):
            if slide and sum(map(room_for, slide + block)) > height:
                yield TextPage(slide, indent, size)
                slide = []
            slide += block
    if slide:
        yield TextPage(slide, indent, size)


def _lines(finding: Statement) -> list[list[Piece]]:
    lines: list[list[Piece]] = [[]]
    for piece in finding.pieces or [Piece(finding.text)]:
        if piece.quoted and " " in piece.text:  # bold alone does not show where a phrase begins
            piece = piece._replace(text=f"“{piece.text}”")
        for part in re.findall(rf"\n|[^\n]{{1,{_MOST_LETTERS}}}", piece.text):
            if part == "\n" or sum(len(x.text) for x in lines[-1]) + len(part) > _MOST_LETTERS:
                lines.append([])
            if part != "\n":
                lines[-1].append(piece._replace(text=part))
    return lines


def fill_page(frame: Any, page: TextPage) -> None:
    frame.auto_size = MSO_AUTO_SIZE.NONE
    (indent,) = emu(page.indent)
    for k, (heading, pieces, size, gap) in enumerate(page.paragraphs):
        paragraph = frame.add_paragraph() if k else frame.paragraphs[0]
        # Stated, as a template's own spacing would overrun the room that was measured.
        paragraph.alignment, paragraph.line_spacing = PP_ALIGN.LEFT, 1.0
        paragraph.space_before, paragraph.space_after = Pt(gap if k else 0), Pt(0)
        # python-pptx has no settings for bullets, indents and tabs.
        properties = paragraph._p.get_or_add_pPr()
        properties.attrib.update({"marL": str(indent), "indent": str(-indent if heading else 0)})
        properties.append(properties.makeelement(qn("a:buNone")))
        if heading:
            tabs = properties.makeelement(qn("a:tabLst"))
            tabs.append(tabs.makeelement(qn("a:tab"), pos=str(indent), algn="l"))
            properties.append(tabs)
            write(paragraph, heading, page.heading_size, SIDE_COLOURS[0], bold=True)
            paragraph.runs[0].text += "\t" if pieces else ""
        for piece in pieces:
            write(paragraph, piece.text, size, bold=piece.is_label)
