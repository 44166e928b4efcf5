"""Decides whether a file, an archive or several files hold documents, and sorts their members."""

import re
from collections.abc import Sequence
from contextlib import suppress
from statistics import median
from typing import NamedTuple

from ca_core.errors import name_some
from ca_io import limits
from ca_io.errors import ReadError
from ca_io.formats.compressed import may_be_table
from ca_io.formats.content import Content, start_of, whole
from ca_io.formats.document_text import is_old_office, kind_of
from ca_io.formats.endings import (
    DOCUMENT_ENDINGS,
    PLAIN_ENDINGS,
    TABLE_ENDINGS,
    ending_of,
)
from ca_io.formats.file_sets import (
    Allowance,
    Member,
    Unreadable,
    archive_members,
    is_zip,
    unwrapped,
)
from ca_io.formats.matrix_files import MATRIX_NAME
from ca_io.formats.office_text import text_part
from ca_io.formats.signatures import detect_format
from ca_io.options import ReadOptions
from ca_io.reader.fact_sheets import fact_sheets
from ca_io.texts.file_names import as_labels, labels_of, natural_key
from ca_io.texts.prose import SURE, prose_odds

_ABOUT_THE_REST = re.compile(
    r"(?i)(?:^|/)(?:read[ _-]?me(?:[._-][^/]*)?|(?:licen[cs]e|copying)(?:[.-]\w{1,8}){0,2})$"
)
_NAME_OF_FACTS = re.compile(r"(?i)meta|annot|facts|index|catalog|manifest")
_FILES_WEIGHED, _MOST_TABLES, _LARGEST_FACTS = 25, 12, 32 * limits.MEGABYTE
# With no more documents than this, a table beside them is what was meant, and they explain it.
_FEW_DOCUMENTS = 4
_CERTAIN = 100.0  # the odds of a kind of file that is never a table
_OF_TABLES = ("shape", "separator", "header_row", "count", "column_roles", "text", "sheet")


class DocumentFiles(NamedTuple):
    """`facts` are tables about the documents. `doubt` is why these may be tables after all."""

    documents: Sequence[Member]
    allowance: Allowance
    facts: Sequence[Member] = ()
    tables: Sequence[Member] = ()
    passed_over: Sequence[Member] = ()
    other_kinds: Sequence[Member] = ()
    doubt: str = ""


def document_files(content: Content, given: ReadOptions, name: str) -> DocumentFiles | None:
    """None for what is to be read as a table."""
    if given.documents == "none":
        return None
    limits.check_file_size(len(content))
    allowance = Allowance(name or "The file")
    if is_zip(start_of(content)):
        content = whole(content)
        try:
            members = archive_members(content, allowance)
        except Unreadable:
            members = None  # the reader of tables says what is wrong
        if members is not None:
            return documents_among(unwrapped(members), given, allowance)
    odds = _lone_odds(content, name)
    if not given.documents and (odds <= 0 or (_asks_for_table(given) and odds < _CERTAIN)):
        return None
    allowance.use(size=len(content))
    member = Member(name or "The file", len(content), lambda: whole(content))
    doubt = "It could also be a table." if odds < SURE else ""
    return DocumentFiles([member], allowance, doubt=doubt)


def _asks_for_table(given: ReadOptions) -> bool:
    return any(getattr(given, x, None) not in (None, {}) for x in _OF_TABLES)


def _lone_odds(content: Content, name: str) -> float:
    start = start_of(content)
    kind = kind_of(start, "")
    if kind == "office":
        return (
            _CERTAIN if ending_of(name) in ("docx", "odt") or text_part(whole(content)) else -SURE
        )
    if kind in ("pdf", "rtf") or (is_old_office(start) and ending_of(name) in ("doc", "docx")):
        return _CERTAIN
    try:
        is_text = detect_format(start, name) == "text"
    except ReadError:
        is_text = False
    if not is_text or ending_of(name) not in DOCUMENT_ENDINGS:
        return -SURE
    return _odds(start, name)


def _odds(start: bytes, path: str) -> float:
    """Markdown is mostly prose, whatever code and lists it starts with."""
    odds = prose_odds(start)
    if kind_of(start, path) == "markdown" and not start.lstrip().startswith(b"|"):
        return max(odds, SURE)
    return odds


def _member_odds(member: Member) -> float | None:
    if ending_of(member.path) not in PLAIN_ENDINGS:
        return 2 * SURE
    try:
        return _odds(member.read(), member.path) if member.size else None
    except Unreadable:
        return None


