"""A study as one versioned JSON document: what is downloaded, and what a link keeps.

Every later release must open versions 1 to 3. Add a version; never change these. A study is
written in the lowest version that holds it, so that older releases open what they can.
"""

import re
from typing import Any

import orjson

from ca_core import InputError
from ca_io.formats.content import Content, start_of, whole
from ca_io.notes import Note, NoteKind
from ca_io.validation import validated
from ca_study.settings import Settings, changed, validate, values
from ca_study.storage import dataset_codec
from ca_study.study import Study

FORMAT = "ca-explorer-study"
VERSIONS = (1, 2, 3)

# Versions 1 and 2 store no kinds. This is how their releases worded a note on the file's weight.
_OLD_WEIGHT_NOTE = re.compile(r"Each (?:case is weighted by|line was counted once\.) ")


class _Stored(dataset_codec.StoredDataset):
    format: str
    version: int
    name: str
    notes: tuple[str, ...]
    note_kinds: tuple[NoteKind, ...] = ()  # since version 3, one for each of `notes`
    crossing_notes: tuple[str, ...] = ()
    settings: dict[str, Any]


def encode(study: Study, *, packed: bool = False) -> bytes:
    """The whole study, with any cases that it holds.

    A `packed` table takes a fraction of the memory to open. It is only for the server's uploads.
    """
    newer_settings = changed(study.settings, lambda use: use.since_format > 1)
    version = 1 if dataset_codec.is_bare_table(study.dataset) and not newer_settings else 2
    notes = [note for note in study.notes if note.kind is not NoteKind.CROSSING]
    if study.has_cases and any(note.kind is not NoteKind.READING for note in notes):
        version = 3
    if (
        dataset_codec.needs_version_3(study.dataset)
        or changed(study.settings, lambda use: use.since_format > 2)
        or isinstance(study.settings.segments, str)
        or isinstance(study.settings.min_contribution, str)
        or any(len(x) > 2 for moved in study.settings.moved_labels.values() for x in moved.values())
    ):
        version = 3
    document = {
        "format": FORMAT,
        "version": version,
        "name": study.name,
        "notes": [note.text for note in notes] if study.has_cases else study.file_notes,
        # Defaults too, so that a later change of default leaves this view as it was.
        "settings": values(study.settings, lambda use: use.since_format <= version),
    }
    if study.has_cases:
        document["crossing_notes"] = [x.text for x in study.notes if x.kind is NoteKind.CROSSING]
    if version > 2:
        kinds = [x.kind for x in notes] if study.has_cases else map(old_kind, study.file_notes)
        document["note_kinds"] = list(kinds)
    if version > 1:
        document |= dataset_codec.description_entries(study.dataset)
    document |= dataset_codec.data_entry(study.dataset, packed=packed)
    return orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY)


def looks_like_study(data: Content) -> bool:
    is_json = _unmarked(start_of(data)[:64]).lstrip().startswith(b"{")
    return is_json and (FORMAT.encode() in start_of(data) or FORMAT.encode() in whole(data))


def decode(data: Content | memoryview, *, is_own: bool = False) -> Study:
    """An upload that the server stored `is_own`: the reader's limits have bounded its size."""
    try:
        document = orjson.loads(data if isinstance(data, memoryview) else _unmarked(whole(data)))
    except orjson.JSONDecodeError as error:
        raise InputError(
            f"The study file is damaged or cut short, at line {error.lineno}, column {error.colno}."
        ) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError("This is not a CA Explorer study file.")
    if document.get("version") not in VERSIONS:
        raise InputError(
            f"The study file has format version {str(document.get('version'))[:20]}, and this "
            f"release reads up to version {VERSIONS[-1]}. Upgrade CA Explorer to open it."
        )
    stored = validated(_Stored, document, "study file's field")
    dataset = dataset_codec.restore(stored, is_own=is_own)
    notes = _notes(stored)
    if not (is_own or stored.cases):
        notes = tuple(note._replace(kind=NoteKind.SHARED) for note in notes)
    return Study(stored.name, dataset, _settings(stored), notes)


def _settings(stored: _Stored) -> Settings:
    """Version 2 chose its segments by another rule, and its user may have named them."""
    if stored.version < 3 and stored.settings.get("segments") == "auto":
        return validate(stored.settings | {"segments": "auto-from-3"})
    return validate(stored.settings)


def _notes(stored: _Stored) -> tuple[Note, ...]:
    kinds = stored.note_kinds if stored.version > 2 else tuple(map(old_kind, stored.notes))
    if len(kinds) != len(stored.notes):
        raise InputError("The study file is damaged: it must have one of note_kinds for each note.")
    return (
        *(Note(text, kind=kind) for text, kind in zip(stored.notes, kinds, strict=True)),
        *(Note(text, kind=NoteKind.CROSSING) for text in stored.crossing_notes),
    )


def old_kind(text: str) -> NoteKind:
    return NoteKind.WEIGHT if _OLD_WEIGHT_NOTE.search(text) else NoteKind.READING


def _unmarked(data: bytes) -> bytes:
    """Without the byte-order mark that Windows editors add."""
    return data.removeprefix(b"\xef\xbb\xbf")
