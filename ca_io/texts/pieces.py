"""Cuts texts into chapters, paragraphs or lines, each of which is then a document."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ca_core.data.annotations import Annotation
from ca_core.data.texts import Texts
from ca_core.types import Labels
from ca_io import limits
from ca_io.options import DocumentUnit

# The largest first.
UNITS: tuple[DocumentUnit, ...] = ("chapters", "paragraphs", "lines")

_BREAKS = {"paragraphs": re.compile(r"\n[^\S\n]*\n\s*"), "lines": re.compile(r"\n\s*")}
_LETTER = re.compile(r"[^\W\d_]")
_HEADING = re.compile(
    r"(?m)^[ \t]{0,60}(?=[A-ZГ])(?i:chapter|chapitre|kapitel|cap[ií]tulo|capitolo|hoofdstuk|глава) "
    r"+(?:\d+\b|[IVXLCivxlc]+\b|[A-Z][\w-]+\.?$).{0,100}$"
)
# A heading with less after it is a line of the table of contents.
_SHORTEST_CHAPTER = 400


def pieces(text: str, unit: DocumentUnit) -> Iterator[str]:
    if unit != "chapters":
        return filter(_LETTER.search, _BREAKS[unit].split(text))
    headings = [*(x.start() for x in _HEADING.finditer(text)), len(text)]
    starts = [a for a, b in pairwise(headings) if b - a >= _SHORTEST_CHAPTER]
    return (text[a:b].strip() for a, b in pairwise([0, *starts[1:], len(text)]))


def in_pieces(
    texts: Texts, labels: Labels, facts: Sequence[Annotation], unit: DocumentUnit
) -> tuple[Texts, Labels, list[Annotation]]:
    """Each piece has the facts of its file, and that file's name as one more."""
    sources: list[int] = []
    names: list[str] = []

    def each() -> Iterator[str]:
        for k, text in enumerate(texts):
            for number, piece in enumerate(pieces(text, unit), 1):
                sources.append(k)
                names.append(f"{labels[k] if len(labels) > 1 else unit[:-1]} {number}")
                limits.check_pieces(len(names), unit)
                yield piece

    split = Texts.of(each())
    if len(labels) > 1:
        facts = [Annotation("file", labels), *(x for x in facts if x.name != "file")]
    return split, tuple(names), [x.at(sources) for x in facts]
