"""Where notes go: warnings beside the map, and receipts of the reading beside the file's name."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ca_io.errors import counted
from ca_io.notes import Note, NoteKind, Rank, Target
from ca_study.analysis import AnyAnalysis
from ca_study.prepare.crossing import with_left_out
from ca_study.settings import Settings
from ca_study.storage.origin import StoredStudy
from layouts.components import html
from layouts.components.controls import button, offers
from layouts.page.reading import prose

_OPEN_WARNINGS = 2
_MOST_LETTERS_OPEN = 600


class Notes(NamedTuple):
    """Items of a list, for each place."""

    warnings: list[Any]  # the map could be misread without them
    remarks: list[Any]  # what the analysis did to the data
    details: list[Any]


class FileNotes(NamedTuple):
    warnings: list[Any]
    receipts: list[Any]  # what the reader did with the file


def of_file(source: StoredStudy, settings: Settings, *, is_analysed: bool) -> FileNotes:
    notes = FileNotes([], [])
    for is_warning, item in _file_notes(source, settings, is_analysed=is_analysed):
        (notes.warnings if is_warning else notes.receipts).append(item)
    return notes


def sorted_notes(file_warnings: Sequence[Any], analysis: AnyAnalysis) -> Notes:
    notes, first = Notes([*file_warnings], [], []), len(file_warnings)
    places = {Rank.MISLEADING: notes.warnings, Rank.DATA: notes.remarks, Rank.DETAIL: notes.details}
    for note in analysis.notes:
        places[note.rank].append(_item(note))
    # The file's warnings must not fold away the first one about the map.
    if len(notes.warnings) > first > 1:
        notes.warnings.insert(1, notes.warnings.pop(first))
    return notes


def warnings(items: Sequence[Any]) -> list[Any]:
    return _partly_folded(items, _OPEN_WARNINGS, "warning")


def remarks(notes: Notes, *, is_folded: bool = False) -> list[Any]:
    """All are folded where the page has a better offer than theirs in sight."""
    in_sight = 0 if is_folded else min(len(notes.remarks), 1)
    return _partly_folded([*notes.remarks, *notes.details], in_sight, "note")


def receipts(items: list[Any]) -> list[Any]:
    """Long ones are folded, or they would push the questions off the screen."""
    if not items:
        return []
    listed = html.Ul(items, id="receipts", className="notes")
    if sum(len(item.children[0]) for item in items) <= _MOST_LETTERS_OPEN:
        return [listed]
    summary = html.Summary(f"{counted(len(items), 'note')} on how it was read")
    return [html.Details([summary, listed], className="note-list")]


def _partly_folded(items: Sequence[Any], in_sight: int, noun: str) -> list[Any]:
    if not items:
        return []
    parts: list[Any] = [html.Ul(items[:in_sight], className="notes")] if in_sight else []
    if rest := items[in_sight:]:
        summary = html.Summary(counted(len(rest), f"more {noun}" if in_sight else noun))
        parts.append(html.Details([summary, html.Ul(rest, className="notes")]))
    return [html.Div(parts, id=f"{noun}s", className="note-list")]


def _file_notes(
    source: StoredStudy, settings: Settings, *, is_analysed: bool
) -> Iterator[tuple[bool, Any]]:
    """Each with whether it warns: of a doubt, or of a category that probably does not belong."""
    study = replace(source.study, settings=settings)
    for note in study.true_notes:
        leave_out = with_left_out(note, settings).offers_for(Target.SETTINGS)
        has_suspects = bool(note.offers_for(Target.LEFT_OUT))
        if has_suspects and not leave_out:  # they are left out by now
            continue
        actions: list[Any] = offers(leave_out) if is_analysed else []
        for label, undos in reversed(note.ways_to_read().items()):
            undo = {"load": {"parts": source.origin.parts_after(undos), "again": True}}
            actions[:0] = [button(label, undo, "link"), " "]
        item = html.Li([note.text, " ", *actions], className="of-file")
        yield has_suspects or note.rank is Rank.MISLEADING or note.kind is NoteKind.UNREAD, item


def _item(note: Note) -> Any:
    return html.Li([*prose(note.pieces), " ", *offers(note.offers)])
