"""Packs several files or archives of documents into one archive, which is then read as one file."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count
from pathlib import PurePosixPath

from ca_io.formats.content import Content, whole
from ca_io.formats.endings import DOCUMENT_ENDINGS, ending_of, without_ending
from ca_io.formats.file_sets import Allowance, Member, in_folder, packed, shared_folder, unwrapped
from ca_io.options import ReadOptions
from ca_io.reader.document_files import documents_among, members_of_archive

_LOOSE_FILES, _SUBJECT = "Documents", "This choice of files"

Named = tuple[str, Content]


def bundled_documents(files: Sequence[Named], given: ReadOptions) -> tuple[str, bytes] | None:
    """With its name, if the files hold documents. Of several archives, each becomes a folder."""
    endings = {ending_of(name) for name, _ in files}
    if (
        len(files) < 2
        or given.documents == "none"
        or endings.isdisjoint({*DOCUMENT_ENDINGS, "zip"})
    ):
        return None
    allowance, folder = Allowance(_SUBJECT), shared_folder([name for name, _ in files])
    files = [(name.removeprefix(folder), content) for name, content in files]
    archives = [members_of_archive(content, name, allowance) for name, content in files]
    names = [name for (name, _), inner in zip(files, archives, strict=True) if inner is not None]
    members: dict[str, Member] = {}
    for (name, content), inner in zip(files, archives, strict=True):
        if inner is None:
            own = [_member(name, content, allowance)]
        else:
            own = unwrapped(inner) if len(names) == 1 else _as_folder(name, inner)
        for member in own:
            path = next(x for x in _versions(member.path) if x not in members)
            members[path] = member._replace(path=path)
    if not documents_among(list(members.values()), given, allowance):
        return None
    name = names[0] if len(names) == 1 else f"{PurePosixPath(folder).name or _LOOSE_FILES}/"
    return name, packed(members.values())


def with_more_documents(earlier: Named, files: Sequence[Named]) -> tuple[str, bytes]:
    """A new file takes the place of an earlier one with its path."""
    allowance = Allowance(_SUBJECT)
    name, content = earlier
    inner = members_of_archive(content, name, allowance)
    members = unwrapped(inner) if inner is not None else [_member(name, content, allowance)]
    has_folders = _has_folders(members)
    for own_name, own_content in files:
        if (own := members_of_archive(own_content, own_name, allowance)) is None:
            members.append(_member(own_name, own_content, allowance))
        elif has_folders and not _has_folders(unwrapped(own)):
            members += _as_folder(own_name, own)
        else:
            members += unwrapped(own)
    latest = {x.path: x for x in members}
    return f"{_LOOSE_FILES}/" if inner is None else name, packed(latest.values())


def _member(name: str, content: Content, allowance: Allowance) -> Member:
    allowance.use(files=1, size=len(content))
    return Member(name, len(content), partial(whole, content))


def _as_folder(name: str, members: Sequence[Member]) -> list[Member]:
    return in_folder(re.sub(r"(?i)(?:\.zip|/)$", "", name), members)


def _has_folders(members: Sequence[Member]) -> bool:
    return any("/" in x.path for x in members if not x.is_hidden)


def _versions(path: str) -> Iterator[str]:
    yield path
    stem = without_ending(path)
    yield from (f"{stem} ({k}){path[len(stem) :]}" for k in count(2))
