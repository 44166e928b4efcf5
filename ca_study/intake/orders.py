"""The files that a new study is made of, as they are named while the server holds them."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from pydantic import BaseModel, Field

from ca_core import InputError
from ca_io.api import read_options
from ca_io.formats.content import start_of, whole
from ca_io.formats.matrix_files import bundled, is_matrix
from ca_io.limits import check_file_size
from ca_io.reader.document_bundles import bundled_documents
from ca_io.reader.document_files import archived_tables
from ca_study.intake.loading import File
from ca_study.intake.more_documents import joined_documents
from ca_study.intake.stacking import MAX_WAVES, require_wave_count, wave_variable
from ca_study.intake.wave_names import file_order
from ca_study.methods import method_of
from ca_study.prepare.crossing import crossed_as_read
from ca_study.storage import study_file
from ca_study.storage.opening import Opened, open_study
from ca_study.storage.origin import FilePart
from ca_study.storage.repository import Repository


class _Upload(BaseModel):
    name: str = Field(max_length=300)
    file: str = Field(max_length=200)  # the key that its first piece was answered with


class LoadOrder(BaseModel):
    """`again` asks for the same files, read in another way. `study` is the one on show.

    With `second`, the last part was added to that study. The last `unsorted` parts may turn out to
    be `annotations`. Those are None where a request leaves them as they are. They were
    `reordered` if their names put them in another order than they came in.
    """

    parts: list[FilePart] = Field(default=[], max_length=MAX_WAVES)
    annotations: list[FilePart] | None = Field(default=None, max_length=MAX_WAVES)
    unsorted: int = Field(default=0, ge=0, le=MAX_WAVES)
    reordered: bool = False
    second: bool = False
    again: bool = False
    study: Any = None


class LoadRequest(LoadOrder):
    """With `second`, the files or the parts are more waves of the study on show, or annotations.

    An offer to use a file in another way goes back to the study that the file `replaced`.
    """

    replaced: Any = None
    files: list[_Upload] = Field(default=[], max_length=100)


def receive(repository: Repository, request: LoadRequest) -> LoadOrder:
    """Lists every file that the new study is made of."""
    if request.replaced and on_show(repository, LoadOrder(study=request.replaced)):
        request = request.model_copy(update={"study": request.replaced})
    parts = list(request.parts)
    options: dict[str, Any] = {}
    if request.second:
        earlier = open_study(repository, request.study)
        parts[:0] = earlier_waves(repository, earlier)
        if earlier.study.has_cases and "survey" in parts[0].options:
            options["survey"] = "auto"  # so that the waves are read alike
    elif len(request.files) == 1:
        options["survey"] = "auto"
        if (before := on_show(repository, request)) and method_of(before.settings).ways == 3:
            options["ways"] = 3
    uploads = _with_matrix_bundled(repository, request.files)
    if documents := _as_documents(repository, uploads, parts if request.second else []):
        return _order_for_documents(repository, request, documents)
    require_wave_count(len(parts) + len(uploads))
    # A file dialog hands them over in an order of its own.
    order = file_order([x.name for x in uploads], [_is_study(repository, x) for x in uploads])
    for k in order:
        parts.append(FilePart(**uploads[k].model_dump(), options=options))
    if not parts:
        raise InputError("No file was given.")
    annotations = request.annotations
    if annotations is None and (before := on_show(repository, request)):
        is_same = parts[0].file in before.source.origin.files
        annotations = annotation_files(repository, before) if is_same else []
    return LoadOrder(
        parts=parts,
        annotations=annotations,
        unsorted=len(uploads) + (len(request.parts) if request.second else 0),
        reordered=order != sorted(order),
        second=request.second,
        again=request.again,
        study=request.study,
    )


def _is_study(repository: Repository, upload: _Upload) -> bool:
    return study_file.looks_like_study(repository.files.open(upload.file))


def _with_matrix_bundled(repository: Repository, uploads: list[_Upload]) -> list[_Upload]:
    """A Matrix Market file and the label files that were dropped with it become one file."""
    if len(uploads) < 2:
        return uploads
    contents = [repository.files.open(x.file) for x in uploads]
    if sum(is_matrix(start_of(x)) for x in contents) != 1:
        return uploads
    check_file_size(sum(map(len, contents)))
    bundle = bundled([(x.name, whole(data)) for x, data in zip(uploads, contents, strict=True)])
    assert bundle
    repository.release_files([x.file for x in uploads])
    return [_Upload(name=bundle[0], file=repository.hold_file(bundle[1]))]


def _as_documents(
    repository: Repository, uploads: list[_Upload], earlier: list[FilePart]
) -> FilePart | None:
    """Files of documents become one archive, with the documents that they are added to."""
    if not uploads or len(earlier) > 1:
        return None
    files = [(x.name, repository.files.open(x.file)) for x in uploads]
    if earlier:
        bundle = joined_documents(files_of(repository, earlier)[0], files)
    else:
        found = bundled_documents(files, read_options({}))
        bundle = found and File(*found, read_options({}))
    if not bundle:
        return None
    repository.release_files([x.file for x in uploads])
    key, options = repository.hold_file(whole(bundle.data)), bundle.options
    return FilePart(name=bundle.name, file=key, options=options.model_dump(exclude_unset=True))


def _order_for_documents(repository: Repository, request: LoadRequest, part: FilePart) -> LoadOrder:
    """With more documents, the study on show is read again, and keeps its annotations."""
    before = on_show(repository, request) if request.second else None
    return LoadOrder(
        parts=[part],
        annotations=annotation_files(repository, before) if before else [],
        again=request.second,
        study=request.study,
    )


def with_tables_unpacked(repository: Repository, order: LoadOrder) -> LoadOrder:
    """Files that were bundled as documents are waves, once the user says that they are tables."""
    if len(order.parts) != 1 or order.parts[0].options.get("documents") != "none":
        return order
    (file,) = files_of(repository, order.parts)
    if not (tables := archived_tables(file.data, file.options, file.name)):
        return order
    require_wave_count(len(tables))
    options = {name: x for name, x in order.parts[0].options.items() if name != "survey"}
    parts = [
        FilePart(name=x.path[-300:], file=repository.hold_file(x.read()), options=options)
        for x in tables
    ]
    return order.model_copy(update={"parts": parts})


def on_show(repository: Repository, order: LoadOrder) -> Opened | None:
    with suppress(InputError):
        return open_study(repository, order.study)
    return None


def earlier_waves(repository: Repository, before: Opened) -> list[FilePart]:
    """Their files, so that each can still be checked; failing those, the study itself."""
    origin, study = before.source.origin, before.study
    parts = [FilePart(**x) for x in origin.parts_crossing(crossed_as_read(before.settings))]
    is_plain = len(parts) > 1 or wave_variable(study) is None
    if parts and is_plain and all(repository.files.has(x.file) for x in parts):
        return parts
    key = repository.hold_file(study_file.encode(study))
    return [FilePart(file=key, name=study.name[:300], options={})]


def files_of(repository: Repository, parts: Sequence[FilePart]) -> list[File]:
    return [File(x.name, repository.files.open(x.file), read_options(x.options)) for x in parts]


def annotation_files(repository: Repository, opened: Opened) -> list[FilePart]:
    return [x for x in opened.source.origin.annotations if repository.files.has(x.file)]
