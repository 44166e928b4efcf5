"""What the study says in words: its reading and its notes."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ca_io.notes import Note, Piece, Rank, Target
from ca_study.analysis import AnyAnalysis
from ca_study.messages import Statement
from ca_study.prepare.crossing import with_left_out
from ca_study.settings import Settings
from ca_study.storage.origin import StoredStudy
from layouts.components import html
from layouts.components.controls import button, offers

_OPEN_NOTES = 2


def prose(pieces: Iterable[Piece]) -> list[Any]:
    """A sentence with its labels set off."""
    return [html.B(x.text) if x.is_label else x.text for x in pieces if x.text]


def reading(statements: Sequence[Statement], kind: str = "") -> list[Any]:
    parts = []
    for heading, _, table, pieces, _ in statements:
        show = {"set": {"tab": "results", "grid": table}, "reveal": "details"}
        check = button("table", show, "link check", aria_label=f"See the table for: {heading}")
        title = html.H3([heading, check] if table else heading)
        parts.append(html.Div([title, html.P(prose(pieces))], className=f"part {kind}"))
    return parts


def notes(source: StoredStudy, settings: Settings, analysis: AnyAnalysis | None) -> list[Any]:
    """The reader's notes and the analysis's, the weightiest first and all but a few folded."""
    of_file = list(_file_notes(source, settings, is_analysed=analysis is not None))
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


def _file_notes(
    source: StoredStudy, settings: Settings, *, is_analysed: bool
) -> Iterator[tuple[Rank, Any]]:
    """A guess that can be undone may have misread the file, and nothing misleads more."""
    study = replace(source.study, settings=settings)
    for note in study.true_notes:
        leave_out = with_left_out(note, settings).offers_for(Target.SETTINGS)
        if note.offers_for(Target.LEFT_OUT) and not leave_out:  # they are left out by now
            continue
        actions: list[Any] = offers(leave_out) if is_analysed else []
        for label, undos in reversed(note.ways_to_read().items()):
            undo = {"load": {"parts": source.origin.parts_after(undos), "again": True}}
            actions[:0] = [button(label, undo, "link"), " "]
        item = html.Li([note.text, " ", *actions], className="of-file")
        yield Rank.MISLEADING if actions else Rank.DATA, item


def _note(note: Note) -> tuple[Rank, Any]:
    return note.rank, html.Li([*prose(note.pieces), " ", *offers(note.offers)])
