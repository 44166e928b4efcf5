"""Reads the files of documents into texts, labels and facts, and says what was left out."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field

from ca_core.data.annotations import Annotation
from ca_core.data.texts import Texts
from ca_core.errors import name_some
from ca_core.progress import part_of
from ca_core.types import Labels, Progress
from ca_io.errors import ReadError, counted
from ca_io.formats.document_text import document_of
from ca_io.formats.endings import ending_of
from ca_io.formats.file_sets import Unreadable
from ca_io.formats.pdf_text import PdfReading
from ca_io.notes import Note, NoteKind, reader_note
from ca_io.options import DocumentUnit, ReadOptions
from ca_io.reader.document_files import DocumentFiles
from ca_io.reader.fact_sheets import fact_sheets
from ca_io.results import ListedDocuments, Offered, ParsedFile, Preview
from ca_io.texts.file_names import folder_facts, labels_of, name_facts, stated_facts
from ca_io.texts.pieces import UNITS, in_pieces, pieces
from ca_io.texts.unspaced import closed_up, is_unspaced

_MOST_NAMED, _LISTED, _START = 20, 200, 140
_LEAST_PIECES = 3
_ONLY_ONE = (
    "{} is one document, and a map compares several. Give more files, a folder or a zip, or put "
    "each text on a line of its own."
)


@dataclass
class _Record:
    """What was learnt of the files as their texts went by. The lists hold their paths."""

    read: list[str] = field(default_factory=list)
    stated: list[Mapping[str, str]] = field(default_factory=list)
    unread: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    guessed: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    from_gutenberg: list[str] = field(default_factory=list)
    closed_up: list[str] = field(default_factory=list)
    copies: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Documents:
    texts: Texts
    labels: Labels
    facts: Sequence[Annotation]
    unit: DocumentUnit
    summary: str
    notes: tuple[Note, ...]
    sure: bool
    readings: tuple[Offered, ...]


def read_documents(
    files: DocumentFiles, given: ReadOptions, progress: Progress | None = None
) -> ParsedFile:
    from ca_io.texts.documents import documents_dataset

    # A PDF takes far longer to open than its words take to count.
    share = 0.9 if any(ending_of(x.path) == "pdf" for x in files.documents) else 0.3
    found = _documents(files, given, part_of(progress, 0, share))
    dataset = documents_dataset(
        found.texts, found.labels, found.facts, progress=part_of(progress, share)
    )
    return ParsedFile(
        dataset,
        found.summary,
        found.notes,
        given.model_copy(update={"documents": found.unit, "survey": False}),
        sure=found.sure,
        readings=found.readings,
        fact_files=tuple((x.path, x.read()) for x in files.facts),
    )


def preview_documents(files: DocumentFiles, given: ReadOptions) -> Preview:
    """The first documents, each with its facts, its length and how it starts."""
    found = _documents(files, given, part_of(None))
    rows = []
    # Chinese and Japanese put no spaces between their words.
    is_spaced = not is_unspaced(found.texts[0] + found.texts[len(found.texts) // 2])
    for k, label in enumerate(found.labels[:_LISTED]):
        text = found.texts[k]
        start = " ".join(text[: 10 * _START].split())
        start = start if len(start) <= _START else f"{start[:_START].rstrip()}…"
        facts = [_spelt(x.values[k]) for x in found.facts]
        rows.append((label, *facts, f"{len(text.split() if is_spaced else text):,}", start))
    length = "Words" if is_spaced else "Characters"
    headings = ("Document", *(x.name for x in found.facts), length, "Starts with")
    described = [reader_note(f"{x.path} has facts about the documents.") for x in files.facts]
    return Preview(
        (),
        (),
        (),
        (0, 0),
        given.model_copy(update={"documents": found.unit, "survey": False}),
        notes=(*found.notes, *described),
        summary=found.summary,
        sure=found.sure,
        readings=found.readings,
        documents=ListedDocuments(headings, tuple(rows), len(found.labels)),
    )


def _spelt(value: str | float) -> str:
    if isinstance(value, str):
        return value
    return f"{value:.10g}" if value == value else ""


def _documents(files: DocumentFiles, given: ReadOptions, progress: Progress) -> _Documents:
    record = _Record()
    with closing(PdfReading()) as pdfs:
        texts = Texts.of(_texts(files, given, pdfs, record, progress))
    notes = list(_notes_on(files, record))
    if not record.read:
        raise ReadError(_why_none(files, record, notes))
    labels, facts = labels_of(record.read), _facts(files, record, notes)
    sizes = {"files": len(texts)}
    unit = given.documents
    if len(texts) == 1:
        sizes = {x: sum(1 for _ in pieces(texts[0], x)) for x in UNITS}
        if sizes["lines"] < _LEAST_PIECES or unit == "files":
            raise ReadError(" ".join([_ONLY_ONE.format(record.read[0]), *(x.text for x in notes)]))
        unit = unit or next(x for x in UNITS if sizes[x] >= _LEAST_PIECES)
    unit = unit or "files"
    summary = f"Read {counted(len(texts), 'file')} as documents."
    if unit != "files":
        source = record.read[0] if len(texts) == 1 else counted(len(texts), "file")
        texts, labels, facts = in_pieces(texts, labels, facts, unit)
        if len(texts) < 2:
            raise ReadError(f"{source} has no {unit} to compare.")
        summary = f"Read the {len(texts):,} {unit} of {source} as documents."
        sizes[unit] = len(texts)
    is_sure = bool(given.documents) or not (files.doubt or len(record.read) == 1)
    readings = tuple(_readings(files, sizes, unit))
    return _Documents(texts, labels, facts, unit, summary, tuple(notes), is_sure, readings)


def _texts(
    files: DocumentFiles, given: ReadOptions, pdfs: PdfReading, record: _Record, progress: Progress
) -> Iterator[str]:
    first_with: dict[bytes, str] = {}
    for k, member in enumerate(files.documents):
        progress(k / len(files.documents))
        try:
            document = document_of(member.read(), member.path, given, files.allowance, pdfs)
        except Unreadable as fault:
            record.unread[str(fault)].append(member.path)
            continue
        record.read.append(member.path)
        record.stated.append(document.facts)
        if document.guessed:
            record.guessed[document.guessed].append(member.path)
        if document.is_from_gutenberg:
            record.from_gutenberg.append(member.path)
        digest = hashlib.sha256(document.text.encode(errors="replace")).digest()
        if (first := first_with.setdefault(digest, member.path)) != member.path:
            record.copies.append(f"{member.path} (as {first})")
        text = closed_up(document.text)
        if len(text) < len(document.text):
            record.closed_up.append(member.path)
        yield text


def _why_none(files: DocumentFiles, record: _Record, notes: Iterable[Note]) -> str:
    if len(files.documents) == 1:
        return f"{files.documents[0].path} cannot be read: {next(iter(record.unread))}."
    said = " ".join(x.text for x in notes)
    return f"{files.allowance.subject} has no document that can be read. {said}"


def _notes_on(files: DocumentFiles, record: _Record) -> Iterator[Note]:
    def note(words: str, paths: Sequence[str], most: int) -> Iterator[Note]:
        if paths:
            yield reader_note(f"{words}: {name_some(paths, most)}.")

    for cause, paths in record.unread.items():
        text = f"Left out ({cause}): {name_some(paths, _MOST_NAMED)}."
        yield reader_note(text, kind=NoteKind.UNREAD)
    others = [x.path for x in files.other_kinds]
    yield from note("Left out (not a kind of file that is read)", others, 8)
    yield from note("Left out (a table that names no documents)", [x.path for x in files.tables], 8)
    yield from note("Counted, though the same text as another file", record.copies, 6)
    for encoding, paths in record.guessed.items():
        yield from note(f"Read as {encoding}, which is a guess, so check the accents", paths, 4)
    yield from note("Project Gutenberg's header and licence were cut", record.from_gutenberg, 4)
    yield from note(
        "Read without the spaces between Chinese or Japanese characters", record.closed_up, 4
    )
    named = [x.path for x in files.passed_over if not x.is_hidden]
    if hidden := len(files.passed_over) - len(named):
        named.insert(0, f"{hidden:,} hidden or system {'file' if hidden == 1 else 'files'}")
    yield from note("Passed over", named, 4)


def _facts(files: DocumentFiles, record: _Record, notes: list[Note]) -> list[Annotation]:
    facts: dict[str, Annotation] = {}
    said = []
    stated = list(stated_facts(record.stated))
    for source, found in (
        ("the folders", folder_facts(record.read)),
        ("the front matter", stated),
        ("the file names", _guessed_facts(files, record.read, stated)),
    ):
        known = {tuple(x.values) for x in facts.values()}
        if new := {x.name: x for x in found if not (x.name in facts or tuple(x.values) in known)}:
            facts |= new
            said.append(f"from {source}, {name_some([_described(x) for x in new.values()])}")
    if said:
        notes.append(reader_note(f"Facts about the documents: {'; '.join(said)}."))
    return list(facts.values())


def _guessed_facts(
    files: DocumentFiles, paths: Sequence[str], stated: Sequence[Annotation]
) -> list[Annotation]:
    """Beside facts that the user gave, the names add only a year that those lack."""
    sheets = [fact_sheets(x.read(), ReadOptions(), x.path) for x in files.facts]
    given = [*stated, *(column for own in sheets for sheet in own for column in sheet.columns)]
    if not given:
        return list(name_facts(paths))
    return [
        year
        for year in name_facts(paths)
        if year.is_numeric and not any(_has_values_of(x, year) for x in given)
    ]


def _has_values_of(fact: Annotation, other: Annotation) -> bool:
    shared = set(fact.values).intersection(other.values)
    return fact.name.casefold() == other.name or 2 * len(shared) > len(set(other.values))


def _described(fact: Annotation) -> str:
    return fact.name if fact.is_numeric else f"{fact.name} ({name_some(fact.levels, 3)})"


def _readings(files: DocumentFiles, sizes: Mapping[str, int], unit: str) -> Iterator[Offered]:
    """The one in use comes first."""
    for name in sorted(sizes, key=lambda x: x != unit):
        if name == unit or (sizes[name] >= _LEAST_PIECES and sizes[name] != sizes[unit]):
            why = f"Each {name[:-1]} is a document, and its words are counted."
            if name == "chapters":
                why += " What comes before the first counts with it."
            yield Offered(f"{sizes[name]:,} {name} of text", why, {"documents": name})
    if files.doubt:
        yield Offered("cells, not text", files.doubt, {"documents": "none"})
