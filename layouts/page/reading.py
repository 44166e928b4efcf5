"""What the study says in words: its reading and its notes."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from ca_study.analysis import Analysis
from ca_study.messages import Note, Piece, Rank, Statement
from ca_study.prepare.crossing import is_recrossed, leave_out_offers
from ca_study.prepare.notes import is_outdated
from ca_study.settings import Settings
from ca_study.storage.origin import FileNote
from ca_study.storage.repository import StoredStudy
from layouts.components import html
from layouts.components.controls import button, offers

_OPEN_NOTES = 2


def prose(pieces: Iterable[Piece]) -> list[Any]:
    """A sentence with its labels set off."""
    return [html.B(text) if is_label else text for text, is_label, _ in pieces if text]


def reading(statements: Sequence[Statement], kind: str = "") -> list[Any]:
    parts = []
    for heading, _, table, pieces in statements:
        show = {"set": {"tab": "results", "grid": table}, "reveal": "details"}
        check = button("table", show, "link check", aria_label=f"See the table for: {heading}")
        title = html.H3([heading, check] if table else heading)
        parts.append(html.Div([title, html.P(prose(pieces))], className=f"part {kind}"))
    return parts


def notes(source: StoredStudy, settings: Settings, analysis: Analysis | None) -> list[Any]:
    """The reader's notes and the analysis's, the weightiest first and all but a few folded."""
    of_file = [_file_note(note, settings, analysis) for note in _file_notes(source, settings)]
    of_analysis = [_note(note) for note in (analysis.notes if analysis else ())]
    of_file.sort(key=lambda entry: entry[0])
    # The file's guesses must not fold away the first warning about the map.
    lead = 1 if of_analysis and of_analysis[0][0] is Rank.MISLEADING else 0
    ranked = [*of_file[:1], *of_analysis[:lead], *of_file[1:], *of_analysis[lead:]]
    items = [item for _, item in sorted(ranked, key=lambda entry: entry[0])]
    if not items:
        return []
    parts: list[Any] = [html.Ul(items[:_OPEN_NOTES], className="notes")]
    if rest := items[_OPEN_NOTES:]:
        summary = html.Summary(f"{len(rest)} more {'note' if len(rest) == 1 else 'notes'}")
        parts.append(html.Details([summary, html.Ul(rest, className="notes")]))
    return [html.Div(parts, id="notes")]


def _file_notes(source: StoredStudy, settings: Settings) -> list[FileNote]:
    """Those that the settings have not made untrue."""
    study = replace(source.study, settings=settings)
    if not source.origin.notes:
        return [FileNote(text=text) for text in study.file_notes]

    def still_holds(note: FileNote) -> bool:
        if note.crossing and (study.is_survey or is_recrossed(study.dataset, settings)):
            return False
        if is_outdated(note.text, study.dataset, settings):
            return False
        return not note.leave_out or bool(leave_out_offers(list(note.leave_out), settings))

    return list(filter(still_holds, source.origin.notes))


def _file_note(note: FileNote, settings: Settings, analysis: Analysis | None) -> tuple[Rank, Any]:
    """A guess that can be undone may have misread the file, and nothing misleads more."""
    actions = offers(leave_out_offers(list(note.leave_out), settings)) if analysis else []
    if note.undo:
        undo = {"load": {"parts": note.undo, "again": True}}
        actions.insert(0, button(note.undo_label, undo, "link"))
    item = html.Li([note.text, " ", *actions], className="of-file")
    return Rank.MISLEADING if actions else Rank.DATA, item


def _note(note: Note) -> tuple[Rank, Any]:
    return note.rank, html.Li([*prose(note.pieces), " ", *offers(note.offers)])
