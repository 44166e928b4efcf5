"""What follows the map in a deck: the findings, and the table that they are about."""

from collections.abc import Sequence

from ca_io.notes import Piece, Rank
from ca_study.analysis import AnyAnalysis
from ca_study.messages import Statement
from ca_study.study import Study
from layouts.exports.footnote import credit, footnote


def findings_of(analysis: AnyAnalysis) -> list[Statement]:
    """The reading, the main finding first, with the notes that keep it from being misread."""
    main, *rest = (x._replace(pieces=x.still_pieces, still_pieces=()) for x in analysis.reading)
    warnings = [x.pieces for x in analysis.notes if x.rank is Rank.MISLEADING]
    return [main, *_listed("Take care", warnings), *rest]


def notes_of(study: Study, analysis: AnyAnalysis) -> list[Statement]:
    notes = [x.pieces for x in analysis.notes if x.rank is not Rank.MISLEADING]
    return [
        Statement("Method", footnote(analysis, ())),
        *_listed("Data", [(Piece(text),) for text in (*credit(study), *study.file_notes)]),
        *_listed("Notes", notes),
        Statement("Reference", analysis.method.reference),
    ]


def _listed(heading: str, lines: Sequence[Sequence[Piece]]) -> list[Statement]:
    pieces = tuple(piece for line in lines for piece in (Piece("\n"), *line))[1:]
    return [Statement(heading, "".join(x.text for x in pieces), pieces=pieces)] if pieces else []
