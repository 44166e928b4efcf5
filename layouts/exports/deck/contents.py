"""What follows the map in a deck: the findings, and the table that they are about."""

from collections.abc import Sequence

from ca_io.notes import Piece, Rank, Target
from ca_study.analysis import AnyAnalysis
from ca_study.messages import Statement
from ca_study.presentation import still_statement
from ca_study.study import Study
from layouts.exports.footnote import credit, footnote

# The reading options that decide how a file is parsed, and not what its numbers mean.
_PARSING = {"encoding", "separator", "decimal", "sheet", "totals"}


def findings_of(analysis: AnyAnalysis) -> list[Statement]:
    """The short reading, with the notes that keep it from being misread."""
    warnings = [x.pieces for x in analysis.notes if x.rank is Rank.MISLEADING]
    take_care = _listed("Take care", warnings)
    return [*analysis.presentation.in_short, *take_care, *analysis.view.directions]


def details_of(analysis: AnyAnalysis) -> list[Statement]:
    return [still_statement(x, analysis.names) for x in analysis.unnamed_reading]


def notes_of(study: Study, analysis: AnyAnalysis) -> list[Statement]:
    notes = [x.pieces for x in analysis.notes if x.rank is not Rank.MISLEADING]
    receipts = receipts_of(study)
    data = [*credit(study), *(text for text in study.file_notes if text not in receipts)]
    data += filter(None, [study.settings.footnote])
    return [
        Statement("Study", study.title),
        Statement("Method", footnote(analysis, ())),
        *_listed("Data", [(Piece(text),) for text in data]),
        *_listed("Notes", notes),
        Statement("Reference", analysis.method.reference),
    ]


def receipts_of(study: Study) -> list[str]:
    """The notes that only say how the file was read, which the audience does not need."""
    return [
        note.text
        for note in study.true_notes
        if _PARSING & note.undo.keys()
        and note.rank is not Rank.MISLEADING
        and not note.offers_for(Target.LEFT_OUT)
    ]


def own_colours(study: Study) -> set[str]:
    """Those that the user chose, which a template leaves alone."""
    settings = study.settings
    chosen = (settings.colours, settings.group_colours)
    return {colour.lower() for colours in chosen for colour in colours.values()}


def _listed(heading: str, lines: Sequence[Sequence[Piece]]) -> list[Statement]:
    pieces = tuple(piece for line in lines for piece in (Piece("\n"), *line))[1:]
    return [Statement(heading, "".join(x.text for x in pieces), pieces=pieces)] if pieces else []
