"""Findings on slides: each heading in the margin, with its text beside it."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from pptx.enum.text import MSO_AUTO_SIZE
from pptx.oxml.ns import qn
from pptx.util import Pt

from ca_study.messages import Piece, Statement
from layouts.exports.scene import POINTS_A_PIXEL
from layouts.exports.slide_text import emu, height_of, width_of, write
from layouts.figures.style import SIDE_COLOURS

_TEXT_SIZE, _LEAD_SIZE = 14, 20  # points
_GAP_BETWEEN, _GAP_WITHIN = 14, 3  # points
_INDENT = 220  # pixels
_MOST_LETTERS = 1_000  # in a paragraph, so that it always fits on a slide


class Paragraph(NamedTuple):
    heading: str
    pieces: list[Piece]
    size: float
    gap: float


def by_slide(
    findings: Sequence[Statement], width: float, height: float, *, leads: bool
) -> Iterator[list[Paragraph]]:
    """A finding is parted only if no slide could hold it. With `leads`, the first is set large."""

    def room_for(paragraph: Paragraph) -> float:
        text = "".join(piece.text for piece in paragraph.pieces)
        bold = any(piece.is_label for piece in paragraph.pieces)
        return height_of(text, width - _INDENT, paragraph.size, bold) + (
            paragraph.gap / POINTS_A_PIXEL
        )

    slide: list[Paragraph] = []
    for k, finding in enumerate(findings):
        whole = list(_paragraphs(finding, _LEAD_SIZE if leads and not k else _TEXT_SIZE))
        for block in [whole] if sum(map(room_for, whole)) <= height else ([x] for x in whole):
            if slide and sum(map(room_for, slide + block)) > height:
                yield slide
                slide = []
            slide += block
    if slide:
        yield slide


def _paragraphs(finding: Statement, size: float) -> Iterator[Paragraph]:
    lines: list[list[Piece]] = [[]]
    for piece in finding.pieces or [Piece(finding.text)]:
        for part in re.findall(rf"\n|[^\n]{{1,{_MOST_LETTERS}}}", piece.text):
            if part == "\n" or sum(len(x.text) for x in lines[-1]) + len(part) > _MOST_LETTERS:
                lines.append([])
            if part != "\n":
                lines[-1].append(piece._replace(text=part))
    heading = finding.heading
    if width_of(heading, _TEXT_SIZE, bold=True) > _INDENT - 10:
        yield Paragraph(heading, [], _TEXT_SIZE, _GAP_BETWEEN)
        heading = ""
    for k, pieces in enumerate(lines):
        is_first = k == 0 and heading == finding.heading
        yield Paragraph(
            heading if is_first else "", pieces, size, _GAP_BETWEEN if is_first else _GAP_WITHIN
        )


def fill(frame: Any, paragraphs: Sequence[Paragraph]) -> None:
    frame.auto_size = MSO_AUTO_SIZE.NONE
    (indent,) = emu(_INDENT)
    for k, (heading, pieces, size, gap) in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if k else frame.paragraphs[0]
        paragraph.space_before = Pt(gap if k else 0)
        # python-pptx has no settings for bullets, indents and tabs.
        properties = paragraph._p.get_or_add_pPr()
        properties.attrib.update({"marL": str(indent), "indent": str(-indent if heading else 0)})
        properties.append(properties.makeelement(qn("a:buNone")))
        if heading:
            tabs = properties.makeelement(qn("a:tabLst"))
            tabs.append(tabs.makeelement(qn("a:tab"), pos=str(indent), algn="l"))
            properties.append(tabs)
            write(paragraph, heading, _TEXT_SIZE, SIDE_COLOURS[0], bold=True)
            paragraph.runs[0].text += "\t" if pieces else ""
        for piece in pieces:
            write(paragraph, piece.text, size, bold=piece.is_label)
