"""A browser's own copy of an upload: what goes into it, and how it is taken back.

A copy is the upload as `upload_codec` writes it, its raw files, and a `Record` of them. It is a
stored format, which docs/reference/study-file.md describes. Later releases must take version 1.
"""

import hashlib
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
import orjson
from pydantic import BaseModel, Field

from ca_core import InputError
from ca_core.data.cases import Cases
from ca_core.data.cross_tables import CrossTables
from ca_core.data.dataset import Dataset
from ca_core.data.sparse import SparseTable
from ca_core.types import Array
from ca_host.errors import HostError
from ca_io.formats.content import Content, whole
from ca_study.storage import arrays, upload_codec
from ca_study.storage.files import KEY_PATTERN, Gone
from ca_study.storage.origin import MAX_FILES, FilePart
from ca_study.storage.repository import Repository

UploadReference = Annotated[str, Field(pattern=f"^upload:{KEY_PATTERN}$")]


class Record(BaseModel):
    """What a browser knows of an upload, even where it has no room for the contents."""

    version: Literal[1]
    name: str
    digest: str = Field(max_length=64)
    parts: tuple[FilePart, ...] = Field(max_length=MAX_FILES)
    annotations: tuple[FilePart, ...] = Field(max_length=MAX_FILES)
    sizes: dict[str, int] = Field(max_length=MAX_FILES)  # of the raw files that are kept, by key


def record_of(repository: Repository, reference: str) -> Record:
    source, sizes = repository.open(reference), {}
    for key in source.origin.files:
        with suppress(Gone):
            sizes[key] = len(repository.files.open(key))
    return Record(
        version=1,
        name=source.study.name,
        digest=digest_of_data(source.study.dataset),
        parts=source.origin.parts,
        annotations=source.origin.annotations,
        sizes=sizes,
    )


def table_of(repository: Repository, reference: str, most_bytes: int) -> bytes:
    """The stored upload. Refuses one that this server would not take back."""
    data = repository.store.get_kept_or_held(_entry(reference))
    data = data or upload_codec.encode(repository.open(reference))  # which says why it is gone
    if len(data) > most_bytes or arrays.unpacked_bytes(data) > arrays.MAX_UNPACKED_BYTES:
        raise InputError("The table is too large for the server to take back.")
    return data


def file_of(repository: Repository, reference: str, key: str) -> Content:
    if key not in repository.open(reference).origin.files:
        raise InputError("The table was not read from this file.")
    return repository.files.open(key)


def why_gone(repository: Repository, reference: str) -> str | None:
    """The `Gone.cause` of an upload, or None while the server has it. This counts as a use."""
    if not repository.store.touch_kept_or_held(_entry(reference)):
        try:
            repository.open(reference)
        except Gone as gone:
            return gone.cause
    return None


def take_back(repository: Repository, reference: str, table_file: str) -> None:
    """Keep an expired upload again, from a copy whose table and raw files are being held.

    An upload that the server still has stays as it is, and a deleted one is refused.
    """
    try:
        if why_gone(repository, reference):
            source = upload_codec.decode(whole(repository.files.open(table_file)), is_own=False)
            repository.confirm(reference, source)
    finally:
        repository.release_files([table_file])


def move(repository: Repository, new: str, expired: str) -> None:
    """Give a new upload the reference of an expired one with the same data."""
    repository.confirm(expired, replace(repository.open(new), held=False))
    with suppress(HostError):  # it will expire. Its raw files are now the other's, and stay
        repository.store.drop_scratch(_entry(new))


def digest_of_data(dataset: Dataset) -> str:
    """Tells whether a file gave the same data again. Unlike a cache key, it outlives a release."""
    data = dataset.data
    if corpus := dataset.corpus:  # its words depend on the release of the dictionaries
        return hashlib.sha256(orjson.dumps([corpus.labels, corpus.texts.digest])).hexdigest()
    digest = hashlib.sha256(orjson.dumps([data.variables, data.labels]))
    values: list[Array | None]
    if isinstance(data, Cases):
        numbers = [x.values for x in data.numbers if isinstance(x.values, np.ndarray)]
        values = [data.codes, data.weights, *numbers]
        digest.update("".join(x.digest for x in data.texts).encode())
    elif isinstance(data, SparseTable):
        values = [data.places, data.values]
    elif isinstance(data, CrossTables):
        values = [data.sums]
    else:
        values = [data.counts]
    for array in (x for x in values if x is not None):
        # In blocks, and as one type, since a table is stored in the smallest that holds it.
        for start in range(0, array.size, 2**20):
            block = array.flat[start : start + 2**20].astype("<f8")
            digest.update(np.nan_to_num(block + 0.0, nan=-np.inf).tobytes())
    return digest.hexdigest()


def _entry(reference: str) -> str:
    return f"table {reference.partition(':')[2]}"