def documents_among(
    members: Sequence[Member], given: ReadOptions, allowance: Allowance
) -> DocumentFiles | None:
    kinds: dict[str, list[Member]] = {"passed": [], "text": [], "table": [], "other": []}
    for member in sorted(members, key=lambda x: natural_key(x.path)):
        kinds[_kind_by_name(member)].append(member)
    passed_over, texts, tables, others = kinds.values()
    if allowance.subject.endswith("/") and not (texts or tables):
        names = name_some([x.path for x in (*others, *passed_over) if not x.is_hidden] or ["none"])
        raise ReadError(f"{allowance.subject} has no table or document. Its files: {names}.")
    if not texts or any(MATRIX_NAME.search(x.path) for x in tables):
        return None
    facts = _tables_of_facts(texts, tables)
    texts, tables = [x for x in texts if x not in facts], [x for x in tables if x not in facts]
    doubt = "" if given.documents or facts else _doubt(texts, tables, others, given)
    if doubt is None:
        return None
    return DocumentFiles(texts, allowance, facts, tables, passed_over, others, doubt)


def _kind_by_name(member: Member) -> str:
    if member.is_hidden or _ABOUT_THE_REST.search(member.path):
        return "passed"
    ending = ending_of(member.path)
    return "text" if ending in DOCUMENT_ENDINGS else "table" if ending in TABLE_ENDINGS else "other"


def _doubt(
    texts: Sequence[Member], tables: Sequence[Member], others: Sequence[Member], given: ReadOptions
) -> str | None:
    """Why the texts may not be the documents to analyse. Empty if they are, and None if not."""
    sample = texts[:: 1 + len(texts) // _FILES_WEIGHED]
    odds = {x: y for x in sample if (y := _member_odds(x)) is not None}
    usual = median(odds.values() or [SURE])
    cells = [*tables, *(x for x in odds if odds[x] <= 0)]
    prose = [x for x in texts if odds.get(x, SURE) > 0]
    if usual <= -SURE and len(texts) <= _MOST_TABLES:
        return None
    if usual <= 0 and len(texts) > _MOST_TABLES:
        return "They read more like tables than like prose."
    candidates = [x for x in (*texts, *tables, *others) if may_be_table(x.path)]
    is_one_table = len(candidates) == 1 and candidates[0] not in prose
    are_notes = len(prose) <= _FEW_DOCUMENTS and (is_one_table or len(cells) >= len(prose))
    if are_notes or (cells and _asks_for_table(given)):
        return None
    if is_one_table and tables:
        return f"{tables[0].path} is a table, which may be what you want."
    return "The files could also be tables." if usual < SURE else ""


def archived_tables(content: Content, given: ReadOptions, name: str) -> list[Member]:
    """The several tables of an archive of which the user has said that it holds no documents."""
    if given.documents != "none":
        return []
    members = members_of_archive(content, name, Allowance(name)) or []
    tables = [x for x in members if _kind_by_name(x) in ("text", "table") and may_be_table(x.path)]
    return sorted(unwrapped(tables), key=lambda x: natural_key(x.path)) if tables[1:] else []


def _tables_of_facts(texts: Sequence[Member], tables: Sequence[Member]) -> list[Member]:
    """Those that name the documents. A plain text may be one, if it stands apart from the rest."""
    top = [x for x in texts if "/" not in x.path and ending_of(x.path) in PLAIN_ENDINGS]
    if len(top) > _FILES_WEIGHED:
        top = [x for x in top if _NAME_OF_FACTS.search(x.path)][:_FILES_WEIGHED]
    suspects = [*tables[:_MOST_TABLES], *(x for x in top if (_member_odds(x) or 0) < 0)]
    if not suspects or len(texts) < 2:
        return []
    labels = labels_of([x.path for x in texts])
    return [x for x in suspects if x.size <= _LARGEST_FACTS and _names_them(x, labels)]


def _names_them(table: Member, labels: tuple[str, ...]) -> bool:
    def loosely(names: Sequence[str]) -> set[str]:
        return {re.sub(r"[\s._-]+", "", x.casefold()).lstrip("0") for x in names}

    known = loosely(labels)
    with suppress(ReadError):
        for sheet in fact_sheets(table.read(), ReadOptions(), table.path):
            for names in sheet.spelt:
                shared = len(known & loosely(as_labels(names, labels)))
                if shared > 1 and 2 * shared >= min(len(known), len(names)):
                    # Any table's first column may hold 1, 2 and 3.
                    are_numbers = all(map(str.isdecimal, labels))
                    if not are_numbers or sheet.describes:
                        return True
    return False


def members_of_archive(content: Content, name: str, allowance: Allowance) -> list[Member] | None:
    with suppress(Unreadable):
        if is_zip(start_of(content)) and ending_of(name) in ("", "zip"):
            return archive_members(whole(content), allowance)
    return None
