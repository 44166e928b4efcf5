"""Adds files of documents to those of a study."""

import csv
import io
from collections.abc import Sequence

from ca_core.data.cases import Cases
from ca_io.formats.content import Content, start_of
from ca_io.formats.file_sets import Member, is_zip, packed
from ca_io.options import ReadOptions
from ca_io.reader.document_bundles import with_more_documents
from ca_io.reader.document_files import document_files
from ca_study.intake.loading import File
from ca_study.storage import study_file
from ca_study.study import Study

_FACTS = "earlier facts.csv"


def joined_documents(earlier: File, files: Sequence[tuple[str, Content]]) -> File | None:
    """One archive of them all. None unless the earlier file and the new ones hold documents."""
    if not any(document_files(content, ReadOptions(), name) for name, content in files):
        return None
    if study_file.looks_like_study(earlier.data):
        study = study_file.decode(earlier.data)
        if not (members := _files_of(study)):
            return None
        earlier = File(f"{study.name[:290]}/", packed(members), ReadOptions(documents="files"))
    if not document_files(earlier.data, earlier.options, earlier.name):
        return None
    # One file was cut into pieces only because it was alone.
    unit = earlier.options.documents if is_zip(start_of(earlier.data)) else None
    options = earlier.options.model_copy(update={"documents": unit or "files"})
    return File(*with_more_documents((earlier.name, earlier.data), files), options)


def _files_of(study: Study) -> list[Member]:
    """Its texts and their facts as files again, for a study whose own files are not at hand."""
    corpus = study.dataset.corpus
    if corpus is None or isinstance(study.dataset.data, Cases):
        return []
    paths = [f"{label}.txt" for label in corpus.labels]
    members = [Member.of(x, text.encode()) for x, text in zip(paths, corpus.texts, strict=True)]
    variable = study.dataset.data.variables[0]
    for facts in (x.of(corpus.labels) for x in study.dataset.annotations if x.variable == variable):
        table = io.StringIO()
        lines = zip(paths, *(column.values for column in facts.columns), strict=True)
        writer = csv.writer(table)
        writer.writerow([variable, *(column.name for column in facts.columns)])
        writer.writerows([x if x == x else "" for x in line] for line in lines)
        members.append(Member.of(_FACTS, table.getvalue().encode()))
    return members
