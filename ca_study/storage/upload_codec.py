"""An upload as the server stores it: a line of JSON with its origin, then its study file.

A study file has no offers, as they lead to the raw files. The first line keeps them.
"""

from dataclasses import replace
from typing import Annotated

import orjson
from pydantic import BaseModel, BeforeValidator

from ca_core import InputError
from ca_io.notes import Note, NoteKind, Offer, Target, reader_note
from ca_io.validation import validated
from ca_study.storage import study_file
from ca_study.storage.origin import MAX_FILES, FilePart, Origin, StoredStudy


class _StoredNote(BaseModel):
    """Uploads of every release hold these, so the fields keep their names."""

    text: str
    undo_label: str = ""
    # Every part, with the options that reverse the note. The first release wrote {} for none.
    undo: Annotated[list[FilePart] | None, BeforeValidator(lambda x: x or None)] = None
    other_ways: dict[str, list[FilePart]] = {}  # further offers like `undo`, by label
    leave_out: list[tuple[str, str]] = []  # as (variable, label)
    crossing: bool = False
    kind: NoteKind | None = None  # absent up to format 2


class _StoredNotes(BaseModel):
    notes: list[_StoredNote] = []


def encode(source: StoredStudy) -> bytes:
    heading = source.origin.model_dump(mode="json")
    heading["notes"] = [_stored(note, source.origin) for note in source.study.notes]
    return orjson.dumps(heading) + b"\n" + study_file.encode(source.study, packed=True)


def decode(data: bytes, *, is_own: bool = True) -> StoredStudy:
    """A browser's copy is not the server's own, and gets the limits of a study file."""
    end = data.find(b"\n") if b"\n" in data else len(data)
    line, body = data[:end], memoryview(data)[end + 1 :]  # which can be too large to copy
    try:
        heading = orjson.loads(line)
    except orjson.JSONDecodeError:
        raise InputError("The stored table is damaged in its first line.") from None
    origin = validated(Origin, heading, "stored table's field")
    if not is_own and len(origin.files) > MAX_FILES:
        raise InputError(f"The stored table names more than {MAX_FILES} files.")
    study = study_file.decode(body, is_own=is_own)
    if notes := validated(_StoredNotes, heading, "stored table's field").notes:
        study = replace(study, notes=tuple(map(_restored, notes)))
    return StoredStudy(study, origin)


def _stored(note: Note, origin: Origin) -> dict[str, object]:
    stored: dict[str, object] = {"text": note.text, "kind": note.kind}
    ways = {label: origin.parts_after(x) for label, x in note.ways_to_read().items()}
    if ways:
        first = next(iter(ways))
        stored |= {"undo_label": first, "undo": ways.pop(first), "other_ways": ways}
    suspects = [item for x in note.offers_for(Target.LEFT_OUT) for item in x.change.items()]
    return stored | {"leave_out": [(name, x) for name, labels in suspects for x in labels]}


def _restored(stored: _StoredNote) -> Note:
    kind = stored.kind or (
        NoteKind.CROSSING if stored.crossing else study_file.old_kind(stored.text)
    )
    ways = {stored.undo_label: stored.undo or [], **stored.other_ways}
    undos = [
        Offer(label, part.options, Target.READING, file)
        for label, parts in ways.items()
        for file, part in enumerate(parts)
    ]
    note = reader_note(stored.text, kind=kind, suspects=stored.leave_out)
    return note._replace(offers=(*undos, *note.offers))
